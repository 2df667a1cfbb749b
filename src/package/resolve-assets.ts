// Where each asset that a package's compositions use is: in the package, in an original (OV), or elsewhere.
// A version file (VF) or a supplemental package borrows assets from its originals.

import { groupBy } from '../base/collections.js';
import type { Failure } from '../base/errors.js';
import type { Composition, Resource } from './composition.js';
import type { Asset, Package } from './model.js';
import { resourcesOf } from './playback.js';
import { findSubtitleResources } from './subtitle/references.js';

export interface AssetUse {
  composition: Composition;
  resource: Resource;
}

/** The packages from which one package may borrow. */
export interface Originals {
  packages: Package[];
  /** The best copy of each asset that it lacks, by Id. */
  ovAssets: ReadonlyMap<string, Asset>;
  /** A folder that could not be searched, and so may hide another original. */
  unsearched?: { location: string; failure: Failure };
}

/** `package` is the location of the original that has the file. */
interface UnreadFile {
  file: string;
  package?: string;
  failure: Failure;
}

export interface ResolvedAssets {
  /** The resources that play each asset, by its Id. */
  uses: ReadonlyMap<string, AssetUse[]>;
  /** The assets to verify, by Id: the package's own, then the borrowed ones. */
  assets: ReadonlyMap<string, Asset>;
  /** The borrowed assets, by the location of their original. */
  borrowed: ReadonlyMap<string, Asset[]>;
  /** The first use of each asset that none of the packages has. */
  externalUses: AssetUse[];
  /** Whether a file that could not be read, in any of the packages, may hold those assets. */
  isExternalUnknown: boolean;
  /** What could not be read in the originals, where it may hold an external asset or list a borrowed one. */
  unreadOvFiles: UnreadFile[];
}

/** A copy that was found is best, then one that could not be read, then one that is only listed. */
function rankCopy(asset: Asset | undefined): number {
  return asset?.resolution ? 2 + ['failed', 'found'].indexOf(asset.resolution.status) : 0;
}

/** The first of the best. Undefined if no copy has a path. */
export function chooseBestCopy(copies: (Asset | undefined)[]): Asset | undefined {
  return copies.reduce((best, copy) => (rankCopy(copy) > rankCopy(best) ? copy : best), undefined);
}

/** Whether both the asset map and a packing list have the asset. */
export function isFullyListed({ assetMapEntry, pklEntries }: Asset): boolean {
  return assetMapEntry !== undefined && pklEntries.length > 0;
}

/** The documents of a package that could not be read. Any of them may hold or list an asset. */
export function findUnreadFiles({ location, failures, assets }: Package): UnreadFile[] {
  const packingLists = [...assets.values()].flatMap(({ assetMapEntry, resolution }) =>
    assetMapEntry?.packingList && resolution?.status === 'failed' ? resolution : [],
  );
  return [...failures, ...packingLists].map(({ path, failure }) => ({ file: path, package: location, failure }));
}

/** The Id of an unknown extension need not name a file, unless it comes with a Hash or a KeyId. */
function namesFile({ composition, resource }: AssetUse): boolean {
  return resource.kind !== 'unknown' || composition.standard === 'imf' || !!(resource.hash ?? resource.keyId);
}

export function resolveAssets(model: Package, originals?: Originals): ResolvedAssets {
  const { packages = [], ovAssets, unsearched } = originals ?? {};
  const uses = groupBy(
    model.compositions.flatMap((composition) =>
      resourcesOf(composition).map((resource) => ({ composition, resource })),
    ),
    ({ resource }) => resource.trackFileId,
  );
  const assets = new Map(model.assets);
  const played = [...uses.keys()].flatMap((id) => (assets.has(id) ? [] : (ovAssets?.get(id) ?? [])));
  // Loose subtitles bring their fonts and images with them.
  const playedByOriginal = groupBy(played, ({ packageLocation }) => packageLocation);
  const companions = packages.flatMap((each) => findSubtitleResources(playedByOriginal.get(each.location) ?? [], each));
  for (const asset of [...played, ...companions]) if (!assets.has(asset.id)) assets.set(asset.id, asset);
  const borrowed = groupBy(assets.values(), ({ packageLocation }) => packageLocation);
  borrowed.delete(model.location);

  const externalUses = [...uses].flatMap(([id, each]) => (assets.has(id) ? [] : (each.find(namesFile) ?? [])));
  const hasExternal = externalUses.length > 0;
  const unreadOvFiles = packages
    .filter(({ location }) => location !== model.location)
    .filter(({ location }) => hasExternal || borrowed.get(location)?.some((asset) => !isFullyListed(asset)))
    .flatMap(findUnreadFiles);
  if (unsearched && hasExternal) unreadOvFiles.unshift({ file: unsearched.location, failure: unsearched.failure });
  const isExternalUnknown = unreadOvFiles.length > 0 || findUnreadFiles(model).length > 0;
  return { uses, assets, borrowed, externalUses, isExternalUnknown, unreadOvFiles };
}

/** An original, cut down to its asset map, the borrowed assets, and the packing lists that have them or may have them. */
export function narrowToBorrowed(
  original: Package,
  borrowed: Asset[],
): { package: Package; assets: Map<string, Asset> } {
  const paths = new Set(borrowed.flatMap(({ pklEntries }) => pklEntries.map(({ pkl }) => pkl)));
  const needsAllLists = !borrowed.every(isFullyListed);
  const packingLists = [...original.assets.values()].filter(
    ({ assetMapEntry, resolution }) =>
      paths.has(resolution?.path ?? '') || (needsAllLists && assetMapEntry?.packingList),
  );
  const documents = original.documents.filter(
    ({ kind, path }) => kind === 'asset-map' || paths.has(path) || (needsAllLists && kind === 'pkl'),
  );
  const indexById = (assets: Asset[]): Map<string, Asset> => new Map(assets.map((asset) => [asset.id, asset]));
  return {
    package: { ...original, partial: true, failures: [], documents, assets: indexById([...borrowed, ...packingLists]) },
    // The borrowed files themselves are verified with the package that uses them.
    assets: indexById(packingLists),
  };
}
