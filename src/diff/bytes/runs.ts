import { severalBitsApart } from './bits.js';
import type { Range } from './ranges.js';

/** Differing bytes that lie together, and what they look like. */
export interface Run {
  range: Range;
  cause: 'bit-flip' | 'zeroed' | 'overwritten' | 'changed';
  /** The side that has the zeroes. */
  side?: 'a' | 'b';
}

/** Foreign data matches the odd byte by chance, but not this many in a row. */
const GAP = 32;
/** More differing bytes than this in one run are not flipped bits. */
const FEW = 8;
/** Where foreign data is much like the original, it leaves scraps that would pass for flips or zeroes. */
const SCRAP = 64;
const NEAR = 256;
const MAX_NEIGHBOURS = 32;
const STEP = 4096;
const ZEROES = Buffer.alloc(STEP);

interface OpenRun {
  range: Range;
  count: number;
  /** Where each differing byte is, while they are few and each differs by one bit. */
  flips: number[] | undefined;
  zeroInA: boolean;
  zeroInB: boolean;
}

function isZero(bytes: Buffer, start: number, end: number): boolean {
  return bytes.compare(ZEROES, 0, end - start, start, end) === 0;
}

/** Finds and names the runs in two streams of the same length. */
export class RunFinder {
  readonly #emit: (run: Run) => void;
  readonly #ownZeroes: Run['side'];
  #run: OpenRun | undefined;
  /** Whether the equal bytes since the open run's end are all zero. */
  #zeroSince = true;
  #neighbours: Run[] = [];
  #foreignUntil = Number.NEGATIVE_INFINITY;

  /** The zeroes of the side `ownZeroes` are no damage. */
  constructor(emit: (run: Run) => void, ownZeroes: Run['side']) {
    this.#emit = emit;
    this.#ownZeroes = ownZeroes;
  }

  /** Takes the next bytes of each; `offset` is that of `a`. */
  push(a: Buffer, b: Buffer, offset: number): void {
    for (let start = 0; start < a.length; start += STEP) {
      const end = Math.min(a.length, start + STEP);
      const run = this.#run;
      if (a.compare(b, start, end, start, end) === 0) this.#zeroSince &&= isZero(a, start, end);
      else if (run && this.#staysZeroed(run, a, b, start, end)) {
        let last = end - 1;
        while (a[last] === b[last]) last--;
        run.range[1] = offset + last + 1;
      } else this.#compare(a, b, start, end, offset);
    }
  }

  /** Equal bytes were passed over, or there are no more. */
  flush(): void {
    this.#close();
    this.#release();
  }

  #staysZeroed(run: OpenRun, a: Buffer, b: Buffer, start: number, end: number): boolean {
    if (run.count <= FEW || !this.#zeroSince || run.zeroInA === run.zeroInB) return false;
    return isZero(run.zeroInA ? a : b, start, end);
  }

  #compare(a: Buffer, b: Buffer, start: number, end: number, offset: number): void {
    for (let i = start; i < end; i++) {
      const x = a[i] ?? 0;
      const y = b[i] ?? 0;
      if (x === y) {
        if (x !== 0) this.#zeroSince = false;
        continue;
      }
      const run = this.#differs(offset + i, x, y);
      if (run.flips || run.zeroInA || run.zeroInB) continue;
      // It can only be foreign data now, so all that is left to find is its end.
      while (i + GAP < end && a[i + GAP] !== b[i + GAP]) i += GAP;
      run.range[1] = offset + i + 1;
    }
  }

  #differs(at: number, x: number, y: number): OpenRun {
    let run = this.#run;
    const zeroInA = x === 0 && this.#zeroSince && run?.zeroInA === true;
    const zeroInB = y === 0 && this.#zeroSince && run?.zeroInB === true;
    if (run && (zeroInA || zeroInB || at - run.range[1] < GAP)) {
      run.zeroInA = zeroInA;
      run.zeroInB = zeroInB;
    } else {
      this.#close();
      const own = this.#ownZeroes;
      run = { range: [at, at], count: 0, flips: [], zeroInA: x === 0 && own !== 'a', zeroInB: y === 0 && own !== 'b' };
      this.#run = run;
    }
    if (++run.count > FEW || severalBitsApart(x, y)) run.flips = undefined;
    run.flips?.push(at);
    run.range[1] = at + 1;
    this.#zeroSince = true;
    return run;
  }

  #close(): void {
    if (!this.#run) return;
    const { range, count, flips, zeroInA, zeroInB } = this.#run;
    this.#run = undefined;
    const zeroed = zeroInA || zeroInB;
    if (flips && (count === 1 || !zeroed))
      for (const at of flips) this.#hold({ range: [at, at + 1], cause: 'bit-flip' });
    else this.#hold(zeroed ? { range, cause: 'zeroed', side: zeroInA ? 'a' : 'b' } : { range, cause: 'overwritten' });
  }

  #hold(run: Run): void {
    const [start, end] = run.range;
    if (start - (this.#neighbours.at(-1)?.range[1] ?? start) >= NEAR) this.#release();
    const crowded = this.#neighbours.push(run) > MAX_NEIGHBOURS;
    if (!crowded && run.cause !== 'overwritten' && start - this.#foreignUntil >= NEAR) return;
    for (const each of this.#neighbours) {
      if (each.range[1] - each.range[0] < SCRAP) Object.assign(each, { cause: 'overwritten', side: undefined });
    }
    this.#foreignUntil = end;
    this.#release();
  }

  #release(): void {
    for (const run of this.#neighbours) this.#emit(run);
    this.#neighbours = [];
  }
}
