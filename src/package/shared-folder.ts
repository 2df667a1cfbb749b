// An Interop and a SMPTE package can be copied into one folder, because their asset maps have different names.
import type { Listing, Storage } from '../storage/types.js';
import type { PackageRoot } from './find.js';
import { readAssetMap } from './lists.js';
import { PackageLoader } from './loader.js';
import { isAssetMapName, isVolumeIndexName } from './names.js';
import { resolvePath } from './paths.js';

/** The files that an asset map lists and that are there, each with whether it is a packing list. Undefined if it could not be read. */
async function listMappedPaths(
  storage: Storage,
  root: PackageRoot,
  name: string,
): Promise<Map<string, boolean> | undefined> {
  const loader = new PackageLoader(storage, root, async () => undefined);
  const document = await loader.readOwnDocument(name, 'asset-map');
  if (loader.model.failures.length > 0) return undefined;
  const paths = new Map<string, boolean>();
  for (const { chunks, packingList } of document?.kind === 'asset-map' ? readAssetMap(document).entries : []) {
    for (const { status, path } of chunks.map((chunk) => resolvePath(root.listing, chunk.path))) {
      if (status === 'found' && !isAssetMapName(path) && !isVolumeIndexName(path)) paths.set(path, packingList);
    }
  }
  return paths;
}

const hasExtension = (name: string): boolean => name.includes('.');

/**
 * Gives one root for each package in a folder. A further asset map is another package's if it lists a file that no
 * earlier one does, other than a packing list. Otherwise it is a spare copy, or a stale one. The files that none lists
 * stay with the first.
 */
export async function splitSharedFolder(storage: Storage, root: PackageRoot): Promise<PackageRoot[]> {
  const { assetMap: first, listing } = root;
  const rest = [...listing.keys()].filter((path) => path !== first && isAssetMapName(path));
  if (first === undefined || rest.length === 0) return [root];
  const own = new Set((await listMappedPaths(storage, root, first))?.keys());
  const claimed = new Set(own);
  const others: PackageRoot[] = [];
  for (const assetMap of rest) {
    const paths = await listMappedPaths(storage, root, assetMap);
    if (paths && [...paths].every(([path, isPackingList]) => isPackingList || claimed.has(path))) continue;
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
