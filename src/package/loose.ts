import { posixPath } from '#platform';
import { toFailure } from '../base/errors.js';
import type { StoredFile } from '../storage/types.js';
import { idOf } from '../xml/element.js';
import type { PackageLoader } from './loader.js';
import type { Asset, Package } from './model.js';
import { isAssetMapName, isChecksumSidecar, isOsMetadata, isVolumeIndexName } from './names.js';
import type { Content } from './reader.js';

/** The Id inside an MXF file; undefined if it has none to be read. Rejects with a `ReadError`. */
export type Identify = (file: StoredFile) => Promise<string | undefined>;

export interface LooseFile extends Content {
  path: string;
  file: StoredFile;
  id?: string;
}

/** The paths in a package's folder that neither its lists nor the standards account for. */
export function unclaimedPaths({ listing, assets, assetMap, documents }: Package): string[] {
  const claimed = new Set([...assets.values()].map((asset) => asset.resolution?.path));
  for (const { chunks } of assetMap?.entries ?? []) for (const { path } of chunks) claimed.add(path);
  for (const { kind, path } of documents) if (kind === 'asset-map') claimed.add(path);
  return [...listing]
    .filter(([path, { type }]) => type !== 'folder' && !claimed.has(path) && !isVolumeIndexName(path))
    .map(([path]) => path);
}

/** The unclaimed paths at which an asset may lie. */
export function loosePaths(model: Package): string[] {
  return unclaimedPaths(model).filter(
    (path) => !isOsMetadata(path) && !isChecksumSidecar(path) && !isAssetMapName(path),
  );
}

/** Rejects with a `ReadError` or a `LimitError`. */
export async function readLooseFile(
  loader: PackageLoader,
  path: string,
  file: StoredFile,
  identify: Identify,
): Promise<LooseFile> {
  const { content, document } = await loader.content(path, file);
  const root = document?.xml.root;
  const id = content === 'mxf' ? await identify(file) : (idOf(root) ?? idOf(root, 'SubtitleID'));
  return { path, file, content, document, id };
}

async function examine(loader: PackageLoader, path: string, identify: Identify): Promise<LooseFile | undefined> {
  const { listing, failures } = loader.model;
  const entry = listing.get(path);
  if (entry?.type === 'unreadable' || entry?.type === 'limit') {
    failures.push({ path, failure: { kind: entry.type, message: entry.message } });
  }
  if (entry?.type !== 'file') return undefined;
  try {
    return await readLooseFile(loader, path, entry.file, identify);
  } catch (error) {
    failures.push({ path, failure: toFailure(error) });
    return undefined;
  }
}

type Likeness = (asset: Asset, file: LooseFile) => boolean;

const listedName = ({ pklEntries: listed }: Asset): string => listed[0]?.originalFileName?.replaceAll('\\', '/') ?? '';
const samePath: Likeness = (asset, { path }) => path === listedName(asset);
const namedById: Likeness = ({ id }, { path }) =>
  posixPath.basename(path).toLowerCase().includes(id.replace('urn:uuid:', ''));
const sameName: Likeness = (asset, { path }) => posixPath.basename(path) === posixPath.basename(listedName(asset));
const sameSize: Likeness = ({ pklEntries: listed }, { file }) => file.size === listed[0]?.size;

/** For a file with no Id to be read, such as a font or a ruined track file. No asset tries one until all have tried the last. */
const GUESSES: Likeness[] = [
  (asset, file) => samePath(asset, file) || namedById(asset, file),
  (asset, file) => sameName(asset, file) && sameSize(asset, file),
  sameName,
];

/** Of several files with one Id, such as a file and a partial copy of it, the likeliest has the least. */
function doubt(asset: Asset | undefined, file: LooseFile): number {
  const unlike = asset ? 2 * Number(!sameSize(asset, file)) + Number(!samePath(asset, file)) : 0;
  return unlike + 1 - 1 / file.path.split('/').length;
}

/**
 * Finds the files that an asset map should have led to: all of them where there is none,
 * or those that a packing list has and the asset map lacks.
 */
export async function matchLooseFiles(loader: PackageLoader, identify: Identify): Promise<void> {
  const { model } = loader;
  const unplaced = (): Asset[] => [...model.assets.values()].filter((asset) => !asset.resolution);
  if (model.assetMap && unplaced().length === 0) return;
  const examined = await Promise.all(loosePaths(model).map((path) => examine(loader, path, identify)));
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
    if (found.id !== undefined && belongs(found)) loader.asset(found.id);
  }
  const doubts = new Map([...files].map((found) => [found, doubt(model.assets.get(found.id ?? ''), found)]));
  for (const [found] of [...doubts].sort(([, a], [, b]) => a - b)) {
    const asset = model.assets.get(found.id ?? '');
    if (asset && !asset.resolution) place(asset, found);
  }
  const isFree = ({ id = '' }: LooseFile): boolean => !model.assets.get(id)?.pklEntries.length;
  // Each guess looks at every file, so a package that is absurd in both ways is left unguessed.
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
