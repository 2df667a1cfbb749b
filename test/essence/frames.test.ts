import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../src/index.js';
import { assetIn, buildDcp, buildImf, buildTrack, codes, finding, findings } from '../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const SOUND = 'sound_r1.mxf';

const at = (index, change) => (frame, n) => (n === index ? (change(frame) ?? frame) : frame);
const firstTilePart = (frame) => frame.indexOf('ff90000a', 0, 'hex');

const BROKEN = [
  ['no SOC', (frame) => frame.fill(0, 0, 2), /SOC/],
  ['no EOC', (frame) => frame.fill(0, frame.length - 2), /EOC/],
  ['cut short', (frame) => frame.subarray(0, -100), /does not fit/],
  ['empty', () => Buffer.alloc(0), /empty/],
  ['another width', (frame) => void frame.writeUInt32BE(2048, 8), /2048×1080/],
  ['another bit depth', (frame) => void frame.writeUInt8(7, 42), /8 bits/],
  ['a tile-part too short', (frame) => void frame.writeUInt32BE(20, firstTilePart(frame) + 6), /tile-part 1/],
  ['a tile that does not exist', (frame) => void frame.writeUInt16BE(3, firstTilePart(frame) + 4), /tile-part 1/],
  ['a broken main header', (frame) => frame.fill(0, 51, 55), /main header/],
  ['bytes after EOC', (frame) => Buffer.concat([frame, Buffer.from('more')]), /4 bytes after/],
];

describe('JPEG 2000', () => {
  test.each(BROKEN)('%s', async (_, change, message) => {
    const { findings } = await inspect(buildTrack({ editFrame: at(5, change) }).path);
    expect(findings).toMatchObject([
      { code: 'essence.codestream', severity: 'error', editUnit: 5, message: expect.stringMatching(message) },
    ]);
  });

  test.each([0, 7, 200])('is checked through encryption, with %d bytes left plain', async (plaintextOffset) => {
    const editFrame = (frame, n) =>
      n % 2 === 1 ? frame : ([BROKEN[1], BROKEN[4], BROKEN[6]][n / 2]?.[1](frame) ?? frame);
    const dcp = buildDcp({ encrypted: true, signed: false, picture: { plaintextOffset, editFrame } });
    expect(
      findings(await verify(dcp.dir, { keys: dcp.keysFile() }), 'essence.codestream').map(({ editUnit }) => editUnit),
    ).toEqual([0, 2, 4]);
  });

  test('a last tile-part may leave its length open', async () => {
    const editFrame = at(
      5,
      (frame) => void frame.writeUInt32BE(0, frame.lastIndexOf('ff90000a', undefined, 'hex') + 6),
    );
    expect((await inspect(buildTrack({ editFrame }).path)).findings).toEqual([]);
  });

  test('padding after EOC is only a warning', async () => {
    const { findings } = await inspect(
      buildTrack({ editFrame: at(5, (frame) => Buffer.concat([frame, Buffer.alloc(9)])) }).path,
    );
    expect(findings).toMatchObject([{ code: 'essence.codestream', severity: 'warning' }]);
  });

  test('a run of bad frames is one finding, and scattered ones a few', async () => {
    const spoil = (bad) =>
      buildTrack({ frames: 2000, frameSize: 1000, editFrame: (frame, n) => (bad(n) ? frame.fill(0, 0, 2) : frame) })
        .path;
    expect((await inspect(spoil((n) => n >= 10))).findings).toMatchObject([{ editUnit: 10, lastEditUnit: 1999 }]);
    const { findings } = await inspect(spoil((n) => n % 2 === 0));
    expect(findings).toHaveLength(9);
    expect(findings.at(-1)).toMatchObject({
      editUnit: 16,
      lastEditUnit: 1998,
      message: expect.stringContaining('992 of the'),
    });
  });
});

describe('where an audience meets it', () => {
  test.each([
    [30, '00:00:02:18', 66],
    [11, null, null],
  ])('frame %d of the second reel', async (index, timecode, position) => {
    const dcp = buildDcp({ frames: [60, 48], entryPoint: 12 });
    dcp.zero('picture_r2.mxf', dcp.frame('picture_r2.mxf', index).valueOffset, 2).reseal();
    const found = finding(await verify(dcp.dir), 'essence.codestream');
    expect(found).toMatchObject({ action: 'remaster', playback: [{ reel: 2, timecode, position }] });
    expect(found.message).toContain('made in mastering');
  });

  test('a run that starts before the entry point is met at it', async () => {
    const dcp = buildDcp({
      frames: 48,
      entryPoint: 12,
      picture: { editFrame: (frame, n) => (n < 14 ? frame.fill(0, 0, 2) : frame) },
    });
    expect(finding(await verify(dcp.dir), 'essence.codestream').playback).toMatchObject([{ timecode: '00:00:00:00' }]);
  });
});

