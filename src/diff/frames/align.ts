// Aligns two series of small integers. Values that are unique in both anchor the alignment, as in a patience diff;
// what lies between anchors, such as silence or black, is aligned by the fewest edits.

/** A part of each series: `i` is in a and `j` is in b. The ends are exclusive. */
interface Region {
  i: number;
  iEnd: number;
  j: number;
  jEnd: number;
}

/** These limits keep the time near linear. Past them, values are paired by position. */
const MAX_DEPTH = 8;
const MAX_EDITS = 400;
const MAX_STEPS_PER_VALUE = 64;

/** The indexes of a longest increasing series among the values. */
function findLongestIncreasing(values: number[]): number[] {
  const tails: number[] = [];
  const before = new Int32Array(values.length);
  for (const [index, value] of values.entries()) {
    let [low, high] = [0, tails.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((values[tails[middle] ?? 0] ?? 0) < value) low = middle + 1;
      else high = middle;
    }
    before[index] = tails[low - 1] ?? -1;
    tails[low] = index;
  }
  const series: number[] = [];
  for (let index = tails.at(-1) ?? -1; index >= 0; index = before[index] ?? -1) series.push(index);
  return series.reverse();
}

/**
 * Finds the best way to reach diagonal `k` with one more edit than `row`: from which diagonal, and at which index of a.
 * A substitution wins a tie, so that a damaged frame among identical ones is not taken for one lost and one gained.
 */
function findBestEdit(row: Int32Array, k: number, n: number, m: number): { from: number; i: number } {
  const best = { from: k, i: -1 };
  for (const from of [k, k + 1, k - 1]) {
    const reached = row[from + (row.length >> 1)] ?? -1;
    const i = from < k ? reached : reached + 1;
    if (reached < 0 || i <= best.i || i > n || i + k > m) continue;
    best.from = from;
    best.i = i;
  }
  return best;
}

class Aligner {
  readonly matches: Int32Array;
  readonly #a: Int32Array;
  readonly #b: Int32Array;
  /** For each value: 0 if the region lacks it, its index plus 1 if it occurs once, and -1 if it occurs more often. */
  readonly #inA: Int32Array;
  readonly #inB: Int32Array;

  constructor(a: Int32Array, b: Int32Array, valueCount: number) {
    this.matches = new Int32Array(a.length).fill(-1);
    this.#a = a;
    this.#b = b;
    this.#inA = new Int32Array(valueCount);
    this.#inB = new Int32Array(valueCount);
  }

  align({ i, iEnd, j, jEnd }: Region, depth: number): void {
    while (i < iEnd && j < jEnd && this.#a[i] === this.#b[j]) this.matches[i++] = j++;
    while (i < iEnd && j < jEnd && this.#a[iEnd - 1] === this.#b[jEnd - 1]) this.matches[--iEnd] = --jEnd;
    if (i === iEnd || j === jEnd) return;
    const region = { i, iEnd, j, jEnd };
    const { inA, inB, shared } = this.#findUniqueValues(region);
    if (!shared) return;
    if (inA.length === 0 || depth === MAX_DEPTH) {
      if (!this.#alignByEdits(region)) this.#alignByPosition(region);
      return;
    }
    for (const anchor of findLongestIncreasing(inB)) {
      const [x, y] = [inA[anchor] ?? 0, inB[anchor] ?? 0];
      if (x > i && y > j) this.align({ i, iEnd: x, j, jEnd: y }, depth + 1);
      this.matches[x] = y;
      [i, j] = [x + 1, y + 1];
    }
    this.align({ i, iEnd, j, jEnd }, depth + 1);
  }

  /** Finds the indexes of the values that each side has once, and whether the sides share any value. */
  #findUniqueValues({ i, iEnd, j, jEnd }: Region): { inA: number[]; inB: number[]; shared: boolean } {
    const [a, b] = [this.#a.subarray(i, iEnd), this.#b.subarray(j, jEnd)];
    const found = { inA: [] as number[], inB: [] as number[], shared: false };
    for (const [at, value] of a.entries()) this.#inA[value] = this.#inA[value] ? -1 : i + at + 1;
    for (const [at, value] of b.entries()) this.#inB[value] = this.#inB[value] ? -1 : j + at + 1;
    for (const value of a) {
      const [x, y] = [this.#inA[value] ?? 0, this.#inB[value] ?? 0];
      found.shared ||= y !== 0;
      if (x < 0 || y <= 0) continue;
      found.inA.push(x - 1);
      found.inB.push(y - 1);
    }
    for (const value of a) this.#inA[value] = 0;
    for (const value of b) this.#inB[value] = 0;
    return found;
  }

  /** Ukkonen's edit distance. Row n has, for each diagonal, the furthest index of a that n edits reach. */
  #alignByEdits({ i, iEnd, j, jEnd }: Region): boolean {
    const [a, b] = [this.#a.subarray(i, iEnd), this.#b.subarray(j, jEnd)];
    const [n, m] = [a.length, b.length];
    // The region starts with unequal values, so zero edits reach only index 0.
    const rows = [Int32Array.of(0)];
    let steps = MAX_STEPS_PER_VALUE * (n + m) + MAX_EDITS ** 2;
    for (let last = rows[0]; last && last[m - n + rows.length - 1] !== n; last = rows.at(-1)) {
      const edits = rows.length;
      if (edits > MAX_EDITS || steps < 0) return false;
      const row = new Int32Array(2 * edits + 1);
      for (let k = -edits; k <= edits; k++) {
        let x = findBestEdit(last, k, n, m).i;
        for (; x >= 0 && x < n && a[x] === b[x + k]; x++) steps--;
        row[k + edits] = x;
      }
      rows.push(row);
    }
    for (let k = m - n, row = rows.pop(), last = rows.pop(); row && last; [row, last] = [last, rows.pop()]) {
      const edit = findBestEdit(last, k, n, m);
      for (let x = edit.i; x < (row[k + (row.length >> 1)] ?? 0); x++) this.matches[i + x] = j + x + k;
      k = edit.from;
    }
    return true;
  }

  #alignByPosition({ i, iEnd, j, jEnd }: Region): void {
    for (; i < iEnd && j < jEnd; i++, j++) if (this.#a[i] === this.#b[j]) this.matches[i] = j;
  }
}

/** For each value of a, the index of its match in b, or -1. The indexes increase. Values are below `valueCount`. */
export function align(a: Int32Array, b: Int32Array, valueCount: number): Int32Array {
  const aligner = new Aligner(a, b, valueCount);
  aligner.align({ i: 0, iEnd: a.length, j: 0, jEnd: b.length }, 0);
  return aligner.matches;
}
