// What common writers do wrong and servers put up with, and the faults next to each that are still errors.
import { describe, expect, test } from 'vitest';
import { diff, verify } from '../../../src/index.js';
import { type BuiltPackage, buildDcp, buildImf, Folder, findings } from '../../support/builder/vitest.js';
import { append, type Edit, OTHER_ID, remove, set, swap, within } from './cases.js';

const smpte = buildDcp({ metadata: true, aux: true, atmos: true });
const interop = buildDcp({ standard: 'interop', subtitles: true, captions: true });
const imf = buildImf({ subtitles: true });

const FORM = ['warning xml.form'];
const SCHEMA = ['error xml.schema'];

async function found(built: BuiltPackage, file: string, edit: Edit, options = {}) {
  const report = await verify(built.copy().edit(file, edit).reseal().dir, options);
  return findings(report).flatMap(({ severity, code }) => (severity === 'info' ? [] : `${severity} ${code}`));
}

describe('a volume index', () => {
  test.each<[string, Edit]>([
    ['in an unknown namespace', swap('2007', '2006')],
    ['in no namespace', swap(/ xmlns="[^"]*"/, '')],
    ['of the other standard', () => interop.text('VOLINDEX')],
    ['with an Index of 0', swap('>1<', '>0<')],
    ['with no Index', remove('Index')],
    ['with another root', swap(/VolumeIndex/g, 'Volume')],
    ['that is a copy of the asset map', () => smpte.text('ASSETMAP.xml')],
    ['that is a playlist', () => interop.text('cpl.xml')],
    ['that is cut short', (xml) => xml.slice(0, 80)],
    ['that is empty', () => ''],
    ['that is not XML', () => '\0\0\0'],
    ['that is too deep', () => '<a>'.repeat(300)],
  ])('%s is one warning', async (_, edit) => {
    expect(await found(smpte, 'VOLINDEX.xml', edit)).toEqual(FORM);
  });
});

describe("an asset map's header", () => {
  const last = (name: string) => swap(new RegExp(`(<${name}>.*?</${name}>)(.*)(</AssetMap>)`, 's'), '$2$1$3');

  test.each(['Id', 'Creator', 'VolumeCount', 'IssueDate', 'Issuer'])('may have %s out of order', async (name) => {
    for (const built of [smpte, interop]) expect(await found(built, built.assetMap, last(name))).toEqual(FORM);
  });

  test('must be whole, and an entry must be in order', async () => {
    expect(await found(smpte, 'ASSETMAP.xml', remove('IssueDate'))).toEqual(SCHEMA);
    expect(await found(smpte, 'ASSETMAP.xml', swap(/(<Path>.*)\n(.*)/, '$2$1'))).toEqual(SCHEMA);
  });
});

describe('composition metadata', () => {
  const before = (name: string, xml: string) => swap(`<meta:${name}`, `${xml}$&`);
  const atEnd = (xml: string) => swap('</meta:CompositionMetadataAsset>', `${xml}$&`);
  const version = `<ContentVersion><Id>${OTHER_ID}</Id><LabelText>2</LabelText></ContentVersion>`;

  test.each<[string, Edit]>([
    ['no full title', remove('FullContentTitleText')],
    ['no units', swap(' units="foot-lambert"', '')],
    ['a luminance of 0', swap('>14<', '>0<')],
    ['an unknown status', swap('"final"', '"draft"')],
    ['a version with a point', swap('"final">1<', '"final">1.1<')],
    ['a territory twice', within('ReleaseTerritory', (xml) => xml + xml)],
    ['a facility out of order', atEnd('<meta:Facility>F</meta:Facility>')],
    ['a facility before the timing', within('CompositionMetadataAsset', swap('<Id>', '<meta:Facility/>$&'))],
    ['a misspelt element', before('Luminance', '<meta:Distributer/>')],
    ["a chain in the playlist's namespace", before('Luminance', '<Chain>C</Chain>')],
    ['an empty list of languages', atEnd('<meta:MainSubtitleLanguageList/>')],
    [
      'an extension with no scope',
      atEnd(
        '<meta:ExtensionMetadataList><meta:ExtensionMetadata><meta:Name/></meta:ExtensionMetadata></meta:ExtensionMetadataList>',
      ),
    ],
    [
      "a version in the playlist's namespace",
      before('Luminance', `<meta:AlternateContentVersionList>${version}</meta:AlternateContentVersionList>`),
    ],
  ])('%s is a warning', async (_, edit) => {
    expect(await found(smpte, 'cpl.xml', edit)).toEqual(FORM);
  });

  test.each<[string, Edit]>([
    ['no sound configuration', remove('MainSoundConfiguration')],
    ['a misspelt sample rate', swap(/MainSoundSampleRate/g, 'MainSoundRate')],
    ['an area of no width', set('MainPictureActiveArea', 'Width', 0)],
    ['the areas out of order', swap(/(<meta:MainPictureStored.*StoredArea>)(.*ActiveArea>)/s, '$2$1')],
    ['no edit rate', within('CompositionMetadataAsset', remove('EditRate'))],
  ])('%s is an error', async (_, edit) => {
    expect(await found(smpte, 'cpl.xml', edit)).toEqual(SCHEMA);
  });

  test('a slip hides no error in the same namespace', async () => {
    const edit = swap(/meta:(?=FullContentTitleText|MainSoundSampleRate)/g, '');
    expect(await found(smpte, 'cpl.xml', edit)).toEqual([...SCHEMA, ...FORM]);
  });
});

describe.each([
  ['DataEssenceCoding', smpte],
  ['DataType', smpte],
  ['PictureCompression', imf],
])('the label in %s', (name, built) => {
  const written = (change: (digits: string) => string) =>
    within(name, (xml) => xml.replace(/urn:smpte:ul:([^<]*)/, (_, label) => change(label.replaceAll('.', ''))));

  test.each<[string, (digits: string) => string, string[]]>([
    ['no dots', (digits) => `urn:smpte:ul:${digits}`, FORM],
    ['a dot after each byte', (digits) => `urn:smpte:ul:${digits.match(/../g).join('.').toUpperCase()}`, FORM],
    ['capitals', (digits) => `urn:smpte:ul:${digits.match(/.{8}/g).join('.')}`.toUpperCase(), []],
  ])('with %s is the same label', async (_, change, expected) => {
    expect(await found(built, 'cpl.xml', written(change))).toEqual(expected);
    const other = built.copy().edit('cpl.xml', written(change));
    expect((await diff(built.dir, other.dir)).differences).toMatchObject([{ cause: 'xml-formatting' }]);
  });

  test('with odd dots is still compared', async () => {
    const code = built === imf ? 'imf.descriptor' : 'cpl.data-essence-coding';
    const edit = written((digits) => `urn:smpte:ul:${digits.slice(0, 30)}.7f`);
    expect(await found(built, 'cpl.xml', edit)).toEqual([`error ${code}`, ...FORM]);
  });
});

describe('an empty note', () => {
  test.each(['MainPicture', 'MainSound', 'AuxData', 'Reel'])('on %s is a warning', async (name) => {
    expect(await found(smpte, 'cpl.xml', within(name, append('Id', '<AnnotationText> </AnnotationText>')))).toEqual(
      FORM,
    );
  });

  test.each(['AnnotationText', 'Issuer', 'Creator'])('as %s is a warning in a DCP only', async (name) => {
    const emptied = within(name, () => `<${name}/>`);
    for (const file of ['cpl.xml', 'pkl.xml']) expect(await found(interop, file, emptied)).toEqual(FORM);
    expect(await found(imf, 'pkl.xml', emptied)).toEqual([]);
  });
});

describe('loose Interop subtitles', () => {
  test.each([0, 1, 100_000])('may have an IntrinsicDuration of %i, here or in another package', async (length) => {
    for (const name of ['MainSubtitle', 'MainClosedCaption']) {
      const edit = set(name, 'IntrinsicDuration', length);
      expect(await found(interop, 'cpl.xml', edit)).toEqual([]);
      const version = buildDcp({ versionOf: interop });
      const [asset] = edit(interop.text('cpl.xml')).match(new RegExp(`<((tt:)?${name})[ >].*</\\1>`, 's'));
      const external = 'warning cpl.external-asset';
      expect(await found(version, 'cpl.xml', append('MainSound', asset))).toEqual([external, external]);
      expect(await found(version, 'cpl.xml', append('MainSound', asset), { ov: interop.dir })).toEqual([]);
    }
  });

  test('may not start before their start, and sound has a length', async () => {
    expect(await found(interop, 'cpl.xml', set('MainSubtitle', 'EntryPoint', -1))).toEqual(['error cpl.play-range']);
    expect(await found(interop, 'cpl.xml', set('MainSound', 'EntryPoint', 1))).toEqual(['error cpl.play-range']);
  });
});

describe('IMF timed text of one second', () => {
  const counted = (rate: string, intrinsic: number, played: number): Edit =>
    within('SubtitlesSequence', (xml) =>
      xml
        .replace('>24 1<', `>${rate}<`)
        .replace('>24<', `>${intrinsic}<`)
        .replace(/(?<=SourceDuration>)24/, `${played}`),
    );

  test.each<[string, number, number, string[]]>([
    ['8000 1', 8000, 8000, []],
    ['1000 1', 1020, 1000, []],
    ['1 1', 1, 1, []],
    ['8000 1', 16_000, 8000, ['error cpl.intrinsic-duration']],
    ['8000 1', 8000, 4000, ['error imf.sequence-duration']],
    ['8000 1', 8000, 8001, ['error cpl.play-range']],
    ['12 1', 24, 12, ['warning cpl.intrinsic-duration']],
  ])('at %s, of %i units of which %i play: %j', async (rate, intrinsic, played, expected) => {
    expect(await found(imf, 'cpl.xml', counted(rate, intrinsic, played))).toEqual(expected);
  });
});

test("Interop's aspect ratio with a decimal comma is still held against the picture", async () => {
  expect(await found(interop, 'cpl.xml', swap('>1.85<', '>1,85<'))).toEqual(FORM);
  expect(await found(interop, 'cpl.xml', swap('>1.85<', '>2,39<'))).toContain('warning cpl.aspect-ratio');
});

test('an Interop reel of no length is a warning', async () => {
  expect(await found(interop, 'cpl.xml', swap(/<Duration>24/g, '<Duration>0'))).toEqual(['warning cpl.short-asset']);
});

describe('a packing list whose hash is not base64', () => {
  const SOUND = 'sound_r1.mxf';
  const withHash = (write: (hash: string) => string) => {
    const dcp = buildDcp()
      .edit('cpl.xml', /<Hash>.*?<\/Hash>/g)
      .reseal();
    return dcp.edit('pkl.xml', dcp.hash(SOUND), write(dcp.hash(SOUND))).reseal();
  };
  const codesOf = async (dcp, options = {}) =>
    findings(await verify(dcp.dir, options)).flatMap(({ severity, code }) => (severity === 'info' ? [] : code));

  test('but hexadecimal still shows damage', async () => {
    const dcp = withHash((hash) => Buffer.from(hash, 'base64').toString('hex'));
    expect(await codesOf(dcp)).toEqual(['pkl.hash']);
    expect(await codesOf(dcp.flip(SOUND, 50_000), { ignore: 'pkl.hash' })).toEqual(['file.hash']);
  });

  test('leaves the file unchecked, and says so when that is ignored', async () => {
    const dcp = withHash(() => 'AAAA');
    expect(await codesOf(dcp)).toEqual(['pkl.hash']);
    expect(await codesOf(dcp, { ignore: 'pkl.hash' })).toEqual(['pkl.no-hash']);
  });
});

test.each([
  ['a no-break space in a number', '1&#160;000', '1 000', 'xml-values'],
  ['indented ruby', '<Ruby>\n <Rb>a</Rb>\n <Rt>b</Rt>\n</Ruby>', '<Ruby><Rb>a</Rb><Rt>b</Rt></Ruby>', 'xml-formatting'],
])('diff of subtitles with %s', async (_, a, b, cause) => {
  const folder = new Folder();
  for (const [name, text] of Object.entries({ a, b }))
    folder.write(name, `<DCSubtitle><Text>${text}</Text></DCSubtitle>`);
  expect((await diff(folder.path('a'), folder.path('b'))).differences).toMatchObject([{ cause }]);
});
