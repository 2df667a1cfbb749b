// What a cinema server's reader demands of a DCP's track file.
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { PACK_FIELDS } from '../../support/builder/mxf/editor.js';
import {
  assetIn,
  buildDcp,
  buildImf,
  buildTrack,
  codes,
  editTrack,
  fill,
  finding,
  findings,
  hex,
  TrackEditor,
  uint,
} from '../../support/builder/vitest.js';

const [PICTURE, SOUND, AUX, ATMOS, TEXT] = ['picture', 'sound', 'aux', 'atmos', 'subtitle'].map(
  (role) => `${role}_r1.mxf`,
);
const OP1A = '060e2b34.04010101.0d010201.01010900';
const INTEROP = '060e2b34.04010101.0d010201.10000000';

const everything = { aux: true, atmos: true, subtitles: true };
const BASES = {
  smpte: buildDcp(everything),
  interop: buildDcp({ standard: 'interop' }),
  mpeg2: buildDcp({ standard: 'interop', picture: { kind: 'mpeg2' } }),
  stereo: buildDcp({ stereo: true }),
  encrypted: buildDcp({ ...everything, encrypted: true }),
};

const rate = (numerator, denominator) => Buffer.concat([uint(numerator, 4), uint(denominator, 4)]);
const item = (set, name, value) => ({ change: (track) => track.setItem(set, name, value) });
const indexItem = (name, value) => ({ change: (track) => track.setItem(track.first('index'), name, value) });
const inPack = (kind, field, bytes) => ({ spoil: (track) => track.pack(kind).value.set(bytes, PACK_FIELDS[field][0]) });
const without = (set) => ({ change: (track) => track.remove(track.set(set)) });
const fillBefore = (find) => ({ change: (track) => track.insert(find(track), fill()) });
const each = (role, edit) => ({ change: (track) => track.all(role).forEach((packet) => void edit(packet, track)) });
const triplets = (edit) => each('frame', (packet, track) => track.editTriplet(packet, edit));
const rip = (edit) => ({ spoil: (track) => edit(track.first('rip'), track) });
const relabel = (label) => ({
  change(track) {
    for (const { value } of track.all('pack')) value.set(hex(label), 64);
    track.setItem('Preface', 'OperationalPattern', label);
  },
});
const stale = (name) => ({
  change(track) {
    const copy = { ...track.set(name) };
    track.setItem(copy, 'InstanceID', '11'.repeat(16)).insert(track.set(name), copy);
  },
});
const ripOf = (order) =>
  rip((packet) => {
    const entries = order.map((index) => packet.value.subarray(12 * index, 12 * index + 12));
    packet.value = Buffer.concat([...entries, uint(24 + 12 * order.length, 4)]);
  });
const metadataOf = (track) => [track.first('primer'), ...track.all('set')];

