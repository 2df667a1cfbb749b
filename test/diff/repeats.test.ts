// Silence, black and held frames, where equal bytes say least.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diff } from '../../src/index.js';
import { digestSpan, SpanDigest } from '../../src/scan/spans/digest.js';
import { SPAN } from '../../src/scan/spans/spans.js';
import { buildDcp, buildTrack, makeKey } from '../support/builder/vitest.js';
import { diffAfter, fingerprintOf, numbers, PICTURE, SOUND, summary } from '../support/diff.js';

const still = buildDcp({
  picture: { order: numbers(24).map(() => 0) },
  sound: { editFrame: (frame) => frame.fill(0) },
});
const print = await fingerprintOf(still.dir);
const TEXT = Buffer.from('not audio '.repeat(400));

describe('among identical frames', () => {
  test.each([0, 9, 22])('damage to the key of frame %d stays with that frame', async (unit) => {
    const { offset, end } = still.frame(PICTURE, unit);
    for (const [cause, copy] of [
      ['bit-flip', still.copy().flip(PICTURE, offset)],
      ['zeroed', still.copy().zero(PICTURE, offset, end - offset)],
    ]) {
      expect(summary(await diff(still.dir, copy.dir))).toEqual([`${cause} ${unit}`]);
      expect(summary(await diff(print, copy.dir))).toEqual([`changed ${unit}`]);
    }
  });

  test('a flip and a cut are both placed through a fingerprint', async () => {
    const copy = still.copy().flip(SOUND, still.frame(SOUND, 3).valueOffset + 9);
    copy.truncate(SOUND, still.frame(SOUND, 20).valueOffset + 100);
    expect(summary(await diff(print, copy.dir))).toEqual(['changed 3', 'truncated 20-23']);
  });
});

test('a damaged frame has not moved to where an equal one was added', async () => {
  const order = [0, 1, 2, 3, 4, 1, 5, 6];
  const { folder, file, path } = buildTrack({ order: order.toSpliced(5, 0, 1) });
  folder.flip(file, folder.frame(file, 1).valueOffset + 900);
  expect(summary(await diff(buildTrack({ order }).path, path)).sort()).toEqual(['bit-flip 1', 'frames-added 5']);
});

describe('other data over silence', () => {
  const copy = still.copy().patch(SOUND, still.frame(SOUND, 12).valueOffset + 5000, TEXT);

  test.each([
    ['packages', still.dir, copy.dir],
    ['files', still.path(SOUND), copy.path(SOUND)],
    ['packages, the bad one first', copy.dir, still.dir],
  ])('does not make the silent copy a zeroed one: %s', async (_, a, b) => {
    expect(summary(await diff(a, b))).toEqual(['overwritten 12']);
  });

  test('nor does other data over fill', async () => {
    expect(summary(await diffAfter(still, (each) => each.patch(PICTURE, 8192, TEXT)))).toEqual(['overwritten']);
  });
});

describe('wrapped again', () => {
  const { path } = buildTrack();

  test('at a rate that is one bit away is only that', async () => {
    expect(summary(await diff(path, buildTrack({ editRate: [25, 1] }).path))).toEqual(['wrapping']);
  });

  test('with wider lengths, a flipped bit is still one', async () => {
    const { folder, file, path: other } = buildTrack({ berWidth: 9 });
    folder.flip(file, folder.frame(file, 6).valueOffset + 300);
    expect(summary(await diff(path, other))).toEqual(['bit-flip 6', 'wrapping']);
  });

  test('with less of a clip, a fingerprint gives the true count', async () => {
    const clip = (frames) => buildTrack({ standard: 'imf', kind: 'sound', editRate: [24, 1], order: frames }).path;
    const cut = clip(numbers(24).filter((frame) => frame !== 9));
    const { differences } = await diff(await fingerprintOf(clip(numbers(24))), cut);
    expect(differences[0].explanation).toMatch(/^B lacks 2,000 edit units, somewhere among/);
  });
});

test('a short element has one digest, whether it is taken whole or in pieces', () => {
  const packets = [{}, { key: makeKey(1, 'MDEK') }].map((options) => {
    const { folder, file } = buildTrack({ kind: 'aux', ...options });
    const { offset, end } = folder.frame(file, 0);
    return folder.read(file).subarray(offset, end);
  });
  const changed = fc.tuple(fc.constantFrom(...packets), fc.nat(120), fc.nat(255), fc.integer({ min: 1, max: 900 }));
  fc.assert(
    fc.property(changed, ([packet, at, byte, length]) => {
      const bytes = Buffer.from(packet)
        .fill(byte, at, at + 1)
        .subarray(0, length);
      const pieces = new SpanDigest(SPAN.frame);
      for (let i = 0; i < bytes.length; i += 50) pieces.update(bytes.subarray(i, i + 50));
      expect(digestSpan(SPAN.frame, bytes)).toEqual(pieces.finish());
    }),
    { numRuns: 1000 },
  );
});
