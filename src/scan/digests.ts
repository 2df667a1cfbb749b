import { createHash } from '#platform';
import type { HashAlgorithm, Hashes } from '../base/digest.js';
import type { CopyableHash } from '../platform/types.js';

/** Hashes the same bytes by several algorithms. */
export class Digests {
  #hashes: [HashAlgorithm, CopyableHash][];

  constructor(algorithms: HashAlgorithm[]) {
    this.#hashes = algorithms.map((algorithm) => [algorithm, createHash(algorithm)]);
  }

  update(bytes: Buffer): this {
    for (const [, hash] of this.#hashes) hash.update(bytes);
    return this;
  }

  copy(): Digests {
    const copy = new Digests([]);
    copy.#hashes = this.#hashes.map(([algorithm, hash]) => [algorithm, hash.copy()]);
    return copy;
  }

  finish(): Hashes {
    return Object.fromEntries(this.#hashes.map(([algorithm, hash]) => [algorithm, hash.digest('base64')]));
  }
}
