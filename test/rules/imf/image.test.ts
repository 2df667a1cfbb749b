import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { checkCoding } from '../../../src/rules/imf/image/codestream.js';
import { findProfile } from '../../../src/rules/imf/image/profiles.js';
import { layoutOf } from '../../support/builder/mxf/image.js';
import { finding, findings } from '../../support/builder/vitest.js';
import { APP, alone, cases, imf, inPart, label, withoutPart, withPart } from './cases.js';

const YCC = { components: '4:2:2' };
/** The profile at its highest level for each width, so that no other rule has a say. */
const profileFor = (width) => (width > 4096 ? ['0431', 1674] : width > 2048 ? ['0320', 1384] : ['0213', 1094]);

/** `size` is like `1920x1080`. */
function picture(app, size, image = {}, { editRate, ...more } = {}) {
  const [width, height] = size.split('x').map(Number);
  const profile = [2, 2013, 2014].includes(app) ? undefined : profileFor(width);
  const frameSize = width > 2048 ? 12_000 : undefined;
  const frames = editRate?.[1] === 1001 ? 5 : 4;
  return imf({
    ...APP[app],
    editRate,
    frames,
    picture: { width, height, frameSize, image: { profile, ...image }, ...more },
  });
}
const hd = (image, more) => picture(2016, '1920x1080', image, more);
const described = (descriptor, image) => hd(image, { descriptor });
const coded = (properties, image) => hd(image, inPart('JPEG2000', properties));

describe('colour', () => {
  cases([
    ...['02 02 01', '01 02 01', '03 02 02', '03 08 02', '04 09 06', '04 0a 06', '04 0b 06'].map((color) => [
      `${color} in 4:2:2`,
      picture(2020, '1920x1080', { ...YCC, color }, color === '03 08 02' ? { descriptor: { ColorRange: 1013 } } : {}),
    ]),
    ['P3 in RGB', hd({ color: '06 0a' })],
    ['RGB with any equations', hd({ color: '03 02 06' })],
    ['P3 in 4:2:2', hd({ ...YCC, color: '06 0a 06' }), 'image.color WE'],
    [
      'BT.709 with the equations of BT.601',
      hd({ ...YCC, color: '03 02 01' }),
      'image.color WE',
      /nearest is BT.709\. Here CodingEquations is that of BT.601/,
    ],
    [
      'BT.709 with PQ',
      hd({ color: '03 0a' }),
      'image.color WE',
      /nearest is BT.709\. Here TransferCharacteristic is that of P3-D65 PQ or BT.2020 PQ\./,
    ],
    ['4:2:2 without equations', hd({ ...YCC, color: '03 02' }), 'image.color WE', /CodingEquations is absent/],
    ['unknown primaries', hd({ color: '55 02' }), 'image.color WE', /^[^.]*ColorPrimaries is .*03550000/],
    ['those of ACES', hd({ color: '07 06' }), 'image.color WE'],
    ['no transfer', described({ TransferCharacteristic: null }), 'image.color WE', { actual: null }],
    [
      'a label written as a UUID',
      imf({}, [/urn:smpte:ul:060e2b34.0401010d.04010101.03030000/, 'urn:uuid:060E2B34-0401-0106-0401-010103030000']),
    ],
  ]);
});

describe('components', () => {
  cases([
    ['no sub-descriptor', alone({ picture: withoutPart('JPEG2000') }), 'image.components -E'],
    ['no layout', coded({ J2CLayout: null }), 'image.components -E', /no J2CLayout/],
    ['an empty layout', coded({ J2CLayout: layoutOf('', 0) }), 'image.components -E', /is empty/],
    ['luma in RGBA', coded({ J2CLayout: layoutOf('YUV', 10) }), 'image.components -E', /Luma 10/],
    ['red in CDCI', coded({ J2CLayout: layoutOf('RGB', 10) }, YCC), 'image.components -E'],
    ['alpha too', coded({ J2CLayout: layoutOf('RGBA', 10) }), 'image.components -E'],
    ['two depths', coded({ J2CLayout: '520a470a420c'.padEnd(32, '0') }), 'image.components -E'],
    [
      'a null with a size',
      coded({ J2CLayout: '520a470a420a00000002'.padEnd(32, '0') }),
      'image.components -E',
      /Null 2/,
    ],
    ['a component after a null', coded({ J2CLayout: '520a470a420a0000410a'.padEnd(32, '0') }), 'image.components -E'],
    ['entries of another name', alone({}, [/r2:RGBAComponent/g, 'r2:Entry']), 'image.components -E'],
    ['no nulls', coded({ J2CLayout: '520a470a420a' })],
    [
      'another ComponentDepth',
      described({ ComponentDepth: 12 }, YCC),
      'image.components -E',
      { expected: 10, actual: 12 },
    ],
  ]);
});

