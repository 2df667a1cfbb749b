import { createAesDecrypter, createHmac } from '#platform';
import type { Hash } from '../../platform/types.js';
import type { Pull, View } from '../puller.js';
import { interopMicKey, smpteMicKey } from './mic-key.js';

export const CIPHER_BLOCK = 16;
const CHECK_VALUE = Buffer.from('CHUK'.repeat(4));

/** A track file's content key, and what it is used for. */
export class ContentKey {
  readonly #decryptBlock: (block: Buffer) => Buffer;
  /** Both derivations are tried until one has held: the labels of a file do not always tell which it uses. */
  #micKeys: Buffer[];
  /** The one that has held. */
  micKey: 'smpte' | 'interop' | undefined;

  constructor(hex: string) {
    const key = Buffer.from(hex, 'hex');
    this.#decryptBlock = createAesDecrypter(key);
    this.#micKeys = [smpteMicKey(key), interopMicKey(key)];
  }

  /** One block of AES-CBC, which needs only the block before it. */
  decrypt(previous: Buffer, block: Buffer): Buffer {
    const plain = this.#decryptBlock(block);
    for (let i = 0; i < CIPHER_BLOCK; i += 4) plain.writeInt32BE(plain.readInt32BE(i) ^ previous.readInt32BE(i), i);
    return plain;
  }

  /** `start` is the IV and the check value. */
  opens(start: Buffer): boolean {
    return this.decrypt(start.subarray(0, CIPHER_BLOCK), start.subarray(CIPHER_BLOCK)).equals(CHECK_VALUE);
  }

  beginCodes(): Hash[] {
    return this.#micKeys.map((key) => createHmac('sha1', key));
  }

  /** Whether one of the codes from `beginCodes` is the frame's. */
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
export interface Ciphertext {
  view: View;
  key: ContentKey;
  /** Where it starts. */
  base: number;
  /** The bytes at its start that are not encrypted. */
  clear: number;
  /** Chains to the first encrypted block. */
  checkValue: Buffer;
}

/** Runs a parser that reads `plainView` over an encrypted value, decrypting only the blocks that it asks for. */
export function* decrypting<T>(pull: Pull<T>, plainView: View, ciphertext: Ciphertext): Pull<T> {
  const { view, key, base, clear, checkValue } = ciphertext;
  let held = { index: -1, cipher: checkValue, plain: checkValue };
  plainView.show(checkValue, 0, 0, 0);
  let step = pull.next();
  for (; !step.done; step = pull.next()) {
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
