// Finds the originals (OV) of version files: in what `--ov` names, and among the other packages of the run.

import pLimit from 'p-limit';
import type { Finding } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import {
  type Discovery,
  dropRepeatedRoots,
  findPackages,
  locate,
  NoPackageError,
  type PackageRoot,
} from '../package/find.js';
import type { Asset, Package } from '../package/model.js';
import { chooseBestCopy, findUnreadFiles, type Originals, type ResolvedAssets } from '../package/resolve-assets.js';
import type { ScanResult } from '../scan/job.js';
import { readTrackFileId } from '../scan/scan.js';
import { joinLocation, normalizeLocation } from '../storage/location.js';
import type { Storage, StoredFile } from '../storage/types.js';

export interface OvSearch extends Discovery {
  /** The originals of which there is only a fingerprint. */
  fingerprints: { model: Package; results: Map<string, ScanResult> }[];
}

type PackageReader = (root: PackageRoot) => Promise<Package>;

/** The models of this many packages are kept. The XML of a later one is read again if it turns out to be an original. */
const MAX_KEPT_MODELS = 64;

async function openFingerprints(storage: Storage, files: StoredFile[]): Promise<OvSearch['fingerprints']> {
  if (files.length === 0) return [];
  const { tryOpenOriginal } = await import('../fingerprint/original.js');
  return (await pLimit(4).map(files, (file) => tryOpenOriginal(storage, file))).filter((each) => each !== undefined);
}

async function searchOne(storage: Storage, location: string): Promise<Partial<OvSearch>> {
  const entry = await locate(storage, location);
  const fingerprints = await openFingerprints(storage, entry.type === 'file' ? [entry.file] : []);
  if (fingerprints.length > 0) return { fingerprints };
  try {
    return await findPackages(storage, location, (file) => readTrackFileId(storage, file));
  } catch (error) {
    if (!(error instanceof NoPackageError)) throw error;
    // It may be a folder of fingerprints, or one for accepted deliveries that is still empty.
    const listing = entry.type === 'folder' ? await storage.list(normalizeLocation(location)) : [];
    const files = [...listing].flatMap(([path, each]) =>
      each.type === 'file' && /\.(fingerprint|fp)$/i.test(path) ? each.file : [],
    );
    return { fingerprints: await openFingerprints(storage, files) };
  }
}

export async function searchOriginals(storage: Storage, locations: string[]): Promise<OvSearch> {
  const searches = await pLimit(8).map(locations, (location) => searchOne(storage, location));
  return {
    roots: dropRepeatedRoots(searches.flatMap(({ roots = [] }) => roots)),
    failures: searches.flatMap(({ failures = [] }) => failures),
    fingerprints: searches.flatMap(({ fingerprints = [] }) => fingerprints),
  };
}

/** Whether a copy of an asset is fit to borrow. It may read the file. */
type CopyTest = (copy: Asset) => Promise<boolean>;

/** A package of the run that has an asset. The lowest `penalty` is tried first. */
interface Holder {
  root: PackageRoot;
  hash?: string;
  penalty: number;
}

/** Chooses the copy of each borrowed asset: from `--ov`, or else from the run, or else from a fingerprint. */
export class OriginalFinder {
  readonly #read: PackageReader;
  readonly #search: OvSearch | undefined;
  readonly #given: Package[];
  readonly #givenById: ReadonlyMap<string, Asset[]>;
  readonly #holders = new Map<string, Holder[]>();
  readonly #models = new Map<PackageRoot, Promise<Package>>();
  #unsearched: Originals['unsearched'];

  /** `given` are the packages of `search`, and `found` is what the run verifies. */
  constructor(read: PackageReader, search: OvSearch | undefined, given: Package[], found: Discovery) {
    this.#read = read;
    this.#search = search;
    this.#given = given;
    this.#givenById = groupBy(this.givenAssets, ({ id }) => id);
    this.#unsearched = search?.failures[0] ?? found.failures[0];
  }

