import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { codes, finding, makeFont } from '../../support/builder/vitest.js';
import { alone, cases, imf, inPart, label, withoutPart, withPart, withParts } from './cases.js';

const OTHER_ID = 'urn:uuid:00000000-0000-4000-8000-000000000001';
const storageOf = (preface) => preface.properties.ContentStorageObject.properties;
const filePackageOf = (preface) => storageOf(preface).Packages[1].properties;
const header = (editPreface) => imf({ picture: { editPreface } });
const replacing = (from, to) => () => {
  const built = imf()();
  const bytes = built.read('picture_r1.mxf').toString('hex').replaceAll(from, to);
  return built.write('picture_r1.mxf', Buffer.from(bytes, 'hex')).reseal();
};

describe('the structure of a track file', () => {
  const copy = (set, original, properties) => set(original.name, { ...original.properties, ...properties });
  cases([
    ['OP1b', replacing('0d01020101010100', '0d01020101020100'), 'mxf.pattern -E', /OP1b, not OP1a/],
    ['OP1a with other qualifiers', replacing('0d01020101010100', '0d01020101010900')],
    [
      "a DCP's picture",
      imf({ picture: { standard: 'smpte', image: {} }, application: false }),
      'mxf.pattern -E imf.application -W cpl.mixed-standard WW',
      /DCP/,
    ],
    [
      'two material packages',
      header((preface, set) => storageOf(preface).Packages.push(copy(set, storageOf(preface).Packages[0]))),
      'mxf.pattern -E',
      /2 material packages/,
    ],
    [
      'two essence containers',
      header((preface, set) =>
        storageOf(preface).EssenceDataObjects.push(copy(set, storageOf(preface).EssenceDataObjects[0])),
      ),
      'mxf.pattern -E',
      /2 essence containers/,
    ],
    [
      'two essence tracks',
      header((preface, set) => {
        const { PackageTracks } = filePackageOf(preface);
        PackageTracks.push(copy(set, PackageTracks[1], { TrackID: 3 }));
      }),
      'mxf.pattern -E',
      /2 essence tracks/,
    ],
    [
      'an Origin',
      header((preface) => Object.assign(filePackageOf(preface).PackageTracks[0].properties, { Origin: 2 })),
      'mxf.pattern -E',
      { actual: 2 },
    ],
    [
      'no PrimaryPackage',
      header((preface) => Object.assign(preface.properties, { PrimaryPackage: null })),
      'mxf.package -E',
    ],
    [
      'the material package as that',
      header((preface) => Object.assign(preface.properties, { PrimaryPackage: storageOf(preface).Packages[0].id })),
      'mxf.package -E',
    ],
    ['a UMID of another kind', replacing('01010f2013000000', '01010d2013000000'), 'mxf.package -E', /UMID/],
    [
      'essence in the header partition',
      imf({ sound: { essenceInHeader: true } }),
      'mxf.partition-content -E',
      { offset: 0 },
    ],
    ['a partition for every second frame', imf({ picture: { partitionEvery: 2 } })],
  ]);

  test.each([{}, { quick: true }])('a file that no playlist uses is held to them too, with %j', async (options) => {
    const built = imf({ edition: 2020, sound: { mca: false, essenceInHeader: true } })();
    const sequence = /<cc:MainAudioSequence>.*<\/cc:MainAudioSequence>/s;
    built.edit('cpl.xml', sequence, '').edit('cpl.xml', /(<\/EssenceDescriptor>).*<\/EssenceDescriptor>/s, '$1');
    const report = await verify(built.reseal().dir, { spec: 'imf', ...options });
    expect(codes(report, 'error')).toEqual(['audio.labels', 'mxf.partition-content']);
  });

  test('a file by itself is held to them', async () => {
    const path = imf({ sound: { mca: false } })().path('sound_r1.mxf');
    expect(codes(await verify(path, { spec: 'imf' }), 'error')).toEqual(['audio.labels']);
    expect(codes(await inspect(path))).toEqual(['audio.labels']);
  });

  test('a file that is cut after its header is held to them', async () => {
    const built = imf({ sound: { mca: false } })()
      .truncate('sound_r1.mxf', 16_384)
      .reseal();
    expect(codes(await verify(built.dir, { spec: 'imf' }), 'error')).toEqual(['audio.labels', 'mxf.truncated']);
  });
});

