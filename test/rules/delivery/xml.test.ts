import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { type BuiltPackage, buildDcp, buildImf, codes, finding, findings } from '../../support/builder/vitest.js';

const smpte = buildDcp({ aux: true, atmos: true, captions: true, markers: true, metadata: true });
const stereo = buildDcp({ stereo: true });
const interop = buildDcp({ standard: 'interop', subtitles: true, captions: true, markers: true });
const imf = buildImf({ markers: true });
const imf2013 = buildImf({ edition: 2013 });

const ID = 'urn:uuid:00000000-0000-4000-8000-000000000001';
const without = (name: string) => new RegExp(`<${name}[ >].*?</${name}>`, 's');
const valued = (name: string) => new RegExp(`(?<=<${name}(?: [^>]*)?>)[^<]*`);
const edited = (base: BuiltPackage, file: string, from: string | RegExp, to: string) =>
  base.copy().edit(file, from, to).reseal();
const lineOf = (text: string, part: string) => text.slice(0, text.indexOf(part)).split('\n').length;

test('packages of every dialect have no findings', async () => {
  const others = [buildDcp({ standard: 'interop', stereo: true }), buildImf({ edition: 2020, subtitles: true })];
  for (const { dir } of [smpte, stereo, interop, imf, imf2013, ...others]) expect(codes(await verify(dir))).toEqual([]);
});

