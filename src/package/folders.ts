// Decides which folders of a listing hold a package, and shares out its files among them.
import pLimit from 'p-limit';
import { type Failure, toFailure } from '../base/errors.js';
import { joinLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import { type Entry, LINK_OUT_OF_ARCHIVE, type Listing, type Storage, type StoredFile } from '../storage/types.js';
import type { Discovery, FileKind, PackageRoot } from './find.js';
import { isArchive, isAssetMapName, isOsMetadata, isTrackFileName } from './names.js';
import { toEntryFailure } from './paths.js';
import { isUnrecognized, SNIFF_LENGTH, sniff } from './sniff.js';

/**
 * Each folder that holds a package, and the name of its asset map if it has one. A folder is written as the start of
 * its files' paths: '' or 'a/b/'. A key in S3 may have a slash anywhere, so '/' and 'a//' are folders too.
 */
type RootFolders = Map<string, string | undefined>;

/** These files never show that a folder is a package. Skipping them saves a million reads in a folder of images. */
const NON_PACKAGE_EXTENSIONS =
  /\.(dpx|exr|tiff?|j2[ck]|jp2|jpe?g|png|gif|wav|aiff?|mov|mp[34]|mkv|pdf|txt|csv|json|ttf|otf|md5)$/i;
const ASSET_MAP_LIKE_NAME = /asset.?map[^/]*$/i;
const LIST_NAME = /(^|[/_.-])(cpl|pkl)([_.-][^/]*)?\.xml$/i;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);
const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** The folders that a path lies in, from the nearest to the top. */
function* listFoldersAbove(path: string): Generator<string> {
  for (let folder = folderOf(path); folder !== ''; folder = folderOf(folder.slice(0, -1))) yield folder;
  yield '';
}

function isInside(roots: RootFolders, path: string): boolean {
  for (const folder of listFoldersAbove(path)) if (roots.has(folder)) return true;
  return false;
}

/** The folders with a file that is named as an asset map. */
export function findNamedRoots(listing: Listing): RootFolders {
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

/** A file that is allocated but not yet written, or that holds a server's error page, is known only by its name. */
function guessKind(path: string, head: Buffer): FileKind {
  if (isArchive(nameOf(path), head)) return 'archive';
  const kind = sniff(head);
  if (!isUnrecognized(kind)) return kind;
  if (isTrackFileName(path)) return 'mxf';
  // A report file that the shell has just created is empty too, but has no Id in its name.
  const isUnwritten = head.every((byte) => byte === 0) && (head.length > 0 || /[\da-f]{8}/i.test(nameOf(path)));
  return LIST_NAME.test(path) && (isUnwritten || /<html/i.test(head.toString('latin1'))) ? 'cpl' : kind;
}

/** Adds the folders that have a package's files but no file named as an asset map. Returns the archives that it met. */
export async function addLooseRoots(storage: Storage, listing: Listing, roots: RootFolders): Promise<StoredFile[]> {
  const limit = pLimit(16);
  const kinds = await limit.map([...listing], async ([path, entry]): Promise<[string, FileKind] | undefined> => {
    if (entry.type !== 'file' || isOsMetadata(path) || isInside(roots, path)) return undefined;
    if (isArchive(nameOf(path))) return [path, 'archive'];
    if (NON_PACKAGE_EXTENSIONS.test(path) && !ASSET_MAP_LIKE_NAME.test(nameOf(path))) return undefined;
    try {
      return [path, guessKind(path, await readStart(storage, entry.file, SNIFF_LENGTH))];
    } catch (error) {
      const { kind, message } = toFailure(error);
      listing.set(path, { type: kind, message });
      return undefined;
    }
  });
  const found = kinds.filter((each) => each !== undefined).sort(([a], [b]) => folderOf(a).length - folderOf(b).length);
  for (const [path, kind] of found) {
    const folder = folderOf(path);
    const isContent = kind === 'cpl' || kind === 'mxf' || kind === 'volume-index';
    if (kind === 'asset-map') roots.set(folder, roots.get(folder) ?? nameOf(path));
    // Playlists and track files may lie in a package's sub-folders; its packing list does not.
    else if (kind === 'pkl' ? !roots.has(folder) : isContent && !isInside(roots, path)) roots.set(folder, undefined);
  }
  // In a package an archive is an ordinary file. But one stray track file on a shelf must not hide the shelf's archives.
  const mapped: RootFolders = new Map([...roots].filter(([, assetMap]) => assetMap !== undefined));
  return found.flatMap(([path, kind]) => {
    const entry = listing.get(path);
    return kind === 'archive' && entry?.type === 'file' && !isInside(mapped, path) ? entry.file : [];
  });
}

/** Why an entry outside every package may hide one. A drive that is not mounted looks like a link to nothing. */
function findHidingFailure(entry: Entry): Failure | undefined {
  if (entry.type !== 'special') return toEntryFailure(entry);
  if (entry.what === LINK_OUT_OF_ARCHIVE) return { kind: 'unreadable', message: `it is ${entry.what}` };
  if (entry.what !== 'a link to nothing') return undefined;
  return { kind: 'unreadable', message: 'it is a link to nothing, so its drive may not be mounted' };
}

const compareFolders = (a: string, b: string): number => (a === '' || a.slice(0, -1) < b.slice(0, -1) ? -1 : 1);

export function groupByPackage(location: string, listing: Listing, folders: RootFolders): Discovery {
  const roots = new Map<string, PackageRoot>();
  for (const folder of [...folders.keys()].sort(compareFolders)) {
    // A folder with an empty name must not get the location of its parent.
    const place = folder === '/' ? `${location}/` : joinLocation(location, folder.slice(0, -1));
    roots.set(folder, { location: place, listing: new Map(), assetMap: folders.get(folder) });
  }
  const failures: Discovery['failures'] = [];
  for (const [path, entry] of listing) {
    let isPlaced = false;
    for (const folder of listFoldersAbove(path)) {
      const root = roots.get(folder);
      if (!root) continue;
      if (isPlaced) root.nested = (root.nested ?? new Map()).set(path.slice(folder.length), entry);
      else root.listing.set(path.slice(folder.length), entry);
      isPlaced = true;
    }
    const failure = isPlaced ? undefined : findHidingFailure(entry);
    if (failure && !isOsMetadata(path)) failures.push({ location: joinLocation(location, path), failure });
  }
  return { roots: [...roots.values()], failures };
}
