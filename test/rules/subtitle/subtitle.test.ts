import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildDcp, buildImf, codes, finding, findings, hex, type TrackOptions } from '../../support/builder/vitest.js';

const OTHER = '0f0f0f0f-1111-4222-8333-444444444444';

describe('loose Interop subtitles', () => {
  const DOCUMENT = 'subtitle_r1/subtitle.xml';
  const build = () => buildDcp({ standard: 'interop', subtitles: true });
  const edited = (from: string | RegExp, to: string) => verify(build().edit(DOCUMENT, from, to).reseal().dir);
  const entryOf = (id: string) => new RegExp(`<Asset>\\s*<Id>${id}[^]*?</Asset>`);

  test('another SubtitleID', async () => {
    const dcp = build()
      .edit(DOCUMENT, /(?<=<SubtitleID>)[^<]*/, OTHER)
      .reseal();
    const report = await verify(dcp.dir);
    expect(codes(report)).toEqual(['subtitle.identity']);
    expect(finding(report, 'subtitle.identity')).toMatchObject({
      file: DOCUMENT,
      line: 3,
      expected: dcp.id(DOCUMENT),
      actual: `urn:uuid:${OTHER}`,
    });
  });

  test('the same SubtitleID, spelt another way', async () => {
    const dcp = build().edit(DOCUMENT, (xml) =>
      xml.replace(/(?<=<SubtitleID>)[^<]*/, (id) => ` urn:uuid:${id.toUpperCase()} `),
    );
    expect(codes(await verify(dcp.reseal().dir))).toEqual([]);
  });

  test.each([
    ['font.ttf', 'other.ttf', 'error', 'no file "subtitle_r1/other.ttf"'],
    ['image.png', 'other.png', 'error', 'the image "other.png"'],
    ['font.ttf', '../../font.ttf', 'error', 'outside the package'],
    ['font.ttf', 'Font.TTF', 'warning', 'capital and small letters'],
    ['font.ttf', 'subtitle_r1/font.ttf', 'warning', "from the package's folder"],
  ])('%s named as %s', async (from, to, severity, words) => {
    const report = await edited(from, to);
    expect(codes(report)).toEqual(['subtitle.resource']);
    expect(finding(report, 'subtitle.resource')).toMatchObject({
      file: DOCUMENT,
      severity,
      message: expect.stringContaining(words),
    });
  });

  test.each(['./font.ttf', '../subtitle_r1/font.ttf', 'f%6Fnt.ttf'])('the font is found as %s', async (path) => {
    expect(codes(await edited('font.ttf', path))).toEqual([]);
  });

  test('a font that is on disk but in no packing list', async () => {
    const dcp = build();
    dcp.edit('pkl.xml', entryOf(dcp.id('subtitle_r1/font.ttf'))).reseal();
    const report = await verify(dcp.dir);
    expect(codes(report)).toEqual(['subtitle.resource']);
    expect(finding(report, 'subtitle.resource').message).toContain('will not be ingested');
  });

  test('a font that only the asset map lacks is reported as that', async () => {
    const dcp = build();
    dcp.edit('ASSETMAP', entryOf(dcp.id('subtitle_r1/font.ttf')));
    expect(codes(await verify(dcp.dir), 'error')).toEqual(['assetmap.unlisted']);
  });

  test('a missing font or packing list is reported once', async () => {
    expect(codes(await verify(build().delete('subtitle_r1/font.ttf').dir))).toEqual(['file.missing']);
    expect(codes(await verify(build().delete('pkl.xml').dir))).toEqual(['file.missing']);
  });

  test('a missing font is noticed when only the playlist is verified', async () => {
    const dcp = build();
    expect(codes(await verify(dcp.path('cpl.xml')))).toEqual([]);
    expect(codes(await verify(dcp.delete('subtitle_r1/font.ttf').path('cpl.xml')), 'error')).toHaveLength(1);
  });

  test('a damaged copy of the document is only that', async () => {
    expect(codes(await verify(build().edit(DOCUMENT, 'font.ttf', 'fomt.ttf').dir))).toEqual(['file.hash']);
  });

  test('a thousand lost images make a short report', async () => {
    const images = Array.from({ length: 1000 }, (_, i) => `<Image>${i}.png</Image>`.repeat(2)).join('');
    const found = findings(await edited('<Image>', `${images}<Image>`), 'subtitle.resource');
    expect(found).toHaveLength(10);
    expect(found.at(-1)?.message).toContain('990 more');
  });
});

