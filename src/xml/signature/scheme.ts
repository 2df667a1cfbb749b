// Checks one signature value, and tells a value that is wrong from one that OpenSSL could not or would not check.
import { hash } from '#platform';
import { messageOf } from '../../base/errors.js';
import type { PublicKey, SignatureScheme } from '../../platform/types.js';

/** Whether a value holds. If that is not known, `unchecked` is a clause that says why. */
export type Holds = boolean | { unchecked: string };

export function refusedBy(what: string, error?: unknown): { unchecked: string } {
  return { unchecked: `this system's OpenSSL cannot or may not ${what}${error ? ` (${messageOf(error)})` : ''}` };
}

/** The first that is true, or else the first that is not known. */
export function bestOf<T>(candidates: T[], check: (candidate: T) => Holds): { found?: T; unchecked?: string } {
  let unchecked: string | undefined;
  for (const candidate of candidates) {
    const holds = check(candidate);
    if (holds === true) return { found: candidate };
    if (holds) unchecked ??= holds.unchecked;
  }
  return { unchecked };
}

/** OpenSSL may answer "no" where it means "not with this key, or this hash". What is inside an RSA value tells which. */
function holdsDigest(algorithm: string, signed: Buffer, value: Buffer, key: PublicKey): boolean {
  const digest = hash(algorithm, signed);
  return key.decryptRaw(value)?.subarray(-digest.length).equals(digest) ?? false;
}

/** `key` is undefined if it is of a kind that OpenSSL does not know. */
export function checkValue(scheme: SignatureScheme, signed: Buffer, value: Buffer, key: PublicKey | undefined): Holds {
  const { family, hash } = scheme;
  if (!key) return refusedBy('use the key of a certificate');
  if (key.type !== family && !(family === 'rsa-pss' && key.type === 'rsa')) return false;
  const task = `check ${family.toUpperCase()}${hash ? ` with ${hash}` : ''} by this key`;
  try {
    if (key.verify(scheme, signed, value)) return true;
    return key.type === 'rsa' && hash !== null && holdsDigest(hash, signed, value, key) && refusedBy(task);
  } catch (error) {
    return refusedBy(task, error);
  }
}
