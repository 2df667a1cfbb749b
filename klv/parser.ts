// A KLV packet is a 16-byte key that says what it holds, a length in BER, and a value of that many bytes.
import { berWidth, decodeBer } from './ber.js';
import { LABEL_LENGTH, type Label, readLabel } from './label.js';

/** The key and length of one packet. Offsets count from the start of the stream. */
export interface KlvPacket {
  key: Label;
  offset: number;
  valueOffset: number;
  length: number;
}

/**
 * What to do with a packet's value: pass over it, hand it to `data` piece by piece, or gather it for `end`.
 * `reject` treats the packet as a break in the chain; `stop` ends parsing before it.
 */
export type KlvAction = 'skip' | 'stream' | 'collect' | 'reject' | 'stop';

export interface KlvFault {
  /** No key where one should be, a length that is not BER, a rejected packet, or the stream ended in a packet. */
  kind: 'key' | 'length' | 'rejected' | 'truncated';
  /** Where the packet starts, or should. */
  offset: number;
}

export interface KlvHandler {
  packet(packet: KlvPacket): KlvAction;
  /** The next piece of a streamed value is `bytes` from `start` up to `end`. It is valid only during the call. */
  data?(bytes: Uint8Array, start: number, end: number): void;
  /** A streamed or collected value is complete. `value` is there if it was collected, and is the handler's to keep. */
  end?(packet: KlvPacket, value?: Uint8Array): void;
  fault?(fault: KlvFault): void;
  /** After a fault, whether to go on at something that looks like a packet. Without this, any will do. */
  resumes?(packet: KlvPacket): boolean;
}

const PREFIX = Buffer.from([0x06, 0x0e, 0x2b, 0x34]);
const PREFIX_WORD = PREFIX.readInt32BE();
const MAX_HEADER_BYTES = LABEL_LENGTH + 128;
const KEY_CACHE_SIZE = 64;
const NOTHING: Buffer = Buffer.alloc(0);

/**
 * A push parser for a chain of KLV packets (ST 336). The events do not depend on how the bytes are split into blocks,
 * but for the size of the pieces of a streamed value. After a break it looks for the next key and goes on.
 */
export class KlvParser {
  readonly #handler: KlvHandler;
  /** The offset of the next byte to be pushed. */
  #offset: number;
  /** The start of a key and length that the last block cut in two. */
  #carry = NOTHING;
  #searching = false;
  #stopped = false;

  #packet: KlvPacket | undefined;
  #action: KlvAction = 'skip';
  #remaining = 0;
  #pieces: Buffer[] = [];

  // A file repeats a few keys millions of times, so each is turned into a string once.
  readonly #keyWords = new Int32Array(KEY_CACHE_SIZE * 3);
  readonly #keys: (Label | undefined)[] = new Array(KEY_CACHE_SIZE).fill(undefined);

  /** `offset` is where in the stream the first pushed byte lies. */
  constructor(handler: KlvHandler, offset = 0) {
    this.#handler = handler;
    this.#offset = offset;
  }

  /** Whether the handler has answered `stop`. Later bytes are ignored. */
  get stopped(): boolean {
    return this.#stopped;
  }

