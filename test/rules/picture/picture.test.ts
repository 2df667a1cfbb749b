import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { buildImf, buildTrack, codes, finding, hex, uint } from '../../support/builder/vitest.js';
import { cases, judge, playable } from '../playable.js';

const FOUR_K = { width: 4096, height: 1716 };
const sized = (width, height) => () => playable({ picture: { width, height } });
const paced =
  (rate, more = {}) =>
  () =>
    playable({ editRate: Array.isArray(rate) ? rate : [rate, 1], ...more });

describe('size', () =>
  cases([
    ['Flat', sized(1998, 1080)],
    ['Scope', sized(2048, 858)],
    ['Flat 4K', sized(3996, 2160)],
    ['Scope 4K', sized(4096, 1716)],
    ['the full container', sized(2048, 1080), 'picture.size', '--E'],
    ['the full container in 4K', sized(4096, 2160), 'picture.size', '--E'],
    ['HD', sized(1920, 1080), 'picture.size', 'iiE', { actual: '1920x1080', file: 'picture_r1.mxf', spec: 'bv2.1' }],
    ['UHD', sized(3840, 2160), 'picture.size', 'iiE'],
    ['the whole width alone', sized(2048, 1024), 'picture.size', 'iiE'],
    ['neither width nor height', sized(1920, 804), 'picture.size', 'WEE', { action: 'remaster' }],
    ['too tall for 2K', sized(2048, 1152), 'picture.size', 'WEE'],
    ['too wide for 4K', sized(4098, 2160), 'picture.size', 'WEE'],
  ]));

describe('rate', () =>
  cases([
    ['25', paced(25)],
    ['48', paced(48)],
    ['3D at 24', paced(24, { stereo: true })],
    ['3D at 25', paced(25, { stereo: true })],
    ...[30, 50, 60].map((rate) => [`${rate}`, paced(rate), 'picture.rate', '--E']),
    ['23.976', paced([24_000, 1001]), 'picture.rate', 'WEE', { message: /23\.976/, actual: '24000/1001' }],
    ['40', paced(40), 'picture.rate', 'WEE'],
    ...[16, [200, 11], 20, [240, 11], 96, 100, 120].map((rate) => [`${rate}`, paced(rate), 'picture.rate', 'iiE']),
    ['3D at 48', paced(48, { stereo: true }), 'picture.rate', 'iii'],
    ['3D at 60', paced(60, { stereo: true }), 'picture.rate', 'iiE'],
    ['3D at 96', paced(96, { stereo: true }), 'picture.rate', 'WEE'],
    ['4K at 25', paced(25, { picture: FOUR_K }), 'picture.rate', '--E'],
    ['4K at 48', paced(48, { picture: FOUR_K }), 'picture.rate', 'WEE'],
    ['4K at 120', paced(120, { picture: FOUR_K }), 'picture.rate', 'WEE'],
    ['4K in 3D', paced(24, { picture: FOUR_K, stereo: true }), 'picture.rate', 'WEE'],
    ['Interop at 24', paced(24, { standard: 'interop' })],
    ['Interop at 25', paced(25, { standard: 'interop' }), 'picture.rate', 'iii'],
  ]));

/** Changes frame 7, or in 3D the right eye of frame 3. */
const coded =
  (edit, picture = {}, more = {}) =>
  () =>
    playable({
      ...more,
      picture: { ...picture, editFrame: (frame, n) => (n === 7 ? edit(Buffer.from(frame)) : frame) },
    });
const find = (frame, marker) => frame.indexOf(hex(marker));
const set = (marker, offset, bytes) => (frame) => {
  hex(bytes).copy(frame, find(frame, marker) + 4 + offset);
  return frame;
};
const segment = (marker, body) => Buffer.concat([hex(marker), uint(hex(body).length + 2, 2), hex(body)]);
const replace =
  (marker, ...segments) =>
  (frame) => {
    const start = find(frame, marker);
    return Buffer.concat([
      frame.subarray(0, start),
      ...segments,
      frame.subarray(start + 2 + frame.readUInt16BE(start + 2)),
    ]);
  };
