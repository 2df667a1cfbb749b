import type { Standard } from '../api/verify.js';
import { toFailure } from '../base/errors.js';
import type { Listing, Storage } from '../storage/types.js';
import { NS } from '../xml/namespaces.js';
import { readAssetMap } from './lists.js';
import { type IdReader, type KnownRoot, PackageLoader } from './loader.js';
import type { Asset, AssetMap, AssetMapEntry, Package, Resolution } from './model.js';
import { isAssetMapName, isVolumeIndexName } from './names.js';
import { resolvePath, resolveStored } from './paths.js';
import { resourcesOf } from './playback.js';
import { findRenamedFiles } from './renamed.js';
import { findSubtitleResources } from './subtitle/references.js';
import { inferKind } from './unknown-kind.js';
import { matchUnmappedFiles } from './unmapped.js';

function resolveEntry({ listing }: Package, { chunks: [chunk, ...more] }: AssetMapEntry): Resolution | undefined {
  if (!chunk?.path) return undefined;
  if (more.length === 0) return resolvePath(listing, chunk.path);
  const message = `it is split into ${more.length + 1} chunks, and only an asset in one file can be checked`;
  return { status: 'failed', path: chunk.path, failure: { kind: 'limit', message } };
}

/** The asset map of a whole drive may name files in folders that have asset maps of their own. */
function adoptNestedFiles(listing: Listing, nested: Listing, { entries }: AssetMap): void {
  for (const { path: written } of entries.flatMap(({ chunks }) => chunks)) {
    const { path } = resolvePath(nested, written);
    const entry = nested.get(path);
    if (entry) listing.set(path, entry);
  }
}

function detectStandard({ compositions, packingLists, assetMap }: Package): Standard {
  const namespace = (packingLists[0] ?? assetMap)?.document.xml.root?.namespace;
  if (compositions[0]) return compositions[0].standard;
  if (namespace === NS.imfPkl) return 'imf';
  return namespace === NS.interopPkl || namespace === NS.interopAssetMap ? 'interop' : 'smpte';
}

function classifyUnknownDocuments({ assets, compositions, standard, failures }: Package): void {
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

/** Stands for the Id of a track file that is too damaged to have one. */
const NIL_ID = 'urn:uuid:00000000-0000-0000-0000-000000000000';

/** Makes an asset of a track file that no list has under this name. Its Id may still be listed. */
async function placeTrackFile(loader: PackageLoader, path: string): Promise<void> {
  const { model } = loader;
  const resolution = resolveStored(model.listing, path);
  const known = [...model.failures, ...[...model.assets.values()].map((asset) => asset.resolution)];
  if (resolution.status !== 'found' || known.some((each) => each?.path === path)) return;
  try {
    const asset = loader.ensureAsset((await loader.identify(resolution.file)) ?? NIL_ID);
    Object.assign(asset, { resolution, content: 'mxf', document: undefined, renamed: undefined });
    // The file is not of this package, so the asset map is not wrong to leave it out.
    if (!asset.assetMapEntry && asset.pklEntries.length === 0) model.assetMap = undefined;
  } catch (error) {
    model.failures.push({ path, failure: toFailure(error) });
  }
}

/** `identify` is called only for MXF files that no asset map lists. */
export async function loadPackage(storage: Storage, root: KnownRoot, identify: IdReader): Promise<Package> {
  const loader = new PackageLoader(storage, root, identify);
  const { model } = loader;
  const volumeIndexes = [...root.listing.keys()].filter(isVolumeIndexName);
  const [map] = await Promise.all([
    root.assetMap === undefined ? undefined : loader.readOwnDocument(root.assetMap, 'asset-map'),
    ...volumeIndexes.map((path) => loader.readOwnDocument(path, 'volume-index')),
  ]);
  if (map?.kind === 'asset-map' && map.xml.root) {
    const assetMap = readAssetMap(map);
    if (!loader.checkAssetLimit(map, assetMap.entries.length)) return model;
    model.assetMap = assetMap;
    if (root.nested) adoptNestedFiles(root.listing, root.nested, assetMap);
    for (const entry of assetMap.entries) {
      const asset = loader.ensureAsset(entry.id);
      asset.assetMapEntry ??= entry;
      asset.resolution ??= resolveEntry(model, entry);
    }
    // Packing lists come first: with their Types, the start of each track file need not be read twice.
    const mapped = [...model.assets.values()];
    await loader.readAssets(mapped.filter((asset) => asset.assetMapEntry?.packingList));
    await loader.readAssets(mapped.filter((asset) => !asset.assetMapEntry?.packingList));
  }
  await matchUnmappedFiles(loader);
  await findRenamedFiles(loader);
  const { only, isTrackFile } = root;
  if (only !== undefined) await (isTrackFile ? placeTrackFile(loader, only) : loader.readOwnDocument(only, 'cpl'));
  model.documents.sort((a, b) => (a.path < b.path ? -1 : 1));
  model.standard = detectStandard(model);
  classifyUnknownDocuments(model);
  return only === undefined ? model : { ...narrowToFile(model, only), isTrackFile };
}

/** Reduces a package to one CPL or track file, any assets that it plays, and the lists that name them. */
function narrowToFile(whole: Package, file: string): Package {
  const compositions = whole.compositions.filter(({ path }) => path === file);
  const played = new Set(compositions.flatMap(resourcesOf).map((resource) => resource.trackFileId));
  const all = [...whole.assets.values()];
  const playedAssets = all.filter(({ id }) => played.has(id));
  const companions = new Set(findSubtitleResources(playedAssets, whole));
  const isOwn = ({ id, resolution }: Asset): boolean => played.has(id) || resolution?.path === file;
  // A packing list that cannot be read matters only if it may be this composition's.
  const lacksList = all.some((asset) => isOwn(asset) && asset.pklEntries.length === 0);
  const isNeeded = (asset: Asset): boolean =>
    isOwn(asset) ||
    companions.has(asset) ||
    (lacksList && asset.assetMapEntry?.packingList === true && !asset.document?.xml.root);
  const own = all.filter(isNeeded);
  const lists = new Set(own.flatMap(({ pklEntries }) => pklEntries.map(({ pkl }) => pkl)));
  const kept = all.filter((asset) => isNeeded(asset) || lists.has(asset.resolution?.path ?? ''));
  const paths = new Set([file, ...lists, ...kept.map((asset) => asset.resolution?.path)]);
  return {
    ...whole,
    standard: compositions[0]?.standard ?? whole.standard,
    partial: true,
    compositions,
    assets: new Map(kept.map((asset) => [asset.id, asset])),
    packingLists: whole.packingLists.filter(({ document }) => lists.has(document.path)),
    documents: whole.documents.filter(({ path }) => paths.has(path) || isAssetMapName(path) || isVolumeIndexName(path)),
  };
}