/** The package, the file, the change, the one finding, and words of its message. `frames`: a quick check cannot see it. */
const BREAKS = [
  ['the label of OP1a', 'smpte', PICTURE, relabel(OP1A), 'mxf.pattern', /OP1a, not OP-Atom/],
  ["ffmpeg's OP-Atom label", 'smpte', SOUND, relabel('060e2b34.04010102.0d010201.10030000'), 'mxf.pattern', /10030000/],
  [
    'OP1a in the header pack alone',
    'smpte',
    SOUND,
    inPack('header', 'OperationalPattern', hex(OP1A)),
    'mxf.pattern',
    /OP1a/,
  ],
  ['OP1a in the Preface alone', 'smpte', SOUND, item('Preface', 'OperationalPattern', OP1A), 'mxf.pattern', /Preface/],
  [
    'OP1a in the footer alone',
    'smpte',
    SOUND,
    inPack('footer', 'OperationalPattern', hex(OP1A)),
    'mxf.partition',
    /OP1a/,
  ],
  [
    'a label of neither standard',
    'smpte',
    SOUND,
    relabel('060e2b34.04010105.0d010201.10000000'),
    'mxf.form',
    /neither/,
  ],

  [
    'ContainerDuration 0',
    'smpte',
    PICTURE,
    item('RGBADescriptor', 'EssenceLength', uint(0, 8)),
    'mxf.duration',
    /Duration 0/,
  ],
  [
    'no ContainerDuration',
    'smpte',
    SOUND,
    item('WAVEPCMDescriptor', 'EssenceLength', null),
    'mxf.duration',
    /no usable/,
  ],
  [
    'ContainerDuration of all ones',
    'smpte',
    ATMOS,
    item('PrivateDCDataDescriptor', 'EssenceLength', 'ff'.repeat(8)),
    'mxf.duration',
    /no usable/,
  ],
  [
    'ContainerDuration in samples',
    'smpte',
    SOUND,
    item('WAVEPCMDescriptor', 'EssenceLength', uint(48_000, 8)),
    'mxf.duration',
    /48,000/,
  ],
  [
    'ContainerDuration in eyes',
    'stereo',
    PICTURE,
    item('RGBADescriptor', 'EssenceLength', uint(48, 8)),
    'mxf.form',
    /48/,
  ],
  [
    "subtitles' ContainerDuration",
    'smpte',
    TEXT,
    item('DCTimedTextDescriptor', 'EssenceLength', uint(25, 8)),
    'mxf.duration',
    /25, but the track says 24/,
  ],

  [
    'no FooterPartition in the header',
    'smpte',
    SOUND,
    inPack('header', 'FooterPartition', uint(0, 8)),
    'mxf.partition',
    /FooterPartition 0/,
  ],
  [
    'no FooterPartition in the footer',
    'smpte',
    SOUND,
    inPack('footer', 'FooterPartition', uint(0, 8)),
    'mxf.partition',
    /FooterPartition 0/,
  ],

  [
    'no JPEG 2000 sub-descriptor',
    'smpte',
    PICTURE,
    without('JPEG2000SubDescriptor'),
    'mxf.malformed',
    /no JPEG2000Sub/,
  ],
  [
    'no stereoscopic sub-descriptor',
    'stereo',
    PICTURE,
    without('StereoscopicPictureSubDescriptor'),
    'mxf.malformed',
    /no Stereo/,
  ],
  [
    'no Atmos sub-descriptor',
    'smpte',
    ATMOS,
    without('DolbyAtmosSubDescriptor'),
    'mxf.malformed',
    /no IADataEssenceSub/,
  ],
  ['no Identification', 'interop', SOUND, without('Identification'), 'mxf.malformed', /no Identification/],
  [
    'a descriptor under an unknown key',
    'smpte',
    SOUND,
    { change: (track) => track.set('WAVEPCMDescriptor').key.fill(0x7e, 14, 15) },
    'mxf.malformed',
    /look for WAVEPCM/,
  ],
  [
    'JPEG 2000 with a CDCI descriptor',
    'smpte',
    PICTURE,
    { change: (track) => track.set('RGBADescriptor').key.fill(0x28, 14, 15) },
    'mxf.malformed',
    /look for RGBA/,
  ],

  [
    'metadata in the footer',
    'smpte',
    PICTURE,
    { change: (track) => track.insert(track.first('index'), ...metadataOf(track)) },
    'mxf.form',
    /repeated in the footer/,
  ],
  [
    'the index in the header',
    'smpte',
    SOUND,
    {
      change: (track) => track.insert(track.pack('body'), track.first('index')).remove(track.all('index')[1]),
      spoil: (track) => track.pack('header').value.set(uint(129, 4), 48),
    },
    'mxf.form',
    /belongs in the footer/,
  ],
  [
    'fill before the index',
    'smpte',
    SOUND,
    fillBefore((track) => track.first('index')),
    'mxf.form',
    /100 bytes .* index table/,
  ],
  [
    'fill before the first frame',
    'smpte',
    PICTURE,
    fillBefore((track) => track.first('frame')),
    'mxf.form',
    /first frame/,
  ],
  ['fill before the primer', 'interop', PICTURE, fillBefore((track) => track.first('primer')), 'mxf.form', /primer/],
  ['fill before a font', 'smpte', TEXT, fillBefore((track) => track.first('resource')), 'mxf.form', /font or image/],
  [
    'fill between two eyes',
    'stereo',
    PICTURE,
    fillBefore((track) => track.all('frame')[9]),
    'mxf.form',
    /two eyes/,
    'frames',
  ],
  [
    'a further body partition',
    'smpte',
    AUX,
    { change: (track) => track.insert(track.all('frame')[6], track.pack('body')) },
    'mxf.form',
    /several partitions/,
  ],
  [
    'a partition after essence in the header',
    'interop',
    SOUND,
    {
      change: (track) =>
        track.insert(track.pack('footer'), {
          ...track.pack('footer'),
          key: hex('060e2b34.02050101.0d010201.01030400'),
        }),
    },
    'mxf.form',
    /second partition/,
  ],
  ...['pack', 'set', 'index', 'rip'].map((role) => [
    `a one-byte length on a ${role}`,
    'smpte',
    SOUND,
    each(role, (packet) => Object.assign(packet, { berWidth: packet.value.length < 128 ? 1 : 4 })),
    'mxf.form',
    /BER length of 1 byte/,
  ]),
  [
    'a one-byte length in a triplet',
    'encrypted',
    SOUND,
    triplets((items) => items.with(0, [items[0], 1])),
    'mxf.form',
    /context Id .* BER/,
  ],
  [
    'a one-byte length in an integrity pack',
    'encrypted',
    SOUND,
    triplets((items) => items.with(6, [items[6], 1])),
    'mxf.form',
    /BER length/,
  ],

  ...[null, rate(0, 0), rate(24, 2)].map((value) => [
    `SampleRate ${value?.toString('hex')}`,
    'smpte',
    AUX,
    item('AuxDataEssenceDescriptor', 'SampleRate', value),
    'mxf.malformed',
    /SampleRate/,
  ]),
  [
    'SampleRate in samples',
    'smpte',
    SOUND,
    item('WAVEPCMDescriptor', 'SampleRate', rate(48_000, 1)),
    'mxf.form',
    /48000\/1/,
  ],
  ...Object.entries({ AudioSampleRate: 8, ChannelCount: 4, BlockAlign: 2, QuantizationBits: 4 }).flatMap(
    ([name, width]) =>
      [null, uint(0, width)].map((value) => [
        `${name} ${value ? 0 : 'absent'}`,
        'interop',
        SOUND,
        item('WAVEPCMDescriptor', name, value),
        'mxf.malformed',
        new RegExp(name),
      ]),
  ),
  ...[12, 25].map((bits) => [
    `${bits} bits`,
    'smpte',
    SOUND,
    item('WAVEPCMDescriptor', 'QuantizationBits', uint(bits, 4)),
    'mxf.malformed',
    /BlockAlign 18/,
  ]),
  [
    'another sample rate, encrypted',
    'encrypted',
    SOUND,
    item('WAVEPCMDescriptor', 'AudioSampleRate', rate(96_000, 1)),
    'essence.frame-size',
    /72,000/,
  ],
  [
    'another height, encrypted',
    'encrypted',
    PICTURE,
    item('JPEG2000SubDescriptor', 'Ysiz', uint(858, 4)),
    'mxf.malformed',
    /1998×858/,
  ],
  [
    'another height in MPEG-2',
    'mpeg2',
    PICTURE,
    item('MPEGVideoDescriptor', 'StoredHeight', uint(1079, 4)),
    'essence.codestream',
    /1998×1080/,
  ],
  [
    'a first track at another rate',
    'smpte',
    PICTURE,
    item('TimelineTrack', 'EditRate', rate(25, 1)),
    'mxf.form',
    /comes first/,
  ],

  [
    'no integrity packs',
    'encrypted',
    AUX,
    triplets((items) => items.slice(0, 5)),
    'mxf.malformed',
    /lacks its integrity pack/,
  ],
  [
    'empty integrity packs',
    'encrypted',
    SOUND,
    triplets((items) => items.fill(Buffer.alloc(0), 5)),
    'mxf.malformed',
    /lacks its integrity pack/,
  ],
  [
    'an unknown MIC algorithm',
    'encrypted',
    SOUND,
    item('CryptographicContext', 'MICAlgorithm', OP1A),
    'mxf.malformed',
    /MICAlgorithm/,
  ],

  ...[7, 9, 10, 11, 12, 14, 15].map((byte) => [
    `key byte ${byte} of every frame`,
    'smpte',
    PICTURE,
    each('frame', ({ key }) => key.fill(key[byte - 1] ^ 2, byte - 1, byte)),
    'mxf.malformed',
    /has? the key|have the key/,
  ]),
  [
    'key byte 14 of one frame',
    'smpte',
    AUX,
    { change: (track) => track.all('frame')[5].key.fill(2, 13, 14) },
    'mxf.malformed',
    /1 element has/,
    'frames',
  ],
  [
    'source keys of zeroes',
    'encrypted',
    ATMOS,
    triplets((items) => items.with(2, Buffer.alloc(16))),
    'mxf.malformed',
    /00000000\.00000000/,
  ],
  ["the document's key", 'smpte', TEXT, each('frame', ({ key }) => key.fill(9, 14, 15)), 'mxf.malformed', /timed text/],
  [
    "a font's key",
    'smpte',
    TEXT,
    { change: (track) => track.first('resource').key.fill(3, 12, 13) },
    'mxf.malformed',
    /generic stream/,
  ],
  [
    "an encrypted font's key",
    'encrypted',
    TEXT,
    { change: (track) => track.editTriplet(track.first('resource'), (items) => items.with(2, hex(OP1A))) },
    'mxf.malformed',
    /generic stream/,
    'frames',
  ],

  [
    'a font in two packets',
    'smpte',
    TEXT,
    { change: (track) => track.insert(track.first('resource'), track.first('resource')) },
    'mxf.malformed',
    /several packets/,
  ],
  [
    'a plain font in an encrypted file',
    'encrypted',
    TEXT,
    each('resource', ({ key }) => key.set(hex('060e2b34.0101010c.0d010509.01000000'))),
    'mxf.form',
    /not encrypted/,
  ],
  [
    'a rate that is not in lowest terms',
    'smpte',
    SOUND,
    item('WAVEPCMDescriptor', 'SampleRate', rate(48, 2)),
    'mxf.form',
    /48\/2, and not as 24\/1/,
  ],
  [
    '2D picture at twice its rate',
    'smpte',
    PICTURE,
    item('RGBADescriptor', 'SampleRate', rate(48, 1)),
    'mxf.malformed',
    /twice the edit rate/,
  ],
  [
    "another essence's descriptor",
    'smpte',
    AUX,
    {
      change: (track) =>
        track.insert(track.set('Preface'), new TrackEditor(BASES.interop, SOUND).set('WAVEPCMDescriptor')),
    },
    'mxf.malformed',
    /second one/,
  ],

  [
    'IndexDuration 0',
    'smpte',
    PICTURE,
    indexItem('IndexDuration', uint(0, 8)),
    'mxf.index',
    /IndexDuration 0, but has 24/,
  ],
  ...[6, 16].map((byte) => [
    `index key byte ${byte}`,
    'smpte',
    SOUND,
    each('index', ({ key }) => key.fill(0x51, byte - 1, byte)),
    'mxf.index',
    /has the key/,
  ]),
  [
    'no index for subtitles',
    'smpte',
    TEXT,
    { change: (track) => track.remove(track.first('index')) },
    'mxf.index',
    /find its document/,
  ],
  [
    'EditUnitByteCount beside entries',
    'smpte',
    PICTURE,
    indexItem('EditUnitByteCount', uint(1, 4)),
    'mxf.index',
    /index table/,
  ],
  ['another IndexEditRate', 'smpte', SOUND, indexItem('IndexEditRate', rate(25, 1)), 'mxf.edit-rate', /25\/1/],

  ['random index entries out of order', 'smpte', PICTURE, ripOf([0, 2, 1]), 'mxf.partition', /in the right order/],
  ['a random index entry twice', 'smpte', PICTURE, ripOf([0, 0, 1, 2]), 'mxf.partition', /lists 4 partitions/],
  ["a font's BodySID", 'smpte', TEXT, rip(({ value }) => value.set(uint(99, 4), 24)), 'mxf.partition', /BodySID 99/],
  ['random index key byte 16', 'smpte', SOUND, rip(({ key }) => key.fill(1, 15)), 'mxf.partition', /has the key/],

  ...['header', 'body', 'footer'].flatMap((kind) => [
    [
      `the ${kind}'s count of containers`,
      'smpte',
      SOUND,
      inPack(kind, 'ContainerCount', uint(3, 4)),
      'mxf.partition',
      /3 container labels/,
    ],
    [
      `the ${kind}'s size of containers`,
      'smpte',
      SOUND,
      inPack(kind, 'ContainerSize', uint(0, 4)),
      'mxf.partition',
      /of 0 bytes/,
    ],
  ]),

  [
    'the primer moves ChannelCount',
    'smpte',
    SOUND,
    { change: (track) => track.retag('ChannelCount') },
    'mxf.malformed',
    /ChannelCount under the tag/,
  ],
  [
    'the primer moves IndexDuration',
    'smpte',
    SOUND,
    { change: (track) => track.retag('IndexDuration') },
    'mxf.index',
    /cannot be parsed/,
  ],

  ...[
    ['RGBADescriptor', 'smpte'],
    ['SourcePackage', 'smpte'],
    ['CryptographicContext', 'encrypted'],
  ].map(([name, base]) => [`a stale ${name}`, base, PICTURE, stale(name), 'mxf.malformed', /second one/]),

  [
    'no ContextID',
    'encrypted',
    SOUND,
    item('CryptographicContext', 'CryptographicContextID', null),
    'mxf.malformed',
    /ContextID/,
  ],
  [
    'an empty Aux Data frame',
    'smpte',
    AUX,
    { change: (track) => Object.assign(track.first('frame'), { value: Buffer.alloc(0) }) },
    'mxf.form',
    /empty/,
  ],
  [
    'an empty Atmos frame',
    'smpte',
    ATMOS,
    { change: (track) => Object.assign(track.first('frame'), { value: Buffer.alloc(0) }) },
    'mxf.malformed',
    /empty/,
  ],
  [
    'Atmos without a coding',
    'smpte',
    ATMOS,
    item('PrivateDCDataDescriptor', 'DataEssenceCoding', null),
    'mxf.malformed',
    /DataEssenceCoding/,
  ],
  [
    'subtitles without a ResourceID',
    'smpte',
    TEXT,
    item('DCTimedTextDescriptor', 'ResourceID', null),
    'mxf.malformed',
    /ResourceID/,
  ],
  [
    'HeaderByteCount ends in the fill',
    'interop',
    PICTURE,
    inPack('header', 'HeaderByteCount', uint(16_000, 8)),
    'mxf.partition',
    /HeaderByteCount 16,000/,
  ],
];

