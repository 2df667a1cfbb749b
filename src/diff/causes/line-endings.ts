import { severalBitsApart } from '../bytes/bits.js';
import type { Reader } from '../bytes/reader.js';
import type { Places } from '../frames/places.js';
import { Tally } from './tally.js';

const CR = 0x0d;
const LF = 0x0a;

/** Beside other damage, fewer carriage returns than this could be chance. */
const CONVINCING = 8;

/**
 * What a transfer in text mode did, if the files differ only in carriage returns before line feeds; with `andDamage`,
 * also in a few flipped bits and in where b ends. They are the same before `from`. `places` are those of the copy that `side` names.
 */
export async function findLineEndings(
  a: Reader,
  b: Reader,
  from: number,
  places: Places,
  side: 'a' | 'b',
  andDamage: boolean,
): Promise<Tally[] | undefined> {
  const [tally, flips, cut] = [new Tally('line-endings'), new Tally('bit-flip'), new Tally('truncated')];
  let [atA, atB, located] = [from, from, 0];
  while (atA < a.size && atB < b.size) {
    const [x, y] = [await a.some(atA), await b.some(atB)];
    let [i, j] = [0, 0];
    while (i < x.length && j < y.length) {
      if (x[i] === y[j]) {
        i++;
        j++;
        continue;
      }
      const gained = x[i] === LF && y[j] === CR;
      const at = side === 'a' ? atA + i : atB + j;
      if (!gained && !(x[i] === CR && y[j] === LF)) {
        if (!andDamage || severalBitsApart(x[i] ?? 0, y[j] ?? 0) || flips.count > tally.count) return undefined;
        flips.addBytes([atA + i, atA + i + 1], 1);
        flips.locate([at, at + 1], places);
        i++;
        j++;
        continue;
      }
      tally.addBytes([atA + i, atA + i + 1], gained ? 2 : 0);
      if (at >= located) {
        located = places.spanEnd(at);
        tally.locate([at, located], places);
      }
      if (gained) j++;
      else i++;
    }
    [atA, atB] = [atA + i, atB + j];
    // A flipped bit alone is no reason to go through the rest of a file byte by byte.
    if (tally.count === 0) return undefined;
  }
  if (atB < b.size || (atA < a.size && (!andDamage || side === 'b'))) return undefined;
  if (atA < a.size) cut.add([atA, a.size], places, 0);
  const others = [flips, cut].filter(({ count }) => count > 0);
  return others.length === 0 || tally.count >= CONVINCING ? [tally, ...others] : undefined;
}
