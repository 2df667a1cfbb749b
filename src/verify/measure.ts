import type { Depth } from '../api/verify.js';
import type { HashAlgorithm } from '../base/digest.js';
import { toFailure } from '../base/errors.js';
import type { Asset, Package } from '../package/model.js';
import { declaredHashes, matchesAny } from '../rules/evidence.js';
import { NEEDED_ANALYSERS } from '../rules/index.js';
import { Digests } from '../scan/digests.js';
import type { ScanJob, Scanner, ScanResult } from '../scan/job.js';
import { frameFactsOf } from '../scan/job.js';
import type { ProgressMeter } from '../scan/run.js';
import type { StoredFile } from '../storage/types.js';
import type { XmlDocument } from '../xml/document.js';
import { parseXml } from '../xml/parse.js';

export interface MeasureSetting {
  scanner: Scanner;
  depth: Depth;
  recheck: boolean;
  progress: ProgressMeter;
  /** The locations of files that more than one package may use. Only their results outlive a package. */
  shared: ReadonlySet<string>;
}

export interface Measurements {
  results: Map<string, ScanResult>;
  embedded: Map<string, XmlDocument>;
}

const SMALL_FILE = 16 * 1024 * 1024;

type Scans = Map<string, Promise<ScanResult>>;

export function fullJob(file: StoredFile, algorithms: HashAlgorithm[], mxf: boolean): ScanJob {
  return { file, depth: 'full', algorithms, mxf, analysers: mxf ? NEEDED_ANALYSERS : undefined };
}

function hashDocument(bytes: Buffer, algorithms: HashAlgorithm[]): ScanResult {
  return { facts: { hashes: new Digests(algorithms).update(bytes).finish(), measuredAt: new Date().toISOString() } };
}

/** Has the files of packages scanned, each once however many lists and playlists name it. */
export class Measurer {
  readonly #setting: MeasureSetting;
  readonly #sharedScans: Scans = new Map();

  constructor(setting: MeasureSetting) {
    this.#setting = setting;
  }

  /** Every first scan has been asked for by the time that this returns its promise. */
  async measure(model: Package, assets: Asset[]): Promise<Measurements> {
    const measurements: Measurements = { results: new Map(), embedded: new Map() };
    const scans: Scans = new Map();
    await Promise.all(
      assets.map(async (asset) => {
        let result = await this.#measureAsset(model, asset, scans);
        const text = frameFactsOf(result?.facts?.mxf).timedText;
        try {
          if (text !== undefined) measurements.embedded.set(asset.id, await parseXml(Buffer.from(text, 'base64')));
        } catch (error) {
          result = { failure: toFailure(error) };
        }
        if (result) measurements.results.set(asset.id, result);
      }),
    );
    return measurements;
  }

  async #measureAsset({ compositions }: Package, asset: Asset, scans: Scans): Promise<ScanResult | undefined> {
    const { resolution, document, content, pklEntries: listed } = asset;
    if (resolution?.status !== 'found') return undefined;
    const { file } = resolution;
    const { depth, recheck, shared } = this.#setting;
    const declared = declaredHashes(asset, compositions);
    const named = [...new Set(declared.flatMap(({ algorithm }) => algorithm ?? []))].sort();
    const algorithms: HashAlgorithm[] = named.length > 0 ? named : ['sha1'];
    // A quick run hashes the small files that go with the XML, such as fonts, but not a large sidecar.
    const skim = depth === 'quick' && (content === 'mxf' || file.size > SMALL_FILE);
    const full = fullJob(file, algorithms, content === 'mxf');
    const job: ScanJob = skim ? { ...full, depth: 'quick', algorithms: [] } : full;
    const known = shared.has(file.location) ? this.#sharedScans : scans;

    const rightSize = listed.every(({ size }) => (size ?? file.size) === file.size);
    const failsHash = ({ facts }: ScanResult): boolean => matchesAny(declared, facts) === false;
    let first = document ? hashDocument(document.bytes, algorithms) : await this.#once(job, known);
    // The file may have been mended in a way that its record cannot show. Even a quick run reads it whole, since it
    // may neither repeat the old result nor forget it.
    if (first.facts?.fromJournal && failsHash(first)) first = await this.#once({ ...full, fresh: true }, known);
    if (!recheck || !rightSize || !failsHash(first)) return first;
    const second = await this.#scan({ ...full, fresh: true });
    const [before, after] = [first, second].map(({ facts }) => algorithms.map((each) => facts?.hashes[each]).join(' '));
    if (second.failure || before === after) return second;
    const message = `two reads gave different hashes (${before}, then ${after}), which points to a bad cable, port or drive, not to the file`;
    return { failure: { kind: 'unreadable', message } };
  }

  #once(job: ScanJob, known: Scans): Promise<ScanResult> {
    const key = JSON.stringify(job);
    const scan = known.get(key) ?? this.#scan(job);
    known.set(key, scan);
    return scan;
  }

  async #scan(job: ScanJob): Promise<ScanResult> {
    const { onBytes, done } = this.#setting.progress.file(job.file.location, job.depth === 'full' ? job.file.size : 0);
    const result = await this.#setting.scanner.scan(job, onBytes);
    done();
    return result;
  }
}
