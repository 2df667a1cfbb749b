import { describe, expect, test } from 'vitest';
import { inspect } from '../../src/index.js';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { start } from '../support/command.js';

const dcp = buildDcp();

test('the packets that it lists cover a track file, and number its frames', async () => {
  const packets = [];
  const { track } = await inspect(dcp.path('sound_r1.mxf'), { onPacket: (packet) => packets.push(packet) });
  expect(packets.map(({ offset }) => offset)).toEqual(dcp.packets('sound_r1.mxf').map(({ offset }) => offset));
  expect([packets[0].description, packets.at(-1).description]).toEqual(['header partition pack', 'random index pack']);
  expect(packets.flatMap(({ editUnit }) => editUnit ?? [])).toEqual([...Array(track.duration).keys()]);
});

test('a package is described and not judged', async () => {
  const damaged = buildDcp().truncate('sound_r1.mxf', 30_000);
  expect(await inspect(damaged.dir)).toMatchObject({ kind: 'packages', findings: [] });
});

describe('a subtitle document', () => {
  const describeText = (text) => inspect(new Folder().write('subs.xml', text).path('subs.xml'));
  const smpte = `<s:SubtitleReel xmlns:s="http://www.smpte-ra.org/schemas/428-7/2014/DCST">
    <s:Id>urn:uuid:0F8FAD5B-D9CB-469F-A165-70867728950E</s:Id><s:ContentTitleText>&lt;Été&gt;</s:ContentTitleText>
    <s:ReelNumber>2</s:ReelNumber><s:Language>fr</s:Language><s:LoadFont ID="a">urn:uuid:font</s:LoadFont>
    <s:SubtitleList><s:Font><s:Subtitle/><s:Subtitle><s:Image>urn:uuid:image</s:Image></s:Subtitle></s:Font></s:SubtitleList>
    </s:SubtitleReel>`;

  test('of SMPTE, also in UTF-16', async () => {
    for (const text of [smpte, Buffer.from(`\ufeff${smpte}`, 'utf16le')]) {
      expect((await describeText(text)).subtitle).toEqual({
        standard: 'smpte',
        id: 'urn:uuid:0f8fad5b-d9cb-469f-a165-70867728950e',
        title: '<Été>',
        reel: '2',
        language: 'fr',
        cueCount: 2,
        fonts: ['urn:uuid:font'],
        imageCount: 1,
        cues: [
          { number: '1', timeIn: null, timeOut: null, text: '', images: [] },
          { number: '2', timeIn: null, timeOut: null, text: '', images: ['urn:uuid:image'] },
        ],
      });
    }
  });

  test('of IMSC', async () => {
    const text =
      '<tt xmlns="http://www.w3.org/ns/ttml" xml:lang="de"><body><div><p/><p/></div><div><image src="a.png"/></div></body></tt>';
    expect((await describeText(text)).subtitle).toMatchObject({
      standard: 'imf',
      language: 'de',
      cueCount: 3,
      imageCount: 1,
    });
  });

  test('of Interop, in each format', async () => {
    const built = buildDcp({ standard: 'interop', subtitles: true });
    const file = 'subtitle_r1/subtitle.xml';
    for (const format of ['text', 'html', 'json']) {
      const { status, stdout } = await start(['inspect', built.path(file), '--format', format]).done;
      expect([status, stdout]).toEqual([0, expect.stringContaining(built.id(file))]);
    }
  });

  test('that is cut is faulty', async () => {
    expect((await describeText(smpte.slice(0, 200))).findings).toMatchObject([
      { code: 'xml.malformed', file: 'subs.xml' },
    ]);
  });
});
