// Finds the packages that a journal knows, and that are no longer where they were.
import pLimit from 'p-limit';
import type { Discovery } from '../package/find.js';
import { normalizeLocation, parentLocation } from '../storage/location.js';
import type { Storage } from '../storage/types.js';

/** A folder and each one above it. */
function listFolders(folder: string): string[] {
  const parent = parentLocation(folder);
  return parent === folder ? [folder] : [folder, ...listFolders(parent)];
}

/** `knownFiles` has one file of each folder that an earlier run read. Returns the folders of the packages that are gone. */
export async function findVanished(
  storage: Storage,
  locations: string[],
  { roots, failures }: Discovery,
  knownFiles: readonly string[],
): Promise<string[]> {
  const searched = new Set(locations.map(normalizeLocation));
  const present = new Set(roots.map(({ location }) => location));
  // A package answers for its own sub-folders, and nothing is known below a place that could not be read.
  const covering = new Set([...roots.filter(({ assetMap }) => assetMap), ...failures].map(({ location }) => location));
  const suspects = knownFiles.filter((file) => {
    const folders = listFolders(parentLocation(file));
    if (present.has(parentLocation(file)) || folders.some((folder) => covering.has(folder))) return false;
    return folders.some((folder) => searched.has(folder));
  });
  const entries = await pLimit(8).map(suspects, (file) => storage.stat(file));
  const gone = new Set(suspects.filter((_, i) => entries[i] === undefined).map(parentLocation));
  return [...gone]
    .filter(
      (folder) =>
        !listFolders(folder)
          .slice(1)
          .some((above) => gone.has(above)),
    )
    .sort();
}
