import { type Failure, ReelcheckError, toFailure } from '../base/errors.js';
import { baseName, joinLocation, normalizeLocation, parentLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { Entry, Listing, Storage, StoredFile } from '../storage/types.js';
import { isAssetMapName, isOsMetadata } from './names.js';
import { foldName } from './paths.js';
import { addLooseRoots, foldersAbove, namedRoots, type RootFolders } from './roots.js';
import { SNIFF_LENGTH, type Sniffed, sniff } from './sniff.js';

/** A folder that holds a package, before any of it is read. */
export interface PackageRoot {
  location: string;
  listing: Listing;
  /** What lies in other packages below it. */
  nested?: Listing;
  /** The path of its asset map, if it has one. */
  assetMap?: string;
  /** The path of the one CPL to check. */
  only?: string;
}

export interface Discovery {
  roots: PackageRoot[];
  /** Places outside every package that could not be looked at, and so may hide one. */
  failures: { location: string; failure: Failure }[];
}

const FOLDERS_ABOVE_A_CPL = 3;

/** Why an entry outside every package may hide one. A link to nothing is how a drive that is not mounted looks. */
function failureOf(entry: Entry): Failure | undefined {
  if (entry.type === 'unreadable' || entry.type === 'limit') return { kind: entry.type, message: entry.message };
  if (entry.type !== 'special' || entry.what !== 'a link to nothing') return undefined;
  return { kind: 'unreadable', message: 'it is a link to nothing, so its drive may not be mounted' };
}

const byName = (a: string, b: string): number => (a === '' || a.slice(0, -1) < b.slice(0, -1) ? -1 : 1);

function groupByPackage(location: string, listing: Listing, roots: RootFolders): Discovery {
  const sites = new Map<string, PackageRoot>();
  for (const folder of [...roots.keys()].sort(byName)) {
    // A folder with no name must not get the location of the one that it is in.
    const place = folder === '/' ? `${location}/` : joinLocation(location, folder.slice(0, -1));
    sites.set(folder, { location: place, listing: new Map(), assetMap: roots.get(folder) });
  }
  const failures: Discovery['failures'] = [];
  for (const [path, entry] of listing) {
    let isPlaced = false;
    for (const folder of foldersAbove(path)) {
      const site = sites.get(folder);
      if (!site) continue;
      if (isPlaced) site.nested = (site.nested ?? new Map()).set(path.slice(folder.length), entry);
      else site.listing.set(path.slice(folder.length), entry);
      isPlaced = true;
    }
    const failure = isPlaced ? undefined : failureOf(entry);
    if (failure && !isOsMetadata(path)) failures.push({ location: joinLocation(location, path), failure });
  }
  return { roots: [...sites.values()], failures };
}

/** The package in this very folder, whatever else lies below it. */
async function siteAt(storage: Storage, folder: string): Promise<PackageRoot> {
  const listing = await storage.list(folder);
  const roots = namedRoots(listing);
  roots.set('', roots.get(''));
  return groupByPackage(folder, listing, roots).roots[0] ?? { location: folder, listing };
}

/** The nearest folder whose asset map names a CPL, which need not lie beside it. */
async function folderMapping(storage: Storage, cpl: string): Promise<string> {
  let folder = parentLocation(cpl);
  for (let above = 0; above <= FOLDERS_ABOVE_A_CPL; above++, folder = parentLocation(folder)) {
    for (const name of ['ASSETMAP.xml', 'ASSETMAP']) {
      // Folders above may be closed to us, which only means that the package is not there.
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

/** Windows and macOS open a file by a name in another case, or with its accents stored in another way. */
function storedPath(listing: Listing, { location }: StoredFile): string | undefined {
  const files = [...listing].flatMap(([path, entry]) =>
    entry.type === 'file' ? { path, at: entry.file.location } : [],
  );
  return (files.find(({ at }) => at === location) ?? files.find(({ at }) => foldName(at) === foldName(location)))?.path;
}

async function siteOfFile(storage: Storage, file: StoredFile): Promise<PackageRoot> {
  const name = baseName(file.location);
  const kind = isAssetMapName(name) ? 'asset-map' : await sniffFile(storage, file);
  if (kind === 'asset-map') return { ...(await siteAt(storage, parentLocation(file.location))), assetMap: name };
  if (kind === 'pkl' || kind === 'volume-index') return siteAt(storage, parentLocation(file.location));
  if (kind === 'mxf') {
    throw new ReelcheckError(
      `${file.location} is a track file, not a package: name its folder, or use "reelcheck inspect".`,
    );
  }
  // A CPL may be too damaged to look like XML.
  const site =
    kind === 'binary' && !/\.xml$/i.test(name)
      ? undefined
      : await siteAt(storage, await folderMapping(storage, file.location));
  const only = site && storedPath(site.listing, file);
  if (!site || !only || kind === 'other' || kind === 'subtitle') {
    throw new ReelcheckError(`${file.location} is not a package, an asset map or a CPL.`);
  }
  return { ...site, only };
}

/** What a file that the user named is. */
export async function sniffFile(storage: Storage, file: StoredFile): Promise<Sniffed> {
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
  throw new ReelcheckError(
    `Cannot read ${given}: ${entry.type === 'special' ? `it is ${entry.what}` : entry.message}.`,
  );
}

/** Every package at or below a location. Finding none is an error. */
export async function findPackages(storage: Storage, given: string): Promise<Discovery> {
  const entry = await locate(storage, given);
  if (entry.type === 'file') return { roots: [await siteOfFile(storage, entry.file)], failures: [] };
  const location = normalizeLocation(given);
  const listing = await storage.list(location);
  const roots = namedRoots(listing);
  await addLooseRoots(storage, listing, roots);
  const search = groupByPackage(location, listing, roots);
  if (search.roots.length > 0 || search.failures.length > 0) return search;
  throw new ReelcheckError(`No package was found in ${given}: it has no asset map, packing list, CPL or track file.`);
}
