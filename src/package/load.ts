import type { Standard } from '../api/verify.js';
import type { Listing, Storage } from '../storage/types.js';
import { NS } from '../xml/namespaces.js';
import type { PackageRoot } from './find.js';
import { readAssetMap } from './lists.js';
import { PackageLoader } from './loader.js';
import { type Identify, matchLooseFiles } from './loose.js';
import type { AssetMap, AssetMapEntry, Package, Resolution } from './model.js';
import { isVolumeIndexName } from './names.js';
import { narrowTo } from './narrow.js';
import { resolvePath } from './paths.js';
import { resourcesOf } from './playback.js';
import { findRenamedFiles } from './renamed.js';
import { inferKind } from './unknown-kind.js';

function resolveEntry({ listing }: Package, { chunks: [chunk, ...more] }: AssetMapEntry): Resolution | undefined {
  if (!chunk?.path) return undefined;
  if (more.length === 0) return resolvePath(listing, chunk.path);
  const message = `it is split into ${more.length + 1} chunks, and only an asset in one file can be checked`;
  return { status: 'failed', path: chunk.path, failure: { kind: 'limit', message } };
}

/** The asset map of a whole drive may name files in folders that have asset maps of their own. */
function takeNested(listing: Listing, nested: Listing, { entries }: AssetMap): void {
  for (const { path: written } of entries.flatMap(({ chunks }) => chunks)) {
    const { path } = resolvePath(nested, written);
    const entry = nested.get(path);
    if (entry) listing.set(path, entry);
  }
}

function standardOf({ compositions, packingLists, assetMap }: Package): Standard {
  const namespace = (packingLists[0] ?? assetMap)?.document.xml.root?.namespace;
  if (compositions[0]) return compositions[0].standard;
  if (namespace === NS.imfPkl) return 'imf';
  return namespace === NS.interopPkl || namespace === NS.interopAssetMap ? 'interop' : 'smpte';
}

function nameUnknownDocuments({ assets, compositions, standard, failures }: Package): void {
  const played = new Set(compositions.flatMap(resourcesOf).map((resource) => resource.trackFileId));
  const statuses = new Set([...assets.values()].map(({ resolution }) => resolution?.status));
  const use = {
    inImf: standard === 'imf',
    hasCpl: compositions.length > 0,
    allRead: failures.length === 0 && !statuses.has('failed'),
    allFound: statuses.size === 1 && statuses.has('found'),
  };
  for (const { id, document, pklEntries } of assets.values()) {
    if (document?.kind !== 'other') continue;
    document.kind = inferKind(document.xml.root?.name, pklEntries[0]?.type ?? '', { ...use, played: played.has(id) });
  }
}

/** `identify` reads the Id in an MXF file, and is needed only for files that no asset map accounts for. */
export async function loadPackage(storage: Storage, site: PackageRoot, identify: Identify): Promise<Package> {
  const loader = new PackageLoader(storage, site);
  const { model } = loader;
  const volumeIndexes = [...site.listing.keys()].filter(isVolumeIndexName);
  const [map] = await Promise.all([
    site.assetMap === undefined ? undefined : loader.ownDocument(site.assetMap, 'asset-map'),
    ...volumeIndexes.map((path) => loader.ownDocument(path, 'volume-index')),
  ]);
  if (map?.kind === 'asset-map' && map.xml.root) {
    const assetMap = readAssetMap(map);
    if (!loader.withinLimit(map, assetMap.entries.length)) return model;
    model.assetMap = assetMap;
    if (site.nested) takeNested(site.listing, site.nested, assetMap);
    for (const entry of assetMap.entries) {
      const asset = loader.asset(entry.id);
      asset.assetMapEntry ??= entry;
      asset.resolution ??= resolveEntry(model, entry);
    }
    // The packing lists come first, since their Types save reading the start of each track file twice.
    const mapped = [...model.assets.values()];
    await loader.open(mapped.filter((asset) => asset.assetMapEntry?.packingList));
    await loader.open(mapped.filter((asset) => !asset.assetMapEntry?.packingList));
  }
  await matchLooseFiles(loader, identify);
  await findRenamedFiles(storage, loader, identify);
  if (site.only !== undefined) await loader.ownDocument(site.only, 'cpl');
  model.documents.sort((a, b) => (a.path < b.path ? -1 : 1));
  model.standard = standardOf(model);
  nameUnknownDocuments(model);
  return site.only === undefined ? model : narrowTo(model, site.only);
}