describe('range', () => {
  cases([
    ['narrow RGB', hd({ range: 'narrow' })],
    ['narrow at 8 bits', hd({ ...YCC, depth: 8 })],
    ['black a step too low', described({ BlackRefLevel: 63 }, YCC), 'image.range WE', /64 to 940/],
    ['the white of 12 bits', described({ ComponentMaxRef: 4095 }), 'image.range WE'],
    ['narrow black with full white', described({ ComponentMinRef: 64 }), 'image.range WE'],
    ['no levels', described({ ComponentMinRef: null, ComponentMaxRef: null }), 'image.range WE', /absent/],
  ]);
});

describe('formats', () => {
  const interlaced = { ...YCC, interlaced: true };
  const FORMAT = 'image.format -E';
  cases([
    ['1080i at 25', picture(2, '1920x540', interlaced, { editRate: [25, 1] })],
    ['1080i at 29.97', picture(2, '1920x540', interlaced, { editRate: [30_000, 1001] })],
    ['1080i at 24', picture(2, '1920x540', interlaced), FORMAT, { actual: '24 fps', expected: '25, 29.970 or 30 fps' }],
    ['fields of 541 lines', picture(2, '1920x541', interlaced, { editRate: [25, 1] }), FORMAT, { actual: '1920x1082' }],
    [
      'interlaced RGB',
      picture(2, '1920x540', { interlaced: true }, { editRate: [25, 1] }),
      FORMAT,
      /the scan is interlaced/,
    ],
    ['segmented frames', described({ FrameLayout: 4 }), FORMAT, /SegmentedFrame/],
    ['4:4:4 in HD', picture(2, '1920x1080', { components: '4:4:4' })],
    ['4:4:4 in UHD', picture(2020, '3840x2160', { components: '4:4:4' }), FORMAT],
    ['4:2:0', hd({ components: '4:2:0' }), `${FORMAT} image.level -W`, { actual: '4:2:0' }],
    ['full range in 4:2:2', hd({ ...YCC, range: 'full' }), FORMAT, /the picture is full range/],
    ['full range in BT.601', hd({ color: '02 02' }), FORMAT],
    [
      'UHD in Application 2',
      picture(2, '3840x2160', YCC),
      FORMAT,
      /up to 1920x1080.*the frame is 3840x2160. Application 2E \(2014\) allows it/,
    ],
    ['UHD in 2014', picture(2014, '3840x2160', YCC)],
    [
      'a pixel more than UHD',
      picture(2020, '3841x2160', YCC),
      FORMAT,
      { expected: 'up to 3840x2160', actual: '3841x2160' },
    ],
    [
      'BT.2020 at 12 bits in 2014',
      picture(2014, '3840x2160', { ...YCC, color: '04 09 06', depth: 12 }),
      FORMAT,
      { expected: '10 bits' },
    ],
    ['BT.2020 at 12 bits in 2016', picture(2016, '3840x2160', { ...YCC, color: '04 09 06', depth: 12 })],
    ['BT.709 at 12 bits in 2016', hd({ depth: 12 }), FORMAT, /the depth is 12 bits. Application 2E \(2020\) allows it/],
    ['BT.709 at 16 bits in 2020', picture(2020, '1920x1080', { depth: 16 })],
    ['HLG in 2016', hd({ color: '04 0b' }), FORMAT, { actual: 'BT.2020 HLG' }],
    ['HLG at 16 bits', picture(2020, '1920x1080', { color: '04 0b', depth: 16 }), FORMAT],
    ['PQ at 8 bits', hd({ color: '06 0a', depth: 8 }), FORMAT],
    ['the largest 4K', picture(2016, '4096x3112', { color: '06 0a', depth: 16 })],
    ['RGB at 120', hd({}, { editRate: [120, 1] })],
    ['4:2:2 at 120', hd(YCC, { editRate: [120, 1] }), FORMAT],
    ['48 frames a second', hd({}, { editRate: [48, 1] }), FORMAT],
    ['8K in the fifth edition', picture(5, '8192x4320', {}, { frameSize: 30_000 })],
    ['8K in 2021', picture(2021, '8192x4320', {}, { frameSize: 30_000 }), `${FORMAT} image.profile -E`],
    ['no width', alone({ picture: { descriptor: { StoredWidth: 0 } } }), FORMAT, /StoredWidth is 0/],
  ]);
});

