import { createHmac } from '#platform';
import type { Hash } from '../../platform/types.js';
import { deriveInteropMicKey, deriveSmpteMicKey } from './mic-key.js';

/** Checks the integrity codes of one track file with its content key. */
export class FrameAuthenticator {
  /** Both derivations are tried until one has matched: the labels of a file do not always tell which it uses. */
  #micKeys: Buffer[];
  /** The derivation that has matched. */
  micKey: 'smpte' | 'interop' | undefined;

  constructor(key: Buffer) {
    this.#micKeys = [deriveSmpteMicKey(key), deriveInteropMicKey(key)];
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
