import { createAesDecrypter, createHmac } from '#platform';
import type { Hash } from '../../platform/types.js';
import type { ValueParser, ValueView } from '../value-parser.js';
import { deriveInteropMicKey, deriveSmpteMicKey } from './mic-key.js';

export const CIPHER_BLOCK = 16;
const CHECK_VALUE = Buffer.from('CHUK'.repeat(4));

/** Decrypts and authenticates the frames of one track file with its content key. */
export class FrameCipher {
  readonly #decryptBlock: (block: Buffer) => Buffer;
  /** Both derivations are tried until one has matched: the labels of a file do not always tell which it uses. */
  #micKeys: Buffer[];
  /** The derivation that has matched. */
  micKey: 'smpte' | 'interop' | undefined;

  constructor(hex: string) {
    const key = Buffer.from(hex, 'hex');
    this.#decryptBlock = createAesDecrypter(key);
    this.#micKeys = [deriveSmpteMicKey(key), deriveInteropMicKey(key)];
  }

  /** One block of AES-CBC, which needs only the block before it. */
  decrypt(previous: Buffer, block: Buffer): Buffer {
    const plain = this.#decryptBlock(block);
    for (let i = 0; i < CIPHER_BLOCK; i += 4) plain.writeInt32BE(plain.readInt32BE(i) ^ previous.readInt32BE(i), i);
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
  /** Chains to the first encrypted block. */
  checkValue: Buffer;
}

/** Runs a parser that reads `plainView` over an encrypted value, decrypting only the blocks that it asks for. */
export function* parseDecrypted<T>(
  parser: ValueParser<T>,
  plainView: ValueView,
  ciphertext: Ciphertext,
): ValueParser<T> {
  const { view, key, base, clear, checkValue } = ciphertext;
  let held = { index: -1, cipher: checkValue, plain: checkValue };
  plainView.show(checkValue, 0, 0, 0);
  let step = parser.next();
  for (; !step.done; step = parser.next()) {
    const [start, length] = step.value;
    const bytes = Buffer.alloc(length);
    let at = start;
    if (at < clear) at += (yield* view.take(base + at, Math.min(length, clear - at))).copy(bytes);
    while (at < start + length) {
      const index = Math.floor((at - clear) / CIPHER_BLOCK);
      if (index !== held.index) {
        const from = base + clear + index * CIPHER_BLOCK;
        const previous = index === held.index + 1 ? held.cipher : yield* view.take(from - CIPHER_BLOCK, CIPHER_BLOCK);
        const cipher = yield* view.take(from, CIPHER_BLOCK);
        held = { index, cipher, plain: key.decrypt(previous, cipher) };
      }
      at += held.plain.copy(bytes, at - start, (at - clear) % CIPHER_BLOCK);
    }
    plainView.show(bytes, 0, length, start);
  }
  return step.value;
}
