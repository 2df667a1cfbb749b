// Compares a file's digests with the hashes that lists and playlists declare for it.
import type { DeclaredHash } from '../package/composition.js';
import type { Asset } from '../package/model.js';
import type { ResolvedAssets } from '../package/resolve-assets.js';
import type { ScanFacts } from '../scan/job.js';

/** The packing lists' hashes of an asset, then the playlists'. */
export function listDeclaredHashes(asset: Asset, { uses }: ResolvedAssets): DeclaredHash[] {
  const claims = [...asset.pklEntries, ...(uses.get(asset.id) ?? []).map(({ resource }) => resource)];
  return claims.flatMap(({ hash }) => hash ?? []);
}

export function isSameDigest(a: string, b: string): boolean {
  return a === b || Buffer.from(a, 'base64').equals(Buffer.from(b, 'base64'));
}

/** The file's digest in the algorithm of a declared hash. */
export function findMeasuredHash({ algorithm }: DeclaredHash, facts: ScanFacts | undefined): string | undefined {
  return algorithm && facts?.hashes[algorithm];
}

/** Undefined if the file was not hashed with that algorithm, or if the declared value is no digest. */
export function matchesHash(hash: DeclaredHash, facts: ScanFacts | undefined): boolean | undefined {
  const measured = findMeasuredHash(hash, facts);
  const declared = hash.isUnusable ? hash.fromHex : hash.value;
  return measured === undefined || declared === undefined ? undefined : isSameDigest(declared, measured);
}

/** Whether a file matches any of its declared hashes. Undefined if none can be compared. */
export function matchesAnyHash(hashes: DeclaredHash[], facts: ScanFacts | undefined): boolean | undefined {
  const answers = hashes.map((hash) => matchesHash(hash, facts));
  return answers.includes(true) || (answers.includes(false) ? false : undefined);
}
