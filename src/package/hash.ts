import { HASH_ALGORITHMS, type HashAlgorithm, hashAlgorithmOf } from '../base/digest.js';
import { base64Of, child, lineOf, type XmlElement } from '../xml/element.js';
import { NS } from '../xml/namespaces.js';
import type { DeclaredHash } from './composition.js';

const DIGEST_BYTES: Record<HashAlgorithm, number> = { sha1: 20, sha224: 28, sha256: 32, sha384: 48, sha512: 64 };

/** In these namespaces a Hash may use any algorithm. Elsewhere it is SHA-1. */
const ANY_ALGORITHM_NAMESPACES: readonly string[] = [NS.imfPkl, NS.imfCpl2016];

/** `SHA-256` */
export function nameAlgorithm(algorithm: HashAlgorithm): string {
  return algorithm.replace('sha', 'SHA-');
}

function inferAlgorithm(element: XmlElement, value: string, length: number): HashAlgorithm {
  if (!ANY_ALGORITHM_NAMESPACES.includes(child(element, 'Hash')?.namespace ?? '')) return 'sha1';
  // 64 hexadecimal digits would pass for SHA-384 in base64.
  if (/^[\da-f]+$/i.test(value)) return 'sha1';
  return HASH_ALGORITHMS.find((each) => DIGEST_BYTES[each] === length) ?? 'sha1';
}

/** The Hash of a packing list's asset or a playlist's resource. */
export function readHash(element: XmlElement): DeclaredHash | undefined {
  const value = base64Of(element, 'Hash');
  if (!value) return undefined;
  // A value with the wrong padding, or in the alphabet for URLs, can still be compared.
  const length = /^[\w+/-]+={0,3}$/.test(value) ? Buffer.byteLength(value.replace(/=+$/, ''), 'base64') : 0;
  const uri = child(element, 'HashAlgorithm')?.attributes.Algorithm;
  const algorithm = uri === undefined ? inferAlgorithm(element, value, length) : hashAlgorithmOf(uri);
  const hash = { value, algorithm, line: lineOf(element, 'Hash') };
  if (!algorithm || DIGEST_BYTES[algorithm] === length) return hash;
  const isHex = /^[\da-f]+$/i.test(value) && value.length === 2 * DIGEST_BYTES[algorithm];
  return { ...hash, isUnusable: true, fromHex: isHex ? Buffer.from(value, 'hex').toString('base64') : undefined };
}
