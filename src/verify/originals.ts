// Finds the originals (OV) of version files: in what `--ov` names, and among the other packages of the run.
import pLimit from 'p-limit';
import type { Finding } from '../api/verify.js';
import { type Discovery, findPackages, locate, NoPackageError, type PackageRoot } from '../package/find.js';
import type { Asset, Package } from '../package/model.js';
import { chooseOvAssets, type Originals, type ResolvedAssets } from '../package/resolve-assets.js';
import type { ScanResult } from '../scan/job.js';
import type { Storage } from '../storage/types.js';

export interface OvSearch extends Discovery {
  /** The originals of which there is only a fingerprint. */
  fingerprints: { model: Package; results: Map<string, ScanResult> }[];
}

type PackageReader = (root: PackageRoot) => Promise<Package>;

/** The models of this many packages are kept. The XML of a later one is read again if it turns out to be an original. */
const MAX_KEPT_MODELS = 64;

async function searchOne(storage: Storage, location: string): Promise<Partial<OvSearch>> {
  const entry = await locate(storage, location);
  if (entry.type === 'file') {
    const fingerprint = await (await import('../fingerprint/original.js')).tryOpenOriginal(storage, entry.file);
    if (fingerprint) return { fingerprints: [fingerprint] };
  }
  return findPackages(storage, location).catch((error: unknown) => {
    // A folder of accepted deliveries is empty at first.
    if (error instanceof NoPackageError) return {};
    throw error;
  });
}

export async function searchOriginals(storage: Storage, locations: string[]): Promise<OvSearch> {
  const searches = await pLimit(8).map(locations, (location) => searchOne(storage, location));
  const roots = searches.flatMap(({ roots = [] }) => roots);
  return {
    roots: [...new Map(roots.map((root) => [`${root.location}\0${root.only}`, root])).values()],
    failures: searches.flatMap(({ failures = [] }) => failures),
    fingerprints: searches.flatMap(({ fingerprints = [] }) => fingerprints),
  };
}

export async function loadOriginals(search: OvSearch, read: PackageReader): Promise<Originals> {
  // The files themselves come first, so that they are preferred to their fingerprint.
  const packages = [...(await pLimit(8).map(search.roots, read)), ...search.fingerprints.map(({ model }) => model)];
  return { packages, ovAssets: chooseOvAssets(packages), unsearched: search.failures[0] };
}

/** Remembers which package of a run has the best copy of each asset. */
export class AssetDirectory {
  readonly #read: PackageReader;
  /** By Id, and by Id and declared hash, because two packages may give one Id to different files. */
  readonly #holders = new Map<string, { root: PackageRoot; rank: number }>();
  readonly #models = new Map<PackageRoot, Promise<Package>>();

  constructor(read: PackageReader) {
    this.#read = read;
  }

  /** A shelf may have a good and a bad copy of one original. `findings` tell them apart. */
  add(root: PackageRoot, model: Package, findings: Finding[] = []): void {
    if (this.#models.size < MAX_KEPT_MODELS) this.#models.set(root, Promise.resolve(model));
    const faulty = new Set(findings.filter(isGrave).flatMap((each) => (each.package ? [] : each.file)));
    const listsAreFaulty = model.documents.some(({ kind, path }) => kind !== 'cpl' && faulty.has(path));
    for (const { id, resolution, pklEntries } of model.assets.values()) {
      if (resolution?.status !== 'found' && resolution?.status !== 'failed') continue;
      const rank = faulty.has(resolution.path) ? 0 : listsAreFaulty ? 1 : 2;
      for (const key of [id, `${id} ${pklEntries[0]?.hash?.value}`]) {
        const best = this.#holders.get(key);
        // Packages finish in any order, so the location decides between equals.
        const isBetter = !best || rank > best.rank || (rank === best.rank && root.location < best.root.location);
        if (isBetter) this.#holders.set(key, { root, rank });
      }
    }
  }

  /** Adds to the originals of `--ov` those packages of the run that have what a version file still lacks. */
  async complete({ uses, externalUses }: ResolvedAssets, given: Originals | undefined): Promise<Originals> {
    const packages = new Set(given?.packages);
    const ovAssets = new Map<string, Asset>();
    const lacking = new Set(externalUses.map(({ resource }) => resource.trackFileId));
    for (const [id, [use]] of uses) {
      const holder = this.#holders.get(`${id} ${use?.resource.hash?.value}`) ?? this.#holders.get(id);
      const root = lacking.has(id) ? holder?.root : undefined;
      const model = root && (await this.#load(root));
      const asset = (model?.assets ?? given?.ovAssets)?.get(id);
      if (model) packages.add(model);
      if (asset) ovAssets.set(id, asset);
    }
    return { packages: [...packages], ovAssets, unsearched: given?.unsearched };
  }

  #load(root: PackageRoot): Promise<Package> {
    const model = this.#models.get(root) ?? this.#read(root);
    this.#models.set(root, model);
    return model;
  }
}

function isGrave({ severity, action }: Finding): boolean {
  return severity === 'error' || action === 'recheck';
}