describe('profiles', () => {
  const PROFILE = 'image.profile -E';
  const REVERSIBLE = '01040001010503030001778888888888';
  cases([
    ['broadcast in UHD', picture(2016, '3840x2160', { ...YCC, profile: ['0115', 261] })],
    ['broadcast in 4K', picture(2016, '4096x2160', { profile: ['0115', 261] }), PROFILE, /up to 3840x2160/],
    ['broadcast level 7', hd({ profile: ['0117', 775], codingStyle: REVERSIBLE })],
    ['broadcast level 8', hd({ profile: ['0118', 264] }), PROFILE],
    ['that of cinema', hd({ profile: ['0103', 3] }), PROFILE],
    ['2K in 2014', picture(2014, '1920x1080', { profile: ['0213', 1094] }), PROFILE, /2E \(2016\) allows it/],
    ['2K at 2048', picture(2016, '2048x1556')],
    ['2K at 2049', picture(2016, '2049x1080', { profile: ['0213', 1094] }), PROFILE],
    ['2K a line too high', picture(2016, '2048x1557'), PROFILE],
    ['4K at 2048', picture(2016, '2048x1080', { profile: ['0312', 1334] }), PROFILE, /wider than 2048/],
    ['4K at 2049', picture(2016, '2049x1080')],
    ['2K at main level 7', hd({ profile: ['0215', 1047] }), PROFILE],
    ['lossy at sublevel 0', hd({ profile: ['020f', 1030] }), PROFILE],
    ['reversible at sublevel 0', hd({ profile: ['050f', 1798], codingStyle: REVERSIBLE })],
    ['reversible at sublevel 1', hd({ profile: ['0510', 1814] }), PROFILE],
    ['no JPEG 2000', alone({ picture: { descriptor: { PictureCompression: label('04010202.03020000') } } }), PROFILE],
  ]);
});

describe('the rest of the descriptor', () => {
  const undefinedWrapping = { container: '060e2b34.04010107.0d010301.020c0100' };
  const interlaced = (more) => picture(2, '1920x540', { ...YCC, interlaced: true }, { editRate: [25, 1], ...more });
  cases([
    ['an undefined wrapping', hd({}, undefinedWrapping), 'image.wrapping -E'],
    ['the same in 2014', picture(2014, '1920x1080', {}, undefinedWrapping)],
    ['the same in Application 2 of 2013', picture(2013, '1920x1080', {}, undefinedWrapping)],
    ['the same in Application 2 of 2016', picture(2, '1920x1080', {}, undefinedWrapping), 'image.wrapping -E'],
    ['fields wrapped as frames', interlaced({ container: label('0d010301.020c0600') }), 'image.wrapping -E'],
    ['the stored size as the sampled one', described({ SampledWidth: 1920, SampledHeight: 1080 })],
    ['the same of fields', interlaced({ descriptor: { SampledHeight: 540 } })],
    [
      'a smaller sampled size',
      described({ SampledHeight: 1078 }),
      'image.descriptor -E',
      { expected: 1080, actual: 1078 },
    ],
    ['a StoredF2Offset of 0', described({ StoredF2Offset: 0 }), 'image.descriptor -E'],
    ['an empty StoredF2Offset', alone({}, ['<r1:StoredWidth>', '<r1:StoredF2Offset/>$&'])],
    ['FieldDominance in frames', described({ FieldDominance: 1 }), 'image.form -W'],
    ['none in fields', interlaced({ descriptor: { FieldDominance: null } }), 'image.form -W'],
    ['no ScanningDirection', described({ ScanningDirection: null }), 'image.form -W'],
    ['another ColorSiting', described({ ColorSiting: 4 }, YCC), 'image.form -W'],
    ['another ColorRange', described({ ColorRange: 896 }, YCC), 'image.form -W', { expected: 897 }],
    ['the usual ColorRange in xvYCC', hd({ ...YCC, color: '03 08 02' }), 'image.form -W', { expected: 1013 }],
    ['a part of the mastering display', described({ MasteringDisplayMaximumLuminance: 1000 }), 'image.form -W'],
  ]);
});

