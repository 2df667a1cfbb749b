import { LimitError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { formatNumber } from '../../base/words.js';

/** What a span holds. The numbers are written into fingerprints, so none may ever change. */
export const SPAN = {
  /** Bytes that are in no packet, such as a run-in, damage, or all of a file that is not MXF. */
  unparsed: 0,
  /** `frame` is the first element of an edit unit and `element` is any other. Each includes the fill after it. */
  frame: 1,
  element: 2,
  /** One block of the value of a clip, or of a resource such as a font or an image. */
  clip: 3,
  resource: 4,
  /** The key and length of a clip or a resource. */
  key: 5,
  partition: 6,
  header: 7,
  index: 8,
  randomIndex: 9,
  fill: 10,
  other: 11,
} as const;

export type SpanKind = (typeof SPAN)[keyof typeof SPAN];

/** Clips, resources and unparsed bytes are cut into spans of this size. */
export const SPAN_BLOCK = 64 * 1024;
/** In an element's digest, the first bytes cover its essence and the rest cover its wrapping. */
export const DIGEST_LENGTH = 12;
export const ESSENCE_DIGEST_LENGTH = 8;

const MAX_SPANS = LIMITS.editUnits + 1_000_000;
const MAX_VARINT_BYTES = 8;

/** Spans in a form for a thread, a queue or a journal. `table` and `digests` are in base64. */
export interface PackedSpans {
  count: number;
  /** The kind of each span, and then the length of each span as an unsigned LEB128 number. */
  table: string;
  /** Empty if the scan was not asked for digests. */
  digests: string;
  /** For a clip whose index lists its edit units: the size of each, except the last. */
  clipEditUnits?: number[];
}

export function isElement(kind: SpanKind): boolean {
  return kind === SPAN.frame || kind === SPAN.element;
}

export function isEssence(kind: SpanKind): boolean {
  return kind >= SPAN.frame && kind <= SPAN.resource;
}

/** A file cut into consecutive spans, each with a short digest. Kept in typed arrays, as there may be millions. */
export class Spans {
  /** The size of the file, which is where the last span ends. */
  readonly size: number;
  #count = 0;
  #starts = new Float64Array(64);
  #kinds = new Uint8Array(64);
  #digests: Buffer = Buffer.alloc(0);

  constructor(size: number) {
    this.size = size;
  }

  /** Reads `count` spans from the start of `table`. Undefined unless they are well formed and fill the file. */
  static read(size: number, count: number, table: Buffer, digests: Buffer): { spans: Spans; used: number } | undefined {
    if (count > MAX_SPANS || 2 * count > table.length) return undefined;
    const spans = new Spans(size);
    let [at, offset] = [count, 0];
    for (const kind of table.subarray(0, count)) {
      let length = 0;
      for (let i = 0, more = true; more; i++) {
        const byte = table[at++];
        if (byte === undefined || i === MAX_VARINT_BYTES) return undefined;
        length += (byte & 0x7f) * 2 ** (7 * i);
        more = byte >= 0x80;
      }
      if (length === 0 || kind > SPAN.other) return undefined;
      spans.add(offset, kind as SpanKind);
      offset += length;
    }
    spans.#digests = digests;
    return offset === size ? { spans, used: at } : undefined;
  }

  static unpack(size: number, { count, table, digests }: PackedSpans): Spans {
    const read = Spans.read(size, count, Buffer.from(table, 'base64'), Buffer.from(digests, 'base64'));
    if (!read) throw new Error('The spans do not fit their file');
    return read.spans;
  }

  get count(): number {
    return this.#count;
  }

  /** `DIGEST_LENGTH` bytes for each span, zero until they are set. */
  get digests(): Buffer {
    if (this.#digests.length < this.#count * DIGEST_LENGTH) {
      this.#digests = Buffer.concat([this.#digests], this.#kinds.length * DIGEST_LENGTH);
    }
    return this.#digests;
  }

  /** Starts a span, which ends the one before it. */
  add(start: number, kind: SpanKind): void {
    if (this.#count === MAX_SPANS)
      throw new LimitError(`it has more than ${formatNumber(MAX_SPANS)} packets to compare`);
    if (this.#count === this.#kinds.length) {
      const [starts, kinds] = [new Float64Array(2 * this.#count), new Uint8Array(2 * this.#count)];
      starts.set(this.#starts);
      kinds.set(this.#kinds);
      [this.#starts, this.#kinds] = [starts, kinds];
    }
    this.#starts[this.#count] = start;
    this.#kinds[this.#count++] = kind;
  }

  /** For the index after the last span, returns the size of the file. */
  start(index: number): number {
    return index < this.#count ? (this.#starts[index] ?? 0) : this.size;
  }

  end(index: number): number {
    return this.start(index + 1);
  }

  length(index: number): number {
    return this.end(index) - this.start(index);
  }

  kind(index: number): SpanKind {
    return (this.#kinds[index] ?? SPAN.unparsed) as SpanKind;
  }

  digest(index: number): Buffer {
    return this.digests.subarray(index * DIGEST_LENGTH, (index + 1) * DIGEST_LENGTH);
  }

  /** The index of the span that holds a byte, or `count` for an offset past the end. */
  indexAt(offset: number): number {
    let [low, high] = [0, this.#count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.end(middle) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  pack(): PackedSpans {
    const count = this.#count;
    const table = Buffer.allocUnsafe(count * (1 + MAX_VARINT_BYTES));
    table.set(this.#kinds.subarray(0, count));
    let at = count;
    for (let i = 0; i < count; i++) {
      let rest = this.length(i);
      for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) table[at++] = 0x80 + (rest % 0x80);
      table[at++] = rest;
    }
    const digests = this.#digests.toString('base64', 0, count * DIGEST_LENGTH);
    return { count, table: table.toString('base64', 0, at), digests };
  }
}
