import { posix } from 'node:path';
import { toFailure } from '../errors.js';
import type { StoredFile } from '../storage/types.js';
import { idOf } from '../xml/element.js';
import type { PackageLoader } from './loader.js';
import type { Asset, Package } from './model.js';
import { isAssetMapName, isChecksumSidecar, isLitter, isVolumeIndexName } from './names.js';
import type { Content } from './reader.js';

/** The Id inside an MXF file; undefined if it has none to be read. Rejects with a `ReadError`. */
export type Identify = (file: StoredFile) => Promise<string | undefined>;

interface LooseFile extends Content {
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

async function examine(loader: PackageLoader, path: string, identify: Identify): Promise<LooseFile | undefined> {
  const { listing, failures } = loader.model;
  const entry = listing.get(path);
  if (entry?.type === 'unreadable' || entry?.type === 'limit') {
    failures.push({ path, failure: { kind: entry.type, message: entry.message } });
  }
  if (entry?.type !== 'file') return undefined;
  try {
    const { content, document } = await loader.content(path, entry.file);
    const root = document?.xml.root;
    const id = content === 'mxf' ? await identify(entry.file) : (idOf(root) ?? idOf(root, 'SubtitleID'));
    return { path, file: entry.file, content, document, id };
  } catch (error) {
    failures.push({ path, failure: toFailure(error) });
    return undefined;
  }
}

/** For a file with no Id to be read, such as a font or a ruined track file: by its name. */
function guess(asset: Asset, files: Set<LooseFile>): LooseFile | undefined {
  const { originalFileName = '', size } = asset.listed[0] ?? {};
  const uuid = asset.id.replace('urn:uuid:', '');
  const name = posix.basename(originalFileName.replaceAll('\\', '/'));
  const candidates = [...files];
  return (
    candidates.find(({ path }) => path === originalFileName || posix.basename(path).toLowerCase().includes(uuid)) ??
    candidates.find(({ path, file }) => posix.basename(path) === name && file.size === size) ??
    candidates.find(({ path }) => posix.basename(path) === name)
  );
}

/**
 * Finds the files that an asset map should have led to: all of them where there is none,
 * or those that a packing list has and the asset map lacks.
 */
export async function matchLooseFiles(loader: PackageLoader, identify: Identify): Promise<void> {
  const { model } = loader;
  const unplaced = (): Asset[] => [...model.assets.values()].filter((asset) => !asset.resolution);
  if (model.assetMap && unplaced().length === 0) return;
  const paths = unclaimedPaths(model).filter(
    (path) => !isLitter(path) && !isChecksumSidecar(path) && !isAssetMapName(path),
  );
  const examined = await Promise.all(paths.map((path) => examine(loader, path, identify)));
  const files = new Set(examined.filter((file) => file !== undefined));

  const place = (asset: Asset, found: LooseFile): void => {
    const { path, file, content, document } = found;
    Object.assign(asset, { content, document, resolution: { status: 'found', path, file, wrongCase: false } });
    files.delete(found);
    if (document) loader.adopt(document);
  };
  for (const found of files) {
    const belongs = found.content === 'mxf' || (found.document && found.document.kind !== 'other');
    if (found.document && belongs && !model.assetMap) loader.adopt(found.document);
    if (found.id === undefined) continue;
    const asset = model.assetMap || !belongs ? model.assets.get(found.id) : loader.asset(found.id);
    if (asset && !asset.resolution) place(asset, found);
  }
  // Each guess looks at every file, so a package that is absurd in both ways is left unguessed.
  const rest = unplaced();
  for (const asset of rest.length * files.size > 1e7 ? [] : rest) {
    const found = guess(asset, files);
    if (found && (found.id === undefined || !model.assets.get(found.id)?.listed.length)) place(asset, found);
  }
  if (model.assetMap) return;
  for (const asset of unplaced()) {
    // A file that could not be read may be the one that is sought.
    const path = asset.listed[0]?.originalFileName ?? asset.id;
    const message = 'it was not found, but some files of the package could not be read';
    const unsure = model.failures.some((failed) => !isAssetMapName(failed.path));
    asset.resolution = unsure
      ? { status: 'failed', path, failure: { kind: 'unreadable', message } }
      : { status: 'missing', path };
  }
}
