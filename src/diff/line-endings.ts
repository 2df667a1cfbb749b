import type { Places } from './places.js';
import type { Reader } from './reader.js';
import { Tally } from './tally.js';

const CR = 0x0d;
const LF = 0x0a;

/**
 * What a transfer in text mode did, if that is all that happened: the files differ only in carriage returns before
 * line feeds. They are the same before `from`. `places` are those of the copy that `side` names.
 */
export async function findLineEndings(
  a: Reader,
  b: Reader,
  from: number,
  places: Places,
  side: 'a' | 'b',
): Promise<Tally | undefined> {
  const tally = new Tally('line-endings');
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
      if (!gained && !(x[i] === CR && y[j] === LF)) return undefined;
      tally.addBytes([atA + i, atA + i + 1], gained ? 2 : 0);
      const at = side === 'a' ? atA + i : atB + j;
      if (at >= located) {
        located = places.spanEnd(at);
        tally.locate([at, located], places);
      }
      if (gained) j++;
      else i++;
    }
    [atA, atB] = [atA + i, atB + j];
  }
  return atA === a.size && atB === b.size ? tally : undefined;
}