const ofFile = (report, file) => findings(report).filter((found) => found.file === file && found.severity !== 'info');

test.each(BREAKS)('%s', async (_, base, file, { change = () => {}, spoil }, code, words, needs) => {
  const dcp = editTrack(BASES[base].copy(), file, change, spoil).reseal();
  const severity = ['mxf.form', 'mxf.edit-rate'].includes(code) ? 'warning' : 'error';
  for (const quick of needs === 'frames' ? [false] : [false, true]) {
    const report = await verify(dcp.dir, { quick });
    expect(ofFile(report, file)).toMatchObject([{ code, severity, message: expect.stringMatching(words) }]);
    expect(report.verdict).toBe(severity === 'error' ? 'fail' : 'pass');
    if (code === 'mxf.form') expect(finding(report, code).message).toContain('Servers may refuse');
  }
});

test.each([
  ['no FooterPartition in a body pack', 'smpte', SOUND, inPack('body', 'FooterPartition', uint(0, 8))],
  ["OP1a in a font's pack", 'smpte', TEXT, inPack('stream', 'OperationalPattern', hex(OP1A))],
  ['another registry version in every key', 'smpte', PICTURE, each('frame', ({ key }) => key.fill(5, 7, 8))],
  ['another element number', 'smpte', TEXT, each('resource', ({ key }) => key.fill(5, 15))],
  [
    "libdcp's old NamespaceURI",
    'smpte',
    TEXT,
    item('DCTimedTextDescriptor', 'NamespaceURI', Buffer.from('dcst', 'utf16le').swap16()),
  ],
  ['IndexEditRate 0/0', 'smpte', PICTURE, indexItem('IndexEditRate', rate(0, 0))],
  ['IndexDuration 0 at a constant rate', 'smpte', SOUND, indexItem('IndexDuration', uint(0, 8))],
  ['fill between indexed frames', 'smpte', PICTURE, fillBefore((track) => track.all('frame')[6])],
  ['fill after the index', 'smpte', SOUND, fillBefore((track) => track.first('rip'))],
  [
    'a set twice, the same',
    'smpte',
    PICTURE,
    { change: (track) => track.insert(track.set('Preface'), track.set('RGBADescriptor')) },
  ],
  ['MPEG-2 stored in whole macroblocks', 'mpeg2', PICTURE, item('MPEGVideoDescriptor', 'StoredWidth', uint(2000, 4))],
])('near miss: %s', async (_, base, file, { change = () => {}, spoil }) => {
  const dcp = editTrack(BASES[base].copy(), file, change, spoil).reseal();
  for (const quick of [false, true]) expect(ofFile(await verify(dcp.dir, { quick }), file)).toEqual([]);
});