const inMain = (added) => (frame) =>
  Buffer.concat([frame.subarray(0, find(frame, 'ff55')), added, frame.subarray(find(frame, 'ff55'))]);

function tilePartAt(frame, index) {
  let start = find(frame, 'ff90000a');
  for (let i = 0; i < index; i++) start += frame.readUInt32BE(start + 6);
  return start;
}

const inTilePart = (index, added) => (frame) => {
  const start = tilePartAt(frame, index);
  frame.writeUInt32BE(frame.readUInt32BE(start + 6) + added.length, start + 6);
  return Buffer.concat([frame.subarray(0, start + 12), added, frame.subarray(start + 12)]);
};

/** Brings a tile-part to this size, with more coded data. */
const swell = (index, size) => (frame) => {
  const start = tilePartAt(frame, index);
  const end = start + frame.readUInt32BE(start + 6);
  frame.writeUInt32BE(size, start + 6);
  return Buffer.concat([frame.subarray(0, end), Buffer.alloc(size - (end - start), 0x80), frame.subarray(end)]);
};

const COD = '01040001010503030000778888888888';
const FOUR_LEVELS = segment('ff52', '010400010104030300007788888888');
const POC = '0000000106030406000001070304';
const AT_7 = { editUnit: 7, file: 'picture_r1.mxf', playback: [expect.objectContaining({ timecode: '00:00:00:07' })] };

describe('profile', () =>
  cases([
    ...[
      ['no cinema profile', set('ff51', 0, '0000'), /profile 0/],
      ['the 4K profile in 2K', set('ff51', 0, '0004'), /profile 4/],
      ['two tiles', set('ff51', 18, '00000400'), /cut into tiles/],
      ['a tile origin', set('ff51', 26, '00000001'), /origin/],
      ['SOP markers', set('ff52', 0, '03'), /coding style 3/],
      ['another order', set('ff52', 1, '00'), /LRCP/],
      ['two layers', set('ff52', 2, '0002'), /2 quality layers/],
      ['no colour transform', set('ff52', 4, '00'), /colour transform/],
      ['four levels', replace('ff52', FOUR_LEVELS), /4 decomposition levels/],
      ['code-blocks of 64', set('ff52', 6, '0404'), /64x64/],
      ['a code-block style', set('ff52', 8, '01'), /style 1/],
      ['the reversible wavelet', set('ff52', 9, '01'), /5\/3/],
      ['other precincts', set('ff52', 15, '77'), /precincts/],
      ['no precincts', replace('ff52', segment('ff52', '00040001010503030000')), /precincts/],
      ['a COD that is too short', replace('ff52', segment('ff52', '0104')), /too short/],
      ['COD twice', inMain(segment('ff52', COD)), /second COD/],
      ['QCD again in a tile-part', inTilePart(1, segment('ff5c', '22')), /second QCD/],
      [
        'a COC with other code-blocks',
        inMain(segment('ff53', '0101 0504040000778888888888')),
        /COC segment of component 1/,
      ],
      ['RGN', inMain(segment('ff5e', '000001')), /RGN/],
      ['PPM', inMain(segment('ff60', '00')), /PPM/],
      ['PPT', inTilePart(2, segment('ff61', '00')), /PPT/],
    ].map(([name, edit, message]) => [name, coded(edit), 'picture.profile', 'WEE', { ...AT_7, message }]),
    ['a COC that says the same', coded(inMain(segment('ff53', '0101 0503030000778888888888')))],
    ['QCC', coded(inMain(segment('ff5d', '01227000')))],
    [
      'PLT and a comment in a tile-part',
      coded(inTilePart(0, Buffer.concat([segment('ff58', '0001'), segment('ff64', '000141')]))),
    ],
    ['four levels in Interop', coded(replace('ff52', FOUR_LEVELS), {}, { standard: 'interop' })],
    [
      'six levels in Interop',
      coded(replace('ff52', segment('ff52', `${COD.replace('0105', '0106')}88`)), {}, { standard: 'interop' }),
      'picture.profile',
      'WEW',
    ],
    [
      'five levels in 4K, whose POC is then not judged',
      coded(replace('ff52', segment('ff52', COD)), FOUR_K),
      'picture.profile',
      'WEE',
    ],
    ['in one eye', coded(set('ff52', 1, '00'), {}, { stereo: true }), 'picture.profile', 'WEE', { editUnit: 3 }],
    ['in an encrypted frame', coded(set('ff52', 1, '00'), {}, { encrypted: true }), 'picture.profile', 'WEE', AT_7],
    [
      'behind 37 bytes of plain text',
      coded(inTilePart(2, segment('ff61', '00')), { plaintextOffset: 37 }, { encrypted: true }),
      'picture.profile',
      'WEE',
      AT_7,
    ],

    ['no TLM', coded(replace('ff55')), 'picture.tile-parts', 'WEE', AT_7],
    ['POC in 2K', coded(inMain(segment('ff5f', POC))), 'picture.tile-parts', 'WEE'],
    ['no POC in 4K', coded(replace('ff5f'), FOUR_K), 'picture.tile-parts', 'WEE'],
    ['another POC in 4K', coded(set('ff5f', 4, '05'), FOUR_K), 'picture.tile-parts', 'WEE'],
    ['POC twice', coded(inMain(segment('ff5f', POC)), FOUR_K), 'picture.tile-parts', 'WEE'],
    ['POC in a tile-part', coded(inTilePart(0, segment('ff5f', POC)), FOUR_K), 'picture.tile-parts', 'WEE'],
    [
      'two tile-parts',
      coded((frame) => Buffer.concat([frame.subarray(0, tilePartAt(frame, 2)), hex('ffd9')])),
      'picture.tile-parts',
      'WEE',
      { message: /has 2 tile-parts/ },
    ],
    ['a TNsot of 4', coded(set('ff90000a', 7, '04')), 'picture.tile-parts', 'WEE'],
    ['a TNsot of 0, which says nothing', coded(set('ff90000a', 7, '00'))],
    ['a tile-part whose header is broken', coded(inTilePart(1, hex('ff640001'))), 'essence.codestream', 'EEE', AT_7],

    [
      'two guard bits in 2K',
      () => playable({ picture: { guardBits: 2 } }),
      'picture.guard-bits',
      '--E',
      { message: /All 24 frames/, editUnit: 0 },
    ],
    ['one guard bit in 4K', coded(set('ff5c', 0, '22'), FOUR_K), 'picture.guard-bits', '--E', AT_7],
  ]));

