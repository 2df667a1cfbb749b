import { asBuffer } from '../mxf/bytes.js';

/** Bytes of a packet's value. Each request starts at or after the end of the one before it. */
export type Request = [at: number, length: number];

/**
 * A parser that asks for the few bytes it needs, as if it could seek, while the value streams past.
 * It reads them from its `View`, and yields a request only for those that the view lacks.
 */
export type Pull<T> = Generator<Request, T, void>;

const NOTHING: Uint8Array = Buffer.alloc(0);

/** The part of a value that is at hand, by offsets in the value. Reading it allocates nothing. */
export class View {
  #bytes = NOTHING;
  /** Added to an offset in the value, gives its index in `#bytes`. */
  #shift = 0;
  #end = 0;

  /** The value has `bytes` from index `start` up to `end` at offset `at`. */
  show(bytes: Uint8Array, start: number, end: number, at: number): void {
    this.#bytes = bytes;
    this.#shift = start - at;
    this.#end = at + end - start;
  }

  /** Since requests only go forward, their end alone decides. */
  lacks(at: number, length: number): boolean {
    return length > 0 && at + length > this.#end;
  }

  uint8(at: number): number {
    return this.#bytes[at + this.#shift] ?? 0;
  }

  uint16(at: number): number {
    const i = at + this.#shift;
    return ((this.#bytes[i] ?? 0) << 8) | (this.#bytes[i + 1] ?? 0);
  }

  /** Big-endian. Past the safe integers it is inexact, but also larger than any file. */
  uint(at: number, width: number): number {
    const bytes = this.#bytes;
    let value = 0;
    for (let i = at + this.#shift, end = i + width; i < end; i++) value = value * 256 + (bytes[i] ?? 0);
    return value;
  }

  holds(at: number, known: Uint8Array): boolean {
    const bytes = this.#bytes;
    const start = at + this.#shift;
    for (let i = 0; i < known.length; i++) if (bytes[start + i] !== known[i]) return false;
    return true;
  }

  copy(at: number, length: number): Buffer {
    return Buffer.from(asBuffer(this.#bytes).subarray(at + this.#shift, at + this.#shift + length));
  }

  /** A copy, asked for if need be: for where speed matters less. */
  *take(at: number, length: number): Pull<Buffer> {
    if (this.lacks(at, length)) yield [at, length];
    return this.copy(at, length);
  }
}

/** Decodes bytes that nearly every frame repeats only when they differ from the last frame's. */
export class Repeated<T> {
  readonly #decode: (bytes: Buffer) => T;
  #last: { bytes: Buffer; value: T } | undefined;

  constructor(decode: (bytes: Buffer) => T) {
    this.#decode = decode;
  }

  read(view: View, at: number, length: number): T {
    if (this.#last?.bytes.length !== length || !view.holds(at, this.#last.bytes)) {
      const bytes = view.copy(at, length);
      this.#last = { bytes, value: this.#decode(bytes) };
    }
    return this.#last.value;
  }
}

/** Serves one `Pull` after another from the pieces of their values. */
export class Puller<T> {
  readonly view = new View();
  /** Undefined until the parser has returned. */
  result: T | undefined;
  #pull: Pull<T> | undefined;
  #request: Request = [0, 0];
  #position = 0;
  /** For a request that several pieces share. */
  #gathered = NOTHING;
  #filled = 0;

  /** `pull` must read from `view`, and not have begun. */
  start(pull: Pull<T>): void {
    this.#pull = pull;
    this.result = undefined;
    this.#position = this.#filled = 0;
    this.view.show(NOTHING, 0, 0, 0);
    this.#resume(pull);
  }

  feed(bytes: Uint8Array, start: number, end: number): void {
    const position = this.#position;
    this.#position += end - start;
    while (this.#pull) {
      const at = this.#request[0];
      const length = this.#request[1];
      const from = start + at + this.#filled - position;
      if (from >= end) return;
      if (this.#filled === 0 && from + length <= end) this.view.show(bytes, start, end, position);
      else {
        if (this.#filled === 0) this.#gathered = Buffer.allocUnsafe(length);
        const piece = bytes.subarray(from, Math.min(end, from + length - this.#filled));
        this.#gathered.set(piece, this.#filled);
        this.#filled += piece.length;
        if (this.#filled < length) return;
        this.#filled = 0;
        this.view.show(this.#gathered, 0, length, at);
      }
      this.#resume(this.#pull);
    }
  }

  #resume(pull: Pull<T>): void {
    const step = pull.next();
    if (step.done) {
      this.result = step.value;
      this.#pull = undefined;
    } else this.#request = step.value;
  }
}
