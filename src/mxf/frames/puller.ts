/** Bytes of a packet's value. Each request starts at or after the end of the one before it. */
export type Request = [at: number, length: number];

/** A parser that asks for the few bytes it needs, as if it could seek, while the value streams past. */
export type Pull<T> = Generator<Request, T, Buffer>;

const NOTHING = Buffer.alloc(0);

/** Serves a `Pull` from the pieces of a value. What it hands over is valid only until the next request. */
export class Puller<T> {
  readonly #pull: Pull<T>;
  #step: IteratorResult<Request, T>;
  #position = 0;
  /** For a request that several pieces share. */
  #gathered: Buffer = NOTHING;
  #filled = 0;

  constructor(pull: Pull<T>) {
    this.#pull = pull;
    this.#step = pull.next(NOTHING);
  }

  /** Undefined until the parser has returned. */
  get result(): T | undefined {
    return this.#step.done ? this.#step.value : undefined;
  }

  feed(bytes: Uint8Array, start: number, end: number): void {
    const shift = start - this.#position;
    this.#position += end - start;
    while (!this.#step.done) {
      const [at, length] = this.#step.value;
      const from = at + this.#filled + shift;
      const to = at + length + shift;
      if (from >= end && to > end) return;
      const piece = Buffer.from(bytes.buffer, bytes.byteOffset + from, Math.min(to, end) - from);
      if (piece.length === length) {
        this.#step = this.#pull.next(piece);
        continue;
      }
      if (this.#filled === 0) this.#gathered = Buffer.allocUnsafe(length);
      this.#filled += piece.copy(this.#gathered, this.#filled);
      if (this.#filled < length) return;
      this.#filled = 0;
      this.#step = this.#pull.next(this.#gathered);
    }
  }
}
