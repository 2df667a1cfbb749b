import { posix } from 'node:path';
import pLimit from 'p-limit';
import { type Failure, ReelcheckError, toFailure } from '../errors.js';
import { readStart } from '../storage/index.js';
import { baseName, joinLocation, normalizeLocation, parentLocation } from '../storage/location.js';
import type { Entry, Listing, Storage, StoredFile } from '../storage/types.js';
import { isAssetMapName, isLitter } from './names.js';
import { SNIFF_LENGTH, type Sniffed, sniff } from './sniff.js';

/** A folder that holds a package, before any of it is read. */
export interface Site {
  location: string;
  listing: Listing;
  /** What lies in other packages below it. */
  nested?: Listing;
  /** The path of its asset map, if it has one. */
  assetMap?: string;
  /** The path of the one CPL to check. */
  only?: string;
}

export interface Search {
  sites: Site[];
  /** Places outside every package that could not be looked at, and so may hide one. */
  failures: { location: string; failure: Failure }[];
}

/** No package is recognised by one of these, and a folder of a million image files should not cost a million reads. */
const NEVER_A_SIGN =
  /\.(dpx|exr|tiff?|j2[ck]|jp2|jpe?g|png|gif|wav|aiff?|mov|mp[34]|mkv|pdf|zip|txt|csv|json|ttf|otf|md5)$/i;
const FOLDERS_ABOVE_A_CPL = 3;

const folderOf = (path: string): string => (path.includes('/') ? posix.dirname(path) : '');

function nearest<T>(roots: Map<string, T>, folder: string): string | undefined {
  for (let at = folder; ; at = folderOf(at)) {
    if (roots.has(at)) return at;
    if (at === '') return undefined;
  }
}

const above = <T>(roots: Map<string, T>, root: string): string | undefined =>
  root === '' ? undefined : nearest(roots, folderOf(root));
const below = (root: string, path: string): string => (root === '' ? path : path.slice(root.length + 1));

/** Each folder with an asset map, and that file's name. */
function namedRoots(listing: Listing): Map<string, string | undefined> {
  const roots = new Map<string, string | undefined>();
  const rank = (name = ''): number => ['ASSETMAP', 'ASSETMAP.xml'].indexOf(name);
  for (const [path, { type }] of listing) {
    const name = posix.basename(path);
    if (!isAssetMapName(name) || type === 'folder' || type === 'special' || isLitter(path)) continue;
    const other = roots.get(folderOf(path));
    if (other === undefined || rank(name) > rank(other)) roots.set(folderOf(path), name);
  }
  return roots;
}

/** Adds the folders that have a package's files but no file named as an asset map. */
async function addLooseRoots(
  storage: Storage,
  listing: Listing,
  roots: Map<string, string | undefined>,
): Promise<void> {
  const limit = pLimit(16);
  const signs = await limit.map([...listing], async ([path, entry]): Promise<[string, Sniffed] | undefined> => {
    if (entry.type !== 'file' || NEVER_A_SIGN.test(path) || isLitter(path)) return undefined;
    if (nearest(roots, folderOf(path)) !== undefined) return undefined;
    try {
      return [path, sniff(await readStart(storage, entry.file, SNIFF_LENGTH))];
    } catch (error) {
      const { kind, message } = toFailure(error);
      listing.set(path, { type: kind, message });
      return undefined;
    }
  });
  const found = signs.filter((sign) => sign !== undefined).sort(([a], [b]) => folderOf(a).length - folderOf(b).length);
  for (const [path, kind] of found) {
    const folder = folderOf(path);
    if (kind === 'asset-map') roots.set(folder, roots.get(folder) ?? posix.basename(path));
    // Playlists and track files may lie in a package's sub-folders; its packing list does not.
    else if (
      kind === 'pkl' ? !roots.has(folder) : (kind === 'cpl' || kind === 'mxf') && nearest(roots, folder) === undefined
    ) {
      roots.set(folder, undefined);
    }
  }
}

function divide(location: string, listing: Listing, roots: Map<string, string | undefined>): Search {
  const sites = new Map<string, Site>();
  for (const folder of [...roots.keys()].sort()) {
    sites.set(folder, { location: joinLocation(location, folder), listing: new Map(), assetMap: roots.get(folder) });
  }
  const failures: Search['failures'] = [];
  for (const [path, entry] of listing) {
    const root = nearest(sites, folderOf(path));
    if (root !== undefined) {
      sites.get(root)?.listing.set(below(root, path), entry);
      for (let outer = above(sites, root); outer !== undefined; outer = above(sites, outer)) {
        const site = sites.get(outer);
        if (site) site.nested = (site.nested ?? new Map()).set(below(outer, path), entry);
      }
    } else if ((entry.type === 'unreadable' || entry.type === 'limit') && !isLitter(path)) {
      failures.push({ location: joinLocation(location, path), failure: { kind: entry.type, message: entry.message } });
    }
  }
  return { sites: [...sites.values()], failures };
}

/** The package in this very folder, whatever else lies below it. */
async function siteAt(storage: Storage, folder: string): Promise<Site> {
  const listing = await storage.list(folder);
  const roots = namedRoots(listing);
  roots.set('', roots.get(''));
  return divide(folder, listing, roots).sites[0] ?? { location: folder, listing };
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
      if (text?.includes(`${baseName(parentLocation(cpl))}/${baseName(cpl)}`)) return folder;
    }
  }
  return parentLocation(cpl);
}

async function siteOfFile(storage: Storage, file: StoredFile): Promise<Site> {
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
  const only = [...(site?.listing ?? [])].find(
    ([, entry]) => entry.type === 'file' && entry.file.location === file.location,
  )?.[0];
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
export async function findPackages(storage: Storage, given: string): Promise<Search> {
  const entry = await locate(storage, given);
  if (entry.type === 'file') return { sites: [await siteOfFile(storage, entry.file)], failures: [] };
  const location = normalizeLocation(given);
  const listing = await storage.list(location);
  const roots = namedRoots(listing);
  await addLooseRoots(storage, listing, roots);
  const search = divide(location, listing, roots);
  if (search.sites.length > 0 || search.failures.length > 0) return search;
  throw new ReelcheckError(`No package was found in ${given}: it has no asset map, packing list, CPL or track file.`);
}
