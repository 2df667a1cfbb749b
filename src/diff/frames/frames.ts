// Pairs the frames of two files by their digests.
import { DIGEST_LENGTH, ESSENCE_DIGEST_LENGTH, isElement, type Spans } from '../../scan/spans/spans.js';
import { align } from './align.js';

/** All are by span, and concern only elements. */
export interface FramePairs {
  /** For each of a, the span of b that has the same essence at the same point of the series, or -1. */
  matches: Int32Array;
  /** Those whose essence the other side has, but elsewhere in the series. */
  movedInA: Uint8Array;
  movedInB: Uint8Array;
  /** Those of a that are not at the same place among the frames that both have. */
  reordered: number[];
  /** Whether any frame is at another offset in b. */
  displaced: boolean;
}

/** Gives each different essence digest a small number. A `Map` would hold neither so many nor so cheaply. */
class Numbering {
  count = 0;
  readonly #slots: Int32Array;
  readonly #words: Int32Array;
  /** Digests come from files, which could otherwise be made to crowd one slot. */
  readonly #salt = (Math.random() * 2 ** 32) | 1;

  constructor(most: number) {
    this.#slots = new Int32Array(2 * most + 1).fill(-1);
    this.#words = new Int32Array(2 * most);
  }

  of(digests: Buffer, span: number): number {
    const high = digests.readInt32LE(span * DIGEST_LENGTH);
    const low = digests.readInt32LE(span * DIGEST_LENGTH + 4);
    const mixed = Math.imul(high, this.#salt);
    const hash = Math.imul(mixed ^ (mixed >>> 15) ^ low, this.#salt) >>> 0;
    const size = this.#slots.length;
    for (let slot = Math.floor((hash / 2 ** 32) * size); ; slot = (slot + 1) % size) {
      const number = this.#slots[slot] ?? -1;
      if (number >= 0 && this.#words[2 * number] === high && this.#words[2 * number + 1] === low) return number;
      if (number >= 0) continue;
      this.#words[2 * this.count] = high;
      this.#words[2 * this.count + 1] = low;
      this.#slots[slot] = this.count;
      return this.count++;
    }
  }
}

/** One file's elements in order: the span and the number of each, and whether the other file has it too. */
class Series {
  readonly spans: Int32Array;
  readonly shared: Uint8Array;
  /** Those that have changed in their place, and so have not moved, whatever has their value elsewhere. */
  readonly pinned: Uint8Array;
  values: Int32Array = new Int32Array(0);
  readonly #all: Spans;

  constructor(all: Spans) {
    this.#all = all;
    this.spans = Int32Array.from({ length: all.count }, (_, i) => i).filter((i) => isElement(all.kind(i)));
    this.shared = new Uint8Array(this.spans.length);
    this.pinned = new Uint8Array(this.spans.length);
  }

  number(numbering: Numbering): void {
    this.values = this.spans.map((span) => numbering.of(this.#all.digests, span));
  }

  /** By value, how many may have moved. */
  loose(values: number): Int32Array {
    const counts = new Int32Array(values);
    for (const [i, value] of this.values.entries())
      if (!this.shared[i] && !this.pinned[i]) counts[value] = (counts[value] ?? 0) + 1;
    return counts;
  }

  /** Shares those that are among the other file's `loose` ones, and returns them by span. */
  claimMoved(loose: Int32Array): Uint8Array {
    const moved = new Uint8Array(this.#all.count);
    for (const [i, value] of this.values.entries()) {
      if (this.shared[i] || this.pinned[i] || !loose[value]) continue;
      loose[value]--;
      this.shared[i] = moved[this.spans[i] ?? 0] = 1;
    }
    return moved;
  }
}

function compareDigests(a: Spans, i: number, b: Spans, j: number, from: number, to: number): boolean {
  const [x, y] = [i * DIGEST_LENGTH, j * DIGEST_LENGTH];
  const [first, second] = [a.digests, b.digests];
  for (let at = from; at < to; at++) if (first[x + at] !== second[y + at]) return false;
  return true;
}

export function sameEssence(a: Spans, i: number, b: Spans, j: number): boolean {
  return compareDigests(a, i, b, j, 0, ESSENCE_DIGEST_LENGTH);
}

export function sameWrapping(a: Spans, i: number, b: Spans, j: number): boolean {
  return a.length(i) === b.length(j) && compareDigests(a, i, b, j, ESSENCE_DIGEST_LENGTH, DIGEST_LENGTH);
}

/** For each element of x, the one of y that has the same essence at the same offset, or -1. */
function alignInPlace(a: Spans, x: Series, b: Spans, y: Series): Int32Array {
  let j = 0;
  return x.spans.map((span, i) => {
    while (j < y.spans.length && b.start(y.spans[j] ?? 0) < a.start(span)) j++;
    return x.values[i] === y.values[j] && b.start(y.spans[j] ?? 0) === a.start(span) ? j : -1;
  });
}

/** Pins each lone frame whose place and length the other file gives to essence that is nowhere else. */
function pinChanged(a: Spans, x: Series, b: Spans, y: Series, aligned: Int32Array, values: number): void {
  const [looseInA, looseInB] = [x.loose(values), y.loose(values)];
  for (let i = 0; i < aligned.length; i++) {
    const j = i === 0 ? 0 : (aligned[i - 1] ?? 0) + 1;
    const isLone = aligned[i] === -1 && (i === 0 || j > 0) && (aligned[i + 1] ?? y.spans.length) === j + 1;
    if (!isLone || a.length(x.spans[i] ?? 0) !== b.length(y.spans[j] ?? 0)) continue;
    if (!looseInA[y.values[j] ?? 0] || !looseInB[x.values[i] ?? 0]) x.pinned[i] = y.pinned[j] = 1;
  }
}

const countOf = (matches: Int32Array): number => matches.reduce((count, j) => count + Number(j >= 0), 0);

export function pairFrames(a: Spans, b: Spans): FramePairs {
  const [x, y] = [new Series(a), new Series(b)];
  const numbering = new Numbering(x.spans.length + y.spans.length);
  x.number(numbering);
  y.number(numbering);

  // Among identical frames, one that is lost could be any. If nothing need have moved, nothing has.
  const [inPlace, byContent] = [alignInPlace(a, x, b, y), align(x.values, y.values, numbering.count)];
  const matches = new Int32Array(a.count).fill(-1);
  let displaced = false;
  const aligned = countOf(inPlace) >= countOf(byContent) ? inPlace : byContent;
  for (const [i, j] of aligned.entries()) {
    if (j < 0) continue;
    const [first, second] = [x.spans[i] ?? 0, y.spans[j] ?? 0];
    matches[first] = second;
    x.shared[i] = y.shared[j] = 1;
    displaced ||= a.start(first) !== b.start(second);
  }
  pinChanged(a, x, b, y, aligned, numbering.count);
  const [looseInA, looseInB] = [x.loose(numbering.count), y.loose(numbering.count)];
  const [movedInA, movedInB] = [x.claimMoved(looseInB), y.claimMoved(looseInA)];

  const reordered: number[] = [];
  for (let i = 0, j = 0; i < x.spans.length; i++) {
    if (!x.shared[i]) continue;
    while (y.shared[j] === 0) j++;
    if (x.values[i] !== y.values[j++]) reordered.push(x.spans[i] ?? 0);
  }
  return { matches, movedInA, movedInB, reordered, displaced: displaced || movedInA.includes(1) };
}
