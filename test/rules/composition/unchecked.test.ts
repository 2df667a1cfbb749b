// A value that is absent or odd is reported, once, and never just turns a check off.
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildDcp, buildImf, codes, finding, findings } from '../../support/builder/vitest.js';
import { append, cases, dcp, imf, OTHER_ID, remove, set, swap, within } from './cases.js';

const plugIn = (name: string, namespace: string, resources = '') =>
  append(
    'MainAudioSequence',
    `<p:${name} xmlns:p="${namespace}"><Id>${OTHER_ID}</Id><TrackId>${OTHER_ID}</TrackId><ResourceList>${resources}</ResourceList></p:${name}>`,
  );

cases(
  ['xml.schema'],
  [
    ['IABSequence', 'http://www.smpte-ra.org/ns/2067-201/2019'],
    ['ISXDSequence', 'http://www.smpte-ra.org/ns/2067-202/2022'],
    ['MGASADMSignalSequence', 'http://www.smpte-ra.org/ns/2067-203/2022'],
    ['ScentSequence', 'urn:example:scent'],
  ].map(([name, namespace]) => [
    `an empty ${name}`,
    imf({}, plugIn(name, namespace)),
    ['error xml.schema'],
    'ResourceList has no Resource',
  ]),
);

cases(
  ['cpl.extension', 'cpl.extra-picture'],
  [
    ["a maker's own asset", dcp({}, append('MainSound', '<x:Scent xmlns:x="urn:x"/>')), ['info cpl.extension']],
    ['Aux Data in a misspelt namespace', dcp({ aux: true }, swap('Aux-Data"', 'AuxData"')), ['warning cpl.extension']],
    ['a misspelt sequence', imf({}, swap(/MainAudioSequence/g, 'AudioSequence')), ['warning cpl.extension']],
    [
      'an unknown type of resource',
      imf({}, swap('xsi:type="Track', 'xmlns:x="urn:x" xsi:type="x:Track')),
      ['warning cpl.extension'],
      'its structure was not checked',
    ],
    [
      'two 3D pictures in a reel',
      dcp(
        { stereo: true },
        within('MainStereoscopicPicture', (xml) => xml + xml),
      ),
      ['warning cpl.extra-picture'],
    ],
  ],
);