describe('the limit of a component', () =>
  cases([
    ...[
      ['24', 1_041_666, {}],
      ['25', 1_000_000, { editRate: [25, 1] }],
      ['48', 520_833, { editRate: [48, 1] }],
      ['24 in 3D', 520_833, { stereo: true }],
      ['24, encrypted', 1_041_666, { encrypted: true }],
    ].flatMap(([name, limit, more]) => [
      [`is met at ${name}`, coded(swell(2, limit), {}, more)],
      [
        `is passed at ${name}`,
        coded(swell(2, limit + 1), {}, more),
        'picture.component-size',
        'WEE',
        { expected: limit, actual: limit + 1 },
      ],
    ]),
    ['holds for the 2K part of 4K', coded(swell(0, 1_041_667), FOUR_K), 'picture.component-size', 'WEE'],
    ['does not hold for the rest', coded(swell(3, 1_100_000), FOUR_K)],
  ]));

test.each([
  [{ editRate: [60, 1] }, 833_333],
  [{ editRate: [48, 1], stereo: true }, 520_833],
  [{ editRate: [120, 1] }, 416_666],
])('at the high rate %j, a component may have %i bytes', async (more, limit) => {
  expect(codes(await verify(coded(swell(0, limit), {}, more)().dir))).toEqual([]);
  expect(codes(await verify(coded(swell(0, limit + 1), {}, more)().dir))).toEqual(['picture.component-size']);
});

