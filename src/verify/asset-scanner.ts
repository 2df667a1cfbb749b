import type { Depth } from '../api/verify.js';
import type { HashAlgorithm } from '../base/digest.js';
import { toFailure } from '../base/errors.js';
import type { Asset } from '../package/model.js';
import { isFullyListed, type ResolvedAssets } from '../package/resolve-assets.js';
import { listDeclaredHashes, matchesAnyHash } from '../rules/hashes.js';
import { NEEDED_ANALYSERS } from '../rules/index.js';
import type { Context, WrappedDocument } from '../rules/rule.js';
import { Digests } from '../scan/digests.js';
import { type ContentKeys, readWrappedDocument, type ScanJob, type Scanner, type ScanResult } from '../scan/job.js';
import type { ProgressMeter } from '../scan/run.js';
import type { StoredFile } from '../storage/types.js';
import { parseXml } from '../xml/parse.js';
import { addAnalysis } from './plan.js';

interface AssetScannerOptions {
  scanner: Scanner;
  depth: Depth;
  analyzes?: boolean;
  keys?: ContentKeys;
  recheck: boolean;
  progress: ProgressMeter;
  /** More than one package may use these, so only their results are kept after a package is done. */
  ovAssets: Iterable<Asset>;
  /** Whether any package may turn out to be the original of another, so that all results are worth keeping. */
  keepsResults: boolean;
  /** What fingerprints say of the files that they stand in for, by location. */
  storedResults: ReadonlyMap<string, ScanResult>;
}

type ScannedAssets = Pick<Context, 'results' | 'embedded'>;

const MAX_QUICK_HASH_BYTES = 16 * 1024 * 1024;
/** Enough for some 10,000 track files. An original whose results did not fit is read again for its version files. */
const MAX_KEPT_CHARACTERS = 64 * 1024 * 1024;

type Scans = Map<string, Promise<ScanResult>>;

export function createFullJob(file: StoredFile, algorithms: HashAlgorithm[], mxf: boolean): ScanJob {
  return { file, depth: 'full', algorithms, mxf, analysers: mxf ? NEEDED_ANALYSERS : undefined };
}

function hashDocument(bytes: Buffer, algorithms: HashAlgorithm[]): ScanResult {
  return { facts: { hashes: new Digests(algorithms).update(bytes).finish(), measuredAt: new Date().toISOString() } };
}

/** Scans the files of packages. Each file is scanned once, however many lists and playlists name it. */
export class AssetScanner {
  readonly #options: AssetScannerOptions;
  readonly #sharedLocations = new Set<string>();
  readonly #sharedScans: Scans = new Map();
  /** Finished scans of other packages' files, as JSON, which takes a fraction of the memory. */
  readonly #kept = new Map<string, string>();
  #keptCharacters = 0;

  constructor(options: AssetScannerOptions) {
    this.#options = options;
    for (const { resolution } of options.ovAssets) {
      if (resolution?.status === 'found') this.#sharedLocations.add(resolution.file.location);
    }
  }

