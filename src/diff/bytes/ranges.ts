/** The end is exclusive. */
export type Range = [start: number, end: number];

/** A range of file A, and the range of file B that corresponds to it. */
export interface RangePair {
  a: Range;
  b: Range;
}

export const lengthOf = ([start, end]: Range): number => end - start;

/** Collects ranges that come roughly in order. Past `maxRanges` it joins the nearest, so nothing added is lost. */
export class RangeSet {
  /** Whether ranges were joined across gaps, so that the set covers more than was added. */
  joined = false;
  /** The total length that was added. It is exact only if the ranges came in order. */
  total = 0;
  readonly #maxRanges: number;
  #ranges: Range[] = [];
  #widestJoin = 0;

  constructor(maxRanges: number) {
    this.#maxRanges = maxRanges;
  }

  add(start: number, end: number): void {
    const last = this.#ranges.at(-1);
    const follows = last !== undefined && start >= last[0];
    this.total += Math.max(0, end - (follows ? Math.max(start, last[1]) : start));
    if (follows && start - last[1] <= this.#widestJoin) last[1] = Math.max(last[1], end);
    else if (this.#ranges.push([start, end]) >= 2 * this.#maxRanges) this.all();
  }

  /** Returns the ranges in order. */
  all(): Range[] {
    this.#ranges.sort((x, y) => x[0] - y[0]);
    this.#join();
    if (this.#ranges.length > this.#maxRanges) {
      const gaps = this.#ranges.slice(1).map(([start], i) => start - (this.#ranges[i]?.[1] ?? 0));
      this.#widestJoin = gaps.sort((x, y) => y - x)[this.#maxRanges - 1] ?? 0;
      this.joined = true;
      this.#join();
    }
    return this.#ranges;
  }

  #join(): void {
    const joined: Range[] = [];
    for (const range of this.#ranges) {
      const last = joined.at(-1);
      if (last && range[0] - last[1] <= this.#widestJoin) last[1] = Math.max(last[1], range[1]);
      else joined.push(range);
    }
    this.#ranges = joined;
  }
}

/** Yields the parts of `ranges` that lie within another range. `ranges` must be in order. */
export function* clipRanges(ranges: Range[], [start, end]: Range): Generator<Range> {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ranges[middle]?.[1] ?? 0) <= start) low = middle + 1;
    else high = middle;
  }
  for (let range = ranges[low]; range && range[0] < end; range = ranges[++low]) {
    yield [Math.max(start, range[0]), Math.min(end, range[1])];
  }
}
