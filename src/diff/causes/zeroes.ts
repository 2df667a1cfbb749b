// Zeroes against other data are damage on one side, or silence or fill that was written over on the other.

import type { Range } from '../bytes/ranges.js';
import type { Reader } from '../bytes/reader.js';
import type { Copy } from '../frames/copy.js';

/** So many zeroes just before the first difference, in both files, are silence or fill. */
const ZEROES_BEFORE = 64;

async function firstDifference(x: Reader, y: Reader, [start, end]: Range): Promise<number | undefined> {
  const first = await x.some(start, end);
  const second = await y.read(start, first.length);
  const at = first.findIndex((byte, i) => byte !== second[i]);
  return at < 0 ? undefined : start + at;
}

/** The side whose zeroes belong there: by its packing list or, failing that, by what surrounds the first difference. */
export async function sideWithOwnZeroes(a: Copy, b: Copy, [unequal]: Range[]): Promise<'a' | 'b' | undefined> {
  const at = a.reader && b.reader && unequal && (await firstDifference(a.reader, b.reader, unequal));
  const ownsZeroes = async ({ intact, reader }: Copy): Promise<boolean> => {
    if (intact !== null || !reader || at === undefined || at < ZEROES_BEFORE) return intact === true;
    return (await reader.read(at - ZEROES_BEFORE, ZEROES_BEFORE + 1)).every((byte) => byte === 0);
  };
  if (await ownsZeroes(a)) return 'a';
  // Causes say what turned A into B, so B is the original only if A is known to be bad.
  return a.intact === false && (await ownsZeroes(b)) ? 'b' : undefined;
}