describe('a misnamed root element', () => {
  test.each([
    ['cpl.xml', /CompositionPlaylist/g, 'Playlist'],
    ['cpl.xml', /CompositionPlaylist( xmlns="[^"]*")?/g, 'Playlist'],
    ['pkl.xml', /PackingList/g, 'Packinglist'],
  ])('of %s is one error: %s', async (file, from, to) => {
    for (const built of [buildDcp({ compositions: 2 }), buildImf()]) {
      const report = await verify(built.edit(file, from, to).reseal().dir);
      expect(findings(report).filter(({ severity }) => severity === 'error')).toMatchObject([
        { code: 'xml.schema', file, message: expect.stringContaining(`The root element is "${to}"`) },
      ]);
    }
  });
});

describe('a Hash that is no digest', () => {
  const good = buildDcp();
  const withHash = (document: string, file: string, hash: string) =>
    good.copy().edit(document, good.asset(file).hash, hash).reseal();

  test.each([
    ['pkl.xml', 'sound_r1.mxf', 'pkl.hash'],
    ['pkl.xml', 'cpl.xml', 'pkl.hash'],
    ['cpl.xml', 'sound_r1.mxf', 'cpl.hash'],
  ])('in %s, for %s, is one finding that blames the document', async (document, file, code) => {
    for (const quick of [false, true]) {
      const { dir } = withHash(document, file, 'not base64!');
      expect(codes(await verify(dir, { quick }))).toEqual(['xml.schema']);
      expect(codes(await verify(dir, { quick, ignore: 'xml.schema' }))).toEqual([code]);
      const short = await verify(withHash(document, file, 'AAAA').dir, { quick });
      expect(codes(short)).toEqual([code]);
      expect(finding(short, code)).toMatchObject({ file: document, action: 'remaster' });
    }
  });

  test('does not hide damage that another hash shows', async () => {
    const copy = withHash('pkl.xml', 'sound_r1.mxf', '?').flip('sound_r1.mxf', 50_000);
    expect(codes(await verify(copy.dir))).toEqual(['file.hash', 'xml.schema']);
  });

  test("is an error in an original's packing list too", async () => {
    const ov = withHash('pkl.xml', 'picture_r1.mxf', '?').dir;
    expect(codes(await verify(buildDcp({ versionOf: good }).dir, { ov }))).toEqual(['pkl.hash']);
  });
});

test('an IMF Hash with no algorithm has the one that its length shows', async () => {
  const imp = buildImf({ hashAlgorithm: 'sha256', sound: false }).edit('cpl.xml', /<HashAlgorithm[^>]*>/, '');
  const report = await verify(imp.reseal().dir);
  expect([report.verdict, ...codes(report)]).toEqual(['pass', 'imf.hash-algorithm']);
  expect(finding(report, 'imf.hash-algorithm').message).toContain('SHA-256');
});

test.each<[string, string, (xml: string) => string, string]>([
  ['a Size of 0', 'pkl.xml', set('Asset', 'Size', 0), 'xml.schema'],
  ['a Length of 0', 'ASSETMAP', set('Asset', 'Length', 0), 'xml.schema'],
  ['an entry with no Id', 'pkl.xml', within('Asset', remove('Id')), 'xml.schema'],
  ['a packing list with no entries', 'pkl.xml', remove('AssetList'), 'xml.schema'],
  ['an asset map with no entries', 'ASSETMAP', remove('AssetList'), 'xml.schema'],
  ['a reel with no assets', 'cpl.xml', remove('AssetList'), 'xml.schema'],
  ['an empty Type', 'pkl.xml', set('Asset', 'Type', ''), 'pkl.type'],
  ['a LoadFont with no URI', 'subtitle_r1/subtitle.xml', swap(' URI="font.ttf"', ''), 'subtitle.resource'],
  ['an empty Image', 'subtitle_r1/subtitle.xml', swap('image.png', ''), 'subtitle.resource'],
])('%s is one finding', async (_, file, edit, code) => {
  const built = buildDcp({ standard: 'interop', subtitles: true }).edit(file, edit);
  expect(codes(await verify(built.reseal().dir))).toEqual([code]);
});

test('a label is not passed because one side has none', async () => {
  const empty = dcp({ atmos: true }, set('AuxData', 'DataType', ''))();
  expect(finding(await verify(empty.dir), 'xml.form').message).toContain('not compared');
  const bare = buildDcp({ atmos: { descriptor: { DataEssenceCoding: null } } });
  expect(codes(await verify(bare.dir))).toEqual(['mxf.malformed']);
});

test('a duration is not passed because the file gives none', async () => {
  const built = buildDcp({ subtitles: true });
  // The local tags of Duration and ContainerDuration, each with its length. All ones is "not known".
  const digits = built
    .read('subtitle_r1.mxf')
    .toString('hex')
    .replace(/(?<=02020008|30020008).{16}/g, 'f'.repeat(16));
  const report = await verify(built.write('subtitle_r1.mxf', Buffer.from(digits, 'hex')).reseal().dir);
  expect(finding(report, 'cpl.intrinsic-duration')).toMatchObject({ severity: 'warning', expected: 24, actual: null });
});

test.each([
  ['another StoredWidth', swap(/<(r\d:StoredWidth)>/, '<$1>7</$1>$&')],
  ['a further RGBADescriptor', within('RGBADescriptor', (xml) => xml + xml)],
  ['its kind', swap(/RGBADescriptor/g, 'RGBDescriptor')],
])('a descriptor says that %s was not compared', async (what, edit) => {
  expect(finding(await verify(imf({}, edit)().dir), 'imf.descriptor').message).toContain(what);
});

test('sound in a sequence of immersive audio is held against its descriptor', async () => {
  const asImmersive = within('MainAudioSequence', (xml) =>
    xml.replaceAll('cc:MainAudio', 'i:IAB').replace('>', ' xmlns:i="http://www.smpte-ra.org/ns/2067-201/2019">'),
  );
  const imp = imf({}, asImmersive, set('WAVEPCMDescriptor', 'ChannelCount', 7))();
  expect(codes(await verify(imp.dir))).toEqual(['imf.descriptor', 'imf.essence-kind']);
});
