// Checks one signature value, and tells a value that is wrong from one that OpenSSL could not or would not check.
import { constants, createHash, type KeyObject, publicDecrypt, verify } from 'node:crypto';
import { messageOf } from '../../base/errors.js';

export interface Scheme {
  family: 'rsa' | 'rsa-pss' | 'dsa' | 'ec' | 'ed25519';
  /** Null where the scheme has its own. */
  hash: string | null;
  /** How the two numbers of a DSA or ECDSA value are written. */
  encoding: 'der' | 'ieee-p1363';
}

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
function holdsDigest(hash: string, signed: Buffer, value: Buffer, key: KeyObject): boolean {
  try {
    const digest = createHash(hash).update(signed).digest();
    return publicDecrypt({ key, padding: constants.RSA_NO_PADDING }, value).subarray(-digest.length).equals(digest);
  } catch (error) {
    // No value that was made with this key is as large as its modulus.
    if (/data (too large|greater than mod)/.test(messageOf(error))) return false;
    throw error;
  }
}

/** `key` is undefined if it is of a kind that OpenSSL does not know. */
export function checkValue(scheme: Scheme, signed: Buffer, value: Buffer, key: KeyObject | undefined): Holds {
  const { family, hash, encoding } = scheme;
  if (!key) return refusedBy('use the key of a certificate');
  const type = key.asymmetricKeyType;
  if (type !== family && !(family === 'rsa-pss' && type === 'rsa')) return false;
  const task = `check ${family.toUpperCase()}${hash ? ` with ${hash}` : ''} by this key`;
  try {
    const padding = family === 'rsa-pss' ? constants.RSA_PKCS1_PSS_PADDING : undefined;
    if (verify(hash, signed, { key, padding, dsaEncoding: encoding }, value)) return true;
    return type === 'rsa' && hash !== null && holdsDigest(hash, signed, value, key) && refusedBy(task);
  } catch (error) {
    // Node says this of a DSA or ECDSA value whose length does not fit the key.
    return messageOf(error) !== 'Malformed signature' && refusedBy(task, error);
  }
}
