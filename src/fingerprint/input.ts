// Opens one input of a diff as a list of files. The input may be a package, one file or a fingerprint.

import type { DiffSide } from '../api/diff.js';
import { type Failure, ReelcheckError, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { pluralize } from '../base/words.js';
import type { Composition } from '../package/composition.js';
import { type Discovery, findPackages, locate, NoPackageError } from '../package/find.js';
import { loadPackage } from '../package/load.js';
import type { Asset, Package } from '../package/model.js';
import { isArchive, isOsMetadata } from '../package/names.js';
import { SNIFF_LENGTH, sniff } from '../package/sniff.js';
import { readTrackFileId } from '../scan/scan.js';
import { baseName, normalizeLocation } from '../storage/location.js';
import { readStart } from '../storage/source.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { idOf } from '../xml/element.js';
import { readFingerprint } from './codec.js';
import { looksLikeFingerprint, MAX_FINGERPRINT_BYTES } from './container.js';
import { isPackageDocument, readCompositions, tryParseRoot } from './documents.js';
import type { DeclaredHashes, FileFingerprint } from './file-fingerprint.js';

export interface DiffEntry {
  path: string;
  assetId: string | null;
  size: number;
  declared: DeclaredHashes;
  file?: StoredFile;
  /** Only for a playlist, a packing list, an asset map or a volume index. A fingerprint keeps these whole. */
  bytes?: Buffer;
  fingerprint?: FileFingerprint;
  /** Why the entry could not be read. Such an entry may even be a folder. */
  failure?: Failure;
}

export interface InputContents {
  entries: DiffEntry[];
  /** Whether the input is one file, or the fingerprint of one file. */
  single: boolean;
  /** Assets that the package lists, but whose files are missing. */
  missing: { assetId: string; path: string }[];
}

export interface DiffInput extends DiffSide, InputContents {
  compositions: Composition[];
}

export function listContents({ listing, assets, documents }: Package): InputContents {
  const byPath = new Map<string, Asset>();
  const missing: InputContents['missing'] = [];
  for (const asset of assets.values()) {
    const { status, path } = asset.resolution ?? { path: asset.id };
    if (status !== 'found' && status !== 'failed') missing.push({ assetId: asset.id, path });
    else if (!byPath.has(path)) byPath.set(path, asset);
  }
  const bytesByPath = new Map(
    documents.flatMap(({ path, bytes }) => (isPackageDocument(bytes) ? [[path, bytes]] : [])),
  );
  const entries = [...listing].flatMap(([path, found]): DiffEntry[] => {
    const asset = byPath.get(path);
    if (found.type === 'folder' || found.type === 'special' || (!asset && isOsMetadata(path))) return [];
    const declared = (asset?.pklEntries ?? []).flatMap(({ hash }) =>
      hash?.algorithm ? { algorithm: hash.algorithm, value: hash.value } : [],
    );
    const entry = { path, assetId: asset?.id ?? null, declared };
    if (found.type !== 'file') return [{ ...entry, size: 0, failure: { kind: found.type, message: found.message } }];
    return [{ ...entry, size: found.file.size, file: found.file, bytes: bytesByPath.get(path) }];
  });
  return { entries: entries.sort((x, y) => (x.path < y.path ? -1 : 1)), single: false, missing };
}

function search(storage: Storage, given: string): Promise<Discovery> {
  return findPackages(storage, given, (file) => readTrackFileId(storage, file));
}

async function openPackage(storage: Storage, given: string, { roots, failures }: Discovery): Promise<DiffInput> {
  const [root] = roots;
  if (roots.some(({ location }) => location !== root?.location))
    throw new ReelcheckError(`${given} holds ${pluralize(roots.length, 'package')}: name one of them.`);
  if (!root) throw new ReelcheckError(`Cannot read ${failures[0]?.location}: ${failures[0]?.failure.message}.`);
  // It may hold the package that was meant.
  const unopened = failures.find((each) => each.isArchive);
  if (unopened) {
    const advice = `If you mean only the package beside it, name ${root.location}`;
    throw new ReelcheckError(`Cannot read ${unopened.location}: ${unopened.failure.message}. ${advice}.`);
  }
  // Two packages in one folder cannot be named apart, so the whole folder is compared.
  const listing = new Map(roots.flatMap((each) => [...each.listing]));
  const model = await loadPackage(storage, { ...root, listing }, (file) => readTrackFileId(storage, file));
  return { location: model.location, kind: 'package', ...listContents(model), compositions: model.compositions };
}

/** Undefined if the file is no archive, or holds no package: it is then compared as any other file. */
async function searchIfArchive(storage: Storage, file: StoredFile, head: Buffer): Promise<Discovery | undefined> {
  if (looksLikeFingerprint(head) || !isArchive(baseName(file.location), head)) return undefined;
  const found = await search(storage, file.location).catch((error: unknown) => {
    if (error instanceof NoPackageError) return undefined;
    throw error;
  });
  // Two archives are not the same if a part of one could not be read.
  return found?.failures.length ? { ...found, roots: [] } : found;
}

type FileContents = InputContents & Pick<DiffInput, 'kind'>;

async function openFile(storage: Storage, file: StoredFile, head: Buffer, given: string): Promise<FileContents> {
  if (looksLikeFingerprint(head)) {
    if (file.size > MAX_FINGERPRINT_BYTES) throw new ReelcheckError(`${given} is too large to be a fingerprint.`);
    return { kind: 'fingerprint', ...readFingerprint(await readStart(storage, file), given) };
  }
  const entry: DiffEntry = { path: baseName(file.location), assetId: null, size: file.size, declared: [], file };
  if (sniff(head) === 'mxf') entry.assetId = (await readTrackFileId(storage, file)) ?? null;
  else if (isPackageDocument(head) && file.size <= LIMITS.xmlBytes) {
    entry.bytes = await readStart(storage, file);
    entry.assetId = idOf(await tryParseRoot(entry.bytes)) ?? null;
  }
  return { kind: 'file', entries: [entry], single: true, missing: [] };
}

export async function openInput(storage: Storage, given: string): Promise<DiffInput> {
  const found = await locate(storage, given);
  if (found.type === 'folder') return openPackage(storage, given, await search(storage, given));
  const fail = (error: unknown): never => {
    throw new ReelcheckError(`Cannot read ${given}: ${toFailure(error).message}.`);
  };
  const head = await readStart(storage, found.file, SNIFF_LENGTH).catch(fail);
  const archived = await searchIfArchive(storage, found.file, head);
  if (archived) return openPackage(storage, given, archived);
  const contents = await openFile(storage, found.file, head, given).catch(fail);
  return { location: normalizeLocation(given), ...contents, compositions: await readCompositions(contents.entries) };
}