describe('SMPTE subtitles in an MXF file', () => {
  const FILE = 'subtitle_r1.mxf';
  const made = (subtitles: TrackOptions) => verify(buildDcp({ subtitles }).dir);

  test.each(['2007', '2010', '2014'])("the %s edition's Id is the ResourceID", async (year) => {
    const edition = (xml: string) => xml.replace('428-7/2010', `428-7/${year}`);
    const loud = (xml: string) => edition(xml).replace(/(?<=urn:uuid:)[^<]*/g, (id) => `${id.toUpperCase()}\n`);
    expect(codes(await made({ editDocument: loud }))).toEqual([]);
    const report = await made({ editDocument: (xml) => edition(xml).replace(/(?<=<Id>urn:uuid:)[^<]*/, OTHER) });
    expect(codes(report)).toEqual(['subtitle.identity']);
    expect(finding(report, 'subtitle.identity')).toMatchObject({ file: FILE, actual: `urn:uuid:${OTHER}` });
  });

  test.each([
    ['font', 1],
    ['image', 0],
  ])('the %s was never wrapped', async (what, kept) => {
    const report = await made({ editResources: (resources) => resources.slice(kept, kept + 1) });
    expect(codes(report)).toEqual(['subtitle.resource']);
    expect(finding(report, 'subtitle.resource').message).toContain(`names the ${what}`);
  });

  test('a resource that nothing names does no harm', async () => {
    const spare = { id: `urn:uuid:${OTHER}`, mimeType: 'image/png', data: Buffer.from('png') };
    expect(codes(await made({ editResources: (resources) => [...resources, spare] }))).toEqual([]);
  });

  test('an empty font', async () => {
    const report = await made({
      editResources: (all) => all.map((each, i) => (i ? each : { ...each, data: Buffer.alloc(0) })),
    });
    expect(finding(report, 'subtitle.resource').message).toContain('it is empty');
  });

  test('a document that is not XML', async () => {
    const report = await made({ editDocument: (xml) => xml.replace('</Text>', '</Txet>') });
    expect(codes(report)).toEqual(['xml.malformed']);
    expect(finding(report, 'xml.malformed').file).toBe(FILE);
  });

  test.each([
    ['plain', false, false],
    ['quick', false, true],
    ['encrypted', true, false],
    ['encrypted and quick', true, true],
  ])('the descriptor lists a stream that is not there: %s', async (_, encrypted, quick) => {
    const dcp = buildDcp({ subtitles: true, encrypted });
    expect(codes(await verify(dcp.dir, { quick }))).toEqual([]);
    // The font's EssenceStreamID, 10, becomes 99.
    dcp.patch(FILE, dcp.read(FILE).indexOf(hex('3f07 0004 0000000a')) + 7, [99]).reseal();
    expect(codes(await verify(dcp.dir, { quick }))).toEqual(['subtitle.resource']);
  });

  test('a file that was cut short is not also blamed for its streams', async () => {
    const dcp = buildDcp({ subtitles: true });
    dcp.truncate(FILE, dcp.frame(FILE, 0).offset + 100).reseal();
    expect(codes(await verify(dcp.dir))).toEqual(['mxf.truncated']);
  });
});

describe('IMSC images', () => {
  // The type 5 UUIDs of Event1.png and Event2.png, from Python's uuid module.
  const [FIRST, SECOND] = ['3dab08a2-6aab-57c3-bd80-e07d58bece3f', '09718b99-5960-5cfe-a562-e5e6af226ef3'];
  const background = (name: string) =>
    `<div xmlns:s="http://www.smpte-ra.org/schemas/2052-1/2010/smpte-tt" s:backgroundImage="${name}"/>`;

  test.each([
    ['by name', background('Event1.png') + background('art/Event2.png'), [FIRST, SECOND], []],
    ['by Id', `<div><image src="urn:uuid:${OTHER}"/></div>`, [OTHER], []],
    ['in the document itself', background('#first'), [], []],
    ['an Id that is not there', `<div><image src="urn:uuid:${OTHER}"/></div>`, [FIRST], ['error']],
    ['a name, and no resources', background('Event1.png'), [], ['error']],
    [
      'a name that is lost among others',
      background('Event1.png') + background('Event2.png'),
      [FIRST, OTHER],
      ['error'],
    ],
    ['a name whose Id may be made in another way', background('Event1.png'), [OTHER], ['warning']],
  ])('%s', async (_, body, ids, severities) => {
    const subtitles: TrackOptions = {
      editDocument: (xml) => xml.replace('<body>', `<body>${body}`),
      editResources: () => ids.map((id) => ({ id: `urn:uuid:${id}`, mimeType: 'image/png', data: Buffer.from('png') })),
    };
    const found = findings(await verify(buildImf({ subtitles }).dir)).filter(({ severity }) => severity !== 'info');
    expect(found.map(({ code, severity }) => `${severity} ${code}`)).toEqual(
      severities.map((each) => `${each} subtitle.resource`),
    );
  });
});
