import { createAesDecrypter } from '#platform';

export const CIPHER_BLOCK = 16;
/** The IV and the check value. */
export const VALUE_PREFIX = 2 * CIPHER_BLOCK;

const CHECK_VALUE = Buffer.from('CHUK'.repeat(4));

export type PlainSink = (bytes: Uint8Array, start: number, end: number) => void;

/** Where the parts of a triplet's encrypted value lie in the whole of its value. */
export interface ValueLayout {
  valueAt: number;
  /** The bytes at the start of the frame that are not encrypted. */
  plaintextOffset: number;
  sourceLength: number;
  padding: number;
}

/** Decrypts the triplets of one file while they stream past. */
export class FrameDecrypter {
  /** Whether the check value of this triplet has been read, and was right. */
  isKeyRight = false;
  /** In CBC a block depends only on the one before it. So one chain serves all frames: each IV starts it again. */
  readonly #decrypt: (bytes: Uint8Array) => Buffer;
  readonly #sink: PlainSink;
  #prefix: Buffer[] = [];
  #bounds = { prefix: 0, clear: 0, cipher: 0, end: 0 };

  /** `sink` is given each frame, and then its padding. */
  constructor(key: Buffer, sink: PlainSink) {
    this.#decrypt = createAesDecrypter(key);
    this.#sink = sink;
  }

  begin({ valueAt, plaintextOffset, sourceLength, padding }: ValueLayout): void {
    const clear = valueAt + VALUE_PREFIX;
    this.#bounds = { prefix: valueAt, clear, cipher: clear + plaintextOffset, end: clear + sourceLength + padding };
    this.#prefix = [];
    this.isKeyRight = false;
  }

  /** A place in the triplet's value plus `shift` is an index in `bytes`. */
  data(bytes: Uint8Array, start: number, end: number, shift: number): void {
    const { prefix, clear, cipher, end: last } = this.#bounds;
    const clamp = (at: number): number => Math.min(end, Math.max(start, at + shift));
    if (clamp(prefix) < clamp(clear)) {
      this.#prefix.push(this.#decrypt(bytes.subarray(clamp(prefix), clamp(clear))));
      this.isKeyRight = Buffer.concat(this.#prefix).subarray(CIPHER_BLOCK).equals(CHECK_VALUE);
    }
    if (!this.isKeyRight) return;
    if (clamp(clear) < clamp(cipher)) this.#sink(bytes, clamp(clear), clamp(cipher));
    if (clamp(cipher) === clamp(last)) return;
    const plain = this.#decrypt(bytes.subarray(clamp(cipher), clamp(last)));
    if (plain.length > 0) this.#sink(plain, 0, plain.length);
  }
}
