// What the lists, the playlists and the scan each say of one asset.
import { memoize } from '../base/collections.js';
import type { MxfFacts, MxfFault } from '../mxf/facts.js';
import type { Composition } from '../package/composition.js';
import type { Asset, Package } from '../package/model.js';
import { resourcesOf } from '../package/playback.js';
import { frameFactsOf, type ScanFacts } from '../scan/job.js';
import { idOf } from '../xml/element.js';
import { listDeclaredHashes, matchesAnyHash } from './hashes.js';
import type { Context, FileLocation } from './rule.js';

export function isIntact(context: Context, asset: Asset): boolean | undefined {
  return matchesAnyHash(listDeclaredHashes(asset, context), context.results.get(asset.id)?.facts);
}

export function isFromFingerprint({ results }: Context, id: string | undefined): boolean {
  return results.get(id ?? '')?.facts?.fromFingerprint === true;
}

/** A sentence that says that a fault comes from mastering, if the file's hash proves that. */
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

/** Whether every packing list could be used. If not, an asset that seems unlisted may be in the broken one. */
export function hasUsableLists({ assets, documents, failures }: Package): boolean {
  if (failures.length > 0 || documents.some(({ kind, xml }) => kind === 'pkl' && !xml.root)) return false;
  return [...assets.values()].every(
    ({ assetMapEntry, document }) => !assetMapEntry?.packingList || document !== undefined,
  );
}

/** The faults of a track file's structure, then those inside its frames. */
export function listFaults(mxf: MxfFacts): MxfFault[] {
  return [...mxf.faults, ...frameFactsOf(mxf).faults];
}

/** An MXF file that was walked. */
export interface TrackFile {
  asset: Asset;
  path: string;
  facts: ScanFacts;
  mxf: MxfFacts;
}

export function findTrackFile({ assets, results }: Context, id: string | undefined): TrackFile | undefined {
  const asset = id === undefined ? undefined : assets.get(id);
  const facts = asset && results.get(asset.id)?.facts;
  return asset?.resolution && facts?.mxf ? { asset, path: asset.resolution.path, facts, mxf: facts.mxf } : undefined;
}

/** Where a finding in an asset's own file is placed. */
export function locateAsset(context: Context, asset: Asset): FileLocation {
  return {
    file: asset.resolution?.path ?? asset.pklEntries[0]?.originalFileName ?? asset.id,
    assetId: asset.id,
    package: asset.packageLocation === context.package.location ? undefined : asset.packageLocation,
  };
}

const collectExternalIds = memoize(
  ({ externalUses }: Context) => new Set(externalUses.map(({ resource }) => resource.trackFileId)),
);

/** The assets that a composition plays, wherever they are. The Id of an unknown extension may name none. */
export function listPlayedIds(context: Context, composition: Composition): string[] {
  const ids = new Set(resourcesOf(composition).flatMap(({ trackFileId }) => trackFileId ?? []));
  return [...ids].filter((id) => context.assets.has(id) || collectExternalIds(context).has(id));
}

/** The package that holds an asset: this one, or an original. */
export function findOwner(context: Context, { packageLocation }: Asset): Package | undefined {
  return [context.package, ...(context.originals ?? [])].find(({ location }) => location === packageLocation);
}

/** Whether a file fails its hash, or its chain of packets is broken. What it says is then not judged. */
export function isDamaged(context: Context, asset: Asset): boolean {
  return isIntact(context, asset) === false || context.results.get(asset.id)?.facts?.mxf?.whole === false;
}
