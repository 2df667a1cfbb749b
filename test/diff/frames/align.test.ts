import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RangeSet } from '../../../src/diff/bytes/ranges.js';
import { align } from '../../../src/diff/frames/align.js';

const aligned = (a: number[], b: number[], values: number) => [
  ...align(Int32Array.from(a), Int32Array.from(b), values),
];

test('an alignment pairs only equal values, in order', () => {
  const series = fc.array(fc.nat(5), { maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(series, series, (a, b) => {
      let last = -1;
      for (const [i, j] of aligned(a, b, 6).entries()) {
        if (j < 0) continue;
        expect([b[j], j > last]).toEqual([a[i], true]);
        last = j;
      }
    }),
    { numRuns: 500 },
  );
});

test('in a repeating series, only what was changed or removed is left unpaired', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 4 }),
      fc.uniqueArray(fc.nat(199), { minLength: 1, maxLength: 8 }),
      (period, places) => {
        const a = Array.from({ length: 200 }, (_, i) => i % period);
        const b = a.map((value, i) => (places.includes(i) ? 9 : value)).toSpliced(places[0], 1);
        expect(aligned(a, b, 10).filter((j) => j < 0).length).toBeLessThanOrEqual(places.length);
      },
    ),
  );
});

test('a set of ranges stays short and covers all that was added', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(5000), fc.integer({ min: 1, max: 9 })), { maxLength: 200, size: 'max' }),
      (added) => {
        const set = new RangeSet(5);
        for (const [start, length] of added) set.add(start, start + length);
        const all = set.all();
        expect(all.length).toBeLessThanOrEqual(5);
        for (const [start, length] of added)
          expect(all.some(([from, to]) => from <= start && start + length <= to)).toBe(true);
      },
    ),
  );
});
