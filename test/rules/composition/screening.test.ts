import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { buildDcp, buildImf } from '../../support/builder/vitest.js';

/** `verify` and `inspect` must say the same. */
async function screeningOf({ dir }) {
  const [verified, inspected] = [await verify(dir), await inspect(dir)].map(
    ({ packages }) => packages[0].compositions[0].screening,
  );
  expect(inspected).toEqual(verified);
  return verified;
}

const speaking = (language) => ({ editDocument: (xml) => xml.replace(/(<Language>|xml:lang=")en/, `$1${language}`) });
const configuration = (number) => ({ ChannelAssignment: `060e2b34.0401010b.04020210.03010${number}00` });

test.each(['smpte', 'interop'])('a DCP (%s) with no metadata is described from its files', async (standard) => {
  expect(await screeningOf(buildDcp({ standard, subtitles: speaking('fr'), captions: true }))).toEqual({
    aspect: 'flat',
    resolution: '2K',
    stereoscopic: false,
    sound: '5.1',
    subtitles: ['fr'],
    captions: ['en'],
    encrypted: false,
    versionFile: false,
  });
});

test('so is an IMF package', async () => {
  expect(await screeningOf(buildImf({ subtitles: speaking('pt-br') }))).toEqual({
    aspect: 'other',
    resolution: '2K',
    stereoscopic: false,
    sound: '2.0',
    subtitles: ['pt-BR'],
    captions: [],
    encrypted: false,
    versionFile: false,
  });
});

test.each([
  [2048, 858, 'scope', '2K'],
  [4096, 1716, 'scope', '4K'],
  [3996, 2160, 'flat', '4K'],
  [2048, 1080, 'full', '2K'],
  [1920, 1080, 'flat', '2K'],
  [1440, 1080, 'flat', '2K'],
  [2048, 1152, 'other', '4K'],
  [1280, 720, 'other', '2K'],
])('a picture of %i by %i is %s %s', async (width, height, aspect, resolution) => {
  expect(await screeningOf(buildDcp({ picture: { width, height } }))).toMatchObject({ aspect, resolution });
});

test.each([
  ['labels', { channels: 8 }, '7.1'],
  ['labels, among 16 channels', { channels: 16 }, '7.1'],
  ['a label of 5.1 on two channels', { channels: 2 }, '2.0'],
  ['configuration 1', { channels: 8, mca: false, descriptor: configuration(1) }, '5.1'],
  ['configuration 1 on too many channels', { channels: 12, mca: false, descriptor: configuration(1) }, null],
  ['configuration 5', { channels: 8, mca: false, descriptor: configuration(5) }, '7.1'],
  ['the open configuration', { channels: 16, mca: false, descriptor: configuration(4) }, null],
  ['only a count of 8', { channels: 8, mca: false }, null],
])('sound with %s', async (_, sound, expected) => {
  expect((await screeningOf(buildDcp({ sound }))).sound).toBe(expected);
});

describe('the metadata', () => {
  test('says what the file leaves open', async () => {
    expect((await screeningOf(buildDcp({ metadata: true, sound: { channels: 16, mca: false } }))).sound).toBe('7.1');
  });

  test('is not believed against the files', async () => {
    const dcp = buildDcp({ metadata: true, subtitles: speaking('de') })
      .edit('cpl.xml', '>51/', '>71/')
      .edit('cpl.xml', /Height>1080/g, 'Height>858');
    expect(await screeningOf(dcp.reseal())).toMatchObject({ aspect: 'flat', sound: '5.1', subtitles: ['de'] });
  });
});

test.each([
  ['English', ['en']],
  ['Français', ['fr']],
  ['EN', ['en']],
  ['Klingon', ['und']],
])('Interop subtitles in "%s"', async (name, subtitles) => {
  expect((await screeningOf(buildDcp({ standard: 'interop', subtitles: speaking(name) }))).subtitles).toEqual(
    subtitles,
  );
});

test('encrypted subtitles have the language that the playlist gives, or none', async () => {
  const options = { encrypted: true, stereo: true, subtitles: true };
  expect(await screeningOf(buildDcp(options))).toMatchObject({
    encrypted: true,
    stereoscopic: true,
    subtitles: ['und'],
  });
  expect((await screeningOf(buildDcp({ ...options, metadata: true }))).subtitles).toEqual(['en']);
});

describe('a version file', () => {
  const original = buildDcp({ picture: { width: 2048, height: 858 } });

  test('alone has only what its playlist says', async () => {
    const alone = await screeningOf(buildDcp({ versionOf: original }));
    expect(alone).toMatchObject({ versionFile: true, aspect: 'scope', resolution: null });
    expect((await screeningOf(buildDcp({ versionOf: original, metadata: true }))).resolution).toBe('2K');
  });

  test('is still one when its original is given', async () => {
    const { packages } = await verify(buildDcp({ versionOf: original }).dir, { ov: original.dir });
    expect(packages[0].compositions[0].screening).toMatchObject({ versionFile: true, resolution: '2K' });
  });

  test('in IMF has the descriptors of its playlist', async () => {
    const supplement = buildImf({ supplementalOf: buildImf({ picture: { width: 3840, height: 2160 } }) });
    expect(await screeningOf(supplement)).toMatchObject({ versionFile: true, resolution: '4K' });
  });

  test('is not what a package with a lost file is', async () => {
    expect((await screeningOf(buildDcp().delete('picture_r1.mxf'))).versionFile).toBe(false);
  });
});

test('a subtitle track without a cue is no subtitle', async () => {
  const empty = { editDocument: (xml) => xml.replace(/<Subtitle .*<\/Subtitle>/s, '') };
  expect((await screeningOf(buildDcp({ subtitles: empty }))).subtitles).toEqual([]);
});

test('the longest reel gives the sound, and not a logo before it', async () => {
  const dcp = buildDcp({ reels: 2 }).rewrap('sound_r1.mxf', { channels: 2 });
  dcp.edit('cpl.xml', /(<MainSound>.*?<Duration>)\d+/s, '$110');
  expect((await screeningOf(dcp)).sound).toBe('5.1');
});
