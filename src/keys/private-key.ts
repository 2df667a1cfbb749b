import { importPrivateKey } from '#platform';
import { ReelcheckError } from '../base/errors.js';
import type { PrivateKey } from '../platform/types.js';
import { decodeText } from './text.js';

/** The RSA key that opens KDMs, from a PEM file. */
export function parsePrivateKey(bytes: Buffer, path: string): PrivateKey {
  const pem = decodeText(bytes).replace(/\r\n?/g, '\n');
  const refuse = (cause: string): ReelcheckError => new ReelcheckError(`Cannot use the private key ${path}: ${cause}.`);
  // Asked before OpenSSL is, which might prompt for the passphrase.
  if (/BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: *4,ENCRYPTED/.test(pem)) {
    throw refuse('it has a passphrase. Give a decrypted copy, such as "openssl pkey" writes');
  }
  if (!pem.includes('PRIVATE KEY-----')) {
    throw refuse(/BEGIN (CERTIFICATE|PUBLIC)/.test(pem) ? 'it holds a certificate or a public key' : 'it is not PEM');
  }
  let key: PrivateKey;
  try {
    key = importPrivateKey(pem);
  } catch {
    throw refuse('it is damaged, or is not in the PKCS #1 or PKCS #8 form');
  }
  if (key.type !== 'rsa') throw refuse('it is not an RSA key, as a KDM needs');
  return key;
}
