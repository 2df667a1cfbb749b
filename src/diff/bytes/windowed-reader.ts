import { digestSpan, SpanDigest } from '../../scan/spans/digest.js';
import type { SpanKind } from '../../scan/spans/spans.js';
import type { ByteSource } from '../../storage/types.js';
import type { Range } from './ranges.js';

const MIN_READ_BYTES = 256 * 1024;
export const MAX_READ_BYTES = 2 * 1024 * 1024;

/** Reads parts of a file through a window, which widens while the parts follow one another. */
export class WindowedReader {
  readonly size: number;
  readonly #source: ByteSource;
  #offset = 0;
  #window: Buffer = Buffer.alloc(0);

  constructor(source: ByteSource, size: number) {
    this.#source = source;
    this.size = size;
  }

  /** Reads exactly these bytes. They must be inside the file, and no more than `MAX_READ_BYTES`. */
  async read(offset: number, length: number): Promise<Buffer> {
    const at = offset - this.#offset;
    if (at >= 0 && at + length <= this.#window.length) return this.#window.subarray(at, at + length);
    const follows = at >= 0 && at <= this.#window.length;
    const ahead = Math.max(MIN_READ_BYTES, follows ? Math.min(2 * this.#window.length, MAX_READ_BYTES) : 0);
    this.#window = await this.#source.read(offset, Math.min(Math.max(length, ahead), this.size - offset));
    this.#offset = offset;
    return this.#window.subarray(0, length);
  }

  /** Reads at least one byte from `offset`, and none from `end` on. `offset` must be before `end`. */
  readSome(offset: number, end = this.size): Promise<Buffer> {
    const held = this.#offset + this.#window.length - offset;
    return this.read(offset, Math.min(end - offset, offset >= this.#offset && held > 0 ? held : MAX_READ_BYTES));
  }

  async digest(kind: SpanKind, [start, end]: Range): Promise<Buffer> {
    if (end - start <= MIN_READ_BYTES) return digestSpan(kind, await this.read(start, end - start));
    const digest = new SpanDigest(kind);
    await this.feed(digest, [start, end]);
    return digest.finish();
  }

  /** Passes all the bytes of a range to a hash. */
  async feed(hash: { update(bytes: Buffer): unknown }, [start, end]: Range): Promise<void> {
    for (let at = start; at < end; ) {
      const bytes = await this.readSome(at, end);
      hash.update(bytes);
      at += bytes.length;
    }
  }
}