describe('bit rate', () => {
  const peaking = (size) => ({ frameSize: (n) => (n === 7 ? size : 2000) });

  test.each([
    [{}, 1_302_083, []],
    [{}, 1_302_084, ['essence.bitrate']],
    [{ stereo: true }, 651_042, ['essence.bitrate']],
    [{ editRate: [48, 1], frames: 48 }, 651_042, ['essence.bitrate']],
    [{ editRate: [60, 1], frames: 60 }, 1_041_666, []],
  ])('%j with a frame of %d bytes', async (options, size, expected) => {
    expect(codes(await verify(buildDcp({ ...options, picture: peaking(size) }).dir))).toEqual(expected);
  });

  test('a peak that is just over the limit does not read as the limit', async () => {
    const { findings } = (await verify(buildDcp({ picture: peaking(1_302_084) }).dir)).packages[0];
    expect(findings.find(({ code }) => code === 'essence.bitrate').message).toMatch(/of 250 Mbit.* is 250\.1 Mbit/);
  });

  test('is measured, and not limited in IMF', async () => {
    const report = await verify(buildImf({ editRate: [24, 1], picture: peaking(2_000_000) }).dir);
    expect(codes(report)).toEqual([]);
    expect(assetIn(report, PICTURE).track.bitRate).toMatchObject({
      peak: 384e6,
      peakEditUnit: 7,
      mean: (2_000_000 + 23 * 2000) * 8,
    });
  });

  test('has a profile of bounded length that keeps the peak', async () => {
    const { track } = await inspect(buildTrack({ frames: 1500, frameSize: (n) => (n === 1001 ? 5000 : 1000) }).path);
    const { step, peaks } = track.bitRate.profile;
    expect([step, peaks.length, peaks.indexOf(5000 * 8 * 24)]).toEqual([4, 375, 250]);
  });
});

test('a sound frame of the wrong size', async () => {
  const report = await inspect(buildTrack({ kind: 'sound', editFrame: at(3, (frame) => frame.subarray(18)) }).path);
  expect(finding(report, 'essence.frame-size')).toMatchObject({
    editUnit: 3,
    message: expect.stringContaining('36,000'),
  });
});

describe('zeroed sectors', () => {
  const zeroed = (options, file) => {
    const dcp = buildDcp({ picture: { frameSize: 60_000 }, ...options });
    const offset = Math.ceil((dcp.frame(file, 6).valueOffset + 2000) / 4096) * 4096;
    return { dcp: dcp.zero(file, offset, 4096), offset };
  };

  test.each([
    [{}, PICTURE],
    [{ encrypted: true }, SOUND],
  ])('are pointed to when the hash fails (%j)', async (options, file) => {
    const { dcp, offset } = zeroed(options, file);
    const report = await verify(dcp.dir);
    expect(codes(report)).toEqual(['essence.zeroed', 'file.hash']);
    expect(finding(report, 'essence.zeroed')).toMatchObject({ editUnit: 6, offset, action: 'recopy' });
  });

  test('in ciphertext are an error even if they were hashed', async () => {
    const report = await verify(zeroed({ encrypted: true }, SOUND).dcp.reseal().dir);
    expect(finding(report, 'essence.zeroed')).toMatchObject({ severity: 'error', action: 'remaster', editUnit: 6 });
  });

  test('are no news in plain sound, or in a file that matches its hash', async () => {
    expect(codes(await verify(zeroed({}, SOUND).dcp.dir))).toEqual(['file.hash']);
    expect(codes(await verify(zeroed({}, PICTURE).dcp.reseal().dir))).toEqual([]);
  });
});

