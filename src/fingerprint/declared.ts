import type { HashAlgorithm, Hashes } from '../base/digest.js';

/** A file's hashes in its packing lists. */
export type Declared = { algorithm: HashAlgorithm; value: string }[];

/** Whether hashes are those that are declared; null if none of them is declared. */
export function matchesDeclared(declared: Declared, hashes: Hashes): boolean | null {
  const known = declared.filter(({ algorithm }) => hashes[algorithm] !== undefined);
  return known.length === 0 ? null : known.every(({ algorithm, value }) => hashes[algorithm] === value);
}