describe('the rate of an index table', () => {
  const [unrated, other] = [{ indexEditRate: [0, 0] }, { indexEditRate: [25, 1] }];
  cases([
    ...['iab', 'mga', 'isxd'].flatMap((role) => [
      [`0/0 in ${role}`, imf({ [role]: unrated }), 'mxf.edit-rate -E', /no usable IndexEditRate/],
      [`another in ${role}`, imf({ [role]: other }), 'mxf.edit-rate WE'],
    ]),
    ['0/0 in a picture', imf({ picture: unrated })],
    ['another in a picture', imf({ picture: other }), 'mxf.edit-rate WW'],
    ['the same in other terms', imf({ iab: { indexEditRate: [48, 2] } })],
    [
      'another SampleRate in IAB',
      imf({ iab: { descriptor: { SampleRate: [25, 1] } } }),
      'mxf.edit-rate WE',
      /SampleRate 25\/1/,
    ],
  ]);

  test('the length of an index at another rate is still compared', async () => {
    const built = imf({ isxd: { ...other, declaredDuration: 5 } })();
    expect(finding(await verify(built.dir, { quick: true }), 'mxf.duration')).toMatchObject({ expected: 5, actual: 4 });
  });
});

describe('PCM', () => {
  const sound = (options) => imf({ sound: options });
  const [LABELS, DESCRIPTION] = ['audio.labels WE', 'audio.description -E'];
  const speaking = (RFC5646SpokenLanguage) =>
    sound(
      withParts((parts) =>
        parts.map((part) => ({ ...part, properties: { ...part.properties, RFC5646SpokenLanguage } })),
      ),
    );
  cases([
    ['96 kHz', sound({ sampleRate: 96_000 })],
    ['44.1 kHz', sound({ sampleRate: 44_100 }), 'audio.format WE', /44100/],
    ['20 bits', sound({ descriptor: { QuantizationBits: 20 } }), 'audio.format WE', { expected: 24, actual: 20 }],
    ['the container of AES3', sound({ container: '060e2b34.04010101.0d010301.02060400' }), 'audio.format WE'],
    ['7.1', sound({ channels: 8 })],
    ['no labels', sound({ mca: false }), LABELS],
    ["cinema's ChannelAssignment", sound({ descriptor: { ChannelAssignment: label('04020210.03020000') } }), LABELS],
    ['a channel without a label', sound({ channels: 10 }), LABELS, /10 channels, but its labels are for 1, 2/],
    ['one number twice', sound(inPart('AudioChannel', { MCAChannelID: 2 })), LABELS],
    ['a number past the last', sound(inPart('AudioChannel', { MCAChannelID: 3 })), LABELS],
    ['the first without its number', sound(inPart('AudioChannel', { MCAChannelID: null }))],
    ['the labels in another order', sound(withParts((parts) => parts.toReversed()))],
    ['no soundfield', sound(withoutPart('Soundfield')), LABELS],
    [
      'two soundfields',
      sound(withParts((parts, set) => [...parts, set(parts[0].name, parts[0].properties)])),
      LABELS,
      { actual: 2 },
    ],
    [
      'a channel of another soundfield',
      sound(inPart('AudioChannel', { SoundfieldGroupLinkID: OTHER_ID })),
      LABELS,
      /channel 1 /,
    ],
    ['a channel of none', sound(inPart('AudioChannel', { SoundfieldGroupLinkID: null })), LABELS],
    ...['MCATitle', 'MCATitleVersion', 'MCAAudioContentKind', 'MCAAudioElementKind'].map((name) => [
      `no ${name}`,
      sound(inPart('Soundfield', { [name]: null })),
      DESCRIPTION,
      new RegExp(`no ${name}\\.`),
    ]),
    ['an empty title', sound(inPart('Soundfield', { MCATitle: '' })), DESCRIPTION],
    ['a language by its name', speaking('English'), DESCRIPTION, /"English"/],
    ['a tag with an underscore', speaking('en_US'), DESCRIPTION],
    ['a tag that is not registered', speaking('eng'), 'audio.description -W', /written en/],
    ['a tag with a region', speaking('es-419')],
    ['the tag for no language', speaking('zxx')],
    ['no language', speaking(null), 'audio.recommended -W'],
  ]);
});

