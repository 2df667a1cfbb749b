// Finds the KDMs in a folder or an archive. They arrive by mail: in zip files, beside notes, and for many servers.
import pLimit from 'p-limit';
import { toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { isArchive, isImageOrFontName, isOsMetadata, isTrackFileName } from '../package/names.js';
import { readRootName, SNIFF_LENGTH } from '../package/sniff.js';
import { readStart } from '../storage/source.js';
import type { Listing, Storage, StoredFile } from '../storage/types.js';
import { KDM_ROOT, type KdmDocument, KdmError, readKdm } from './kdm.js';
import type { UnusableKdm } from './types.js';

export type FoundKdm = KdmDocument | UnusableKdm;

export const isUsable = (found: FoundKdm): found is KdmDocument => 'kdm' in found;

/** Nothing, if the file is plainly something else. */
async function readCandidate(storage: Storage, file: StoredFile, path: string, depth: number): Promise<FoundKdm[]> {
  try {
    const head = await readStart(storage, file, SNIFF_LENGTH);
    if (isArchive(path, head)) {
      if (depth === LIMITS.archiveDepth) return [{ path, cause: `it is inside ${depth} archives` }];
      return await searchListing(storage, await storage.listArchive(file), path, depth + 1);
    }
    const root = readRootName(head);
    if (root !== KDM_ROOT && (root !== undefined || !/\.(xml|kdm)$/i.test(path))) return [];
    if (file.size > LIMITS.kdmBytes) return [{ path, cause: 'it is too large to be one' }];
    return [await readKdm(file.size > head.length ? await readStart(storage, file) : head, path)];
  } catch (error) {
    return [{ path, cause: error instanceof KdmError ? error.reason : toFailure(error).message }];
  }
}

async function searchListing(storage: Storage, listing: Listing, top: string, depth: number): Promise<FoundKdm[]> {
  const entries = [...listing]
    .filter(([path]) => !isOsMetadata(path) && !isTrackFileName(path) && !isImageOrFontName(path))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const found = await pLimit(8).map(entries, async ([name, entry]): Promise<FoundKdm[]> => {
    const path = `${top.replace(/[\\/]+$/, '')}/${name}`;
    if (entry.type === 'file') return readCandidate(storage, entry.file, path, depth);
    return 'message' in entry ? [{ path, cause: entry.message }] : [];
  });
  return found.flat();
}

/** `place` is a folder's location, or a file. `name` is what the user called it. */
export async function findKdms(storage: Storage, place: string | StoredFile, name: string): Promise<FoundKdm[]> {
  if (typeof place !== 'string') return readCandidate(storage, place, name, 0);
  return searchListing(storage, await storage.list(place), name, 0);
}