describe('the peak', () =>
  cases(
    [
      [1_276_041, '', '---'],
      [1_276_042, 'picture.headroom', 'iii'],
      [1_302_083, 'picture.headroom', 'iii'],
      [1_302_084, 'essence.bitrate', 'WEE'],
    ].map(([size, ...rest]) => [
      `of ${size} bytes`,
      () => playable({ picture: { frameSize: (n) => (n === 7 ? size : 3000) } }),
      ...rest,
    ]),
  ));

describe('where no frame is read, the sub-descriptor is judged', () => {
  const wrong = (options) => {
    const dcp = playable(options);
    const bytes = dcp.read('picture_r1.mxf');
    return dcp.patch('picture_r1.mxf', bytes.indexOf(hex(COD)) + 1, [0]).reseal();
  };

  test('in a quick check', async () => {
    expect(await judge(wrong(), 'cinema', { quick: true })).toEqual([
      'error picture.profile',
      'warning spec.unchecked',
    ]);
    expect(await judge(playable({ picture: { guardBits: 2 } }), 'bv2.1', { quick: true })).toContain(
      'error picture.guard-bits',
    );
    expect(await judge(playable(), [], { quick: true })).toEqual([]);
  });

  test('without the key, and not with it', async () => {
    const dcp = wrong({ encrypted: true });
    expect(finding(await verify(dcp.dir), 'picture.profile').message).toContain('by the sub-descriptor');
    expect(await judge(dcp, [], { keys: dcp.keysFile() })).toEqual([]);
  });
});

test('Interop reels that differ in their levels change format', async () => {
  const picture = (reel) => (reel === 2 ? { editFrame: replace('ff52', FOUR_LEVELS) } : {});
  expect(await judge(playable({ standard: 'interop', reels: 2, picture }))).toEqual(['warning cpl.format-change']);
  expect(await judge(playable({ reels: 2, picture }))).toEqual(['warning picture.profile']);
});

test('a file that fails its hash is not judged', async () => {
  const dcp = sized(1920, 804)();
  expect(await judge(dcp.flip('picture_r1.mxf', dcp.frame('picture_r1.mxf', 3).valueOffset + 900), 'cinema')).toEqual([
    'error file.hash',
  ]);
});

test('a track file is judged by itself too, and MPEG-2 and IMF have no profile', async () => {
  const { path } = buildTrack({ editRate: [24_000, 1001] });
  expect(codes(await inspect(path))).toEqual(['picture.rate']);
  expect(codes(await verify(path, { spec: 'cinema' }), 'error')).toEqual(['picture.rate']);
  expect(codes(await inspect(buildTrack({ kind: 'mpeg2', standard: 'interop' }).path))).toEqual([]);
  expect(await judge(buildImf({ editRate: [24_000, 1001] }))).toEqual([]);
});

test("OpenJPEG's own cinema frames keep to the profile, and its usual ones do not", async ({ skip }) => {
  const encode = (size, ...options) =>
    spawnSync('ffmpeg', [
      '-v',
      'error',
      '-f',
      'lavfi',
      '-i',
      `color=gray:s=${size}`,
      '-frames:v',
      '1',
      '-pix_fmt',
      'xyz12le',
      '-c:v',
      'libopenjpeg',
      '-format',
      'j2k',
      ...options,
      '-f',
      'image2pipe',
      '-',
    ]).stdout;
  const cinema = encode('1998x1080', '-profile:v', 'cinema2k', '-cinema_mode', '2k_24');
  skip(!cinema?.length, 'there is no ffmpeg with libopenjpeg');
  expect(await judge(playable({ picture: { editFrame: () => cinema } }), 'cinema')).toEqual([]);
  const large = encode('4096x1716', '-profile:v', 'cinema4k', '-cinema_mode', '4k_24', '-numresolution', '7');
  expect(await judge(playable({ picture: { ...FOUR_K, editFrame: () => large } }), 'bv2.1')).toEqual([]);
  const usual = encode('1998x1080');
  expect(await judge(playable({ picture: { editFrame: () => usual } }))).toEqual([
    'warning picture.profile',
    'warning picture.tile-parts',
  ]);
});
