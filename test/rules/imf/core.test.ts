import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { formatScreening } from '../../../src/report/screening.js';
import { APPLICATIONS } from '../../../src/rules/imf/applications.js';
import { buildDcp, codes, finding } from '../../support/builder/vitest.js';
import { APP, alone, cases, imf, inPart } from './cases.js';

const OTHER_ID = 'urn:uuid:00000000-0000-4000-8000-000000000001';
const inSecond = (options) => (segment) => (segment === 2 ? options : {});
const renumber = (xml) => xml.replace(/(<(?:Track)?Id>urn:uuid:)\w{8}/g, '$1aaaaaaaa');
const IMAGE = /<cc:MainImageSequence>.*<\/cc:MainImageSequence>/s;

describe('packages that meet the rule set', () => {
  cases([
    ...[2, 2013, 2014, 2016, 2020, 2021, 5].map((name) => [`the application ${name}`, imf(APP[name])]),
    [
      'with every kind of track',
      imf({ ...APP[2020], segments: 2, markers: true, subtitles: true, iab: true, mga: true, isxd: true }),
    ],
    ['encrypted', imf({ encrypted: true, subtitles: true, isxd: true })],
    ['without its files', alone({ ...APP[2020], iab: true, mga: true, isxd: true })],
  ]);
});

describe('the tracks of a composition', () => {
  cases([
    ['no picture', imf({ picture: false }), 'imf.main-image WE', { actual: 0 }],
    ['two pictures', imf({}, [IMAGE, (xml) => xml + renumber(xml)]), 'imf.main-image WE', { actual: 2 }],
    ['no sound in 2016', imf({ sound: false }), 'imf.main-audio -E', /2016/],
    ['no sound in 2013', imf({ edition: 2013, sound: false }), 'imf.main-audio -E'],
    ['IAB alone in 2016', imf({ sound: false, iab: true }), 'imf.main-audio -E'],
    ['no sound in 2020', imf({ edition: 2020, sound: false })],
  ]);
});

describe('edit rates', () => {
  const doubled = { frames: 8, editRate: [48, 1] };
  const at50 = { frames: 8, editRate: [50, 1] };
  const editRate = [25, 1];
  const interlaced = { height: 540, image: { components: '4:2:2', interlaced: true } };
  cases([
    [
      'sound that changes its rate',
      imf({ segments: 2, sound: inSecond({ sampleRate: 96_000 }) }),
      'imf.edit-rate WE imf.homogeneous WE',
      /96,000, but segment 1 audio resource 1 .* 48,000/,
    ],
    [
      'a picture at twice the rate',
      imf({ editRate, picture: at50 }),
      'imf.edit-rate WE',
      { expected: '25/1', actual: '50/1' },
    ],
    [
      'one of two pictures at twice the rate',
      imf({ editRate, segments: 2, picture: inSecond(at50) }),
      'imf.edit-rate WE',
      /^Segment 2/,
    ],
    ['ISXD at twice the rate', imf({ isxd: doubled }), 'imf.edit-rate WE'],
    ['IAB at twice the rate', imf({ iab: doubled })],
    [
      'IAB at one and a half times the rate',
      imf({ iab: { frames: 6, editRate: [36, 1] } }),
      'imf.edit-rate WE',
      /no whole multiple/,
    ],
    ['MGA at half the rate', imf({ mga: { frames: 2, editRate: [12, 1] } }), 'imf.edit-rate WE'],
    [
      "a SampleRate that is not the resource's",
      alone({ picture: { descriptor: { SampleRate: [25, 1] } } }),
      'imf.edit-rate WE',
      /SampleRate is 25\/1/,
    ],
    ['a SampleRate in other terms', alone({ picture: { descriptor: { SampleRate: [48, 2] } } })],
    [
      'a SampleRate of fields',
      imf({ editRate: [25, 1], picture: { ...interlaced, descriptor: { SampleRate: [50, 1] } } }),
    ],
    [
      'a rate that the file contradicts',
      imf({}, [/<EditRate>24 1(?=<\/EditRate>\s*<Intr)/, '<EditRate>25 1']),
      'cpl.edit-rate EE',
    ],
  ]);
});