test('Interop stereoscopic picture needs no sub-descriptor for it', async () => {
  const dcp = buildDcp({ standard: 'interop', stereo: true });
  editTrack(dcp, PICTURE, (track) => {
    const list = track.itemsOf(track.set('RGBADescriptor')).get('SubDescriptors');
    track.setItem('RGBADescriptor', 'SubDescriptors', Buffer.concat([uint(1, 4), list.subarray(4, 24)]));
    track.remove(track.set('StereoscopicPictureSubDescriptor'));
  });
  expect(codes(await verify(dcp.reseal().dir))).toEqual([]);
});

describe('the operational pattern', () => {
  test('an IMF track file in a DCP is one finding', async () => {
    const dcp = buildDcp().rewrap(PICTURE, { standard: 'imf', width: 1998 }).reseal();
    for (const quick of [false, true]) {
      expect(codes(await verify(dcp.dir, { quick }))).toEqual(['mxf.pattern']);
    }
  });

  test('is no fault in a file that the playlist does not use', async () => {
    const dcp = buildDcp({ aux: true }).rewrap(AUX, { standard: 'imf' });
    dcp.edit('cpl.xml', /<(\w+:)?AuxData\b.*AuxData>/s).reseal();
    expect(ofFile(await verify(dcp.dir), AUX)).toEqual([]);
  });

  test("is no fault in the file of a maker's own extension", async () => {
    const dcp = buildDcp({ aux: true }).rewrap(AUX, { standard: 'imf' });
    dcp.edit('cpl.xml', (xml) =>
      xml.replace(/http:[^"]*429-14[^"]*/, 'urn:example:seats').replace(/AuxData(?=[ >])/g, 'Motion'),
    );
    const report = await verify(dcp.reseal().dir);
    expect([report.verdict, ofFile(report, AUX)]).toEqual(['pass', []]);
  });

  test('in the header pack alone is a disagreement of the packs', async () => {
    const { spoil } = inPack('header', 'OperationalPattern', hex(INTEROP));
    const dcp = editTrack(BASES.encrypted.copy(), SOUND, () => {}, spoil).reseal();
    const errors = findings(await verify(dcp.dir, { keys: dcp.keysFile() })).filter(
      ({ severity }) => severity === 'error',
    );
    expect(errors).toMatchObject([{ code: 'mxf.partition', message: expect.stringContaining('OP-Atom (Interop)') }]);
  });

  test.each([
    ['smpte', 'OP-Atom (SMPTE)', '04010102.0d010201.10000000'],
    ['interop', 'OP-Atom (Interop)', '04010101.0d010201.10000000'],
    ['imf', 'OP1a', '04010101.0d010201.01010100'],
  ])('is shown for %s', async (standard, operationalPatternName, label) => {
    const { track } = await inspect(buildTrack({ standard }).path);
    expect(track).toMatchObject({ operationalPattern: `urn:smpte:ul:060e2b34.${label}`, operationalPatternName });
  });

  test('decides the rules for a file on its own', async () => {
    const options = { descriptor: { EssenceLength: null } };
    expect((await inspect(buildTrack(options).path)).findings).toMatchObject([{ code: 'mxf.duration' }]);
    expect((await inspect(buildTrack({ ...options, standard: 'imf' }).path)).findings).toEqual([]);
  });
});