  get givenAssets(): Asset[] {
    return this.#given.flatMap(({ assets }) => [...assets.values()]);
  }

  /** Offers a package of the run as an original. */
  add(root: PackageRoot, model: Package, findings: Finding[] = []): void {
    if (this.#models.size < MAX_KEPT_MODELS) this.#models.set(root, Promise.resolve(model));
    const [unread] = findUnreadFiles(model);
    if (unread) this.#unsearched ??= { location: joinLocation(root.location, unread.file), failure: unread.failure };
    const faulty = new Set(findings.filter(({ severity }) => severity === 'error').map(({ file }) => file));
    const hasFaultyList = model.documents.some(({ kind, path }) => kind !== 'cpl' && faulty.has(path));
    for (const { id, resolution, pklEntries } of model.assets.values()) {
      // An original that has lost a file is still the original. To ask for it would be the wrong advice.
      if (!resolution) continue;
      const penalty = faulty.has(resolution.path) ? 2 : Number(hasFaultyList);
      const holders = this.#holders.get(id) ?? [];
      holders.push({ root, hash: pklEntries[0]?.hash?.value, penalty });
      this.#holders.set(id, holders);
    }
  }

  /** `resolved` is the package by itself. Where there are several copies, the first that passes `isFit` is taken. */
  async find({ uses, assets }: ResolvedAssets, isFit: CopyTest): Promise<Originals> {
    const fingerprints = this.#search?.fingerprints.map(({ model }) => model) ?? [];
    const lacking = [...uses].filter(([id]) => !assets.has(id));
    const chosen = await Promise.all(lacking.map(([id, [use]]) => this.#choose(id, use?.resource.hash?.value, isFit)));
    // A fingerprint must not hide the damage in a file that is at hand, so it counts only if no file is.
    const ovAssets = new Map<string, Asset>();
    for (const [i, [id]] of lacking.entries()) {
      const best = chooseBestCopy([chosen[i]?.asset, ...fingerprints.map((model) => model.assets.get(id))]);
      if (best) ovAssets.set(id, chosen[i]?.asset.resolution?.status === 'failed' ? chosen[i].asset : best);
    }
    const packages = new Set([...this.#given, ...chosen.flatMap((each) => each?.model ?? []), ...fingerprints]);
    // Without `--ov`, an asset that is not found is only a warning, so what could not be read changes nothing.
    return { packages: [...packages], ovAssets, unsearched: this.#search && this.#unsearched };
  }

  async #choose(id: string, hash: string | undefined, isFit: CopyTest): Promise<Choice | undefined> {
    const given = this.#givenById.get(id) ?? [];
    // Two packages may give one Id to different files. They finish in any order, so the location decides between equals.
    const rank = (holder: Holder): number => holder.penalty + (hash === undefined || holder.hash === hash ? 0 : 3);
    const holders = (this.#holders.get(id) ?? []).toSorted(
      (a, b) => rank(a) - rank(b) || (a.root.location < b.root.location ? -1 : 1),
    );
    const tried: Choice[] = [];
    for (const candidate of [...given, ...holders]) {
      const model = 'root' in candidate ? await this.#load(candidate.root) : undefined;
      const asset = 'root' in candidate ? model?.assets.get(id) : candidate;
      if (!asset) continue;
      if (given.length + holders.length > 1 && (await isFit(asset))) return { asset, model };
      tried.push({ asset, model });
    }
    const best = chooseBestCopy(tried.map(({ asset }) => asset));
    return tried.find(({ asset }) => asset === best);
  }

  #load(root: PackageRoot): Promise<Package> {
    const model = this.#models.get(root) ?? this.#read(root);
    this.#models.set(root, model);
    return model;
  }
}

/** `model` is set for a package of the run. */
interface Choice {
  asset: Asset;
  model?: Package;
}
