// Parsing a frame while it streams past, so that it is never gathered in memory.
import { asBuffer } from '../mxf/bytes.js';
import type { MxfFault } from '../mxf/facts.js';

/** Bytes of a packet's value. Each request starts at or after the end of the one before it. */
type ByteRequest = [at: number, length: number];

/**
 * A parser that asks for the few bytes it needs, as if it could seek, while the value streams past.
 * It reads them from its `ValueView`, and yields a request only for those that the view lacks.
 */
export type ValueParser<T> = Generator<ByteRequest, T, void>;

/** A fault of one frame; `at` is where in its value. Only a clip, which holds many frames, gives an `editUnit`. */
export type FrameFault = Pick<
  MxfFault,
  'kind' | 'message' | 'harmless' | 'outsideDcp' | 'isOutsideProfile' | 'editUnit'
> & { at?: number };

export type FrameParser = ValueParser<FrameFault | undefined>;

const NOTHING: Uint8Array = Buffer.alloc(0);

/** The part of a value that is at hand, by offsets in the value. Reading it allocates nothing. */
export class ValueView {
  #bytes = NOTHING;
  /** An offset in the value plus this is an index in `#bytes`. */
  #shift = 0;
  #end = 0;

  /** Makes `bytes`, from `start` up to `end`, readable as the part of the value that begins at `at`. */
  show(bytes: Uint8Array, start: number, end: number, at: number): void {
    this.#bytes = bytes;
    this.#shift = start - at;
    this.#end = at + end - start;
  }

  /** Requests only go forward, so it is enough to look at where one ends. */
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

  matches(at: number, known: Uint8Array): boolean {
    const bytes = this.#bytes;
    const start = at + this.#shift;
    for (let i = 0; i < known.length; i++) if (bytes[start + i] !== known[i]) return false;
    return true;
  }

  copy(at: number, length: number): Buffer {
    return Buffer.from(asBuffer(this.#bytes).subarray(at + this.#shift, at + this.#shift + length));
  }

  /** Shows `take` all the bytes from `at` up to `end`, in the pieces that they come in, each with its own `at`. */
  *pass(
    at: number,
    end: number,
    take: (bytes: Uint8Array, start: number, end: number, at: number) => void,
  ): ValueParser<void> {
    for (let from = at; from < end; from = this.#end) {
      if (this.lacks(from, 1)) yield [from, 1];
      take(this.#bytes, from + this.#shift, Math.min(end, this.#end) + this.#shift, from);
    }
  }

  /** Returns a copy, and asks for the bytes first if they are not at hand. Simpler than `lacks`, but slower. */
  *take(at: number, length: number): ValueParser<Buffer> {
    if (this.lacks(at, length)) yield [at, length];
    return this.copy(at, length);
  }
}

/** Nearly every frame repeats some bytes of the last. This decodes them again only when they change. */
export class DecodeCache<T> {
  readonly #decode: (bytes: Buffer) => T;
  #last: { bytes: Buffer; value: T } | undefined;

  constructor(decode: (bytes: Buffer) => T) {
    this.#decode = decode;
  }

  read(view: ValueView, at: number, length: number): T {
    if (this.#last?.bytes.length !== length || !view.matches(at, this.#last.bytes)) {
      const bytes = view.copy(at, length);
      this.#last = { bytes, value: this.#decode(bytes) };
    }
    return this.#last.value;
  }
}

/** Serves one `ValueParser` after another from the pieces of their values. */
export class ValueFeeder<T> {
  readonly view = new ValueView();
  /** Undefined until the parser has returned. */
  result: T | undefined;
  #parser: ValueParser<T> | undefined;
  #request: ByteRequest = [0, 0];
  #position = 0;
  /** For a request that several pieces share. */
  #gathered = NOTHING;
  #filled = 0;

  /** `parser` must read from `view`, and not have begun. */
  start(parser: ValueParser<T>): void {
    this.#parser = parser;
    this.result = undefined;
    this.#position = this.#filled = 0;
    this.view.show(NOTHING, 0, 0, 0);
    this.#resume(parser);
  }

  feed(bytes: Uint8Array, start: number, end: number): void {
    const position = this.#position;
    this.#position += end - start;
    while (this.#parser) {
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
      this.#resume(this.#parser);
    }
  }

  #resume(parser: ValueParser<T>): void {
    const step = parser.next();
    if (step.done) {
      this.result = step.value;
      this.#parser = undefined;
    } else this.#request = step.value;
  }
}

/** Gives `length` bytes of a value, from `at`. */
export type RangeRead = (at: number, length: number) => Promise<Buffer>;

/** One read is likely to serve the next few requests too. */
const MIN_READ_BYTES = 32 * 1024;

/** Runs a parser over a value of `size` bytes that is not streaming past, and reads only what it asks for. */
export async function parseBySeeking<T>(
  size: number,
  read: RangeRead,
  start: (view: ValueView) => ValueParser<T>,
): Promise<T> {
  const view = new ValueView();
  const parser = start(view);
  for (let step = parser.next(); ; step = parser.next()) {
    if (step.done) return step.value;
    const [at, length] = step.value;
    const bytes = await read(at, Math.min(Math.max(length, MIN_READ_BYTES), size - at));
    view.show(bytes, 0, bytes.length, at);
  }
}