test.each([
  ['no ContainerDuration', item('RGBADescriptor', 'EssenceLength', null), []],
  ['fill before the index', fillBefore((track) => track.first('index')), []],
  [
    'the same metadata in the footer',
    { change: (track) => track.insert(track.first('rip'), ...metadataOf(track)) },
    [],
  ],
  ['no FooterPartition in the header', inPack('header', 'FooterPartition', uint(0, 8)), ['warning mxf.form']],
  ['no Identification', without('Identification'), ['warning mxf.form']],
  ['random index entries out of order', ripOf([0, 2, 1, 3]), ['error mxf.partition']],
])('IMF allows more: %s', async (_, { change = () => {}, spoil }, expected) => {
  const report = await verify(editTrack(buildImf({ edition: 2013 }), PICTURE, change, spoil).reseal().dir);
  expect(ofFile(report, PICTURE).map(({ severity, code }) => `${severity} ${code}`)).toEqual(expected);
});

test.each([
  ['smpte', 'error mxf.index'],
  ['imf', 'warning mxf.form'],
])('an index segment that outgrows its two-byte length, in %s', async (standard, expected) => {
  const { path, folder, file } = buildTrack({ kind: 'aux', standard, frames: 6000, frameSize: 4, indexEvery: 3000 });
  editTrack(folder, file, (track) => {
    const [first, second] = track.all('index');
    const entries = [first, second].map((segment) => track.itemsOf(segment).get('IndexEntryArray').subarray(8));
    track.remove(second).setItem(first, 'IndexDuration', uint(6000, 8)).setItem(first, 'IndexEntryArray', null);
    first.value = Buffer.concat([
      first.value,
      hex('3f0a'),
      uint(66_008 % 65_536, 2),
      uint(6000, 4),
      uint(11, 4),
      ...entries,
    ]);
  });
  expect((await inspect(path)).findings.map(({ severity, code }) => `${severity} ${code}`)).toEqual([expected]);
});