describe('timed text', () => {
  const text = (options) => imf({ subtitles: options });
  const typed = (mimeType) => text({ editResources: () => [{ id: OTHER_ID, mimeType, data: makeFont() }] });
  const PROFILE = 'subtitle.profile -E';
  cases([
    ['a profile of the EBU', text({ descriptor: { NamespaceURI: 'urn:ebu:tt:distribution:2018-04' } })],
    ['TTML with no profile', text({ descriptor: { NamespaceURI: 'http://www.w3.org/ns/ttml' } }), PROFILE],
    ['utf-8', text({ descriptor: { UCSEncoding: 'utf-8' } })],
    ['UTF-16', text({ descriptor: { UCSEncoding: 'UTF-16' } }), PROFILE],
    ['another container', text({ container: label('0d010301.020e0000') }), `${PROFILE} mxf.form W-`],
    ['a font', typed('application/x-font-opentype')],
    ['a JPEG image', typed('image/jpeg'), PROFILE, /image\/jpeg/],
  ]);
});

// The rules of a plug-in read the file's descriptor, or the playlist's if the file is absent.
describe.each([
  ['in its file', imf, /\.mxf$/],
  ['in the playlist', alone, /^cpl.xml$/],
])('a plug-in, %s', (_, build, place) => {
  const [iab, mga, isxd] = ['iab', 'mga', 'isxd'].map((role) => (options) => build({ [role]: options }));
  const file = expect.stringMatching(place);
  const pcmLabel = withPart('AudioChannelLabelSubDescriptor', {
    MCALabelDictionaryID: label('03020101.00000000'),
    MCALinkID: OTHER_ID,
    MCATagSymbol: 'chL',
  });
  const content = (MCAContent, MCAUseClass) => inPart('IABSoundfield', { MCAContent, MCAUseClass });
  const channel = (more) =>
    withPart('IABChannelSubDescriptor', { IABBedMetaID: 1, IABChannelID: 0, IABAudioDescription: 1, ...more });
  const inMgaLabel = (properties) => mga(inPart('MGASoundfield', properties));
  const [IAB, LABELS] = ['iab.descriptor WE', 'iab.labels WE'];
  cases([
    ['IAB with another container', iab({ container: label('0d010301.021d0201') }), IAB, { file }],
    ['IAB with another coding', iab({ descriptor: { SoundCompression: label('04020201.7f000000') } }), IAB],
    ['IAB of 16 bits', iab({ descriptor: { QuantizationBits: 16 } }), IAB],
    ['IAB without a sample rate', iab({ descriptor: { AudioSampleRate: null } }), IAB],
    ['IAB with a Codec', iab({ descriptor: { Codec: label('0e090604.00000000') } }), IAB],
    ['IAB as stereo', iab({ descriptor: { ElectrospatialFormulation: 4 } }), IAB],
    ['IAB as many channels', iab({ descriptor: { ElectrospatialFormulation: 15, ChannelCount: 10 } })],
    ['IAB without its label', iab(withoutPart('IABSoundfield')), LABELS],
    ['IAB with it twice', iab(withParts(([part], set) => [part, set(part.name, part.properties)])), LABELS],
    ['IAB with another name', iab(inPart('IABSoundfield', { MCATagName: 'Atmos' })), LABELS],
    ['IAB with another symbol', iab(inPart('IABSoundfield', { MCATagSymbol: 'iab' })), LABELS],
    [
      'IAB with the label of 5.1',
      iab(inPart('IABSoundfield', { MCALabelDictionaryID: label('03020201.00000000') })),
      LABELS,
    ],
    ['IAB with a label of PCM', iab(pcmLabel), LABELS],
    ['IAB with a channel of its own kind', iab(channel())],
    ['one with a text', iab(channel({ IABAudioDescription: 0x81, IABAudioDescriptionText: 'Crowd' }))],
    ['one without the text that it announces', iab(channel({ IABAudioDescription: 0x81 })), LABELS],
    ['one without its bed', iab(channel({ IABBedMetaID: null })), LABELS],
    ['content without a class', iab(content('PRM', null)), 'audio.content -E'],
    ['a class without content', iab(content('', 'FCMP')), 'audio.content -E'],
    ['content of another class', iab(content('DX', 'FCMP')), 'audio.content -E'],
    ['content of its class', iab(content('DX', 'ICMP'))],
    ['private content', iab(content('x-birds', 'SING'))],
    ['an unknown class', iab(content('PRM', 'MIX')), 'audio.content -E'],
    ['neither', iab(content(null, null)), 'audio.recommended -W'],
    ['no reference rate', iab({ descriptor: { ReferenceImageEditRate: null } }), 'audio.recommended -W'],
    [
      'a language that is no tag',
      iab(inPart('IABSoundfield', { RFC5646SpokenLanguage: 'en_GB' })),
      'audio.description -E',
    ],

    ['MGA at 96 kHz', mga({ descriptor: { AudioSampleRate: [96_000, 1] } })],
    ['MGA at 44.1 kHz', mga({ descriptor: { AudioSampleRate: [44_100, 1] } }), 'sadm.descriptor -E', { file }],
    ['MGA of 16 bits', mga({ descriptor: { QuantizationBits: 16 } }), 'sadm.descriptor -E'],
    ['MGA without its coding', mga({ descriptor: { SoundCompression: null } }), 'sadm.descriptor -E'],
    ['MGA as stereo', mga({ descriptor: { ElectrospatialFormulation: 4 } }), 'sadm.descriptor -E'],
    ['MGA without a label', mga(withoutPart('MGASoundfield')), 'sadm.labels -E'],
    ['MGA with two', mga(withParts((parts, set) => [...parts, set(parts[0].name, parts[0].properties)]))],
    ['MGA with a label of PCM', mga(pcmLabel), 'sadm.labels -E'],
    ['MGA without a programme', inMgaLabel({ ADMAudioProgrammeID: null }), 'sadm.labels -E'],
    ['MGA with an object', inMgaLabel({ ADMAudioObjectID: 'AO_1001' }), 'sadm.labels -E'],
    ['MGA with another name', inMgaLabel({ MCATagName: 'Mix' }), 'sadm.labels -W'],
    ['MGA with content of another class', inMgaLabel({ MCAContent: 'DX' }), 'audio.content -W'],
    ['MGA without a title', inMgaLabel({ MCATitle: null }), 'audio.recommended -W'],
    ['S-ADM as the second section', mga(inPart('MGAAudio', { MGAAudioMetadataIndex: 2 })), 'sadm.metadata -E'],
    [
      'another payload',
      mga(inPart('MGAAudio', { MGAAudioMetadataPayloadULArray: [label('04040213.00000000')] })),
      'sadm.metadata -E',
    ],
    [
      'a further section of another payload',
      mga(withPart('MGAAudioMetadataSubDescriptor', { MGAAudioMetadataIndex: 2 })),
    ],
    ['no S-ADM sub-descriptor', mga(withoutPart('SADM')), 'sadm.metadata -E'],
    ['MGA without container constraints', mga(withoutPart('Container')), 'mxf.container-constraints -E'],

    [
      'ISXD with two of them',
      isxd(withPart('ContainerConstraintsSubDescriptor')),
      'mxf.container-constraints -E',
      { actual: 2 },
    ],
    [
      'ISXD with another container',
      isxd({ container: '060e2b34.04010105.0e090607.01010101' }),
      'isxd.descriptor -E',
      { file },
    ],
    [
      'ISXD with another coding',
      isxd({ descriptor: { DataEssenceCoding: label('0e090604.00000000') } }),
      'isxd.descriptor -E',
    ],
  ]);
});

