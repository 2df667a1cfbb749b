import { posixPath } from '#platform';

import { toFailure } from '../base/errors.js';
import type { StoredFile } from '../storage/types.js';
import { idOf } from '../xml/element.js';
import type { FileContent, PackageLoader } from './loader.js';
import type { Asset, Package } from './model.js';
import { isAssetMapName, isChecksumSidecar, isOsMetadata, isVolumeIndexName } from './names.js';
import { toEntryFailure } from './paths.js';

export interface UnmappedFile extends FileContent {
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
export function findUnmappedPaths(model: Package): string[] {
  const isKnown = (path: string) => isOsMetadata(path) || isChecksumSidecar(path) || isAssetMapName(path);
  return findUnclaimedPaths(model).filter((path) => !isKnown(path));
}

/** Rejects with a `ReadError` or a `LimitError`. */
export async function readUnmappedFile(loader: PackageLoader, path: string, file: StoredFile): Promise<UnmappedFile> {
  const { content, document } = await loader.readFile(path, file);
  const root = document?.xml.root;
  const id = content === 'mxf' ? await loader.identify(file) : (idOf(root) ?? idOf(root, 'SubtitleID'));
  return { path, file, content, document, id };
}

async function tryReadUnmappedFile(loader: PackageLoader, path: string): Promise<UnmappedFile | undefined> {
  const { listing, failures } = loader.model;
  const entry = listing.get(path);
  const failure = entry && toEntryFailure(entry);
  if (failure) failures.push({ path, failure });
  if (entry?.type !== 'file') return undefined;
  try {
    return await readUnmappedFile(loader, path, entry.file);
  } catch (error) {
    failures.push({ path, failure: toFailure(error) });
    return undefined;
  }
}

type FileMatcher = (asset: Asset, file: UnmappedFile) => boolean;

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
function matchPenalty(asset: Asset | undefined, file: UnmappedFile): number {
  const unlike = asset ? 2 * Number(!hasSameSize(asset, file)) + Number(!hasSamePath(asset, file)) : 0;
  return unlike + 1 - 1 / file.path.split('/').length;
}

/** Finds the files of assets that a packing list has and the asset map lacks; or of all, if there is no asset map. */
export async function matchUnmappedFiles(loader: PackageLoader): Promise<void> {
  const { model } = loader;
  const unplaced = (): Asset[] => [...model.assets.values()].filter((asset) => !asset.resolution);
  if (model.assetMap && unplaced().length === 0) return;
  const examined = await Promise.all(findUnmappedPaths(model).map((path) => tryReadUnmappedFile(loader, path)));
  const files = new Set(examined.filter((file) => file !== undefined));

  const place = (asset: Asset, found: UnmappedFile): void => {
    const { path, file, content, document } = found;
    Object.assign(asset, { content, document, resolution: { status: 'found', path, file, wrongCase: false } });
    files.delete(found);
    if (document) loader.adopt(document);
  };
  const belongs = ({ content, document }: UnmappedFile): boolean =>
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
  const isFree = ({ id = '' }: UnmappedFile): boolean => !model.assets.get(id)?.pklEntries.length;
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
