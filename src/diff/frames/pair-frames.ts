// Pairs the frames of two files by their digests.
import { DIGEST_LENGTH, ESSENCE_DIGEST_LENGTH, isElement, type Spans } from '../../scan/spans/spans.js';
import { align } from './align.js';

/** The arrays refer to spans by index, and concern only the spans of essence elements. */
export interface FramePairs {
  /** For each span of A, the span of B that has the same essence at the same point in the series, or -1. */
  matches: Int32Array;
  /** 1 for each span whose essence the other file has at another point in the series. */
  movedInA: Uint8Array;
  movedInB: Uint8Array;
  /** The spans of A that have another position in B, counting only the frames that both files have. */
  reordered: number[];
  /** Whether any frame is at another offset in B. */
  displaced: boolean;
}

/** Gives each distinct essence digest a small number. A `Map` holds too few entries, and costs more for each. */
class DigestNumbering {
  count = 0;
  readonly #slots: Int32Array;
  readonly #words: Int32Array;
  /** The salt is random, so that a crafted file cannot put all its digests into one slot. */
  readonly #salt = (Math.random() * 2 ** 32) | 1;

  constructor(maxCount: number) {
    this.#slots = new Int32Array(2 * maxCount + 1).fill(-1);
    this.#words = new Int32Array(2 * maxCount);
  }

  numberOf(digests: Buffer, span: number): number {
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

/** One file's elements in order. For each: its span, its digest's number, and whether the other file shares it. */
class ElementSeries {
  readonly file: Spans;
  readonly spans: Int32Array;
  readonly shared: Uint8Array;
  /** 1 for each element that changed in place. It has not moved, even if the other file has its essence elsewhere. */
  readonly pinned: Uint8Array;
  readonly values: Int32Array;

  constructor(file: Spans, spans: Int32Array, numbering: DigestNumbering) {
    this.file = file;
    this.spans = spans;
    this.values = spans.map((span) => numbering.numberOf(file.digests, span));
    this.shared = new Uint8Array(this.spans.length);
    this.pinned = new Uint8Array(this.spans.length);
  }

  /** For each value, counts the elements that have no match and so may have moved. */
  countUnmatched(valueCount: number): Int32Array {
    const counts = new Int32Array(valueCount);
    for (const [i, value] of this.values.entries())
      if (!this.shared[i] && !this.pinned[i]) counts[value] = (counts[value] ?? 0) + 1;
    return counts;
  }

  /** Matches elements with the other file's `unmatched` ones. Returns 1 for each span that was matched in this way. */
  claimMoved(unmatched: Int32Array): Uint8Array {
    const moved = new Uint8Array(this.file.count);
    for (const [i, value] of this.values.entries()) {
      if (this.shared[i] || this.pinned[i] || !unmatched[value]) continue;
      unmatched[value]--;
      this.shared[i] = moved[this.spans[i] ?? 0] = 1;
    }
    return moved;
  }
}

function areDigestsEqual(a: Spans, i: number, b: Spans, j: number, from: number, to: number): boolean {
  const [x, y] = [i * DIGEST_LENGTH, j * DIGEST_LENGTH];
  const [first, second] = [a.digests, b.digests];
  for (let at = from; at < to; at++) if (first[x + at] !== second[y + at]) return false;
  return true;
}

export function hasSameEssence(a: Spans, i: number, b: Spans, j: number): boolean {
  return areDigestsEqual(a, i, b, j, 0, ESSENCE_DIGEST_LENGTH);
}

export function hasSameWrapping(a: Spans, i: number, b: Spans, j: number): boolean {
  return a.length(i) === b.length(j) && areDigestsEqual(a, i, b, j, ESSENCE_DIGEST_LENGTH, DIGEST_LENGTH);
}

/** For each element of x, the one of y that has the same essence at the same offset, or -1. */
function alignInPlace(x: ElementSeries, y: ElementSeries): Int32Array {
  const [a, b] = [x.file, y.file];
  let j = 0;
  return x.spans.map((span, i) => {
    while (j < y.spans.length && b.start(y.spans[j] ?? 0) < a.start(span)) j++;
    return x.values[i] === y.values[j] && b.start(y.spans[j] ?? 0) === a.start(span) ? j : -1;
  });
}

/** Pins each lone unmatched frame for which the other file has new essence of the same length at the same position. */
function pinChanged(x: ElementSeries, y: ElementSeries, aligned: Int32Array, valueCount: number): void {
  const [unmatchedInA, unmatchedInB] = [x.countUnmatched(valueCount), y.countUnmatched(valueCount)];
  for (let i = 0; i < aligned.length; i++) {
    const j = i === 0 ? 0 : (aligned[i - 1] ?? 0) + 1;
    const isLone = aligned[i] === -1 && (i === 0 || j > 0) && (aligned[i + 1] ?? y.spans.length) === j + 1;
    if (!isLone || x.file.length(x.spans[i] ?? 0) !== y.file.length(y.spans[j] ?? 0)) continue;
    if (!unmatchedInA[y.values[j] ?? 0] || !unmatchedInB[x.values[i] ?? 0]) x.pinned[i] = y.pinned[j] = 1;
  }
}

const findElements = (spans: Spans): Int32Array =>
  Int32Array.from({ length: spans.count }, (_, i) => i).filter((i) => isElement(spans.kind(i)));
const countMatches = (matches: Int32Array): number => matches.reduce((count, j) => count + Number(j >= 0), 0);

export function pairFrames(a: Spans, b: Spans): FramePairs {
  const [inA, inB] = [findElements(a), findElements(b)];
  const numbering = new DigestNumbering(inA.length + inB.length);
  const [x, y] = [new ElementSeries(a, inA, numbering), new ElementSeries(b, inB, numbering)];

  // Among identical frames, any could be the lost one. So a tie goes to the alignment in which nothing has moved.
  const [inPlace, byContent] = [alignInPlace(x, y), align(x.values, y.values, numbering.count)];
  const matches = new Int32Array(a.count).fill(-1);
  let displaced = false;
  const aligned = countMatches(inPlace) >= countMatches(byContent) ? inPlace : byContent;
  for (const [i, j] of aligned.entries()) {
    if (j < 0) continue;
    const [first, second] = [x.spans[i] ?? 0, y.spans[j] ?? 0];
    matches[first] = second;
    x.shared[i] = y.shared[j] = 1;
    displaced ||= a.start(first) !== b.start(second);
  }
  pinChanged(x, y, aligned, numbering.count);
  const [unmatchedInA, unmatchedInB] = [x.countUnmatched(numbering.count), y.countUnmatched(numbering.count)];
  const [movedInA, movedInB] = [x.claimMoved(unmatchedInB), y.claimMoved(unmatchedInA)];

  const reordered: number[] = [];
  for (let i = 0, j = 0; i < x.spans.length; i++) {
    if (!x.shared[i]) continue;
    while (y.shared[j] === 0) j++;
    if (x.values[i] !== y.values[j++]) reordered.push(x.spans[i] ?? 0);
  }
  return { matches, movedInA, movedInB, reordered, displaced: displaced || movedInA.includes(1) };
}
