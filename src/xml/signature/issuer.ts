// Whether a certificate was signed with a key.
import type { PublicKey, SignatureScheme } from '../../platform/types.js';
import { type Der, inside } from './der.js';
import { checkValue, type Holds, refusedBy } from './scheme.js';

/** Object identifiers, as the hex of their DER values. */
const PSS = '2a864886f70d01010a';
const SCHEMES: Record<string, [SignatureScheme['family'], SignatureScheme['hash']]> = {
  '2a864886f70d010104': ['rsa', 'md5'],
  '2a864886f70d010105': ['rsa', 'sha1'],
  '2a864886f70d01010b': ['rsa', 'sha256'],
  '2a864886f70d01010c': ['rsa', 'sha384'],
  '2a864886f70d01010d': ['rsa', 'sha512'],
  '2a864886f70d01010e': ['rsa', 'sha224'],
  [PSS]: ['rsa-pss', 'sha1'],
  '2a8648ce3d0401': ['ec', 'sha1'],
  '2a8648ce3d040301': ['ec', 'sha224'],
  '2a8648ce3d040302': ['ec', 'sha256'],
  '2a8648ce3d040303': ['ec', 'sha384'],
  '2a8648ce3d040304': ['ec', 'sha512'],
  '2a8648ce380403': ['dsa', 'sha1'],
  '608648016503040302': ['dsa', 'sha256'],
  '2b6570': ['ed25519', null],
};
/** The identifiers of these differ only in their last byte, which counts from 1. */
const SHA2 = { prefix: '6086480165030402', names: ['sha256', 'sha384', 'sha512', 'sha224'] };

function schemeOf(algorithm: Der): SignatureScheme | undefined {
  const [id, parameters] = inside(algorithm).map(({ value }) => value.toString('hex'));
  const [family, usual = null] = SCHEMES[id ?? ''] ?? [];
  const named = id === PSS ? SHA2.names.find((_, i) => parameters?.includes(`${SHA2.prefix}0${i + 1}`)) : undefined;
  return family && { family, hash: named ?? usual, encoding: 'der' };
}

export function checkIssuer(der: Buffer, key: PublicKey | undefined): Holds {
  let refusal: unknown;
  try {
    if (key?.verifyCertificate(der)) return true;
  } catch (error) {
    refusal = error;
  }
  // That call also says "no" to whatever it cannot check, so only a second look can show that the signature is wrong.
  const [signed, algorithm, bits] = inside(inside({ value: der })[0]);
  // The algorithm is written twice, and a signature has no bits of padding.
  if (!signed || !algorithm || bits?.value[0] !== 0 || !signed.value.includes(algorithm.encoded)) return false;
  const scheme = schemeOf(algorithm);
  if (!scheme) return { unchecked: 'its algorithm is not known' };
  const holds = checkValue(scheme, signed.encoded, bits.value.subarray(1), key);
  return holds === true ? refusedBy('check a certificate of this kind', refusal) : holds;
}