/** Writes `bytes` at `at` in the segment that has this marker, in the frames with these numbers. */
const inFrames = (numbers, marker, at, bytes) => ({
  editFrame(frame, index) {
    if (numbers.includes(index)) frame.set(bytes, frame.indexOf(marker, 0, 'hex') + 4 + at);
    return frame;
  },
});

/** Puts a segment into the main header of frame 2. */
const withSegment = (marker, parameters) => ({
  editFrame(frame, index) {
    if (index !== 2) return frame;
    const segment = Buffer.from(marker + (2 + parameters.length / 2).toString(16).padStart(4, '0') + parameters, 'hex');
    const at = frame.indexOf('ff5c', 0, 'hex');
    return Buffer.concat([frame.subarray(0, at), segment, frame.subarray(at)]);
  },
});

describe('levels', () => {
  const LEVEL = 'image.level -W';
  const level3 = { profile: ['0207', 1043] };
  // 200 Mbit/s at 24 frames a second.
  const withFrame = (size, more) => hd(level3, { frameSize: (frame) => (frame === 2 ? size : 3000), ...more });
  cases([
    ['149 million samples at level 3', hd(level3)],
    ['the same at level 2', hd({ profile: ['0205', 1042] }), LEVEL, { actual: 149_299_200, expected: 130e6 }],
    ['two thirds of them in 4:2:2', hd({ ...YCC, profile: ['0205', 1042] })],
    ['a frame at the limit', withFrame(1_041_666)],
    [
      'a frame a byte over it',
      withFrame(1_041_667),
      LEVEL,
      { file: 'picture_r1.mxf', editUnit: 2, message: /200.1 Mbit/, playback: [{ position: 2 }] },
    ],
    [
      "every Rsiz is not the label's",
      hd({ profile: ['0207', 1044] }),
      LEVEL,
      { file: 'cpl.xml', expected: 1043, actual: 1044 },
    ],
    ["only the sub-descriptor's is not", coded({ Rsiz: 3 }), LEVEL, { file: 'cpl.xml' }],
    [
      "one frame's is not",
      hd({}, inFrames([3], 'ff51', 0, [0, 3])),
      LEVEL,
      { file: 'picture_r1.mxf', editUnit: 3, actual: 3 },
    ],
    [
      'two frames are reversible',
      hd({}, inFrames([1, 3], 'ff52', 9, [1])),
      LEVEL,
      { editUnit: 1, lastEditUnit: 3, message: /^Frame 1 and 1 more frame up to 3: .*5\/3/ },
    ],
    ['a frame has two layers', hd({}, inFrames([0], 'ff52', 3, [2])), LEVEL, /2 quality layers/],
    ['code-blocks of 64 in 2K', hd({ codingStyle: '01040001010504040000778888888888' }), LEVEL, /64x64/],
    ['the same in broadcast', hd({ profile: ['0115', 261], codingStyle: '01040001010504040000778888888888' })],
    [
      'an encrypted frame, with its key',
      imf({ encrypted: true, picture: inFrames([2], 'ff51', 0, [0, 3]) }),
      LEVEL,
      { editUnit: 2 },
    ],
    [
      'no two frames alike',
      imf({ frames: 70, picture: { editFrame: (frame, i) => inFrames([i], 'ff52', 4, [i]).editFrame(frame, i) } }),
      'spec.unchecked -W',
      /from frame 64, were not checked/,
    ],
    ['a COC that says what COD does', hd({}, withSegment('ff53', '01010503030000778888888888'))],
    [
      'a COC with larger code-blocks',
      hd({}, withSegment('ff53', '01010504040000778888888888')),
      LEVEL,
      /^Frame 2: .*64x64.*COC segment of component 1/,
    ],
    ['a POC in the right order', hd({}, withSegment('ff5f', '00000001060304'))],
    ['a POC in another', hd({}, withSegment('ff5f', '00000001060302')), LEVEL, /RPCL, not CPRL, in the POC segment/],
    [
      'frames of 12 bits in a layout of 10',
      coded({ J2CLayout: layoutOf('RGB', 10) }, { depth: 12 }),
      'image.components -W image.range WE',
      /coded in 12 bits, but the file's J2CLayout says 10/,
    ],
  ]);

  test('a picture that no playlist uses is held to its own label', async () => {
    const check = async (more) => findings(await verify(`${hd({}, more)().dir}/picture_r1.mxf`, { spec: 'imf' }));
    expect(await check(inFrames([1], 'ff52', 3, [2]))).toContainEqual(
      expect.objectContaining({ code: 'image.level', editUnit: 1 }),
    );
    expect((await check({})).filter(({ severity }) => severity !== 'info')).toEqual([]);
  });

  test.each([
    [1024, []],
    [256, ['The tiles are 256x256, but there must be only one or tiles of 1024x1024.']],
  ])('reversible 2K in tiles of %i', (size, wanted) => {
    const siz = { Xsiz: 1920, Ysiz: 1080, XTsiz: size, YTsiz: size, components: [[9, 1, 1]] };
    const header = { siz, capabilities: [], cod: Buffer.from('01040001010503030001778888888888', 'hex') };
    expect(checkCoding(header, findProfile('04010202.0301050f'), {}).map(({ says }) => says)).toEqual(wanted);
  });

  test('the largest frame is named without a key, too', async () => {
    const built = imf({
      encrypted: true,
      picture: { image: level3, frameSize: (frame) => (frame === 1 ? 1_100_000 : 3000) },
    })();
    expect(finding(await verify(built.dir, { spec: 'imf' }), 'image.level').editUnit).toBe(1);
  });
});