describe('the kind of descriptor', () => {
  const asIab = [/cc:MainAudioSequence/g, 'IABSequence'];
  const inIab = ['<IABSequence>', '<x:IABSequence xmlns:x="http://www.smpte-ra.org/ns/2067-201/2019">'];
  cases([
    [
      'PCM in an IAB sequence',
      alone({ edition: 2020 }, asIab, inIab, ['</IAB', '</x:IAB']),
      'imf.essence-kind WE',
      { actual: 'WAVEPCMDescriptor' },
    ],
    [
      'a picture that is neither RGBA nor CDCI',
      alone({}, [/RGBADescriptor/g, 'PictureDescriptor']),
      'imf.essence-kind WE',
    ],
    ['AES3 as main audio', alone({}, [/WAVEPCMDescriptor/g, 'AES3PCMDescriptor']), 'imf.essence-kind WE'],
    [
      'an empty descriptor',
      alone({}, [/<r0:RGBADescriptor>.*<\/r0:RGBADescriptor>/s, '']),
      'imf.essence-kind -E',
      /no RegXML/,
    ],
    ['data where the picture belongs', imf({ picture: { kind: 'isxd' } }), 'cpl.essence-kind EE'],
    ['CDCI as the picture', imf({ picture: { image: { components: '4:2:2' } } })],
  ]);
});

describe('one format in each track', () => {
  const second = (options, more) => imf({ segments: 2, picture: inSecond(options), ...more });
  const cdci = (options) => (segment) => ({ image: { components: '4:2:2' }, ...(segment === 2 && options) });
  const isxd = inSecond({ descriptor: { ISXDNamespaceURI: 'urn:example:other' } });
  const aces = (segment) => ({ kind: 'aces', ...inPart('ACES', { ACESAuthoringInformation: `Transform ${segment}` }) });
  cases([
    ['another size', second({ width: 1280 }), 'imf.homogeneous WE', /StoredWidth is "1280", and not "1920"; Xsiz/],
    ['another depth', second({ image: { depth: 8 } }), 'imf.homogeneous WE'],
    ['another level', second({ image: { profile: ['0114', 260] } }), 'imf.homogeneous WE', /PictureCompression/],
    [
      'CDCI after RGBA',
      second({ image: { components: '4:4:4' } }),
      'imf.homogeneous WE',
      /"CDCIDescriptor", and not "RGBA/,
    ],
    ['other equations in RGB', second({ image: { color: '03 02 01' } })],
    [
      'other colours in CDCI',
      imf({ segments: 2, picture: cdci({ image: { components: '4:2:2', color: '02 02 01' } }) }),
      'imf.homogeneous WE',
      /CodingEquations/,
    ],
    ['another aspect ratio', second({ descriptor: { ImageAspectRatio: [2, 1] } })],
    ['another version of a label', second({ descriptor: { ColorPrimaries: '060e2b34.04010106.04010101.03030000' } })],
    ['other sound channels', imf({ segments: 2, sound: inSecond({ channels: 6 }) })],
    ['another namespace of ISXD', imf({ segments: 2, isxd }), 'imf.homogeneous WE', /NamespaceURI/],
    ['another ACES transform', imf({ ...APP.aces, segments: 2, picture: aces }), 'imf.homogeneous WE'],
  ]);
});

