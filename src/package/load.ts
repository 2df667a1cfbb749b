import type { Standard } from '../api/verify.js';
import type { Listing, Storage } from '../storage/types.js';
import type { XmlElement } from '../xml/element.js';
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

const PLAIN_XML = /^(text|application)\/(x-)?xml/i;

/** A document that is too damaged to say what it is, or stands where a CPL should, must not pass for a sidecar. */
function nameUnknownDocuments({ assets, compositions, standard, failures }: Package): void {
  const played = new Set(compositions.flatMap(resourcesOf).map((resource) => resource.trackFileId));
  const allRead =
    failures.length === 0 && [...assets.values()].every(({ resolution }) => resolution?.status !== 'failed');
  const lacksCpl = compositions.length === 0 && allRead;
  const allFound = [...assets.values()].every(({ resolution }) => resolution?.status === 'found');
  const isCpl = (root: XmlElement | undefined, type: string): boolean => {
    // A web page is a server's error, saved under the name that was asked for, unless it is listed as a page.
    const isRuined = !root || root.name.toLowerCase() === 'html';
    if (standard === 'imf') return isRuined && lacksCpl;
    return isRuined
      ? lacksCpl || (type ? PLAIN_XML.test(type) : allRead)
      : (lacksCpl && allFound) || /kind=cpl/i.test(type);
  };
  for (const { id, document, pklEntries: listed } of assets.values()) {
    if (document?.kind !== 'other') continue;
    const { root } = document.xml;
    if (played.has(id)) document.kind = root ? 'other' : 'subtitle';
    else if (isCpl(root, listed[0]?.type ?? '')) document.kind = 'cpl';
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