describe('HTJ2K', () => {
  const HT = 'image.ht -E';
  /** `changes` are bytes of COD by their place. */
  function ht(app, changes = {}, Ccap = 0x22, { size = '1920x1080', image, ...more } = {}) {
    const cod = Object.assign([1, 2, 0, 1, 1, 5, 5, 3, 0x40, 0], changes);
    const precincts = Object.assign([0x77, ...Array(cod[5]).fill(0x88)], cod.splice(10));
    const codingStyle = Buffer.from([...cod, ...precincts]).toString('hex');
    const capabilities = Array.isArray(Ccap) ? Ccap : Ccap && [0x20000, Ccap];
    return picture(app, size, { profile: ['0801', 0x4000], codingStyle, capabilities, ...image }, more);
  }
  const copied = (properties) =>
    alone({
      ...APP[2021],
      picture: {
        image: {
          profile: ['0801', 0x4000],
          codingStyle: '01020001010505034000778888888888',
          capabilities: [0x20000, 0x22],
        },
        ...inPart('JPEG2000', properties),
      },
    });
  const reversible = { 9: 1 };
  cases([
    ['in 2021', ht(2021)],
    ['in 4:2:2', ht(2021, {}, 0x22, { image: YCC })],
    ['in 2020', ht(2020), 'image.profile -E'],
    ['CPRL in 2021', ht(2021, { 1: 4 }), 'image.ht -W'],
    ['CPRL in the fifth edition', ht(5, { 1: 4 }), HT],
    ['CPRL and two layers', ht(2021, { 1: 4, 3: 2 }), HT, /2 quality layers, not 1. Less serious: .*CPRL/],
    ['no decomposition', ht(2021, { 5: 0 }), HT],
    ['six in 2K', ht(2021, { 5: 6 }, 0x22, { size: '2048x1080' }), HT],
    ['six in 4K', ht(2021, { 5: 6 }, 0x22, { size: '2049x1080' })],
    ['seven in 4K', ht(2021, { 5: 7 }, 0x22, { size: '4096x2160' }), HT],
    ['seven in 8K', ht(5, { 5: 7 }, 0x22, { size: '4097x2160' })],
    ['code-blocks of 32x64', ht(2021, { 6: 3, 7: 4 })],
    ['of 16x32', ht(2021, { 6: 2 }), HT],
    ['of 32x128', ht(2021, { 6: 3, 7: 5 }), HT],
    ['code-blocks that are not HT', ht(2021, { 8: 0 }), HT],
    ['a wrong precinct', ht(2021, { 12: 0x77 }), HT, /precincts/],
    ['no CAP', ht(2021, {}, null), HT, /absent/],
    ['another Pcap', ht(2021, {}, [0x40000, 0x22]), HT],
    ['two Ccap', ht(2021, {}, [0x20000, 0x22, 1]), HT],
    ['bit 12 of Ccap', ht(2021, {}, 0x1022), HT],
    ['9/7 that Ccap calls reversible', ht(2021, {}, 2), HT],
    ['5/3 that Ccap does not', ht(2021, reversible)],
    ['B of 21 in 2021', ht(2021, {}, 0x20 + 13)],
    ['B of 22 in 2021', ht(2021, {}, 0x20 + 14), HT, { expected: 21, actual: 22 }],
    ['B of 31 in the fifth edition', ht(5, {}, 0x20 + 23)],
    ['B of 32 in it', ht(5, {}, 0x20 + 24), HT],
    ['B of 14, reversible', ht(5, reversible, 6)],
    ['B of 15, reversible', ht(5, reversible, 7), HT, { expected: 14 }],
    ['the same with six decompositions', ht(5, { ...reversible, 5: 6 }, 7, { size: '4096x2160' })],
    ['a sound copy', copied({})],
    ['tiles', copied({ XTsiz: 1024 }), HT],
    ['an origin', copied({ YTOsiz: 1 }), HT],
    ['five components', copied({ Csiz: 5, PictureComponentSizing: Array(5).fill('090101') }), HT],
    ['two depths', copied({ PictureComponentSizing: ['090101', '090101', '0b0101'] }), HT],
    ['seven bits', copied({ PictureComponentSizing: Array(3).fill('060101') }), HT],
    ['one component subsampled', copied({ PictureComponentSizing: ['090101', '090201', '090101'] }), HT],
    ['no COD', copied({ CodingStyleDefault: null }), HT],
    ['a padded COD', copied({ CodingStyleDefault: '010200010105050340007788888888880000' })],
    [
      'one frame with another Ccap',
      ht(2021, {}, 0x22, inFrames([2], 'ff50', 4, [0x80])),
      HT,
      { file: 'picture_r1.mxf', editUnit: 2 },
    ],
    [
      'one frame with an Rsiz of Part 1',
      ht(2021, {}, 0x22, inFrames([1], 'ff51', 0, [0])),
      'image.level -W',
      { editUnit: 1 },
    ],
  ]);
});

