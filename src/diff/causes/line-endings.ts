import { differInSeveralBits } from '../bytes/differing-bytes.js';
import type { WindowedReader } from '../bytes/windowed-reader.js';
import type { OffsetMap } from '../frames/offset-map.js';
import { CauseSummary } from './cause-summary.js';

const CR = 0x0d;
const LF = 0x0a;

/** If there is other damage too, fewer changed line endings than this could be chance. */
const MIN_CHANGES_WITH_DAMAGE = 8;

/**
 * Finds what a transfer in text mode did, if the files differ only in carriage returns before line feeds.
 * With `allowDamage`, a few bits may be flipped and B may end early too. The files are the same before `from`.
 * `offsetMap` is that of the file that `side` names.
 */
export async function findLineEndings(
  a: WindowedReader,
  b: WindowedReader,
  from: number,
  offsetMap: OffsetMap,
  side: 'a' | 'b',
  allowDamage: boolean,
): Promise<CauseSummary[] | undefined> {
  const endings = new CauseSummary('line-endings');
  const [flips, cut] = [new CauseSummary('bit-flip'), new CauseSummary('truncated')];
  let [atA, atB, locatedUntil] = [from, from, 0];
  while (atA < a.size && atB < b.size) {
    const [x, y] = [await a.readSome(atA), await b.readSome(atB)];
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
        if (!allowDamage || differInSeveralBits(x[i] ?? 0, y[j] ?? 0) || flips.count > endings.count) return undefined;
        flips.addBytes([atA + i, atA + i + 1], 1);
        flips.locate([at, at + 1], offsetMap);
        i++;
        j++;
        continue;
      }
      endings.addBytes([atA + i, atA + i + 1], gained ? 2 : 0);
      if (at >= locatedUntil) {
        locatedUntil = offsetMap.spanEnd(at);
        endings.locate([at, locatedUntil], offsetMap);
      }
      if (gained) j++;
      else i++;
    }
    [atA, atB] = [atA + i, atB + j];
    // Flipped bits without a changed line ending do not justify reading the rest byte by byte.
    if (endings.count === 0) return undefined;
  }
  if (atB < b.size || (atA < a.size && (!allowDamage || side === 'b'))) return undefined;
  if (atA < a.size) cut.add([atA, a.size], offsetMap, 0);
  const others = [flips, cut].filter(({ count }) => count > 0);
  return others.length === 0 || endings.count >= MIN_CHANGES_WITH_DAMAGE ? [endings, ...others] : undefined;
}
