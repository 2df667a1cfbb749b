/** Node's names for the digests that a packing list, a playlist or a signature may ask for. */
export type HashAlgorithm = 'sha1' | 'sha224' | 'sha256' | 'sha384' | 'sha512';

/** Digests of one file, in base64. */
export type Hashes = Partial<Record<HashAlgorithm, string>>;

const BY_URI = new Map<string, HashAlgorithm>([
  ['http://www.w3.org/2000/09/xmldsig#sha1', 'sha1'],
  ['http://www.w3.org/2001/04/xmldsig-more#sha224', 'sha224'],
  ['http://www.w3.org/2001/04/xmlenc#sha256', 'sha256'],
  ['http://www.w3.org/2001/04/xmldsig-more#sha384', 'sha384'],
  ['http://www.w3.org/2001/04/xmlenc#sha512', 'sha512'],
]);

export const HASH_ALGORITHMS: readonly HashAlgorithm[] = [...BY_URI.values()];

/** The algorithm that an XML Signature DigestMethod names, if it is known. */
export function hashAlgorithmOf(uri: string): HashAlgorithm | undefined {
  return BY_URI.get(uri.trim());
}
