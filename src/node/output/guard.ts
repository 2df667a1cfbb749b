// Keeps a run from writing over anything that it reads. Every output of every command goes through here.

import fs from 'node:fs/promises';
import path from 'node:path';
import { ReelcheckError } from '../../base/errors.js';
import { KDM_ROOT } from '../../keys/kdm.js';
import { type FileKind, findPackages, type PackageRoot, sniffFile } from '../../package/find.js';
import { loadPackage } from '../../package/load.js';
import { isAssetMapName } from '../../package/names.js';
import { readRootName, SNIFF_LENGTH } from '../../package/sniff.js';
import { findUnclaimedPaths } from '../../package/unmapped.js';
import { readTrackFileId } from '../../scan/scan.js';
import { isS3, isWithin, joinLocation, normalizeLocation } from '../../storage/location.js';
import { readStart } from '../../storage/source.js';
import { describeSystemError } from '../../storage/system-error.js';
import type { Storage } from '../../storage/types.js';
import { findFileId, followLinks, resolveTarget, STDERR, STDOUT, type WriteTarget } from './target.js';
import { probeTarget, writeTarget } from './write.js';

/** The paths that a run writes, by the flag that names each. */
type Outputs = { [Flag in 'output' | 'fingerprint' | 'journal']?: string };

interface Inputs {
  /** Packages, folders above them, and single files. */
  locations: string[];
  /** What is read beside them, such as keys. */
  files?: string[];
}

export interface OutputWriter {
  isStdout: boolean;
  /** Replaces the file with all of this, or leaves it as it was. A stream is added to. */
  write(data: string | Uint8Array): Promise<void>;
}

const PACKAGE_FILES: Partial<Record<FileKind, string>> = {
  archive: 'an archive',
  mxf: 'a track file',
  'asset-map': 'an asset map',
  'volume-index': 'a volume index',
  pkl: 'a packing list',
  cpl: 'a playlist',
  subtitle: 'a subtitle document',
};

function failToWrite(file: string | undefined, error: unknown): never {
  throw new ReelcheckError(`Cannot write ${file || '""'}: ${describeSystemError(error)}.`);
}

const toPackageError = (folder: string): Error =>
  new Error(`it is inside the package ${folder}, which is never written to`);

/** A device or a pipe holds nothing that could be lost. */
const isStored = ({ stats }: WriteTarget): boolean => stats?.isFile() ?? true;

/** The folders that these real paths are in, the nearest first. */
function listFoldersAbove(names: string[]): string[] {
  const folders = new Set<string>();
  for (const name of names) for (let at = path.dirname(name); !folders.has(at); at = path.dirname(at)) folders.add(at);
  return [...folders];
}

async function hasAssetMap(folder: string): Promise<boolean> {
  return (await fs.readdir(folder).catch(() => [])).some(isAssetMapName);
}

/** Refuses what the names alone show: an input itself, or a place in a package that is above or below an input. */
async function refuseNamedInput(target: WriteTarget, inputs: string[]): Promise<void> {
  if ((await Promise.all(inputs.map(findFileId))).includes(target.identity)) {
    throw new Error('it is one of the files to be read');
  }
  const names = (await Promise.all(inputs.map((input) => followLinks(String(input)).catch(() => [])))).flat();
  for (const folder of listFoldersAbove(target.names)) {
    const isNear = names.some((name) => isWithin(name, folder) || isWithin(folder, name));
    // A stray asset map in the root folder must not make the whole machine count as a package.
    if (isNear && folder !== path.dirname(folder) && (await hasAssetMap(folder))) throw toPackageError(folder);
  }
}

/** The paths in a package that lead to the target. Any of them may be a link to somewhere else. */
async function findPaths({ stats, identity }: WriteTarget, { listing }: PackageRoot): Promise<string[]> {
  const paths: string[] = [];
  for (const [name, entry] of listing) {
    if (entry.type !== 'file' || entry.file.size !== Number(stats?.size)) continue;
    if ((await findFileId(entry.file.location)) === identity) paths.push(name);
  }
  return paths;
}

/** Whether the package lists one of these paths. A ruined track file can be recognised only by its name. */
async function claimsAny(storage: Storage, root: PackageRoot, paths: string[]): Promise<boolean> {
  if (paths.length === 0) return false;
  if (paths.some((name) => /\.mxf$/i.test(name))) return true;
  const model = await loadPackage(storage, { ...root, only: undefined }, (file) => readTrackFileId(storage, file));
  const unclaimed = new Set(findUnclaimedPaths(model));
  return paths.some((name) => !unclaimed.has(name));
}

/** Whether `above` has the identity of the package's folder, or of one that it links to for its own files. */
async function isInFolderOf(storage: Storage, root: PackageRoot, above: (string | undefined)[]): Promise<boolean> {
  const isAbove = async (name: string): Promise<boolean> =>
    above.includes((await findFileId(joinLocation(root.location, name))) ?? '');
  if (await isAbove('')) return true;
  for (const [name, entry] of root.listing) {
    if (entry.type !== 'folder' || !entry.target || !(await isAbove(name))) continue;
    const files = [...root.listing].flatMap(([each, { type }]) =>
      type === 'file' && each.startsWith(`${name}/`) ? each : [],
    );
    if (await claimsAny(storage, root, files)) return true;
  }
  return false;
}