  /** The first scan of every file is requested before this returns its promise. */
  async scanAll(resolved: ResolvedAssets): Promise<ScannedAssets> {
    const results = new Map<string, ScanResult>();
    const embedded = new Map<string, WrappedDocument>();
    const scans: Scans = new Map();
    await Promise.all(
      [...resolved.assets.values()].map(async (asset) => {
        let result = await this.#scanAsset(resolved, asset, scans);
        const text = readWrappedDocument(result?.facts?.mxf, this.#options.keys);
        try {
          if (text) embedded.set(asset.id, { ...(await parseXml(text)), size: text.length });
        } catch (error) {
          result = { failure: toFailure(error) };
        }
        if (result) results.set(asset.id, result);
      }),
    );
    return { results, embedded };
  }

  /** Whether a copy of a borrowed asset is as its lists and the playlists say. Its scan is not repeated later. */
  async isFit(resolved: ResolvedAssets, copy: Asset): Promise<boolean> {
    const { resolution, pklEntries } = copy;
    if (resolution?.status !== 'found' || !isFullyListed(copy)) return false;
    if (pklEntries.some(({ size }) => (size ?? resolution.file.size) !== resolution.file.size)) return false;
    const declared = listDeclaredHashes(copy, resolved);
    const [first] = declared;
    if (declared.some((each) => each.algorithm === first?.algorithm && each.value !== first?.value)) return false;
    const { facts } = (await this.#scanAsset(resolved, copy, this.#sharedScans)) ?? {};
    return facts !== undefined && matchesAnyHash(declared, facts) !== false;
  }

  async #scanAsset(resolved: ResolvedAssets, asset: Asset, scans: Scans): Promise<ScanResult | undefined> {
    const { resolution, document, content, pklEntries } = asset;
    if (resolution?.status !== 'found') return undefined;
    const { file } = resolution;
    const { depth, analyzes, recheck, storedResults } = this.#options;
    const declared = listDeclaredHashes(asset, resolved);
    const named = [...new Set(declared.flatMap(({ algorithm }) => algorithm ?? []))].sort();
    const algorithms: HashAlgorithm[] = named.length > 0 ? named : ['sha1'];
    const stored = storedResults.get(file.location);
    const unknown = algorithms.find((each) => stored?.facts && !stored.facts.hashes[each]);
    if (unknown)
      return {
        failure: { kind: 'limit', message: `its fingerprint has no ${unknown} hash, which the playlist gives` },
      };
    if (stored) return stored;
    // A quick run hashes the small files that go with the XML, such as fonts, but not a large sidecar.
    const isQuick = depth === 'quick' && (content === 'mxf' || file.size > MAX_QUICK_HASH_BYTES);
    const plain = createFullJob(file, algorithms, content === 'mxf');
    const full = analyzes && plain.mxf ? addAnalysis(plain, resolved.uses.get(asset.id) ?? []) : plain;
    const job: ScanJob = isQuick ? { ...full, depth: 'quick', algorithms: [] } : full;
    const known = this.#sharedLocations.has(file.location) ? this.#sharedScans : scans;

    const hasRightSize = pklEntries.every(({ size }) => (size ?? file.size) === file.size);
    const failsHash = ({ facts }: ScanResult): boolean => matchesAnyHash(declared, facts) === false;
    let first = document ? hashDocument(document.bytes, algorithms) : await this.#scanOnce(job, known);
    // The journal says that the file failed, but it may have been repaired since. The old result can be neither
    // repeated nor forgotten, so even a quick run reads the whole file.
    if (first.facts?.fromJournal && failsHash(first)) first = await this.#scanOnce({ ...full, fresh: true }, known);
    if (!recheck || !hasRightSize || !failsHash(first)) return first;
    const second = await this.#scan({ ...full, fresh: true });
    const [before, after] = [first, second].map(({ facts }) => algorithms.map((each) => facts?.hashes[each]).join(' '));
    if (second.failure || before === after) return second;
    const message = `two reads gave different hashes (${before}, then ${after}), which points to a bad cable, port or drive, not to the file`;
    return { failure: { kind: 'unreadable', message } };
  }

  #scanOnce(job: ScanJob, known: Scans): Promise<ScanResult> {
    const key = JSON.stringify(job);
    const kept = this.#kept.get(key);
    if (kept !== undefined) return Promise.resolve(JSON.parse(kept) as ScanResult);
    const scan = known.get(key) ?? this.#sharedScans.get(key) ?? this.#scanAndKeep(job, key, known);
    known.set(key, scan);
    return scan;
  }

  #scanAndKeep(job: ScanJob, key: string, known: Scans): Promise<ScanResult> {
    if (!this.#options.keepsResults || known === this.#sharedScans) return this.#scan(job);
    const scan = this.#scan(job).then((result) => {
      this.#sharedScans.delete(key);
      if (this.#keptCharacters >= MAX_KEPT_CHARACTERS) return result;
      const text = JSON.stringify(result);
      this.#kept.set(key, text);
      this.#keptCharacters += key.length + text.length;
      return result;
    });
    // One version file may borrow from another whose files are still being read.
    this.#sharedScans.set(key, scan);
    return scan;
  }

  async #scan(job: ScanJob): Promise<ScanResult> {
    const { onBytes, done } = this.#options.progress.file(job.file.location, job.depth === 'full' ? job.file.size : 0);
    const result = await this.#options.scanner.scan(job, onBytes);
    done();
    return result;
  }
}
