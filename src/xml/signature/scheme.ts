// Checks one signature value, and tells a value that is wrong from one that OpenSSL could not or would not check.
import { hash } from '#platform';
import { messageOf } from '../../base/errors.js';
import type { PublicKey, SignatureScheme } from '../../platform/types.js';

/** Whether a signature value is right. If that is not known, `unchecked` is a clause that says why. */
export type Validity = boolean | { unchecked: string };

export function describeRefusal(what: string, error?: unknown): { unchecked: string } {
  return { unchecked: `this system's OpenSSL cannot or may not ${what}${error ? ` (${messageOf(error)})` : ''}` };
}

/** The first candidate that passes the check, or else the first reason why one could not be checked. */
export function findFirstValid<T>(items: T[], check: (item: T) => Validity): { found?: T; unchecked?: string } {
  let unchecked: string | undefined;
  for (const candidate of items) {
    const holds = check(candidate);
    if (holds === true) return { found: candidate };
    if (holds) unchecked ??= holds.unchecked;
  }
  return { unchecked };
}

/** OpenSSL also says "no" when it refuses a key or a hash. The digest inside an RSA value shows which is meant. */
function holdsDigest(algorithm: string, signed: Buffer, value: Buffer, key: PublicKey): boolean {
  const digest = hash(algorithm, signed);
  return key.decryptRaw(value)?.subarray(-digest.length).equals(digest) ?? false;
}

/** `key` is undefined if it is of a kind that OpenSSL does not know. */
export function checkValue(
  scheme: SignatureScheme,
  signed: Buffer,
  value: Buffer,
  key: PublicKey | undefined,
): Validity {
  const { family, hash } = scheme;
  if (!key) return describeRefusal('use the key of a certificate');
  if (key.type !== family && !(family === 'rsa-pss' && key.type === 'rsa')) return false;
  const task = `check ${family.toUpperCase()}${hash ? ` with ${hash}` : ''} by this key`;
  try {
    if (key.verify(scheme, signed, value)) return true;
    return key.type === 'rsa' && hash !== null && holdsDigest(hash, signed, value, key) && describeRefusal(task);
  } catch (error) {
    return describeRefusal(task, error);
  }
}
