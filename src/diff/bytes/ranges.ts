/** Start, and end (exclusive). */
export type Range = [start: number, end: number];

export const lengthOf = ([start, end]: Range): number => end - start;

/** Gathers ranges, in or near their order. Past `most` it joins the nearest, so it still covers all that was added. */
export class RangeSet {
  /** Whether it covers more than was added. */
  joined = false;
  /** How much was added, for ranges that came in order. */
  total = 0;
  readonly #most: number;
  #ranges: Range[] = [];
  #widestJoin = 0;

  constructor(most: number) {
    this.#most = most;
  }

  add(start: number, end: number): void {
    const last = this.#ranges.at(-1);
    const follows = last !== undefined && start >= last[0];
    this.total += Math.max(0, end - (follows ? Math.max(start, last[1]) : start));
    if (follows && start - last[1] <= this.#widestJoin) last[1] = Math.max(last[1], end);
    else if (this.#ranges.push([start, end]) >= 2 * this.#most) this.all();
  }

  /** In order. */
  all(): Range[] {
    this.#ranges.sort((x, y) => x[0] - y[0]);
    this.#join();
    if (this.#ranges.length > this.#most) {
      const gaps = this.#ranges.slice(1).map(([start], i) => start - (this.#ranges[i]?.[1] ?? 0));
      this.#widestJoin = gaps.sort((x, y) => y - x)[this.#most - 1] ?? 0;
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

/** The parts of `ranges`, which are in order, that lie within another range. */
export function* within(ranges: Range[], [start, end]: Range): Generator<Range> {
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