describe('what the playlist declares', () => {
  const ADM = ['<cc:MainAudioSequence>', '<x:ADMAudioSequence xmlns:x="http://www.smpte-ra.org/ns/2067-204/2022">'];
  const noDescriptors = [/<EssenceDescriptorList.*<\/EssenceDescriptorList>/s, ''];
  const uhd = { width: 3840, height: 2160, image: { components: '4:2:2' } };
  cases([
    ['no application', imf({ application: false }), 'imf.application -W', /not checked/],
    [
      'an unknown application',
      imf({ application: 'urn:example:app' }),
      'imf.application -W',
      /"urn:example:app".*not checked/,
    ],
    [
      'a known one beside it',
      imf({ application: `urn:example:app\n ${APP[2].application}`, picture: uhd }),
      'image.format -E imf.application -W',
    ],
    [
      'two that both refuse it',
      imf({ application: `${APP[2].application} ${APP[2013].application}`, picture: uhd }),
      'image.format -E',
    ],
    [
      'ADM audio',
      imf({ edition: 2020, sound: { mca: false } }, ADM, ['</cc:MainAudio', '</x:ADMAudio']),
      'imf.application -W',
      /ADM/,
    ],
    [
      'the 2021 edition on the core of 2016',
      imf({ ...APP[2021], edition: 2016 }),
      'imf.edition -W',
      { expected: 2020, actual: 2016 },
    ],
    ['Application 2 on any core', imf({ ...APP[2], edition: 2020 })],
    ['no descriptors in 2013', imf({ edition: 2013 }, noDescriptors), 'imf.source-encoding WE'],
    [
      'a Hash without its algorithm',
      imf({ sound: false, edition: 2020 }, [/<HashAlgorithm[^>]*>/, '']),
      'imf.hash-algorithm WE',
    ],
    ['an algorithm without a Hash', imf({}, [/<Hash>.*?<\/Hash>/, '']), 'imf.hash-algorithm WW'],
  ]);
});

describe('one volume', () => {
  const inMap = (from, to) => () => imf()().edit('ASSETMAP.xml', from, to);
  cases([
    ['two volumes', inMap('<VolumeCount>1', '<VolumeCount>2'), 'assetmap.volume WE'],
    ['a chunk on another', inMap('<VolumeIndex>1', '<VolumeIndex>2'), 'assetmap.volume WE'],
    ['two chunks', inMap(/<Chunk>.*?<\/Chunk>/s, '$&$&'), 'assetmap.volume WE limit.exceeded WW', /2 chunks/],
    ['1 written as 01', inMap('<VolumeCount>1', '<VolumeCount>01')],
  ]);
});

describe('output profile lists and sidecar maps', () => {
  const opl = (...edits) =>
    imf({
      documents: {
        'opl.xml': ({ id, cpl }) =>
          edits.reduce(
            (xml, [from, to]) => xml.replace(from, to),
            `<OutputProfileList xmlns="http://www.smpte-ra.org/schemas/2067-100/2014"><Id>${id}</Id>
<IssueDate>2026-03-02T10:00:00Z</IssueDate><CompositionPlaylistId>${cpl}</CompositionPlaylistId><AliasList/>
<MacroList><Macro><Name>scale</Name><Handle>macros/crop/outputs/images</Handle></Macro></MacroList></OutputProfileList>`,
          ),
      },
    });
  const naming = (toId) => () => {
    const built = opl()();
    const [, id] = /<TrackId>urn:uuid:(.*?)</.exec(built.text('cpl.xml'));
    return built.edit('opl.xml', /macros[^<]*/, `cpl/virtual-tracks/${toId(id)}`).reseal();
  };
  const map = (toId) =>
    imf({
      documents: {
        'scm.xml': ({
          id,
          assets,
        }) => `<SidecarCompositionMap xmlns="http://www.smpte-ra.org/ns/2067-9/2018"><Id>${id}</Id>
<Properties><SidecarAssetList><SidecarAsset><Id>${toId(assets)}</Id></SidecarAsset></SidecarAssetList></Properties></SidecarCompositionMap>`,
      },
    });
  cases([
    ['a sound list', opl()],
    ['a list without aliases', opl(['<AliasList/>', '']), 'xml.schema WE', { file: 'opl.xml', message: /AliasList/ }],
    ['a list without a macro', opl([/<Macro>.*<\/Macro>/, '']), 'xml.schema WE'],
    ['a list out of order', opl([/(<IssueDate>.*?Date>)(<Comp.*?Id>.*?Id>)/, '$2$1']), 'xml.schema WE'],
    ['a list that is cut', opl(['</OutputProfileList>', '']), 'xml.schema WE', /cannot be read/],
    ['a list of an unknown edition', opl(['100/2014', '100/2099']), 'spec.unchecked -W'],
    ['a list under another Id', opl([/urn:uuid:[^<]*/, OTHER_ID]), 'file.identity WE', { actual: OTHER_ID }],
    ['a list for another playlist', opl([/(PlaylistId>)[^<]*/, `$1${OTHER_ID}`]), 'opl.reference -W'],
    ['a handle of no track', naming(() => OTHER_ID.slice(9)), 'opl.reference -W', /cpl.xml does not have/],
    ['a handle of a track', naming((id) => `${id.toUpperCase()}?MCATagSymbol=chL`)],
    ['a map of an asset that is not listed', map(() => OTHER_ID), 'scm.reference -W'],
    ['a map of a listed asset', map((assets) => assets[0].id)],
  ]);
});