describe('xml.schema', () => {
  test.each<[RegExp, BuiltPackage, string, string | RegExp, string]>([
    [/^CompositionPlaylist has no ContentKind\.$/, smpte, 'cpl.xml', without('ContentKind'), ''],
    [/no ContentKind, but has "Kind"/, smpte, 'cpl.xml', /ContentKind/g, 'Kind'],
    [/IssueDate must come before Issuer/, smpte, 'cpl.xml', /(<IssueDate>.*)\n(.*)/, '$2$1'],
    [/MainMarkers must come before MainPicture/, smpte, 'cpl.xml', /(<MainMarkers.*Markers>)(.*MainSound>)/s, '$2$1'],
    [/more than one Issuer/, smpte, 'cpl.xml', without('Issuer'), '$&$&'],
    [/"Colour" does not belong in MainSound/, smpte, 'cpl.xml', '</MainSound>', '<Colour/>$&'],
    [/holds the text "oops"/, smpte, 'cpl.xml', '<ReelList>', '$&oops'],
    [/Issuer holds the element "b"/, smpte, 'cpl.xml', '<Issuer>', '$&<b/>'],
    [/attribute "size" does not belong/, smpte, 'cpl.xml', '<Issuer>', '<Issuer size="2">'],
    [/language of Issuer is "en_GB"/, smpte, 'cpl.xml', '<Issuer>', '<Issuer language="en_GB">'],
    [/IssueDate is "2026-02-29T10:00:00Z"/, smpte, 'cpl.xml', valued('IssueDate'), '2026-02-29T10:00:00Z'],
    [/EditRate is "24\/1".*in 6 more places/, smpte, 'cpl.xml', /<EditRate>24 1/g, '<EditRate>24/1'],
    [/EditRate is "24 0"/, smpte, 'cpl.xml', valued('EditRate'), '24 0'],
    [/Duration is empty/, smpte, 'cpl.xml', valued('Duration'), ''],
    [/Duration is "9{18}"/, smpte, 'cpl.xml', valued('Duration'), '9'.repeat(18)],
    [/Offset is "-1"/, smpte, 'cpl.xml', valued('Offset'), '-1'],
    [/Id is "[-\da-f]{36}", but must be urn:uuid:/, smpte, 'cpl.xml', 'urn:uuid:', ''],
    [/ScreenAspectRatio is "1.85"/, smpte, 'cpl.xml', valued('ScreenAspectRatio'), '1.85'],
    [/unknown namespace ".*2007\/CPL"/, smpte, 'cpl.xml', '2006/CPL', '2007/CPL'],
    [/no asset "AuxDatum"/, smpte, 'cpl.xml', /axd:AuxData/g, 'axd:AuxDatum'],
    [/DataEssenceCoding must|Hash must/, smpte, 'cpl.xml', /(<Hash>.*)\n(.*DataEssenceCoding>)/, '$2$1'],
    [/has no MainSoundSampleRate/, smpte, 'cpl.xml', without('meta:MainSoundSampleRate'), ''],
    [/Id is in the namespace "urn:x"/, stereo, 'cpl.xml', /<\w+:MainStereoscopicPicture/, '$& xmlns="urn:x"'],
    [/MainStereoscopicPicture has no FrameRate/, stereo, 'cpl.xml', without('FrameRate'), ''],
    [/Asset has no Type/, smpte, 'pkl.xml', without('Type'), ''],
    [/Size is "big"/, smpte, 'pkl.xml', valued('Size'), 'big'],
    [/AssetMap has no VolumeCount/, smpte, 'ASSETMAP.xml', without('VolumeCount'), ''],
    [/PackingList is "yes"/, smpte, 'ASSETMAP.xml', valued('PackingList'), 'yes'],
    [/asset map is in no namespace/, smpte, 'ASSETMAP.xml', / xmlns="[^"]*"/, ''],
    [/has no Issuer/, interop, 'cpl.xml', without('Issuer'), ''],
    [/ScreenAspectRatio is "1998 1080"/, interop, 'cpl.xml', valued('ScreenAspectRatio'), '1998 1080'],
    [/Resource has no xsi:type/, imf, 'cpl.xml', ' xsi:type="TrackFileResourceType"', ''],
    [/xsi:type of Resource, "FileType"/, imf, 'cpl.xml', 'TrackFileResourceType', 'FileType'],
    [/Resource has no SourceEncoding/, imf, 'cpl.xml', without('SourceEncoding'), ''],
    [/RepeatCount is "0"/, imf, 'cpl.xml', '<SourceEncoding>', '<RepeatCount>0</RepeatCount>$&'],
    [/TimecodeStartAddress is "1:00"/, imf, 'cpl.xml', valued('TimecodeStartAddress'), '1:00'],
    [/Asset has no HashAlgorithm/, imf, 'pkl.xml', /<HashAlgorithm[^>]*>/, ''],
    [/"HashAlgorithm" does not belong/, imf2013, 'cpl.xml', '</Resource>', '<HashAlgorithm Algorithm="a:b"/>$&'],
  ])('%s', async (message, base, file, from, to) => {
    const report = await verify(edited(base, file, from, to).dir);
    expect(finding(report, 'xml.schema')).toMatchObject({ file, message: expect.stringMatching(message) });
  });

  test.each<[string, BuiltPackage, string, string | RegExp, string]>([
    ['no Issuer in SMPTE', smpte, 'cpl.xml', without('Issuer'), ''],
    ['a leap day with no zone', smpte, 'cpl.xml', valued('IssueDate'), '2028-02-29T10:00:00.5'],
    ['a padded number', smpte, 'cpl.xml', valued('Duration'), '\n +024 '],
    ['a wrapped hash', smpte, 'cpl.xml', /<Hash>.{8}/, '$&\n  '],
    ['an unknown extension', smpte, 'cpl.xml', '</AssetList>', '<v:Seats xmlns:v="urn:v"><Any/></v:Seats>$&'],
    ["a caption's Language", smpte, 'cpl.xml', '</tt:ClosedCaption>', '<Language>en</Language>$&'],
    ['the same in its own namespace', smpte, 'cpl.xml', '</tt:ClosedCaption>', '<tt:Language>en</tt:Language>$&'],
    ['an empty VersionNumber', smpte, 'cpl.xml', valued('meta:VersionNumber'), ''],
    ['xml:lang in Interop', interop, 'cpl.xml', '<Issuer>', '<Issuer xml:lang="fr">'],
    ['GroupId in Interop', interop, 'pkl.xml', '<AssetList>', `<GroupId>${ID}</GroupId>$&`],
    ['a schema location', imf, 'cpl.xml', '<CompositionPlaylist', '$& xsi:schemaLocation="a b"'],
  ])('near miss: %s', async (_, base, file, from, to) => {
    expect(codes(await verify(edited(base, file, from, to).dir))).toEqual([]);
  });

  test('a stereoscopic resource needs both eyes', async () => {
    const eyes = (...names: string[]) =>
      imf.copy().edit('cpl.xml', (text) =>
        text.replace(/<Resource xsi:type="TrackFileResourceType">(.*?)<\/Resource>/s, (_, inner) => {
          const both = names.map((name) => `<cc:${name}>${inner}</cc:${name}>`).join('');
          const own = `<Id>${ID}</Id><IntrinsicDuration>24</IntrinsicDuration>`;
          return `<Resource xsi:type="cc:StereoImageTrackFileResourceType">${own}${both}</Resource>`;
        }),
      );
    expect(findings(await verify(eyes('LeftEye', 'RightEye').reseal().dir), 'xml.schema')).toEqual([]);
    expect(finding(await verify(eyes('LeftEye').reseal().dir), 'xml.schema').message).toMatch(/no RightEye/);
  });

  test('a known resource is checked inside an unknown sequence', async () => {
    const made = edited(imf, 'cpl.xml', /cc:MainAudioSequence/g, 'cc:SmellSequence');
    expect(findings(await verify(made.dir), 'xml.schema')).toEqual([]);
    made.edit('cpl.xml', '<EditRate>48000 1', '<EditRate>fast').reseal();
    expect(finding(await verify(made.dir), 'xml.schema').message).toMatch(/EditRate is "fast"/);
  });

  test('it gives the line, and the cross-check goes on', async () => {
    const made = edited(stereo, 'cpl.xml', valued('IssueDate'), '02/03/2026');
    made.edit('cpl.xml', /<IntrinsicDuration>24/, '<IntrinsicDuration>25').reseal();
    const report = await verify(made.dir);
    expect(codes(report)).toEqual(['cpl.intrinsic-duration', 'xml.schema']);
    expect(finding(report, 'xml.schema').line).toBe(lineOf(made.text('cpl.xml'), '<IssueDate>'));
  });

  test('a flood is cut short, and counted', async () => {
    const flood = Array.from({ length: 5000 }, (_, index) => `<Odd${index}/>`).join('');
    const found = findings(await verify(edited(stereo, 'cpl.xml', '<ReelList>', `$&${flood}`).dir), 'xml.schema');
    expect(found).toHaveLength(21);
    expect(found.map(({ message }) => message)).toContain('Not listed: 4,980 more faults of structure.');
  });
});

