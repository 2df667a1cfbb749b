import pLimit from 'p-limit';
import { type Failure, LimitError, ReelcheckError, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { baseName, joinLocation, NOT_UTF8, normalizeLocation, parentLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import {
  type Entry,
  LINK_OUT_OF_ARCHIVE,
  type Listing,
  OUT_OF_ARCHIVE,
  type Storage,
  type StoredFile,
} from '../storage/types.js';
import type { IdReader } from './loader.js';
import { isArchive, isAssetMapName, isOsMetadata, isTrackFileName } from './names.js';
import { foldName, toEntryFailure } from './paths.js';
import { addFoldersBeside, joinScattered } from './scattered.js';
import { splitSharedFolder } from './shared-folder.js';
import { isUnrecognized, SNIFF_LENGTH, type SniffedKind, sniff } from './sniff.js';

/** A folder that holds a package, before any of it is read. */
export interface PackageRoot {
  location: string;
  listing: Listing;
  /** The files of the other packages below this folder. */
  nested?: Listing;
  /** The path of its asset map, if it has one. */
  assetMap?: string;
  /** The path of the one CPL to check, or with `isTrackFile` of the one track file. */
  only?: string;
  isTrackFile?: boolean;
}

export interface Discovery {
  roots: PackageRoot[];
  /** Places outside every package that could not be read, and so may hide a package. */
  failures: { location: string; failure: Failure }[];
}

/** A folder was searched, and holds no package. */
export class NoPackageError extends ReelcheckError {}

export type FileKind = SniffedKind | 'archive';

const MAX_FOLDERS_ABOVE = 3;

/** Why an entry outside every package may hide one. A drive that is not mounted looks like a link to nothing. */
function findHidingFailure(entry: Entry): Failure | undefined {
  if (entry.type !== 'special') return toEntryFailure(entry);
  if (entry.what === LINK_OUT_OF_ARCHIVE) return { kind: 'unreadable', message: `it is ${entry.what}` };
  if (entry.what !== 'a link to nothing') return undefined;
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

/** The package in this very folder, whatever else lies below it. Of two in one folder, the one that has this file. */
async function listPackageAt(storage: Storage, folder: string, file: StoredFile): Promise<PackageRoot> {
  const listing = await storage.list(folder);
  const folders = findNamedRoots(listing);
  folders.set('', folders.get(''));
  const whole = groupByPackage(folder, listing, folders).roots[0] ?? { location: folder, listing };
  const roots = await splitSharedFolder(storage, whole);
  return roots.find((root) => findStoredPath(root.listing, file) !== undefined) ?? whole;
}

/** The nearest folder whose asset map names this file, which may be in a sub-folder of its package. */
async function findMappingFolder(storage: Storage, file: string): Promise<string | undefined> {
  let folder = parentLocation(file);
  for (let above = 0; above <= MAX_FOLDERS_ABOVE; above++, folder = parentLocation(folder)) {
    for (const name of ['ASSETMAP.xml', 'ASSETMAP']) {
      // A folder above may be unreadable, which only means that the package is not there.
      const entry = await storage.stat(joinLocation(folder, name)).catch(() => undefined);
      if (entry?.type !== 'file') continue;
      if (above === 0) return folder;
      const text = await readStart(storage, entry.file, 2 ** 24).catch(() => undefined);
      const mapped = foldName(text?.toString() ?? '').replaceAll('\\', '/');
      if (mapped.includes(foldName(`${baseName(parentLocation(file))}/${baseName(file)}`))) return folder;
    }
  }
  return undefined;
}

/** A file's path in the listing. Windows and macOS also open it by a name whose case or stored accents differ. */
function findStoredPath(listing: Listing, { location }: StoredFile): string | undefined {
  const pathWhere = (matches: (stored: string) => boolean): string | undefined =>
    [...listing].find(([, entry]) => entry.type === 'file' && matches(entry.file.location))?.[0];
  return pathWhere((stored) => stored === location) ?? pathWhere((stored) => foldName(stored) === foldName(location));
}

/** A track file with no asset map, and the packing lists beside it. Its folder may hold anything, so no more is read. */
async function listAroundTrackFile(storage: Storage, file: StoredFile): Promise<PackageRoot> {
  const location = parentLocation(file.location);
  const beside = [...(await storage.list(location, 1))].filter(([path]) => !path.includes('/') && !isOsMetadata(path));
  if (beside.some(([path]) => isAssetMapName(path))) return listPackageAt(storage, location, file);
  const lists = await pLimit(16).map(beside, async ([path, entry]) => {
    if (entry.type !== 'file' || !/\.xml$/i.test(path)) return [];
    // What cannot be read may be a packing list, so it is kept, and then reported.
    const kind = await sniffFile(storage, entry.file).catch(() => 'pkl');
    return kind === 'pkl' ? [[path, entry] as const] : [];
  });
  return { location, listing: new Map([...lists.flat(), [baseName(file.location), { type: 'file', file }]]) };
}

async function findPackageOfFile(storage: Storage, file: StoredFile, kind: SniffedKind): Promise<PackageRoot> {
  const [folder, name] = [parentLocation(file.location), baseName(file.location)];
  if (kind === 'asset-map') return { ...(await listPackageAt(storage, folder, file)), assetMap: name };
  if (kind === 'pkl' || kind === 'volume-index') return listPackageAt(storage, folder, file);
  const refusal = new ReelcheckError(`${file.location} is not a package, an asset map, a CPL or a track file.`);
  // A track file or a CPL may be too damaged to look like one.
  const isTrackFile = kind === 'mxf' || (isUnrecognized(kind) && isTrackFileName(name));
  const mayBeCpl = kind === 'cpl' || kind === 'xml' || (kind === 'binary' && /\.xml$/i.test(name));
  if (!isTrackFile && !mayBeCpl) throw refusal;
  const mapping = await findMappingFolder(storage, file.location);
  const root =
    isTrackFile && mapping === undefined
      ? await listAroundTrackFile(storage, file)
      : await listPackageAt(storage, mapping ?? folder, file);
  const only = findStoredPath(root.listing, file);
  if (only === undefined) throw refusal;
  return isTrackFile ? { ...root, only, isTrackFile } : { ...root, only };
}

/** Tells what kind of file the user named. */
export async function sniffFile(storage: Storage, file: StoredFile): Promise<FileKind> {
  const name = baseName(file.location);
  if (isArchive(name)) return 'archive';
  try {
    const head = await readStart(storage, file, SNIFF_LENGTH);
    return isArchive(name, head) ? 'archive' : sniff(head);
  } catch (error) {
    throw new ReelcheckError(`Cannot read ${file.location}: ${toFailure(error).message}.`);
  }
}

/** The file or folder that the user named. */
export async function locate(storage: Storage, given: string): Promise<Extract<Entry, { type: 'file' | 'folder' }>> {
  const entry = given === '' ? undefined : await storage.stat(normalizeLocation(given));
  if (!entry && normalizeLocation(given).includes('\ufffd'))
    throw new ReelcheckError(`Cannot read ${normalizeLocation(given)}: ${NOT_UTF8}.`);
  if (!entry) throw new ReelcheckError(`There is no file or folder at ${given || '""'}.`);
  if (entry.type === 'file' || entry.type === 'folder') return entry;
  const reason = entry.type === 'special' ? `it is ${entry.what}` : entry.message;
  throw new ReelcheckError(`Cannot read ${given}: ${reason}.`);
}

/** The packages in a folder or an archive, and in the archives that lie between them. */
async function searchListing(storage: Storage, location: string, listing: Listing, depth = 0): Promise<Discovery> {
  const folders = findNamedRoots(listing);
  const archives = await addLooseRoots(storage, listing, folders);
  const own = groupByPackage(location, listing, folders);
  if (archives.length === 0) return own;
  const all = [own, ...(await pLimit(4).map(archives, (file) => searchArchive(storage, file, depth)))];
  const byLocation = (a: { location: string }, b: { location: string }): number =>
    Number(a.location > b.location) - Number(a.location < b.location);
  return {
    roots: all.flatMap(({ roots }) => roots).sort(byLocation),
    failures: all.flatMap(({ failures }) => failures).sort(byLocation),
  };
}

/** An archive that cannot be opened is a failure, since it may hide a package. `depth` counts the archives around it. */
async function searchArchive(storage: Storage, file: StoredFile, depth = 0): Promise<Discovery> {
  const { location } = file;
  let listing: Listing;
  try {
    if (depth >= LIMITS.archiveDepth) throw new LimitError(`archives are more than ${LIMITS.archiveDepth} deep`);
    listing = await storage.listArchive(file);
  } catch (error) {
    return { roots: [], failures: [{ location, failure: toFailure(error) }] };
  }
  const outside = listing.get(OUT_OF_ARCHIVE);
  listing.delete(OUT_OF_ARCHIVE);
  const { roots, failures } = await searchListing(storage, location, listing, depth + 1);
  const failure = outside && toEntryFailure(outside);
  return { roots, failures: failure ? [{ location, failure }, ...failures] : failures };
}

/** Parts the packages that share a folder, and joins the folders that share a package. */
async function regroup(storage: Storage, top: string, found: Discovery, identify?: IdReader): Promise<Discovery> {
  const roots = (await pLimit(8).map(found.roots, (root) => splitSharedFolder(storage, root))).flat();
  return { ...found, roots: identify ? await joinScattered(storage, roots, top, identify) : roots };
}

async function searchFolder(storage: Storage, folder: string, identify?: IdReader): Promise<Discovery> {
  return regroup(storage, folder, await searchListing(storage, folder, await storage.list(folder)), identify);
}

async function searchFile(storage: Storage, file: StoredFile, identify?: IdReader): Promise<Discovery> {
  const kind = isAssetMapName(baseName(file.location)) ? 'asset-map' : await sniffFile(storage, file);
  if (kind === 'archive') return regroup(storage, file.location, await searchArchive(storage, file), identify);
  const root = await findPackageOfFile(storage, file, kind);
  const isLooseCpl = root.assetMap === undefined && root.only !== undefined && !root.isTrackFile;
  return { roots: [isLooseCpl && identify ? await addFoldersBeside(storage, root, identify) : root], failures: [] };
}

/**
 * Every package at or below a location. Finding none is an error. Only with `identify` is a package that has no asset
 * map followed from one folder into others.
 */
export async function findPackages(storage: Storage, given: string, identify?: IdReader): Promise<Discovery> {
  const entry = await locate(storage, given);
  const discovery =
    entry.type === 'file'
      ? await searchFile(storage, entry.file, identify)
      : await searchFolder(storage, normalizeLocation(given), identify);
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
async function addLooseRoots(storage: Storage, listing: Listing, roots: RootFolders): Promise<StoredFile[]> {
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
