// The encrypted triplet of ST 429-6: a fixed series of items, each with a BER length.
import { berWidth, decodeBer } from '../../../klv/ber.js';
import { type Label, readLabel } from '../../../klv/label.js';
import { readUInt64, readUuid } from '../bytes.js';
import { CIPHER_BLOCK } from './cipher.js';
import type { Pull } from './puller.js';

export const MIC_LENGTH = 20;
/** The IV and the check value. */
export const VALUE_PREFIX = 2 * CIPHER_BLOCK;

export interface TripletHead {
  contextId: string;
  plaintextOffset: number;
  sourceKey: Label;
  sourceLength: number;
  /** Where the encrypted value starts and ends. */
  valueAt: number;
  valueEnd: number;
}

/** Each item is optional. */
export interface TripletTail {
  trackFileId?: string;
  sequenceNumber?: number;
  mic?: Buffer;
}

/** Reads a triplet's items in order. Where it returns a string, that names the item that is malformed. */
export class TripletReader {
  readonly #length: number;
  #at = 0;

  constructor(length: number) {
    this.#length = length;
  }

  *head(): Pull<TripletHead | string> {
    const contextId = yield* this.#item(16, readUuid);
    if (contextId === undefined) return 'context Id';
    const plaintextOffset = yield* this.#item(8, (bytes) => readUInt64(bytes, 0));
    if (plaintextOffset === undefined) return 'plaintext offset';
    const sourceKey = yield* this.#item(16, readLabel);
    if (sourceKey === undefined) return 'source key';
    const sourceLength = yield* this.#item(8, (bytes) => readUInt64(bytes, 0));
    if (sourceLength === undefined || plaintextOffset > sourceLength) return 'source length';
    const length = yield* this.#itemLength();
    const encrypted = (length ?? 0) - VALUE_PREFIX - plaintextOffset;
    const padding = encrypted - (sourceLength - plaintextOffset);
    if (length === undefined || encrypted % CIPHER_BLOCK !== 0 || padding < 0 || padding > CIPHER_BLOCK) {
      return 'encrypted value';
    }
    const valueAt = this.#at;
    this.#at += length;
    return { contextId, plaintextOffset, sourceKey, sourceLength, valueAt, valueEnd: this.#at };
  }

  *tail(): Pull<TripletTail | string> {
    const trackFileId = yield* this.#optional(16, readUuid);
    if (trackFileId === null) return 'track file Id';
    const sequenceNumber = yield* this.#optional(8, (bytes) => readUInt64(bytes, 0));
    if (sequenceNumber === null) return 'sequence number';
    const mic = yield* this.#optional(MIC_LENGTH, (bytes) => Buffer.from(bytes));
    return mic === null || this.#at < this.#length ? 'integrity code' : { trackFileId, sequenceNumber, mic };
  }

  /** Undefined unless it is BER, and the item fits in the triplet. */
  *#itemLength(): Pull<number | undefined> {
    if (this.#at >= this.#length) return undefined;
    const first = (yield [this.#at++, 1]).readUInt8(0);
    const rest = berWidth(first) - 1;
    if (this.#at + rest > this.#length) return undefined;
    const length = decodeBer(Uint8Array.of(first, ...(rest > 0 ? yield [this.#at, rest] : [])));
    this.#at += rest;
    return length !== undefined && this.#at + length <= this.#length ? length : undefined;
  }

  *#item<T>(size: number, read: (bytes: Buffer) => T): Pull<T | undefined> {
    return (yield* this.#optional(size, read)) ?? undefined;
  }

  /** Undefined if it is absent or empty, null if it is malformed. */
  *#optional<T>(size: number, read: (bytes: Buffer) => T): Pull<T | undefined | null> {
    if (this.#at >= this.#length) return undefined;
    const length = yield* this.#itemLength();
    if (length !== size) return length === 0 ? undefined : null;
    this.#at += size;
    return read(yield [this.#at - size, size]);
  }
}
