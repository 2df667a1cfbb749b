import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assembleKernels, KERNELS_FILE } from '../../scripts/kernels.js';
import { allocateBlock } from '../../src/base/kernel.js';
import { findMarker, findMarkerPlainly, StuffingScanner } from '../../src/essence/picture/stuffing.js';
import { verify } from '../../src/index.js';
import { buildDcp, buildImf, codes, finding, hex, seededNoise } from '../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const noise = seededNoise('stuffing');

test('the kernels are those of their source', async () => {
  expect(readFileSync(KERNELS_FILE, 'utf8')).toBe(await assembleKernels());
});

/** Data with no marker, but for a few pairs that may be one. */
const coded = fc
  .tuple(
    fc.nat(),
    fc.oneof(fc.nat(300), fc.nat(40_000)),
    fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 0x7f, 0x8f, 0x90, 0x91, 0x92, 0xd9, 0xff)), { maxLength: 6 }),
  )
  .map(([seed, length, pairs]) => {
    const bytes = Buffer.from(noise(seed % 1000, length + 4, 0xfefefefe | 0));
    for (const [at, second] of pairs) bytes.set([0xff, second], at % (bytes.length - 1));
    return bytes;
  });

test('the kernel finds what the plain loop does, in its own memory and outside it', () => {
  const block = allocateBlock(64 * 1024);
  fc.assert(
    fc.property(coded, fc.nat(70), fc.nat(70), (bytes, start, cut) => {
      const end = Math.max(start, bytes.length - cut);
      block.fill(0xff).set(bytes);
      const expected = findMarkerPlainly(bytes, start, end);
      expect([findMarker(bytes, start, end), findMarker(block, start, end)]).toEqual([expected, expected]);
    }),
    { numRuns: 2000 },
  );
});

test('the result does not depend on the pieces', () => {
  const scan = (bytes, size, style) => {
    const scanner = new StuffingScanner();
    scanner.addStyle(style);
    for (let at = 0; at < bytes.length && !scanner.broken; at += size)
      scanner.scan(bytes, at, Math.min(bytes.length, at + size), at);
    return scanner.broken;
  };
  fc.assert(
    fc.property(coded, fc.integer({ min: 1, max: 100 }), fc.constantFrom(0, 2, 4, 6), (bytes, size, style) => {
      expect(scan(bytes, size, style)).toEqual(scan(bytes, bytes.length, style));
    }),
    { numRuns: 500 },
  );
});

/** Writes into the first tile-part of frame 5. */
const overwritten = (bytes) => ({
  frameSize: 30_000,
  editFrame(frame, index) {
    if (index === 5) frame.set(bytes, frame.indexOf('ff93', 0, 'hex') + 100);
    return frame;
  },
});

describe('essence.corrupt', () => {
  test.each([1, 2, 3])('names a frame with random sector %i, which was there before hashing', async (seed) => {
    const dcp = buildDcp({ picture: overwritten(noise(seed, 4096)) });
    const report = await verify(dcp.dir);
    const found = finding(report, 'essence.corrupt');
    expect([codes(report), found]).toMatchObject([['essence.corrupt'], { severity: 'warning', editUnit: 5 }]);
    expect(dcp.read(PICTURE).readUInt16BE(found.offset)).toBeGreaterThanOrEqual(0xff90);
    expect((await verify(dcp.dir, { spec: 'cinema' })).verdict).toBe('fail');
  });

  test('names the frame of a bad copy', async () => {
    const dcp = buildDcp({ picture: { frameSize: 30_000 } });
    const report = await verify(dcp.patch(PICTURE, dcp.frame(PICTURE, 9).valueOffset + 2000, noise(1, 4096)).dir);
    expect(codes(report)).toEqual(['essence.corrupt', 'file.hash']);
    expect(finding(report, 'essence.corrupt')).toMatchObject({
      action: 'recopy',
      playback: [{ timecode: '00:00:00:09' }],
    });
  });

  test('is found in an encrypted frame only with its key', async () => {
    const dcp = buildDcp({ encrypted: true, picture: overwritten(hex('ffa0')) });
    expect(codes(await verify(dcp.dir))).toEqual([]);
    expect(finding(await verify(dcp.dir, { keys: dcp.keysFile() }), 'essence.corrupt').editUnit).toBe(5);
  });

  test.each([
    ['the highest pair that is no marker', '01', 'ff8f', []],
    ['a start of packet that COD allows', '03', 'ff910004ffff', []],
    ['an end of packet header that COD allows', '05', 'ff92', []],
    ['one that it does not', '03', 'ff92', ['essence.corrupt']],
  ])('%s', async (_, style, bytes, expected) => {
    const image = { codingStyle: `${style}040001010503030000778888888888` };
    expect(codes(await verify(buildImf({ picture: { ...overwritten(hex(bytes)), image } }).dir))).toEqual(expected);
  });

  test.each([0x00, 0xff])('padding of %i at the end of a tile-part is no damage', async (byte) => {
    const editFrame = (frame) => frame.fill(byte, frame.length - 42, frame.length - 2);
    expect(codes(await verify(buildDcp({ picture: { editFrame } }).dir))).toEqual([]);
  });
});
