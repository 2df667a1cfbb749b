// The encrypted triplet of ST 429-6: a fixed series of items, each with a BER length.
import { berWidth } from '../../../klv/ber.js';
import { type Label, readLabel } from '../../../klv/label.js';
import { readUuid } from '../../mxf/bytes.js';
import { BER_WIDTH, MAX_BER_LENGTH } from '../../mxf/checks/packets.js';
import { DecodeCache, type ValueParser, type ValueView } from '../value-parser.js';
import { CIPHER_BLOCK, VALUE_PREFIX } from './decrypter.js';

export const MIC_LENGTH = 20;

const ITEMS = [
  'context Id',
  'plaintext offset',
  'source key',
  'source length',
  'encrypted value',
  'track file Id',
  'sequence number',
  'integrity code',
] as const;

export type TripletItem = (typeof ITEMS)[number];

/** The track file Id, the sequence number and the integrity code, without their three length fields. */
export const INTEGRITY_PACK_LENGTH = 16 + 8 + MIC_LENGTH;

const VALUE = ITEMS.indexOf('encrypted value');
const SIZES = [16, 8, 16, 8, 0, 16, 8, MIC_LENGTH];

/** Reads the triplets of one file, and has the items of the last. */
export class TripletReader {
  contextId = '';
  plaintextOffset = 0;
  sourceKey: Label = '';
  sourceLength = 0;
  /** Where the encrypted value starts, and how many bytes of padding end it. `valueAt` is 0 until it is reached. */
  valueAt = 0;
  padding = 0;
  /** The bytes after the encrypted value. */
  tailLength = 0;
  /** The first item whose length field is not four bytes wide. */
  oddLength: TripletItem | undefined;
  /** How many of the three items after the encrypted value have a value. */
  integrityItems = 0;
  // These may be absent or empty.
  trackFileId: string | undefined;
  sequenceNumber: number | undefined;
  /** Kept only if `keepsMic`. */
  mic: Buffer | undefined;

  readonly #keepsMic: boolean;
  readonly #contextIds = new DecodeCache((bytes) => readUuid(bytes));
  readonly #sourceKeys = new DecodeCache((bytes) => readLabel(bytes));
  readonly #trackFileIds = new DecodeCache((bytes) => readUuid(bytes));

  constructor(keepsMic: boolean) {
    this.#keepsMic = keepsMic;
  }

  /** Returns the item that is malformed, if one is. `atValue` is called at the start of the encrypted value. */
  *read(view: ValueView, length: number, atValue: () => void): ValueParser<TripletItem | undefined> {
    this.trackFileId = this.sequenceNumber = this.mic = this.oddLength = undefined;
    this.valueAt = this.integrityItems = 0;
    let at = 0;
    for (let i = 0; i < ITEMS.length; i++) {
      if (at === length) return i > VALUE ? undefined : ITEMS[i];
      if (view.lacks(at, 1)) yield [at, 1];
      const first = view.uint8(at++);
      const rest = berWidth(first) - 1;
      if (first === 0x80 || first === 0xff || at + rest > length) return ITEMS[i];
      if (view.lacks(at, rest)) yield [at, rest];
      const size = rest === 0 ? first : view.uint(at, rest);
      at += rest;
      if (at + size > length) return ITEMS[i];
      if (rest + 1 !== BER_WIDTH && size > 0 && size <= MAX_BER_LENGTH) this.oddLength ??= ITEMS[i];
      if (i === VALUE) {
        if (!this.#fitsSource(size)) return ITEMS[i];
        this.valueAt = at;
        this.tailLength = length - at - size;
        atValue();
      } else if (size !== 0 || i < VALUE) {
        if (size !== SIZES[i]) return ITEMS[i];
        if (view.lacks(at, size)) yield [at, size];
        if (!this.#take(ITEMS[i], view, at, size)) return ITEMS[i];
        if (i > VALUE) this.integrityItems++;
      }
      at += size;
    }
    return at < length ? 'integrity code' : undefined;
  }

  /** False if the item contradicts an earlier one. */
  #take(item: TripletItem | undefined, view: ValueView, at: number, size: number): boolean {
    if (item === 'context Id') this.contextId = this.#contextIds.read(view, at, size);
    else if (item === 'plaintext offset') this.plaintextOffset = view.uint(at, size);
    else if (item === 'source key') this.sourceKey = this.#sourceKeys.read(view, at, size);
    else if (item === 'source length') this.sourceLength = view.uint(at, size);
    else if (item === 'track file Id') this.trackFileId = this.#trackFileIds.read(view, at, size);
    else if (item === 'sequence number') this.sequenceNumber = view.uint(at, size);
    else if (this.#keepsMic) this.mic = view.copy(at, size);
    return item !== 'source length' || this.plaintextOffset <= this.sourceLength;
  }

  #fitsSource(valueLength: number): boolean {
    const encrypted = valueLength - VALUE_PREFIX - this.plaintextOffset;
    this.padding = encrypted - (this.sourceLength - this.plaintextOffset);
    return encrypted % CIPHER_BLOCK === 0 && this.padding >= 0 && this.padding <= CIPHER_BLOCK;
  }
}
