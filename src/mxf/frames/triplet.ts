// The encrypted triplet of ST 429-6: a fixed series of items, each with a BER length.
import { berWidth } from '../../../klv/ber.js';
import { type Label, readLabel } from '../../../klv/label.js';
import { readUuid } from '../bytes.js';
import { CIPHER_BLOCK } from './cipher.js';
import { type Pull, Repeated, type View } from './puller.js';

export const MIC_LENGTH = 20;
/** The IV and the check value. */
export const VALUE_PREFIX = 2 * CIPHER_BLOCK;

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

export type Item = (typeof ITEMS)[number];

const VALUE = ITEMS.indexOf('encrypted value');
const SIZES = [16, 8, 16, 8, 0, 16, 8, MIC_LENGTH];

/** Reads the triplets of one file, and has the items of the last. */
export class TripletReader {
  contextId = '';
  plaintextOffset = 0;
  sourceKey: Label = '';
  sourceLength = 0;
  /** Where the encrypted value starts. */
  valueAt = 0;
  // These may be absent or empty.
  trackFileId: string | undefined;
  sequenceNumber: number | undefined;
  /** Kept only if `keepsMic`. */
  mic: Buffer | undefined;

  readonly #keepsMic: boolean;
  readonly #contextIds = new Repeated((bytes) => readUuid(bytes));
  readonly #sourceKeys = new Repeated((bytes) => readLabel(bytes));
  readonly #trackFileIds = new Repeated((bytes) => readUuid(bytes));

  constructor(keepsMic: boolean) {
    this.#keepsMic = keepsMic;
  }

  /**
   * Returns the item that is malformed, if one is. `atValue` is called at the start of the encrypted value,
   * and may give a parser for it.
   */
  *read(view: View, length: number, atValue: () => Pull<void> | undefined): Pull<Item | undefined> {
    this.trackFileId = this.sequenceNumber = this.mic = undefined;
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
      if (i === VALUE) {
        if (!this.#fitsSource(size)) return ITEMS[i];
        this.valueAt = at;
        const inner = atValue();
        if (inner) yield* inner;
      } else if (size !== 0 || i < VALUE) {
        if (size !== SIZES[i]) return ITEMS[i];
        if (view.lacks(at, size)) yield [at, size];
        if (!this.#take(ITEMS[i], view, at, size)) return ITEMS[i];
      }
      at += size;
    }
    return at < length ? 'integrity code' : undefined;
  }

  /** False if the item contradicts an earlier one. */
  #take(item: Item | undefined, view: View, at: number, size: number): boolean {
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
    const padding = encrypted - (this.sourceLength - this.plaintextOffset);
    return encrypted % CIPHER_BLOCK === 0 && padding >= 0 && padding <= CIPHER_BLOCK;
  }
}
