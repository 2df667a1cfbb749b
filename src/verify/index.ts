import pLimit from 'p-limit';
import type { VerifyOptions } from '../api/options.js';
import type { PackageReport, VerifyReport } from '../api/verify.js';
import { ReelcheckError } from '../base/errors.js';
import type { KeyRing } from '../keys/types.js';
import { prepareRequest, type VerifyRequest } from '../node/request.js';
import { type Run, withRun } from '../node/run.js';
import { openScanner } from '../node/scanner.js';
import { headStart } from '../node/threads/head-start.js';
import { findPackages, type Search, type Site } from '../package/find.js';
import { loadPackage } from '../package/load.js';
import type { Package } from '../package/model.js';
import { failureFinding } from '../rules/delivery/file.js';
import { ignoredCodes } from '../rules/ignore.js';
import { sift, verdictOf, worst } from '../rules/judge.js';
import { identify } from '../scan/identify.js';
import type { Scanner } from '../scan/job.js';
import { normalizeLocation } from '../storage/location.js';
import type { Storage } from '../storage/types.js';
import { Measurer } from './measure.js';
import { lendable, locationsOf, withBorrowed } from './originals.js';
import { type Judging, reportPackage } from './package-report.js';
import { defined } from './summary.js';

/** A package's model is large beside its report, so only enough are open to keep the scanner busy. */
const MOST_OPEN_PACKAGES = 64;

async function search(storage: Storage, locations: string[]): Promise<Search> {
  const searches = await pLimit(8).map(locations, (location) => findPackages(storage, location));
  const sites = searches.flatMap((each) => each.sites);
  return {
    sites: [...new Map(sites.map((site) => [`${site.location}\0${site.only}`, site])).values()],
    failures: searches.flatMap((each) => each.failures),
  };
}

function load(storage: Storage, site: Site): Promise<Package> {
  return loadPackage(storage, site, (file) => identify(storage, file));
}

async function readKeys(options: VerifyRequest['options']): Promise<KeyRing | undefined> {
  if (options.keys === undefined && options.kdm.length === 0 && options.privateKey === undefined) return undefined;
  if (options.quick) throw new ReelcheckError('Keys cannot be used in a quick check, which reads no frame.');
  return (await import('../node/keys/load.js')).loadKeys(options);
}

function openAtOnce({ capacity }: Scanner): number {
  return Math.min(2 * capacity, Math.max(MOST_OPEN_PACKAGES, Math.floor(capacity / 4)));
}

/** What is settled before any package is opened. */
interface Setting extends Run, VerifyRequest {
  judging: Judging;
  ring?: KeyRing;
  trust?: string[];
  scanner: Scanner;
}

/** The packages to verify, and the originals. Once this resolves, the run may write. */
async function searchAll({ locations, options, guard }: VerifyRequest, storage: Storage): Promise<[Search, Search]> {
  const searches = await Promise.all([search(storage, locations), search(storage, options.ov)]);
  await guard?.protect(
    storage,
    searches.flatMap(({ sites }) => sites),
  );
  return searches;
}

async function verifyFound([found, lenders]: [Search, Search], setting: Setting): Promise<VerifyReport> {
  const { options, guard, storage, signal, judging, ring, trust, progress, scanner } = setting;
  const { ignored, strict } = judging;
  const { ov, recheck = false } = options;
  const depth = options.quick ? 'quick' : 'full';
  const failures = [...found.failures, ...lenders.failures];
  const output = options.fingerprint === undefined ? undefined : guard?.output('fingerprint');
  const recorder =
    output && (await import('../fingerprint/recorder.js')).recordFingerprint(output, options, found.sites);
  progress.expect(found.sites);
  const stopUnwanted = depth === 'full' && !recorder ? await headStart(scanner, found.sites) : undefined;
  const originals = ov.length > 0 ? await pLimit(8).map(lenders.sites, (site) => load(storage, site)) : undefined;
  const offered = lendable(originals ?? []);
  const measurer = new Measurer({
    scanner: recorder?.wrap(scanner) ?? scanner,
    depth,
    recheck,
    progress,
    shared: locationsOf(offered),
  });
  const [unsearched] = lenders.failures;
  const common = {
    originals,
    unsearched,
    trust,
    kdms: ring?.kdms ?? [],
    hasKeys: !!ring,
    rechecked: recheck,
    now: new Date(),
  };

  const limit = pLimit(openAtOnce(scanner));
  let unmeasured = found.sites.length;
  const packages = await limit.map(found.sites, async (site): Promise<PackageReport> => {
    signal.throwIfAborted();
    const model = await load(storage, site);
    const assets = withBorrowed(model, offered, originals);
    progress.opened(site);
    const measuring = measurer.measure(model, [...assets.values()]);
    stopUnwanted?.();
    const measured = await measuring;
    for (const failure of (await recorder?.write(model, scanner)) ?? []) failures.push(failure);
    if (--unmeasured === 0) scanner.release?.();
    progress.finished();
    // A queue can take more as workers join it.
    limit.concurrency = openAtOnce(scanner);
    return reportPackage({ package: model, assets, ...measured, ...common }, judging);
  });

  const { findings } = sift(
    failures.map(({ location, failure }) => failureFinding(failure, { file: location })),
    ignored,
  );
  return defined({
    reportVersion: 1,
    verdict: worst([verdictOf(findings, strict), ...packages.map(({ verdict }) => verdict)]),
    depth,
    strict,
    packages,
    findings,
    ignored: packages.reduce((sum, each) => sum + each.ignored, 0),
    s3: storage.traffic(),
  });
}

async function runRequest(request: VerifyRequest, run: Run, catchesErrors: boolean): Promise<VerifyReport> {
  const { locations, options } = request;
  const judging = { ignored: ignoredCodes(options.ignore), strict: options.strict ?? false, catchesErrors };
  const ring = await readKeys(options);
  const trust =
    options.trust === undefined ? undefined : await (await import('../keys/trust.js')).readTrust(options.trust);
  const { progress } = run;
  // A journal is written as soon as it is opened. Without one, a wrong option is refused before a long search.
  const searched = options.journal === undefined ? undefined : await searchAll(request, run.storage);
  const scanner = await openScanner(options, {
    ...run,
    locations: [...locations, ...options.ov].map(normalizeLocation),
    keys: ring?.keys ?? new Map(),
    notice: (text) => progress.notice(text),
  });
  try {
    const searches = searched ?? (await searchAll(request, run.storage));
    return await verifyFound(searches, { ...run, ...request, judging, ring, trust, progress, scanner });
  } finally {
    await scanner.close();
  }
}

/** Verifies as a part of another job. An exception in a check is thrown on, unless `catchesErrors` is set. */
export async function verifyAll(
  locations: string[],
  options: VerifyOptions,
  run: Run,
  { catchesErrors = false } = {},
): Promise<VerifyReport> {
  return runRequest(await prepareRequest(locations, options), run, catchesErrors);
}

export function verifyRequest(request: VerifyRequest): Promise<VerifyReport> {
  return withRun(request.options, (run) => runRequest(request, run, true));
}

/**
 * Checks every package at or below the locations: paths or `s3://bucket/prefix`.
 * A faulty package is a finding in the report. The promise rejects, with a `ReelcheckError`, only when the job cannot be done at all.
 */
export async function verify(locations: string | string[], options: VerifyOptions = {}): Promise<VerifyReport> {
  return withRun(options, async (run) => runRequest(await prepareRequest(locations, options), run, true));
}
