// Files that are missing only because a cloud drive, a browser or a person has given them another name.

import pLimit from 'p-limit';
import { hash, posixPath } from '#platform';
import type { HashAlgorithm } from '../base/digest.js';
import { LimitError, ReadError } from '../base/errors.js';
import { groupBy } from '../base/group.js';
import { readStart } from '../storage/source.js';
import type { Storage } from '../storage/types.js';
import { readPackingList } from './lists.js';
import type { PackageLoader } from './loader.js';
import { type Identify, type LooseFile, loosePaths, readLooseFile } from './loose.js';
import type { Asset, PackingListEntry } from './model.js';
import { isUnfinishedName } from './names.js';

/** A larger file with no Id is known by its size alone, which at that size is hardly ever another's. */
const MAX_HASHED_BYTES = 16 * 1024 * 1024;

/** The package has failed already, and a file that cannot be read is still reported as foreign. */
function skipFailure(error: unknown): undefined {
  if (error instanceof ReadError || error instanceof LimitError) return undefined;
  throw error;
}

/** Reels often have one font many times over, so a file's folder, and then its name, say which copy it is. */
const NEARNESS: ((path: string) => string)[] = [posixPath.dirname, posixPath.basename, () => ''];

async function matchByContent(
  storage: Storage,
  wanted: Map<Asset, PackingListEntry>,
  files: LooseFile[],
): Promise<void> {
  const bySize = groupBy(files, ({ file }) => file.size);
  for (const [size, group] of groupBy(wanted, ([, entry]) => entry.size)) {
    const alike = bySize.get(size) ?? [];
    const algorithm: HashAlgorithm | undefined = group[0][1].hash?.algorithm;
    if (!algorithm || size > MAX_HASHED_BYTES) {
      if (alike[0] && alike.length + group.length === 2) group[0][0].renamed = { path: alike[0].path, by: 'size' };
      continue;
    }
    const hashed = await pLimit(8).map(alike, async ({ path, file }) => {
      const bytes = await readStart(storage, file).catch(skipFailure);
      return bytes ? { path, hash: hash(algorithm, bytes).toString('base64') } : [];
    });
    const free = new Set(hashed.flat().reverse());
    for (const partOf of NEARNESS) {
      const copies = groupBy(free, ({ path, hash }) => `${hash} ${partOf(path)}`);
      for (const [asset, { hash }] of group.filter(([{ renamed }]) => !renamed)) {
        const found = copies.get(`${hash?.value} ${partOf(asset.resolution?.path ?? '')}`)?.pop();
        if (found && free.delete(found)) asset.renamed = { path: found.path, by: 'hash' };
      }
    }
  }
}

/** Sets `renamed` on each missing asset that an unlisted file turns out to be. A file of another size is not it. */
export async function findRenamedFiles(storage: Storage, loader: PackageLoader, identify: Identify): Promise<void> {
  const { model } = loader;
  const missing = [...model.assets.values()].filter(
    ({ assetMapEntry: mapped, resolution }) => mapped && resolution?.status === 'missing',
  );
  if (missing.length === 0) return;
  const sizeOf = ({ pklEntries: listed, assetMapEntry: mapped }: Asset): number | undefined =>
    listed[0]?.size ?? mapped?.chunks[0]?.length;
  const sizes = new Set(missing.map(sizeOf));
  const examined = await pLimit(8).map(loosePaths(model), (path) => {
    const entry = model.listing.get(path);
    if (isUnfinishedName(path)) return undefined;
    if (entry?.type !== 'file' || !(sizes.has(undefined) || sizes.has(entry.file.size))) return undefined;
    return readLooseFile(loader, path, entry.file, identify).catch(skipFailure);
  });
  const files = examined.filter((file) => file !== undefined);
  const byId = groupBy(files, ({ id }) => id);
  const taken = new Set<LooseFile>();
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
  const wanted = new Map<Asset, PackingListEntry>();
  for (const asset of missing) {
    const entry = asset.pklEntries[0] ?? entries.get(asset.id);
    if (entry && !asset.renamed) wanted.set(asset, entry);
  }
  // A track file with another Id is another asset, whatever its size.
  const rest = files.filter((file) => !taken.has(file) && (file.content !== 'mxf' || file.id === undefined));
  await matchByContent(storage, wanted, rest);
}
