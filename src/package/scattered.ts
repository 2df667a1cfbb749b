// Without an asset map, a CPL may lie in one folder and its track files in others beside it. The Ids join them.
import pLimit from 'p-limit';
import { groupBy } from '../base/collections.js';
import { ReelcheckError } from '../base/errors.js';
import { isWithin, joinLocation, parentLocation } from '../storage/location.js';
import type { Listing, Storage } from '../storage/types.js';
import type { PackageRoot } from './find.js';
import { loadPackage } from './load.js';
import type { IdReader } from './loader.js';
import { isAssetMapName, isOsMetadata, isTrackFileName } from './names.js';
import { resourcesOf } from './playback.js';

interface LooseFolder {
  root: PackageRoot;
  /** The Ids that its CPLs play, and that it has no file for. */
  wanted: Set<string>;
  /** The Ids of its files. A folder with a CPL of its own offers none: it is another package, or another copy. */
  offered: string[];
}

async function describeFolder(storage: Storage, root: PackageRoot, identify: IdReader): Promise<LooseFolder> {
  const { assets, compositions } = await loadPackage(storage, root, identify);
  const isHere = (id: string): boolean => assets.get(id)?.resolution?.status === 'found';
  const played = compositions.flatMap(resourcesOf).flatMap(({ trackFileId }) => trackFileId ?? []);
  const offered = compositions.length > 0 ? [] : [...assets.keys()].filter(isHere);
  return { root, wanted: new Set(played.filter((id) => !isHere(id))), offered };
}

const supplies = ({ offered }: LooseFolder, { wanted }: LooseFolder): boolean => offered.some((id) => wanted.has(id));

/** One root at `location` with the files of these, which lie at or below it. */
function joinRoots(location: string, roots: PackageRoot[]): PackageRoot {
  const listing: Listing = new Map();
  let only: string | undefined;
  for (const root of roots) {
    const folder = root.location.slice(location.length).split(/[/\\]/).filter(Boolean);
    for (const [path, entry] of root.listing) listing.set([...folder, path].join('/'), entry);
    if (root.only !== undefined) only = [...folder, root.only].join('/');
  }
  return { location, listing, only };
}

/** Joins each folder that has a CPL with those beside it that have its files. `top` is the folder that was searched. */
export async function joinScattered(
  storage: Storage,
  roots: PackageRoot[],
  top: string,
  identify: IdReader,
): Promise<PackageRoot[]> {
  const loose = roots.filter(({ assetMap }) => assetMap === undefined);
  if (loose.length < 2) return roots;
  const folders = await pLimit(8).map(loose, (root) => describeFolder(storage, root, identify));
  const parents = new Map<PackageRoot, string>();
  for (const folder of folders.filter(({ root, wanted }) => wanted.size > 0 && root.location !== top)) {
    const parent = parentLocation(folder.root.location);
    for (const other of folders) {
      const isFree = (parents.get(other.root) ?? parent) === parent;
      if (!isFree || !supplies(other, folder) || !isWithin(parent, other.root.location)) continue;
      parents.set(other.root, parent).set(folder.root, parent);
    }
  }
  return [...groupBy(roots, (root) => parents.get(root) ?? root)].map(([key, group]) =>
    typeof key === 'string' ? joinRoots(key, group) : key,
  );
}

/** For a CPL that was named alone: adds the files that it lacks, if the folders beside its own have them. */
export async function addFoldersBeside(storage: Storage, root: PackageRoot, identify: IdReader): Promise<PackageRoot> {
  const parent = parentLocation(root.location);
  const own = await describeFolder(storage, root, identify);
  if (own.wanted.size === 0 || parent === root.location) return root;
  const listing = await storage.list(parent, 2).catch((error: unknown): Listing => {
    // The user did not name that folder, and may not be allowed to read it.
    if (error instanceof ReelcheckError) return new Map();
    throw error;
  });
  const byFolder = groupBy(listing, ([path]) => (isOsMetadata(path) ? undefined : /^([^/]+)\/[^/]+$/.exec(path)?.[1]));
  const beside = [...byFolder].flatMap(([name, entries]): PackageRoot[] => {
    const files: Listing = new Map(entries.map(([path, entry]) => [path.slice(name.length + 1), entry]));
    const [location, paths] = [joinLocation(parent, name), [...files.keys()]];
    const isLoose = paths.some(isTrackFileName) && !paths.some(isAssetMapName);
    return isLoose && location !== root.location ? [{ location, listing: files }] : [];
  });
  const others = await pLimit(8).map(beside, (each) => describeFolder(storage, each, identify));
  const suppliers = others.filter((other) => supplies(other, own)).map((other) => other.root);
  return suppliers.length > 0 ? joinRoots(parent, [root, ...suppliers]) : root;
}