  /** Parses the next bytes. The block may be reused as soon as this returns. */
  push(block: Uint8Array): void {
    let bytes = Buffer.from(block.buffer, block.byteOffset, block.length);
    let base = this.#offset;
    let at = 0;
    this.#offset += block.length;
    if (this.#carry.length > 0) {
      const carried = this.#carry.length;
      const joint = Buffer.concat([this.#carry, bytes.subarray(0, MAX_HEADER_BYTES)]);
      if (block.length > MAX_HEADER_BYTES) at = this.#parse(joint, 0, base - carried) - carried;
      else [bytes, base] = [joint, base - carried];
    }
    at = this.#parse(bytes, at, base);
    this.#carry = at < bytes.length ? Buffer.from(bytes.subarray(at)) : NOTHING;
  }

  /** For a reader that can seek: passes over the rest of a skipped value, and returns the offset to push from. */
  seek(): number {
    if (this.#packet && this.#action === 'skip') {
      this.#offset += this.#remaining;
      this.#packet = undefined;
    }
    return this.#offset;
  }

  /** Says that there are no more bytes. */
  finish(): void {
    const cut = this.#packet?.offset ?? this.#offset - this.#carry.length;
    if (cut < this.#offset && !this.#searching && !this.#stopped) {
      const shown = this.#carry.subarray(0, PREFIX.length);
      this.#handler.fault?.({ kind: PREFIX.indexOf(shown) === 0 ? 'truncated' : 'key', offset: cut });
    }
    this.#stopped = true;
  }

  /** Returns where the bytes start that must wait for the next block. */
  #parse(bytes: Buffer, from: number, base: number): number {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const size = bytes.length;
    let at = this.#packet ? this.#passValue(this.#packet, bytes, from) : from;
    while (at < size && !this.#stopped) {
      if (this.#searching && (at + PREFIX.length > size || view.getInt32(at) !== PREFIX_WORD)) {
        const found = bytes.indexOf(PREFIX, at);
        if (found < 0) return Math.max(at, size - PREFIX.length + 1);
        at = found;
      }
      if (at + PREFIX.length > size) return at;
      if (view.getInt32(at) !== PREFIX_WORD) {
        this.#break('key', base + at++);
        continue;
      }
      const lengthAt = at + LABEL_LENGTH;
      if (lengthAt >= size) return at;
      const first = view.getUint8(lengthAt);
      const valueAt = lengthAt + (first === 0xff ? 1 : berWidth(first));
      if (valueAt > size) return at;
      // 0x83 starts the usual four-byte length, which is read in one step.
      const length = first === 0x83 ? view.getInt32(lengthAt) & 0xffffff : decodeBer(bytes, lengthAt);
      if (length === undefined) {
        this.#break('length', base + at);
        at += PREFIX.length;
        continue;
      }
      const packet = { key: this.#readKey(bytes, view, at), offset: base + at, valueOffset: base + valueAt, length };
      const action =
        this.#searching && this.#handler.resumes?.(packet) === false ? 'reject' : this.#handler.packet(packet);
      if (action === 'reject') {
        this.#break('rejected', base + at);
        at += PREFIX.length;
      } else if (action === 'stop') this.#stopped = true;
      else {
        this.#searching = false;
        if (action === 'skip' && valueAt + length <= size) at = valueAt + length;
        else {
          this.#action = action;
          this.#remaining = length;
          at = this.#passValue(packet, bytes, valueAt);
        }
      }
    }
    return size;
  }

  #passValue(packet: KlvPacket, bytes: Buffer, start: number): number {
    const end = Math.min(bytes.length, start + this.#remaining);
    this.#remaining -= end - start;
    // Pieces are gathered as they come, so a length that lies allocates nothing.
    if (this.#action === 'collect') this.#pieces.push(Buffer.from(bytes.subarray(start, end)));
    else if (this.#action === 'stream' && end > start) this.#handler.data?.(bytes, start, end);
    this.#packet = this.#remaining > 0 ? packet : undefined;
    if (this.#remaining > 0) return end;
    if (this.#action === 'stream') this.#handler.end?.(packet);
    else if (this.#action === 'collect') {
      const pieces = this.#pieces;
      this.#pieces = [];
      this.#handler.end?.(packet, pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
    }
    return end;
  }

  #break(kind: KlvFault['kind'], offset: number): void {
    if (!this.#searching) this.#handler.fault?.({ kind, offset });
    this.#searching = true;
  }

  #readKey(bytes: Buffer, view: DataView, at: number): Label {
    const a = view.getInt32(at + 4);
    const b = view.getInt32(at + 8);
    const c = view.getInt32(at + 12);
    // The top six bits of a multiplicative hash choose one of the 64 slots.
    const slot = Math.imul(a ^ b ^ c, 0x9e3779b1) >>> 26;
    const words = this.#keyWords;
    const cached = this.#keys[slot];
    if (cached && words[slot * 3] === a && words[slot * 3 + 1] === b && words[slot * 3 + 2] === c) return cached;
    words[slot * 3] = a;
    words[slot * 3 + 1] = b;
    words[slot * 3 + 2] = c;
    const key = readLabel(bytes, at);
    this.#keys[slot] = key;
    return key;
  }
}
