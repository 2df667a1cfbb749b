import pLimit from 'p-limit';
import { type Failure, ReelcheckError, toFailure } from '../base/errors.js';
import { baseName, joinLocation, normalizeLocation, parentLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { Entry, Listing, Storage, StoredFile } from '../storage/types.js';
import { isAssetMapName, isOsMetadata, isTrackFileName } from './names.js';
import { foldName, toEntryFailure } from './paths.js';
import { isUnrecognized, SNIFF_LENGTH, type SniffedKind, sniff } from './sniff.js';

/** A folder that holds a package, before any of it is read. */
export interface PackageRoot {
  location: string;
  listing: Listing;
  /** The files of the other packages below this folder. */
  nested?: Listing;
  /** The path of its asset map, if it has one. */
  assetMap?: string;
  /** The path of the one CPL to check. */
  only?: string;
}

export interface Discovery {
  roots: PackageRoot[];
  /** Places outside every package that could not be read, and so may hide a package. */
  failures: { location: string; failure: Failure }[];
}

/** A folder was searched, and holds no package. */
export class NoPackageError extends ReelcheckError {}

const MAX_FOLDERS_ABOVE_CPL = 3;

/** Why an entry outside every package may hide one. A drive that is not mounted looks like a link to nothing. */
function findHidingFailure(entry: Entry): Failure | undefined {
  if (entry.type !== 'special' || entry.what !== 'a link to nothing') return toEntryFailure(entry);
  return { kind: 'unreadable', message: 'it is a link to nothing, so its drive may not be mounted' };
}

const compareFolders = (a: string, b: string): number => (a === '' || a.slice(0, -1) < b.slice(0, -1) ? -1 : 1);

function groupByPackage(location: string, listing: Listing, folders: RootFolders): Discovery {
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

/** The package in this very folder, whatever else lies below it. */
async function listPackageAt(storage: Storage, folder: string): Promise<PackageRoot> {
  const listing = await storage.list(folder);
  const roots = findNamedRoots(listing);
  roots.set('', roots.get(''));
  return groupByPackage(folder, listing, roots).roots[0] ?? { location: folder, listing };
}

/** The nearest folder whose asset map names this CPL. The CPL may be in a sub-folder of its package. */
async function findMappingFolder(storage: Storage, cpl: string): Promise<string> {
  let folder = parentLocation(cpl);
  for (let above = 0; above <= MAX_FOLDERS_ABOVE_CPL; above++, folder = parentLocation(folder)) {
    for (const name of ['ASSETMAP.xml', 'ASSETMAP']) {
      // A folder above may be unreadable, which only means that the package is not there.
      const entry = await storage.stat(joinLocation(folder, name)).catch(() => undefined);
      if (entry?.type !== 'file') continue;
      if (above === 0) return folder;
      const text = await readStart(storage, entry.file, 2 ** 24).catch(() => undefined);
      const mapped = foldName(text?.toString() ?? '').replaceAll('\\', '/');
      if (mapped.includes(foldName(`${baseName(parentLocation(cpl))}/${baseName(cpl)}`))) return folder;
    }
  }
  return parentLocation(cpl);
}

/** A file's path in the listing. Windows and macOS also open it by a name whose case or stored accents differ. */
function findStoredPath(listing: Listing, { location }: StoredFile): string | undefined {
  const pathWhere = (matches: (stored: string) => boolean): string | undefined =>
    [...listing].find(([, entry]) => entry.type === 'file' && matches(entry.file.location))?.[0];
  return pathWhere((stored) => stored === location) ?? pathWhere((stored) => foldName(stored) === foldName(location));
}

async function findPackageOfFile(storage: Storage, file: StoredFile): Promise<PackageRoot> {
  const name = baseName(file.location);
  const kind = isAssetMapName(name) ? 'asset-map' : await sniffFile(storage, file);
  if (kind === 'asset-map') return { ...(await listPackageAt(storage, parentLocation(file.location))), assetMap: name };
  if (kind === 'pkl' || kind === 'volume-index') return listPackageAt(storage, parentLocation(file.location));
  if (kind === 'mxf') {
    throw new ReelcheckError(
      `${file.location} is a track file, not a package: name its folder, or use "reelcheck inspect".`,
    );
  }
  // A CPL may be too damaged to look like XML.
  const mayBeCpl = kind !== 'binary' || /\.xml$/i.test(name);
  const root = mayBeCpl ? await listPackageAt(storage, await findMappingFolder(storage, file.location)) : undefined;
  const only = root && findStoredPath(root.listing, file);
  if (!root || !only || kind === 'other' || kind === 'subtitle') {
    throw new ReelcheckError(`${file.location} is not a package, an asset map or a CPL.`);
  }
  return { ...root, only };
}

/** Tells what kind of file the user named. */
export async function sniffFile(storage: Storage, file: StoredFile): Promise<SniffedKind> {
  try {
    return sniff(await readStart(storage, file, SNIFF_LENGTH));
  } catch (error) {
    throw new ReelcheckError(`Cannot read ${file.location}: ${toFailure(error).message}.`);
  }
}

/** The file or folder that the user named. */
export async function locate(storage: Storage, given: string): Promise<Extract<Entry, { type: 'file' | 'folder' }>> {
  const entry = given === '' ? undefined : await storage.stat(normalizeLocation(given));
  if (!entry) throw new ReelcheckError(`There is no file or folder at ${given || '""'}.`);
  if (entry.type === 'file' || entry.type === 'folder') return entry;
  const reason = entry.type === 'special' ? `it is ${entry.what}` : entry.message;
  throw new ReelcheckError(`Cannot read ${given}: ${reason}.`);
}

/** Every package at or below a location. Finding none is an error. */
export async function findPackages(storage: Storage, given: string): Promise<Discovery> {
  const entry = await locate(storage, given);
  if (entry.type === 'file') return { roots: [await findPackageOfFile(storage, entry.file)], failures: [] };
  const location = normalizeLocation(given);
  const listing = await storage.list(location);
  const roots = findNamedRoots(listing);
  await addLooseRoots(storage, listing, roots);
  const discovery = groupByPackage(location, listing, roots);
  if (discovery.roots.length > 0 || discovery.failures.length > 0) return discovery;
  throw new NoPackageError(`No package was found in ${given}: it has no asset map, packing list, CPL or track file.`);
}

/**
 * Each folder that holds a package, and the name of its asset map if it has one. A folder is written as the start of
 * its files' paths: '' or 'a/b/'. A key in S3 may have a slash anywhere, so '/' and 'a//' are folders too.
 */
type RootFolders = Map<string, string | undefined>;

/** These files never show that a folder is a package. Skipping them saves a million reads in a folder of images. */
const NON_PACKAGE_EXTENSIONS =
  /\.(dpx|exr|tiff?|j2[ck]|jp2|jpe?g|png|gif|wav|aiff?|mov|mp[34]|mkv|pdf|zip|txt|csv|json|ttf|otf|md5)$/i;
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
function findNamedRoots(listing: Listing): RootFolders {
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
function guessKind(path: string, head: Buffer): SniffedKind {
  const kind = sniff(head);
  if (!isUnrecognized(kind)) return kind;
  if (isTrackFileName(path)) return 'mxf';
  // A report file that the shell has just created is empty too, but has no Id in its name.
  const isUnwritten = head.every((byte) => byte === 0) && (head.length > 0 || /[\da-f]{8}/i.test(nameOf(path)));
  return LIST_NAME.test(path) && (isUnwritten || /<html/i.test(head.toString('latin1'))) ? 'cpl' : kind;
}

/** Adds the folders that have a package's files but no file named as an asset map. */
async function addLooseRoots(storage: Storage, listing: Listing, roots: RootFolders): Promise<void> {
  const limit = pLimit(16);
  const kinds = await limit.map([...listing], async ([path, entry]): Promise<[string, SniffedKind] | undefined> => {
    if (entry.type !== 'file' || isOsMetadata(path) || isInside(roots, path)) return undefined;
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
}