describe('ACES and ProRes', () => {
  const ACES = 'aces.descriptor -E';
  const aces = (options) => imf({ ...APP.aces, picture: { kind: 'aces', ...options } });
  const acesWith = (descriptor) => aces({ descriptor });
  const proRes = (options) => imf({ ...APP.prores, picture: { kind: 'prores', ...options } });
  cases([
    ['ACES', aces()],
    ['with alpha', acesWith({ PixelLayout: layoutOf('ABGR', 253) })],
    ['as red, green, blue', acesWith({ PixelLayout: layoutOf('RGB', 253) }), ACES],
    ['as integers', acesWith({ PixelLayout: layoutOf('BGR', 16) }), ACES],
    ['in fields', acesWith({ FrameLayout: 1 }), ACES],
    ['with other primaries', acesWith({ ColorPrimaries: label('04010101.03030000') }), ACES],
    ['with another transfer', acesWith({ TransferCharacteristic: label('04010101.01020000') }), ACES],
    ...['VideoLineMap', 'DisplayWidth', 'DisplayYOffset'].map((name) => [
      `without ${name}`,
      acesWith({ [name]: null }),
      ACES,
      new RegExp(name),
    ]),
    ...['FieldDominance', 'StoredF2Offset', 'ComponentMinRef'].map((name) => [
      `with ${name}`,
      acesWith({ [name]: 0 }),
      ACES,
      new RegExp(name),
    ]),
    ['with a part of a mastering display', aces(inPart('ACES', { ACESMasteringDisplayMaximumLuminance: 9 })), ACES],
    ['with a part of a target frame', aces(withPart('TargetFrameSubDescriptor', { TargetFrameIndex: 1 })), ACES],
    ['without container constraints', aces(withoutPart('Container')), 'mxf.container-constraints -W'],
    ['JPEG 2000 in Application 5', imf({ ...APP.aces, picture: { image: YCC } }), ACES],
    ['ProRes', proRes()],
    [
      'ProRes of no profile',
      proRes({ descriptor: { PictureCompression: label('04010202.03060700') } }),
      'prores.descriptor -W',
    ],
    ['JPEG 2000 in its application', imf(APP.prores), 'prores.descriptor -W'],
  ]);
});
