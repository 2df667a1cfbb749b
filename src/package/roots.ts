// Which folders of a listing hold packages. A folder is written as the start of its files' paths: '' or 'a/b/'.
// A key in S3 may have a slash anywhere, so no path is tidied, and '/' and 'a//' are folders like any other.
import pLimit from 'p-limit';
import { toFailure } from '../base/errors.js';
import { readStart } from '../storage/source.js';
import type { Listing, Storage } from '../storage/types.js';
import { isAssetMapName, isOsMetadata, isTrackFileName } from './names.js';
import { SNIFF_LENGTH, type Sniffed, sniff } from './sniff.js';

/** Each folder that holds a package, and the name of its asset map if it has one. */
export type RootFolders = Map<string, string | undefined>;

/** No package is recognised by one of these, and a folder of a million image files should not cost a million reads. */
const NEVER_A_SIGN =
  /\.(dpx|exr|tiff?|j2[ck]|jp2|jpe?g|png|gif|wav|aiff?|mov|mp[34]|mkv|pdf|zip|txt|csv|json|ttf|otf|md5)$/i;
const LIKE_AN_ASSET_MAP = /asset.?map[^/]*$/i;
const LIST_NAME = /(^|[/_.-])(cpl|pkl)([_.-][^/]*)?\.xml$/i;

export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);
const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** The folders that a path lies in, from the nearest to the top. */
export function* foldersAbove(path: string): Generator<string> {
  for (let folder = folderOf(path); folder !== ''; folder = folderOf(folder.slice(0, -1))) yield folder;
  yield '';
}

function isInside(roots: RootFolders, path: string): boolean {
  for (const folder of foldersAbove(path)) if (roots.has(folder)) return true;
  return false;
}

/** The folders with a file that is named as an asset map. */
export function namedRoots(listing: Listing): RootFolders {
  const roots: RootFolders = new Map();
  const rank = (name = ''): number => ['ASSETMAP', 'ASSETMAP.xml'].indexOf(name);
  for (const [path, { type }] of listing) {
    const name = nameOf(path);
    if (!isAssetMapName(name) || type === 'folder' || type === 'special' || isOsMetadata(path)) continue;
    const other = roots.get(folderOf(path));
    if (other === undefined || rank(name) > rank(other)) roots.set(folderOf(path), name);
  }
  return roots;
}

/** A file that is allocated but not yet written, or that holds a server's error page, has only its name to show what it is. */
function signOf(path: string, head: Buffer): Sniffed {
  const kind = sniff(head);
  if (kind !== 'binary' && kind !== 'other' && kind !== 'xml') return kind;
  if (isTrackFileName(path)) return 'mxf';
  // A report that the shell has only just opened is empty too, but has no Id in its name.
  const isUnwritten = head.every((byte) => byte === 0) && (head.length > 0 || /[\da-f]{8}/i.test(nameOf(path)));
  return LIST_NAME.test(path) && (isUnwritten || /<html/i.test(head.toString('latin1'))) ? 'cpl' : kind;
}

/** Adds the folders that have a package's files but no file named as an asset map. */
export async function addLooseRoots(storage: Storage, listing: Listing, roots: RootFolders): Promise<void> {
  const limit = pLimit(16);
  const signs = await limit.map([...listing], async ([path, entry]): Promise<[string, Sniffed] | undefined> => {
    if (entry.type !== 'file' || isOsMetadata(path) || isInside(roots, path)) return undefined;
    if (NEVER_A_SIGN.test(path) && !LIKE_AN_ASSET_MAP.test(nameOf(path))) return undefined;
    try {
      return [path, signOf(path, await readStart(storage, entry.file, SNIFF_LENGTH))];
    } catch (error) {
      const { kind, message } = toFailure(error);
      listing.set(path, { type: kind, message });
      return undefined;
    }
  });
  const found = signs.filter((sign) => sign !== undefined).sort(([a], [b]) => folderOf(a).length - folderOf(b).length);
  for (const [path, kind] of found) {
    const folder = folderOf(path);
    if (kind === 'asset-map') roots.set(folder, roots.get(folder) ?? nameOf(path));
    // Playlists and track files may lie in a package's sub-folders; its packing list does not.
    else if (
      kind === 'pkl' ? !roots.has(folder) : ['cpl', 'mxf', 'volume-index'].includes(kind) && !isInside(roots, path)
    ) {
      roots.set(folder, undefined);
    }
  }
}
