const CHUNK_BITS = 13;
const CHUNK_MASK = (1 << CHUNK_BITS) - 1;

/** Grows in chunks, so that millions of offsets are never copied and never take twice their room. */
export class NumberList {
  readonly #chunks: Float64Array[] = [];
  #last = new Float64Array(0);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  push(value: number): void {
    const at = this.#length++ & CHUNK_MASK;
    if (at === 0) {
      this.#last = new Float64Array(CHUNK_MASK + 1);
      this.#chunks.push(this.#last);
    }
    this.#last[at] = value;
  }

  at(index: number): number {
    return this.#chunks[index >>> CHUNK_BITS]?.[index & CHUNK_MASK] ?? Number.NaN;
  }
}
