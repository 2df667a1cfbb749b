// Finds the packages at a location: in a folder, in archives, or around one file.
import pLimit from 'p-limit';
import { type Failure, LimitError, ReelcheckError, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { baseName, NOT_UTF8, normalizeLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import { type Entry, type Listing, OUT_OF_ARCHIVE, type Storage, type StoredFile } from '../storage/types.js';
import { addLooseRoots, findNamedRoots, groupByPackage } from './folders.js';
import type { IdReader } from './loader.js';
import { findPackageOfFile } from './named-file.js';
import { isArchive, isAssetMapName } from './names.js';
import { toEntryFailure } from './paths.js';
import { addFoldersBeside, joinScattered } from './scattered.js';
import { splitSharedFolder } from './shared-folder.js';
import { SNIFF_LENGTH, type SniffedKind, sniff } from './sniff.js';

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
  failures: { location: string; failure: Failure; isArchive?: true }[];
}

/** A folder was searched, and holds no package. */
export class NoPackageError extends ReelcheckError {}

export type FileKind = SniffedKind | 'archive';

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
    return { roots: [], failures: [{ location, failure: toFailure(error), isArchive: true }] };
  }
  const outside = listing.get(OUT_OF_ARCHIVE);
  listing.delete(OUT_OF_ARCHIVE);
  const { roots, failures } = await searchListing(storage, location, listing, depth + 1);
  const failure = outside && toEntryFailure(outside);
  return { roots, failures: failure ? [{ location, failure, isArchive: true }, ...failures] : failures };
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

/** Several locations may lead to one package. */
export function dropRepeatedRoots(roots: PackageRoot[]): PackageRoot[] {
  return [...new Map(roots.map((root) => [`${root.location}\0${root.assetMap}\0${root.only}`, root])).values()];
}