async function refusePackages(storage: Storage, target: WriteTarget, roots: PackageRoot[]): Promise<void> {
  const above = await Promise.all(listFoldersAbove(target.names).map(findFileId));
  for (const root of roots) {
    // A folder with no asset map may not be a package: it may be an archive folder with a stray packing list.
    const isInside = isAssetMapName(root.assetMap ?? '') && (await isInFolderOf(storage, root, above));
    if (isInside || (await claimsAny(storage, root, await findPaths(target, root))))
      throw toPackageError(root.location);
  }
  // An output never replaces a package file, even one of a package that this run does not read.
  const entry = await storage.stat(target.path);
  const kind = entry?.type === 'file' ? await sniffFile(storage, entry.file).catch(() => undefined) : undefined;
  if (kind && PACKAGE_FILES[kind]) throw new Error(`it is ${PACKAGE_FILES[kind]}, which is never written over`);
  const head = entry?.type === 'file' && kind === 'other' && (await readStart(storage, entry.file, SNIFF_LENGTH));
  if (head && readRootName(head) === KDM_ROOT) throw new Error('it is a KDM, which is never written over');
}

/** The packages at a location on disk. The run itself reports what cannot be searched. */
export async function findRootsOnDisk(storage: Storage, location: string): Promise<PackageRoot[]> {
  if (isS3(normalizeLocation(location))) return [];
  return (await findPackages(storage, location).catch(() => undefined))?.roots ?? [];
}

/** For a file that is read alone, only a folder that plainly is a package is searched: any other may be huge. */
async function findRootsAround(storage: Storage, location: string): Promise<PackageRoot[]> {
  if ((await storage.stat(location))?.type !== 'file') return findRootsOnDisk(storage, location);
  const folder = path.dirname(location);
  return (await hasAssetMap(folder)) ? findRootsOnDisk(storage, folder) : [];
}

/** Create a guard at the start of a run, and call `protect` before the work. Each refusal is a `ReelcheckError`. */
export class WriteGuard {
  readonly #outputs: Outputs;
  readonly #locations: string[];
  readonly #targets = new Map<keyof Outputs, WriteTarget>();
  #isCleared = false;

  private constructor(outputs: Outputs, locations: string[]) {
    this.#outputs = outputs;
    this.#locations = locations;
  }

  /** Makes the checks that need no search for packages. It writes nothing. */
  static async create(outputs: Outputs, { locations, files = [] }: Inputs): Promise<WriteGuard> {
    const onDisk = locations.map(normalizeLocation).filter((location) => !isS3(location));
    const usesS3 = onDisk.length < locations.length;
    const settings = usesS3 ? await (await import('../../storage/s3/settings.js')).listSettingsFiles() : [];
    const guard = new WriteGuard(outputs, onDisk);
    for (const flag of ['output', 'journal', 'fingerprint'] as const) {
      const file = outputs[flag];
      if (file === undefined) continue;
      const target = await resolveTarget(file).catch((error: unknown) => failToWrite(file, error));
      const [other] = [...guard.#targets].find(([, { identity }]) => identity === target.identity) ?? [];
      // A device, such as /dev/null, takes any number of outputs.
      if (other && !target.stats?.isCharacterDevice())
        throw new ReelcheckError(`--${other} and --${flag} both name ${file}.`);
      guard.#targets.set(flag, target);
    }
    await guard.#checkEach(async (target, flag) => {
      // Lines of the report, or notices, would be mixed into the journal.
      if (flag === 'journal' && (target.descriptor === STDOUT || target.descriptor === STDERR)) {
        throw new Error('a journal needs a file of its own, and this is stdout or stderr');
      }
      if (isStored(target)) await refuseNamedInput(target, [...onDisk, ...files, ...settings]);
    });
    return guard;
  }

  /**
   * Refuses an output that cannot be created, or that is in one of the run's packages by any path. A run that has
   * already found its packages gives them as `roots`, which saves a second search.
   */
  async protect(storage: Storage, roots?: PackageRoot[]): Promise<void> {
    const found = roots ?? (await Promise.all(this.#locations.map((each) => findRootsAround(storage, each)))).flat();
    const onDisk = found.filter(({ location }) => !isS3(location));
    await this.#checkEach((target) => (isStored(target) ? refusePackages(storage, target, onDisk) : undefined));
    await this.#checkEach(probeTarget);
    this.#isCleared = true;
  }

  /** The writer of one of the outputs that were given. */
  output(flag: keyof Outputs): OutputWriter {
    const target = this.#targets.get(flag);
    if (!target) throw new Error(`--${flag} was not given to the guard`);
    return {
      isStdout: target.descriptor === STDOUT,
      write: async (data) => {
        if (!this.#isCleared) throw new Error(`--${flag} was not compared with the packages`);
        await writeTarget(target, data).catch((error: unknown) => failToWrite(this.#outputs[flag], error));
      },
    };
  }

  async #checkEach(check: (target: WriteTarget, flag: keyof Outputs) => Promise<void> | undefined): Promise<void> {
    for (const [flag, target] of this.#targets) {
      await check(target, flag)?.catch((error: unknown) => failToWrite(this.#outputs[flag], error));
    }
  }
}
