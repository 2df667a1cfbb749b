import { createAesDecrypter, createHmac } from '#platform';
import type { Hash } from '../../platform/types.js';
import type { ValueParser, ValueView } from '../value-parser.js';
import { deriveInteropMicKey, deriveSmpteMicKey } from './mic-key.js';

export const CIPHER_BLOCK = 16;
const CHECK_VALUE = Buffer.from('CHUK'.repeat(4));

/** Decrypts and authenticates the frames of one track file with its content key. */
export class FrameCipher {
  readonly #decryptBlocks: (blocks: Buffer) => Buffer;
  /** Both derivations are tried until one has matched: the labels of a file do not always tell which it uses. */
  #micKeys: Buffer[];
  /** The derivation that has matched. */
  micKey: 'smpte' | 'interop' | undefined;

  constructor(hex: string) {
    const key = Buffer.from(hex, 'hex');
    this.#decryptBlocks = createAesDecrypter(key);
    this.#micKeys = [deriveSmpteMicKey(key), deriveInteropMicKey(key)];
  }

  /** Whole blocks of AES-CBC, which need only the block before them. */
  decrypt(previous: Buffer, blocks: Buffer): Buffer {
    const plain = this.#decryptBlocks(blocks);
    for (let i = 0; i < plain.length; i += 4) {
      const chained = i < CIPHER_BLOCK ? previous.readInt32BE(i) : blocks.readInt32BE(i - CIPHER_BLOCK);
      plain.writeInt32BE(plain.readInt32BE(i) ^ chained, i);
    }
    return plain;
  }

  /** `start` is the IV and the check value. */
  matchesCheckValue(start: Buffer): boolean {
    return this.decrypt(start.subarray(0, CIPHER_BLOCK), start.subarray(CIPHER_BLOCK)).equals(CHECK_VALUE);
  }

  createHmacs(): Hash[] {
    return this.#micKeys.map((key) => createHmac('sha1', key));
  }

  /** Whether one of the codes from `createHmacs` is the frame's. */
  authenticates(codes: Hash[], mic: Buffer): boolean {
    const held = codes.findIndex((code) => code.digest().equals(mic));
    if (held >= 0 && !this.micKey) {
      this.micKey = held === 0 ? 'smpte' : 'interop';
      this.#micKeys = this.#micKeys.slice(held, held + 1);
    }
    return held >= 0;
  }
}

/** Where a triplet's plain text lies in its value, and how to decrypt it. */
interface Ciphertext {
  view: ValueView;
  key: FrameCipher;
  /** Where it starts. */
  base: number;
  /** The bytes at its start that are not encrypted. */
  clear: number;
  /** With its padding. */
  size: number;
  /** Chains to the first encrypted block. */
  checkValue: Buffer;
}

/** Enough for the main header of a JPEG 2000 frame, which is asked for in many small pieces. */
const MIN_DECRYPTED_BYTES = 256;

/** Runs a parser that reads `plainView` over an encrypted value, decrypting little more than it asks for. */
export function* parseDecrypted<T>(
  parser: ValueParser<T>,
  plainView: ValueView,
  { view, key, base, clear, size, checkValue }: Ciphertext,
): ValueParser<T> {
  const toBlockStart = (at: number): number => at - ((at - clear) % CIPHER_BLOCK);
  let held = { start: 0, bytes: checkValue.subarray(0, 0) };
  /** The last encrypted block that was read, and where it ends. */
  let chain = { end: clear, block: checkValue };
  plainView.show(checkValue, 0, 0, 0);
  let step = parser.next();
  for (; !step.done; step = parser.next()) {
    const [start, length] = step.value;
    const wanted = start + Math.max(length, start === 0 ? MIN_DECRYPTED_BYTES : 2 * CIPHER_BLOCK);
    const end = Math.min(size, wanted <= clear ? wanted : toBlockStart(wanted + CIPHER_BLOCK - 1));
    const parts = [held.bytes.subarray(start - held.start)];
    let at = Math.max(start, held.start + held.bytes.length);
    if (at < clear) {
      parts.push(yield* view.take(base + at, Math.min(end, clear) - at));
      at = Math.min(end, clear);
    }
    if (at < end) {
      const from = toBlockStart(at);
      const previous = from === chain.end ? chain.block : yield* view.take(base + from - CIPHER_BLOCK, CIPHER_BLOCK);
      const blocks = yield* view.take(base + from, end - from);
      parts.push(key.decrypt(previous, blocks).subarray(at - from));
      chain = { end, block: blocks.subarray(-CIPHER_BLOCK) };
    }
    held = { start, bytes: Buffer.concat(parts) };
    plainView.show(held.bytes, 0, held.bytes.length, start);
  }
  return step.value;
}
