// An Interop and a SMPTE package can be copied into one folder, because their asset maps have different names.
import type { Listing, Storage } from '../storage/types.js';
import type { PackageRoot } from './find.js';
import { readAssetMap } from './lists.js';
import { PackageLoader } from './loader.js';
import { isAssetMapName, isOsMetadata, isTrackFileName, isVolumeIndexName } from './names.js';
import { resolvePath } from './paths.js';

/** The files that an asset map lists and that are there, each with whether it is a packing list. */
type MappedPaths = Map<string, boolean>;

/** Undefined if the map could not be read. */
async function listMappedPaths(
  storage: Storage,
  root: PackageRoot,
  name: string,
): Promise<{ paths: MappedPaths; isMalformed: boolean } | undefined> {
  const loader = new PackageLoader(storage, root, async () => undefined);
  const document = await loader.readOwnDocument(name, 'asset-map');
  if (loader.model.failures.length > 0) return undefined;
  const entries = document?.kind === 'asset-map' ? readAssetMap(document).entries : [];
  const paths: MappedPaths = new Map();
  for (const { chunks, packingList } of entries) {
    for (const { status, path } of chunks.map((chunk) => resolvePath(root.listing, chunk.path))) {
      if (status === 'found' && !isAssetMapName(path) && !isVolumeIndexName(path)) paths.set(path, packingList);
    }
  }
  return { paths, isMalformed: entries.length === 0 };
}

/** A map that cannot be parsed may list any document or track file that no other does. */
function guessMappedPaths(listing: Listing, claimed: ReadonlySet<string>): MappedPaths {
  const paths = [...listing].flatMap(([path, { type }]) =>
    type !== 'file' || claimed.has(path) || isOsMetadata(path) || isAssetMapName(path) || isVolumeIndexName(path)
      ? []
      : path,
  );
  const hasPackageFile = paths.some((path) => isTrackFileName(path) || /(cpl|pkl)[^/]*\.xml$/i.test(path));
  return new Map(hasPackageFile ? paths.map((path) => [path, false]) : []);
}

/** A stale map may come with its own packing list, but then it shares its assets with the map that replaced it. */
function isSpareMap(paths: MappedPaths, claimed: ReadonlySet<string>): boolean {
  const own = [...paths].filter(([path]) => !claimed.has(path));
  return own.length === 0 || (own.length < paths.size && own.every(([, isPackingList]) => isPackingList));
}

const hasExtension = (name: string): boolean => name.includes('.');

/**
 * Gives one root for each package in a folder. A further asset map is another package's, unless it is a spare copy or a
 * stale one. The files that none lists stay with the first.
 */
export async function splitSharedFolder(storage: Storage, root: PackageRoot): Promise<PackageRoot[]> {
  const { assetMap: first, listing } = root;
  const rest = [...listing.keys()].filter((path) => path !== first && isAssetMapName(path));
  if (first === undefined || rest.length === 0) return [root];
  const own = new Set((await listMappedPaths(storage, root, first))?.paths.keys());
  const claimed = new Set(own);
  const others: PackageRoot[] = [];
  for (const assetMap of rest) {
    const read = await listMappedPaths(storage, root, assetMap);
    const paths = read?.isMalformed ? guessMappedPaths(listing, claimed) : read?.paths;
    if (paths && isSpareMap(paths, claimed)) continue;
    const isOwnIndex = (path: string): boolean =>
      isVolumeIndexName(path) && hasExtension(path) === hasExtension(assetMap);
    const files = [...listing].filter(([path]) => path === assetMap || paths?.has(path) || isOwnIndex(path));
    for (const [path] of files) claimed.add(path);
    // The folders are kept too, since one that could not be read may hold a file of this package.
    const folders = [...listing].filter(([path, { type }]) => type !== 'file' && !isAssetMapName(path));
    others.push({ ...root, assetMap, listing: new Map([...folders, ...files]) });
  }
  const left: Listing = new Map([...listing].filter(([path]) => own.has(path) || !claimed.has(path)));
  return [{ ...root, listing: left }, ...others];
}