test('an encrypted font that is empty', async () => {
  const dcp = buildDcp({
    encrypted: true,
    subtitles: { editResources: ([font, image]) => [{ ...font, data: Buffer.alloc(0) }, image] },
  });
  expect(ofFile(await verify(dcp.dir), TEXT)).toMatchObject([{ code: 'subtitle.resource' }]);
});

describe('with keys', () => {
  const keys = BASES.encrypted.keysFile();

  test.each([1, -1])('a SourceLength that is out by %d', async (by) => {
    const dcp = editTrack(BASES.encrypted.copy(), AUX, (track) =>
      track.editTriplet(track.all('frame')[5], (items) => items.with(3, uint(items[3].readUIntBE(2, 6) + by, 8))),
    );
    expect(ofFile(await verify(dcp.reseal().dir, { keys }), AUX)).toMatchObject([
      { code: 'mxf.malformed', editUnit: 5, message: expect.stringContaining('SourceLength') },
    ]);
  });

  test('a frame that ends in 0 and is said to be a byte shorter', async () => {
    const editFrame = (frame) => frame.fill(0, frame.length - 1);
    const dcp = buildDcp({ encrypted: true, aux: { frameSize: 100, editFrame } });
    expect(ofFile(await verify(dcp.dir, { keys: dcp.keysFile() }), AUX)).toEqual([]);
    editTrack(dcp, AUX, (track) => track.editTriplet(track.first('frame'), (items) => items.with(3, uint(99, 8))));
    expect(ofFile(await verify(dcp.reseal().dir, { keys: dcp.keysFile() }), AUX)).toMatchObject([{ editUnit: 0 }]);
  });

  test("integrity codes by the other standard's method", async () => {
    const dcp = buildDcp({ encrypted: true, standard: 'interop' }).rewrap(SOUND, { standard: 'smpte', mca: false });
    const report = await verify(editTrack(dcp, SOUND, relabel(INTEROP).change).reseal().dir, { keys: dcp.keysFile() });
    expect(ofFile(report, SOUND)).toMatchObject([
      { code: 'mxf.form', message: expect.stringContaining('SMPTE method') },
    ]);
    expect(assetIn(report, SOUND).framesAuthenticated).toBe(24);
  });

  test('a file without integrity codes says so', async () => {
    const dcp = buildDcp({ encrypted: true, sound: { integrity: false } });
    const report = await verify(dcp.dir, { keys: dcp.keysFile(), strict: true });
    expect(report.verdict).toBe('pass');
    expect(finding(report, 'essence.no-hmac')).toMatchObject({ file: SOUND, severity: 'info' });
    expect(findings(await verify(dcp.dir), 'essence.no-hmac')).toEqual([]);
  });
});

test('what is odd in a file is reported when its error is ignored, and not before', async () => {
  const dcp = editTrack(buildDcp(), SOUND, (track) => {
    track.setItem('WAVEPCMDescriptor', 'EssenceLength', null).setItem('SourceClip', 'SourceTrackID', null);
  }).reseal();
  expect(ofFile(await verify(dcp.dir), SOUND)).toMatchObject([{ code: 'mxf.duration' }]);
  expect(ofFile(await verify(dcp.dir, { ignore: 'mxf.duration' }), SOUND)).toMatchObject([{ code: 'mxf.form' }]);
});