describe('encrypted files without a key', () => {
  const encrypted = (options = {}) => buildDcp({ encrypted: true, ...options });

  test('pass, and the report says which had none', async () => {
    const report = await verify(encrypted().dir);
    expect(codes(report)).toEqual([]);
    expect(report.packages[0].coverage).toMatchObject({ encrypted: 2, withoutKey: [PICTURE, SOUND], frames: 48 });
    expect(assetIn(report, PICTURE)).not.toHaveProperty('framesAuthenticated');
  });

  test.each([
    ['two swapped', (i) => ({ 4: 6, 5: 5 })[i] ?? i + 1, { editUnit: 4, lastEditUnit: 5 }],
    ['a gap', (i) => (i < 9 ? i + 1 : i + 2), { editUnit: 9 }],
  ])('%s', async (_, sequenceNumber, where) => {
    const found = finding(await verify(encrypted({ sound: { sequenceNumber } }).dir), 'essence.sequence');
    expect({ editUnit: found.editUnit, lastEditUnit: found.lastEditUnit }).toEqual(where);
  });

  test('wrong numbers in timed text are a warning', async () => {
    const report = await verify(encrypted({ subtitles: { sequenceNumber: () => 7 } }).dir);
    expect(report.verdict).toBe('pass');
    expect(codes(report)).toContain('essence.sequence');
  });

  test('a frame from another file', async () => {
    const dcp = encrypted({ reels: 2 });
    const { offset, end } = dcp.frame('sound_r2.mxf', 8);
    dcp.patch(SOUND, dcp.frame(SOUND, 8).offset, dcp.read('sound_r2.mxf').subarray(offset, end)).reseal();
    for (const keys of [undefined, dcp.keysFile()]) {
      expect(findings(await verify(dcp.dir, { keys })).filter(({ severity }) => severity === 'error')).toMatchObject([
        { code: 'essence.sequence', editUnit: 8 },
      ]);
    }
  });

  test.each([0, 8, 23])('frame %d is not encrypted', async (editUnit) => {
    const dcp = encrypted();
    const plain = buildDcp();
    const { offset, end } = dcp.frame(SOUND, editUnit);
    const from = plain.frame(SOUND, editUnit);
    const frame = plain.read(SOUND).subarray(from.offset, from.end);
    // Fill makes up the length, so that nothing else moves.
    const fill = Buffer.alloc(end - offset - frame.length);
    fill.write('060e2b3401010102030102100100000083', 'hex');
    fill.writeUIntBE(fill.length - 20, 17, 3);
    dcp.patch(SOUND, offset, Buffer.concat([frame, fill])).reseal();
    for (const keys of [undefined, dcp.keysFile()]) {
      const report = await verify(dcp.dir, { keys });
      expect(codes(report)).toEqual(['essence.sequence']);
      expect(finding(report, 'essence.sequence')).toMatchObject({ editUnit, offset, severity: 'error' });
      expect(finding(report, 'essence.sequence').lastEditUnit).toBeUndefined();
    }
  });

  test.each([3, 23, 35, 55, 67])('a triplet whose item length at byte %d is wrong', async (byte) => {
    const dcp = encrypted();
    dcp.flip(SOUND, dcp.frame(SOUND, 2).valueOffset + byte).reseal();
    const report = await verify(dcp.dir);
    expect(codes(report)).toEqual(['mxf.malformed']);
    expect(finding(report, 'mxf.malformed').editUnit).toBe(2);
  });
});

describe.each(['smpte', 'interop'] as const)('with keys, %s', (standard) => {
  const good = buildDcp({ standard, encrypted: true, stereo: true });
  const keys = good.keysFile();

  test('every frame is authenticated, and no key reaches the report', async () => {
    const report = await verify(good.dir, { keys });
    expect(codes(report)).toEqual([]);
    expect([PICTURE, SOUND].map((file) => assetIn(report, file).framesAuthenticated)).toEqual([24, 24]);
    for (const { key } of good.keys) expect(JSON.stringify(report)).not.toContain(key.toString('hex'));
  });

  test.each([
    ['the IV', 70],
    ['the check value', 90],
    ['the start of the essence', 101],
    ['the integrity code', -1],
  ])('a bit flipped in %s of the first frame', async (_, byte) => {
    const dcp = good.copy();
    const { valueOffset, end } = dcp.frame(PICTURE, 0);
    const report = await verify(dcp.flip(PICTURE, (byte < 0 ? end : valueOffset) + byte).reseal().dir, { keys });
    expect(codes(report)).toEqual(['essence.hmac']);
    expect(assetIn(report, PICTURE).framesAuthenticated).toBe(23);
  });

  test('a wrong key is one finding', async () => {
    const wrong = good.keysFile(good.keys.map((key, i) => (i === 0 ? { ...key, key: Buffer.alloc(16, 1) } : key)));
    expect(codes(await verify(good.dir, { keys: wrong }))).toEqual(['essence.key']);
  });

  test('a key that is not given is a warning', async () => {
    const report = await verify(good.dir, { keys: good.keysFile(good.keys.slice(1)) });
    expect([report.verdict, ...codes(report)]).toEqual(['pass', 'essence.no-key']);
  });

  test("another film's keys leave the check unfinished, but not that of a plain package", async () => {
    const keys = buildDcp({ encrypted: true, signed: false, seed: 9 }).keysFile();
    const report = await verify(good.dir, { keys });
    expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'essence.no-key', 'essence.no-key']);
    expect((await verify(good.dir, { keys, ignore: 'essence.no-key' })).verdict).toBe('pass');
    expect((await verify(buildDcp().dir, { keys })).verdict).toBe('pass');
  });
});

test('frames without integrity codes are not counted as authenticated', async () => {
  const dcp = buildDcp({ encrypted: true, sound: { integrity: false } });
  expect(assetIn(await verify(dcp.dir, { keys: dcp.keysFile() }), SOUND).framesAuthenticated).toBe(0);
});
