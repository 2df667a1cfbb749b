import type { Range } from './ranges.js';

/** Neighbouring bytes that differ between the two files, and the cause that they suggest. */
export interface DifferingBytes {
  range: Range;
  cause: 'bit-flip' | 'zeroed' | 'overwritten' | 'changed';
  /** The side that has the zeroes. */
  side?: 'a' | 'b';
}

/** This many equal bytes end a group. Unrelated data matches a byte by chance, but not so many in a row. */
const MIN_GAP_BYTES = 32;
/** A group with more differing bytes than this is not flipped bits. */
const MAX_FLIPPED_BYTES = 8;
/** Overwriting with similar data leaves fragments shorter than this, which look like flipped bits or zeroes. */
const FRAGMENT_BYTES = 64;
const NEIGHBOUR_DISTANCE = 256;
const MAX_NEIGHBOURS = 32;
const STEP_BYTES = 4096;
const ZEROES = Buffer.alloc(STEP_BYTES);

interface OpenGroup {
  range: Range;
  count: number;
  /** The offsets of the differing bytes, for as long as they are few and each differs by one bit. */
  flips: number[] | undefined;
  zeroInA: boolean;
  zeroInB: boolean;
}

function isZero(bytes: Buffer, start: number, end: number): boolean {
  return bytes.compare(ZEROES, 0, end - start, start, end) === 0;
}

/** Groups the bytes that differ in two streams of the same length, and gives each group a cause. */
export class DifferingBytesFinder {
  readonly #emit: (differing: DifferingBytes) => void;
  readonly #ownZeroes: DifferingBytes['side'];
  #group: OpenGroup | undefined;
  /** Whether the equal bytes after the open group are all zero. */
  #onlyZeroesSince = true;
  #neighbours: DifferingBytes[] = [];
  #overwrittenUntil = Number.NEGATIVE_INFINITY;

  /** Zeroes on the side `ownZeroes` belong there, and are not reported as damage. */
  constructor(emit: (differing: DifferingBytes) => void, ownZeroes: DifferingBytes['side']) {
    this.#emit = emit;
    this.#ownZeroes = ownZeroes;
  }

  /** Takes the next bytes of each stream. `offset` is where they are in file A. */
  push(a: Buffer, b: Buffer, offset: number): void {
    for (let start = 0; start < a.length; start += STEP_BYTES) {
      const end = Math.min(a.length, start + STEP_BYTES);
      const group = this.#group;
      if (a.compare(b, start, end, start, end) === 0) this.#onlyZeroesSince &&= isZero(a, start, end);
      else if (group && this.#staysZeroed(group, a, b, start, end)) {
        let last = end - 1;
        while (a[last] === b[last]) last--;
        group.range[1] = offset + last + 1;
      } else this.#compare(a, b, start, end, offset);
    }
  }

  /** Call this after skipping equal bytes, and at the end. */
  flush(): void {
    this.#close();
    this.#release();
  }

  #staysZeroed(group: OpenGroup, a: Buffer, b: Buffer, start: number, end: number): boolean {
    if (group.count <= MAX_FLIPPED_BYTES || !this.#onlyZeroesSince || group.zeroInA === group.zeroInB) return false;
    return isZero(group.zeroInA ? a : b, start, end);
  }

  #compare(a: Buffer, b: Buffer, start: number, end: number, offset: number): void {
    for (let i = start; i < end; i++) {
      const x = a[i] ?? 0;
      const y = b[i] ?? 0;
      if (x === y) {
        if (x !== 0) this.#onlyZeroesSince = false;
        continue;
      }
      const group = this.#addByte(offset + i, x, y);
      if (group.flips || group.zeroInA || group.zeroInB) continue;
      // The group can only be overwritten data now, so it is enough to find its end.
      while (i + MIN_GAP_BYTES < end && a[i + MIN_GAP_BYTES] !== b[i + MIN_GAP_BYTES]) i += MIN_GAP_BYTES;
      group.range[1] = offset + i + 1;
    }
  }

  #addByte(at: number, x: number, y: number): OpenGroup {
    let group = this.#group;
    const zeroInA = x === 0 && this.#onlyZeroesSince && group?.zeroInA === true;
    const zeroInB = y === 0 && this.#onlyZeroesSince && group?.zeroInB === true;
    if (group && (zeroInA || zeroInB || at - group.range[1] < MIN_GAP_BYTES)) {
      group.zeroInA = zeroInA;
      group.zeroInB = zeroInB;
    } else {
      this.#close();
      const own = this.#ownZeroes;
      group = {
        range: [at, at],
        count: 0,
        flips: [],
        zeroInA: x === 0 && own !== 'a',
        zeroInB: y === 0 && own !== 'b',
      };
      this.#group = group;
    }
    if (++group.count > MAX_FLIPPED_BYTES || differInSeveralBits(x, y)) group.flips = undefined;
    group.flips?.push(at);
    group.range[1] = at + 1;
    this.#onlyZeroesSince = true;
    return group;
  }

  #close(): void {
    if (!this.#group) return;
    const { range, count, flips, zeroInA, zeroInB } = this.#group;
    this.#group = undefined;
    const zeroed = zeroInA || zeroInB;
    if (flips && (count === 1 || !zeroed))
      for (const at of flips) this.#hold({ range: [at, at + 1], cause: 'bit-flip' });
    else this.#hold(zeroed ? { range, cause: 'zeroed', side: zeroInA ? 'a' : 'b' } : { range, cause: 'overwritten' });
  }

  /** Holds a result back until its neighbours are known, because they may show that it was overwritten too. */
  #hold(differing: DifferingBytes): void {
    const [start, end] = differing.range;
    if (start - (this.#neighbours.at(-1)?.range[1] ?? start) >= NEIGHBOUR_DISTANCE) this.#release();
    const crowded = this.#neighbours.push(differing) > MAX_NEIGHBOURS;
    if (!crowded && differing.cause !== 'overwritten' && start - this.#overwrittenUntil >= NEIGHBOUR_DISTANCE) return;
    for (const each of this.#neighbours) {
      if (each.range[1] - each.range[0] < FRAGMENT_BYTES)
        Object.assign(each, { cause: 'overwritten', side: undefined });
    }
    this.#overwrittenUntil = end;
    this.#release();
  }

  #release(): void {
    for (const each of this.#neighbours) this.#emit(each);
    this.#neighbours = [];
  }
}

/** Whether two bytes differ in more than one bit, which no single flip explains. */
export function differInSeveralBits(x: number, y: number): boolean {
  const bits = x ^ y;
  return (bits & (bits - 1)) !== 0;
}
