// One side of a diff, as a list of files, whether it is a package, one file or a fingerprint.

import type { DiffSide } from '../api/diff.js';
import { type Failure, ReelcheckError, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { pluralize } from '../base/words.js';
import type { Composition } from '../package/composition.js';
import { findPackages, locate } from '../package/find.js';
import { loadPackage } from '../package/load.js';
import type { Asset, Package } from '../package/model.js';
import { isOsMetadata } from '../package/names.js';
import { SNIFF_LENGTH, sniff } from '../package/sniff.js';
import { identify } from '../scan/identify.js';
import { baseName, normalizeLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { idOf } from '../xml/element.js';
import { readFingerprint } from './codec.js';
import { looksLikeFingerprint, MAX_FINGERPRINT_BYTES } from './container.js';
import type { Declared } from './declared.js';
import { compositionsIn, isPackageDocument, rootOf } from './documents.js';
import type { FileFingerprint } from './file.js';

export interface DiffEntry {
  path: string;
  assetId: string | null;
  size: number;
  /** What its packing lists give. */
  declared: Declared;
  file?: StoredFile;
  /** Of a playlist, a packing list, an asset map or a volume index: the documents that a fingerprint keeps. */
  bytes?: Buffer;
  survey?: FileFingerprint;
  /** It could not be read, and may even be a folder. */
  failure?: Failure;
}

export interface Contents {
  items: DiffEntry[];
  /** It is one file, or the fingerprint of one. */
  single: boolean;
  /** Assets that its lists name, but that are not there. */
  missing: { assetId: string; path: string }[];
}

export interface DiffInput extends DiffSide, Contents {
  compositions: Composition[];
}

function declaredOf(asset: Asset | undefined): Declared {
  return (asset?.pklEntries ?? []).flatMap(({ hash }) =>
    hash?.algorithm ? { algorithm: hash.algorithm, value: hash.value } : [],
  );
}

export function contentsOf({ listing, assets, documents }: Package): Contents {
  const byPath = new Map<string, Asset>();
  const missing: Contents['missing'] = [];
  for (const asset of assets.values()) {
    const { status, path } = asset.resolution ?? { path: asset.id };
    if (status !== 'found' && status !== 'failed') missing.push({ assetId: asset.id, path });
    else if (!byPath.has(path)) byPath.set(path, asset);
  }
  const kept = new Map(documents.flatMap(({ path, bytes }) => (isPackageDocument(bytes) ? [[path, bytes]] : [])));
  const items = [...listing].flatMap(([path, entry]): DiffEntry[] => {
    const asset = byPath.get(path);
    if (entry.type === 'folder' || entry.type === 'special' || (!asset && isOsMetadata(path))) return [];
    const item = { path, assetId: asset?.id ?? null, declared: declaredOf(asset) };
    if (entry.type === 'file') return [{ ...item, size: entry.file.size, file: entry.file, bytes: kept.get(path) }];
    return [{ ...item, size: 0, failure: { kind: entry.type, message: entry.message } }];
  });
  return { items: items.sort((x, y) => (x.path < y.path ? -1 : 1)), single: false, missing };
}

async function openPackage(storage: Storage, given: string): Promise<Package> {
  const { roots: sites, failures } = await findPackages(storage, given);
  const [site, another] = sites;
  if (another) throw new ReelcheckError(`${given} holds ${pluralize(sites.length, 'package')}: name one of them.`);
  if (!site) throw new ReelcheckError(`Cannot read ${failures[0]?.location}: ${failures[0]?.failure.message}.`);
  return loadPackage(storage, site, (file) => identify(storage, file));
}

async function openFile(
  storage: Storage,
  file: StoredFile,
  given: string,
): Promise<Pick<DiffInput, 'kind'> & Contents> {
  const head = await readStart(storage, file, SNIFF_LENGTH);
  if (looksLikeFingerprint(head)) {
    if (file.size > MAX_FINGERPRINT_BYTES) throw new ReelcheckError(`${given} is too large to be a fingerprint.`);
    return { kind: 'fingerprint', ...readFingerprint(await readStart(storage, file), given) };
  }
  const item: DiffEntry = { path: baseName(file.location), assetId: null, size: file.size, declared: [], file };
  if (sniff(head) === 'mxf') item.assetId = (await identify(storage, file)) ?? null;
  else if (isPackageDocument(head) && file.size <= LIMITS.xmlBytes) {
    item.bytes = await readStart(storage, file);
    item.assetId = idOf(await rootOf(item.bytes)) ?? null;
  }
  return { kind: 'file', items: [item], single: true, missing: [] };
}

export async function openInput(storage: Storage, given: string): Promise<DiffInput> {
  const entry = await locate(storage, given);
  if (entry.type === 'folder') {
    const model = await openPackage(storage, given);
    return { location: model.location, kind: 'package', ...contentsOf(model), compositions: model.compositions };
  }
  const contents = await openFile(storage, entry.file, given).catch((error: unknown) => {
    throw new ReelcheckError(`Cannot read ${given}: ${toFailure(error).message}.`);
  });
  return { location: normalizeLocation(given), ...contents, compositions: await compositionsIn(contents.items) };
}