describe('what the rule set could not judge', () => {
  test('a DCP', async () => {
    const report = await verify(buildDcp().dir, { spec: 'imf' });
    expect(codes(report)).toEqual(['spec.unchecked']);
    expect(finding(report, 'spec.unchecked').message).toMatch(/a DCP, so the rules of imf/);
  });

  test.each([
    ['a quick check', {}, { quick: true }],
    ['no key was given', { encrypted: true }, {}],
  ])('the frames, when %s', async (why, built, options) => {
    const { dir } = imf({ subtitles: true, ...built })();
    expect(codes(await verify(dir, options))).toEqual([]);
    const report = await verify(dir, { ...options, spec: 'imf' });
    expect(finding(report, 'spec.unchecked').message).toMatch(new RegExp(`of picture_r1.mxf were not read.*${why}`));
  });
});

describe('the description of a composition', () => {
  const picture = { width: 3840, height: 2160, image: { components: '4:2:2', depth: 12, color: '04 0a 06' } };
  const sound = { channels: 6, ...inPart('Soundfield', { RFC5646SpokenLanguage: 'de' }) };

  test.each([
    ['with', imf],
    ['without', alone],
  ])('names the application, size, rate, colour, layouts and languages, %s its files', async (_, build) => {
    const report = await inspect(build({ ...APP[2021], picture, sound, iab: true, frames: 24 })().dir);
    const [composition] = report.packages[0].compositions;
    expect(formatScreening(composition)).toMatch(
      /^Application 2E \(2021\), 3840x2160, 24 fps, BT.2020 PQ 12-bit 4:2:2, 5.1 German \+ IAB, 0:00:01/,
    );
    expect(composition.imf).toEqual({
      applications: [{ id: APP[2021].application, name: 'Application 2E (2021)' }],
      color: 'BT.2020 PQ',
      components: '4:2:2',
      bitDepth: 12,
      interlaced: false,
      soundTracks: [
        { layout: '5.1', channels: 6, language: 'de' },
        { layout: 'IAB', channels: null, language: null },
      ],
    });
  });

  test.each([
    [{ application: false, sound: { mca: false } }, /^no application, .*, 2 sound channels, /],
    [{ application: 'urn:example:app', sound: false }, /^an unknown application, .*, no sound, /],
    [{ ...APP.aces, picture: { kind: 'aces' } }, /^Application 5 \(ACES\), 1920x1080, 24 fps, ACES RGB, 2.0 English/],
    [{ picture: { height: 540, image: { interlaced: true } } }, /1920x1080 interlaced/],
  ])('of %j', async (options, line) => {
    const report = await verify(imf(options)().dir);
    expect(formatScreening(report.packages[0].compositions[0])).toMatch(line);
  });
});

test('the manual lists each application as it is known', () => {
  const rows = [...readFileSync('docs/imf.md', 'utf8').matchAll(/^\| `(\w+\/2067.*?)` \| (.*?) \| (.*?) \|$/gm)];
  expect(
    rows.map(([, id, name, core]) => [
      `http://www.smpte-ra.org/${id}`,
      `Application ${name}`,
      Number(core) || undefined,
    ]),
  ).toEqual(APPLICATIONS.filter(({ image }) => image !== 'prores').map(({ id, name, core }) => [id, name, core]));
});