describe('what only the file or only the playlist says of a plug-in', () => {
  const conforming = (ConformsToSpecifications) =>
    imf({ iab: { editPreface: (preface) => Object.assign(preface.properties, { ConformsToSpecifications }) } });
  const SET = /<mga:MGASADMVirtualTrackParameterSet>.*ParameterSet>/s;
  const PARAMETERS = 'sadm.parameters -E';
  cases([
    ['IAB that conforms to nothing', conforming(null), 'iab.conformance -E'],
    ['IAB that conforms to another level', conforming([label('01010201.03000000')]), 'iab.conformance -E'],
    ['IAB that conforms to more', conforming([label('01010201.03000000'), label('01010201.02000000')])],
    ['no parameter set', imf({ mga: true }, [SET, '']), PARAMETERS],
    ['two for one track', imf({ mga: true }, [SET, '$&$&']), PARAMETERS],
    [
      'one for another track',
      imf({ mga: true }, [/(mga:TrackId>)[^<]*/, `$1${OTHER_ID}`]),
      PARAMETERS,
      /no MGA track's/,
    ],
    ['another mode', imf({ mga: true }, ['Mode-A', 'Mode-B']), PARAMETERS],
    ['one for a track of two segments', imf({ mga: true, segments: 2 })],
    [
      'an IAB sequence without a resource',
      imf({ iab: true }, [/(<iab:IABSequence>.*?<ResourceList>).*(<\/ResourceList>)/s, '$1$2']),
      'xml.schema EE',
    ],
  ]);
});
