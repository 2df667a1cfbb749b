// Matches assets with loose files: those that the asset map does not lead to.
import pLimit from 'p-limit';
import { hash, posixPath } from '#platform';

import { LimitError, ReadError, toFailure } from '../base/errors.js';
import { groupBy } from '../base/group.js';
import { readStart } from '../storage/source.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { idOf } from '../xml/element.js';
import { readPackingList } from './lists.js';
import type { FileContent, PackageLoader } from './loader.js';
import type { Asset, Package, PackingListEntry } from './model.js';
import { isAssetMapName, isChecksumSidecar, isOsMetadata, isUnfinishedName, isVolumeIndexName } from './names.js';
import { toEntryFailure } from './paths.js';

interface LooseFile extends FileContent {
  path: string;
  file: StoredFile;
  id?: string;
}

/** The paths in a package's folder that neither its lists nor the standards account for. */
export function findUnclaimedPaths({ listing, assets, assetMap, documents }: Package): string[] {
  const claimed = new Set([...assets.values()].map((asset) => asset.resolution?.path));
  for (const { chunks } of assetMap?.entries ?? []) for (const { path } of chunks) claimed.add(path);
  for (const { kind, path } of documents) if (kind === 'asset-map') claimed.add(path);
  return [...listing]
    .filter(([path, { type }]) => type !== 'folder' && !claimed.has(path) && !isVolumeIndexName(path))
    .map(([path]) => path);
}

/** The unclaimed paths at which an asset may lie. */
function findLoosePaths(model: Package): string[] {
  const isKnown = (path: string) => isOsMetadata(path) || isChecksumSidecar(path) || isAssetMapName(path);
  return findUnclaimedPaths(model).filter((path) => !isKnown(path));
}

/** Rejects with a `ReadError` or a `LimitError`. */
async function readLooseFile(loader: PackageLoader, path: string, file: StoredFile): Promise<LooseFile> {
  const { content, document } = await loader.readFile(path, file);
  const root = document?.xml.root;
  const id = content === 'mxf' ? await loader.identify(file) : (idOf(root) ?? idOf(root, 'SubtitleID'));
  return { path, file, content, document, id };
}

async function tryReadLooseFile(loader: PackageLoader, path: string): Promise<LooseFile | undefined> {
  const { listing, failures } = loader.model;
  const entry = listing.get(path);
  const failure = entry && toEntryFailure(entry);
  if (failure) failures.push({ path, failure });
  if (entry?.type !== 'file') return undefined;
  try {
    return await readLooseFile(loader, path, entry.file);
  } catch (error) {
    failures.push({ path, failure: toFailure(error) });
    return undefined;
  }
}

type FileMatcher = (asset: Asset, file: LooseFile) => boolean;

const listedNameOf = ({ pklEntries }: Asset): string => pklEntries[0]?.originalFileName?.replaceAll('\\', '/') ?? '';
const hasSamePath: FileMatcher = (asset, { path }) => path === listedNameOf(asset);
const isNamedById: FileMatcher = ({ id }, { path }) =>
  posixPath.basename(path).toLowerCase().includes(id.replace('urn:uuid:', ''));
const hasSameName: FileMatcher = (asset, { path }) =>
  posixPath.basename(path) === posixPath.basename(listedNameOf(asset));
const hasSameSize: FileMatcher = ({ pklEntries }, { file }) => file.size === pklEntries[0]?.size;

/** Ways to match a file that has no readable Id, such as a font. All assets try one way before any tries the next. */
const GUESSES: FileMatcher[] = [
  (asset, file) => hasSamePath(asset, file) || isNamedById(asset, file),
  (asset, file) => hasSameName(asset, file) && hasSameSize(asset, file),
  hasSameName,
];

/** Several files may have one Id, such as a file and a partial copy. The one with the lowest penalty is taken. */
function matchPenalty(asset: Asset | undefined, file: LooseFile): number {
  const unlike = asset ? 2 * Number(!hasSameSize(asset, file)) + Number(!hasSamePath(asset, file)) : 0;
  return unlike + 1 - 1 / file.path.split('/').length;
}

/** Finds the files of assets that a packing list has and the asset map lacks; or of all, if there is no asset map. */
export async function matchLooseFiles(loader: PackageLoader): Promise<void> {
  const { model } = loader;
  const unplaced = (): Asset[] => [...model.assets.values()].filter((asset) => !asset.resolution);
  if (model.assetMap && unplaced().length === 0) return;
  const examined = await Promise.all(findLoosePaths(model).map((path) => tryReadLooseFile(loader, path)));
  const files = new Set(examined.filter((file) => file !== undefined));

  const place = (asset: Asset, found: LooseFile): void => {
    const { path, file, content, document } = found;
    Object.assign(asset, { content, document, resolution: { status: 'found', path, file, wrongCase: false } });
    files.delete(found);
    if (document) loader.adopt(document);
  };
  const belongs = ({ content, document }: LooseFile): boolean =>
    content === 'mxf' || (document?.kind ?? 'other') !== 'other';
  for (const found of model.assetMap ? [] : files) {
    if (found.document && belongs(found)) loader.adopt(found.document);
    if (found.id !== undefined && belongs(found)) loader.ensureAsset(found.id);
  }
  const penalties = new Map([...files].map((found) => [found, matchPenalty(model.assets.get(found.id ?? ''), found)]));
  for (const [found] of [...penalties].sort(([, a], [, b]) => a - b)) {
    const asset = model.assets.get(found.id ?? '');
    if (asset && !asset.resolution) place(asset, found);
  }
  const isFree = ({ id = '' }: LooseFile): boolean => !model.assets.get(id)?.pklEntries.length;
  // Each guess compares every asset with every file, so none is tried if there are too many pairs.
  for (const isLike of unplaced().length * files.size > 1e7 ? [] : GUESSES) {
    for (const asset of unplaced()) {
      const found = [...files].find((file) => isLike(asset, file) && isFree(file));
      if (found) place(asset, found);
    }
  }
  if (model.assetMap) return;
  const unsure = model.failures.some((failed) => !isAssetMapName(failed.path));
  for (const asset of unplaced()) {
    // A file that could not be read may be the one that is sought.
    const path = asset.pklEntries[0]?.originalFileName ?? asset.id;
    const own = model.failures.findIndex((failed) => failed.path === path);
    const [failed] = own < 0 ? [] : model.failures.splice(own, 1);
    const message = 'it was not found, but some files of the package could not be read';
    asset.resolution = unsure
      ? { status: 'failed', path, failure: failed?.failure ?? { kind: 'unreadable', message } }
      : { status: 'missing', path };
  }
}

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

async function matchByContent(storage: Storage, wanted: ListedAssets, files: LooseFile[]): Promise<void> {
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
  const examined = await pLimit(8).map(findLoosePaths(model), (path) => {
    const entry = model.listing.get(path);
    if (isUnfinishedName(path)) return undefined;
    if (entry?.type !== 'file' || !(sizes.has(undefined) || sizes.has(entry.file.size))) return undefined;
    return readLooseFile(loader, path, entry.file).catch(skipFailure);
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
  const wanted: ListedAssets = new Map();
  for (const asset of missing) {
    const entry = asset.pklEntries[0] ?? entries.get(asset.id);
    if (entry && !asset.renamed) wanted.set(asset, entry);
  }
  // A track file with another Id is another asset, whatever its size.
  const rest = files.filter((file) => !taken.has(file) && (file.content !== 'mxf' || file.id === undefined));
  await matchByContent(storage, wanted, rest);
}