describe('xml.malformed', () => {
  test.each(['cpl.xml', 'pkl.xml', 'ASSETMAP.xml'])('%s is cut short', async (file) => {
    const report = await verify(stereo.copy().truncate(file, 400).reseal().dir);
    expect(finding(report, 'xml.malformed')).toMatchObject({ file, message: expect.stringContaining('cut short') });
  });

  test('it gives way to the size that explains it', async () => {
    expect(codes(await verify(stereo.copy().truncate('cpl.xml', 400).dir))).toEqual(['file.size']);
  });

  test('a loose subtitle file must parse, but may be in any encoding', async () => {
    const file = 'subtitle_r1/subtitle.xml';
    expect(codes(await verify(edited(interop, file, '</DCSubtitle>', '').dir))).toEqual(['xml.malformed']);
    expect(codes(await verify(edited(interop, file, /UTF-8/i, 'ISO-8859-1').dir))).toEqual([]);
  });
});

describe('xml.encoding and xml.form', () => {
  test('UTF-16 is a warning, and a UTF-8 byte-order mark is not', async () => {
    const text = `\ufeff${stereo.text('cpl.xml')}`;
    const wide = Buffer.from(text.replace('UTF-8', 'UTF-16'), 'utf16le');
    expect(codes(await verify(stereo.copy().write('cpl.xml', wide).reseal().dir))).toEqual(['xml.encoding']);
    expect(codes(await verify(stereo.copy().write('cpl.xml', text).reseal().dir))).toEqual([]);
  });

  test.each<[string, string | RegExp, string]>([
    ['a padded namespace', 'Aux-Data"', 'Aux-Data "'],
    ['padded identifiers', /<Id>/g, '<Id>\n  '],
    ["Interop's language attribute", '<Issuer>', '<Issuer xml:lang="en">'],
  ])('%s: one warning', async (_, from, to) => {
    const report = await verify(edited(smpte, 'cpl.xml', from, to).dir);
    expect([report.verdict, ...codes(report)]).toEqual(['pass', 'xml.form']);
  });
});

test("one playlist as the location is not blamed for another's faults", async () => {
  const made = buildDcp({ compositions: 2, signed: true }).edit('cpl2.xml', without('ContentKind'), '');
  made.reseal({ resign: ['pkl.xml'] });
  expect(codes(await verify(made.dir))).toEqual(['signature.invalid', 'xml.schema']);
  expect(codes(await verify(made.path('cpl.xml')))).toEqual([]);
});
