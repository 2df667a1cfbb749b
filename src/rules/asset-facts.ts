// What the lists, the playlists and the scan each say of one asset.
import type { MxfFacts, MxfFault } from '../mxf/facts.js';
import type { DeclaredHash } from '../package/composition.js';
import type { Asset, Package } from '../package/model.js';
import type { ResolvedAssets } from '../package/resolve-assets.js';
import type { ScanFacts } from '../scan/job.js';
import { frameFactsOf } from '../scan/job.js';
import { idOf } from '../xml/element.js';
import type { Context } from './rule.js';

/** The packing lists' hashes of an asset, then the playlists'. */
export function listDeclaredHashes(asset: Asset, { uses }: ResolvedAssets): DeclaredHash[] {
  const claims = [...asset.pklEntries, ...(uses.get(asset.id) ?? []).map(({ resource }) => resource)];
  return claims.flatMap(({ hash }) => hash ?? []);
}

export function isSameDigest(a: string, b: string): boolean {
  return a === b || Buffer.from(a, 'base64').equals(Buffer.from(b, 'base64'));
}

/** Undefined if the file was not hashed in that way, or the hash says nothing of it. */
export function matchesHash(
  { value, algorithm, isUnusable, meant }: DeclaredHash,
  facts: ScanFacts | undefined,
): boolean | undefined {
  const measured = algorithm && facts?.hashes[algorithm];
  const declared = isUnusable ? meant : value;
  return measured === undefined || declared === undefined ? undefined : isSameDigest(declared, measured);
}

/** Whether a file is as some list or playlist says that it was made; undefined if nothing can tell. */
export function matchesAnyHash(hashes: DeclaredHash[], facts: ScanFacts | undefined): boolean | undefined {
  const answers = hashes.map((hash) => matchesHash(hash, facts));
  return answers.includes(true) || (answers.includes(false) ? false : undefined);
}

export function isIntact(context: Context, asset: Asset): boolean | undefined {
  return matchesAnyHash(listDeclaredHashes(asset, context), context.results.get(asset.id)?.facts);
}

/** A sentence that tells an operator whom to call, where the hash can say. */
export function describeOrigin(context: Context, asset: Asset): string {
  return isIntact(context, asset)
    ? ' The file matches its hash, so the copy is good and the fault was made in mastering.'
    : '';
}

/** The Id that a track file, a CPL or a packing list gives itself. */
export function findInnerId({ results }: Context, { id, document }: Asset): string | undefined {
  if (document) return document.kind === 'cpl' || document.kind === 'pkl' ? idOf(document.xml.root) : undefined;
  return results.get(id)?.facts?.mxf?.header?.track?.id;
}

/** Whether every packing list could be used. If not, what none of them lists is no news. */
export function hasUsableLists({ assets, documents, failures }: Package): boolean {
  if (failures.length > 0 || documents.some(({ kind, xml }) => kind === 'pkl' && !xml.root)) return false;
  return [...assets.values()].every(
    ({ assetMapEntry: mapped, document }) => !mapped?.packingList || document !== undefined,
  );
}

/** The faults of a track file's structure, then those inside its frames. */
export function listFaults(mxf: MxfFacts): MxfFault[] {
  return [...mxf.faults, ...frameFactsOf(mxf).faults];
}
