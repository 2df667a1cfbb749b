// Finds the file of a missing asset under another name.
import pLimit from 'p-limit';
import { hash, posixPath } from '#platform';
import { groupBy } from '../base/collections.js';
import { LimitError, ReadError } from '../base/errors.js';
import { readStart } from '../storage/source.js';
import type { Storage } from '../storage/types.js';
import { readPackingList } from './lists.js';
import type { PackageLoader } from './loader.js';
import type { Asset, PackingListEntry } from './model.js';
import { isUnfinishedName } from './names.js';
import { findUnmappedPaths, readUnmappedFile, type UnmappedFile } from './unmapped.js';

/** A larger file with no Id is matched by size alone: two such files hardly ever have the same size. */
const MAX_HASHED_BYTES = 16 * 1024 * 1024;

/** A read error can be skipped here: the package has already failed, and the file is still reported as foreign. */
function skipFailure(error: unknown): undefined {
  if (error instanceof ReadError || error instanceof LimitError) return undefined;
  throw error;
}

/** Several reels often have copies of one font. The folder, and then the name, tell which copy a file is. */
const TIE_BREAKERS: ((path: string) => string)[] = [posixPath.dirname, posixPath.basename, () => ''];

type ListedAssets = Map<Asset, PackingListEntry>;

async function matchByContent(storage: Storage, wanted: ListedAssets, files: UnmappedFile[]): Promise<void> {
  const bySize = groupBy(files, ({ file }) => file.size);
  for (const [size, group] of groupBy(wanted, ([, entry]) => entry.size)) {
    const alike = bySize.get(size) ?? [];
    const algorithm = group[0][1].hash?.algorithm;
    if (!algorithm || size > MAX_HASHED_BYTES) {
      if (alike[0] && alike.length + group.length === 2) group[0][0].renamed = { path: alike[0].path, by: 'size' };
      continue;
    }
    const hashed = await pLimit(8).map(alike, async ({ path, file }) => {
      const bytes = await readStart(storage, file).catch(skipFailure);
      return bytes ? { path, hash: hash(algorithm, bytes).toString('base64') } : [];
    });
    const free = new Set(hashed.flat().reverse());
    for (const partOf of TIE_BREAKERS) {
      const copies = groupBy(free, ({ path, hash }) => `${hash} ${partOf(path)}`);
      for (const [asset, { hash }] of group.filter(([{ renamed }]) => !renamed)) {
        const found = copies.get(`${hash?.value} ${partOf(asset.resolution?.path ?? '')}`)?.pop();
        if (found && free.delete(found)) asset.renamed = { path: found.path, by: 'hash' };
      }
    }
  }
}

/**
 * Sets `renamed` on each asset that is missing only because a cloud drive, a browser or a person gave its file
 * another name. The sizes must be equal.
 */
export async function findRenamedFiles(loader: PackageLoader): Promise<void> {
  const { model, storage } = loader;
  const mapped = [...model.assets.values()].filter((asset) => asset.assetMapEntry);
  const missing = mapped.filter(({ resolution }) => resolution?.status === 'missing');
  if (missing.length === 0) return;
  const sizeOf = (asset: Asset): number | undefined =>
    asset.pklEntries[0]?.size ?? asset.assetMapEntry?.chunks[0]?.length;
  const sizes = new Set(missing.map(sizeOf));
  const examined = await pLimit(8).map(findUnmappedPaths(model), (path) => {
    const entry = model.listing.get(path);
    if (isUnfinishedName(path)) return undefined;
    if (entry?.type !== 'file' || !(sizes.has(undefined) || sizes.has(entry.file.size))) return undefined;
    return readUnmappedFile(loader, path, entry.file).catch(skipFailure);
  });
  const files = examined.filter((file) => file !== undefined);
  const byId = groupBy(files, ({ id }) => id);
  const taken = new Set<UnmappedFile>();
  // The packing list may be one of the renamed files.
  const entries = new Map<string, PackingListEntry>();
  for (const asset of missing) {
    const found = byId.get(asset.id)?.find(({ file }) => (sizeOf(asset) ?? file.size) === file.size);
    if (!found) continue;
    asset.renamed = { path: found.path, by: 'Id' };
    taken.add(found);
    if (found.document?.kind !== 'pkl') continue;
    for (const entry of readPackingList(found.document).entries) entries.set(entry.id, entry);
  }
  const wanted: ListedAssets = new Map();
  for (const asset of missing) {
    const entry = asset.pklEntries[0] ?? entries.get(asset.id);
    if (entry && !asset.renamed) wanted.set(asset, entry);
  }
  // A track file with another Id is another asset, whatever its size.
  const rest = files.filter((file) => !taken.has(file) && (file.content !== 'mxf' || file.id === undefined));
  await matchByContent(storage, wanted, rest);
}
