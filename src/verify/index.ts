// Verifies packages that have been found, on any storage and through any scanner.

import pLimit from 'p-limit';
import type { Depth, PackageReport, VerifyReport } from '../api/verify.js';
import type { KeyRing } from '../keys/types.js';
import { type Discovery, findPackages, type PackageRoot } from '../package/find.js';
import { loadPackage } from '../package/load.js';
import type { Package } from '../package/model.js';
import { failureFinding } from '../rules/delivery/file.js';
import { filterFindings, verdictOf, worstVerdict } from '../rules/judge.js';
import { identify } from '../scan/identify.js';
import type { Scanner } from '../scan/job.js';
import type { Run } from '../scan/run.js';
import { isS3 } from '../storage/location.js';
import type { Storage } from '../storage/types.js';
import { fullJob, Measurer } from './measure.js';
import { lendable, locationsOf, withBorrowed } from './originals.js';
import { type Judging, reportPackage } from './package-report.js';
import { defined } from './summary.js';

export { ignoredCodes } from '../rules/ignore.js';

/** A package's model is large beside its report, so only enough are open to keep the scanner busy. */
const MAX_OPEN_PACKAGES = 64;

export interface VerifySettings extends Judging {
  depth: Depth;
  recheck?: boolean;
  /** The packages of `--ov`; absent if it was not given. */
  ovSearch?: Discovery;
  ring?: KeyRing;
  trust?: string[];
  writeFingerprint?(bytes: Buffer): Promise<void>;
}

export async function search(storage: Storage, locations: string[]): Promise<Discovery> {
  const searches = await pLimit(8).map(locations, (location) => findPackages(storage, location));
  const sites = searches.flatMap((each) => each.roots);
  return {
    roots: [...new Map(sites.map((site) => [`${site.location}\0${site.only}`, site])).values()],
    failures: searches.flatMap((each) => each.failures),
  };
}

function load(storage: Storage, site: PackageRoot): Promise<Package> {
  return loadPackage(storage, site, (file) => identify(storage, file));
}

function openAtOnce({ capacity }: Scanner): number {
  return Math.min(2 * capacity, Math.max(MAX_OPEN_PACKAGES, Math.floor(capacity / 4)));
}

function storedBytes(sites: PackageRoot[]): number {
  const entries = sites.flatMap(({ listing }) => [...listing.values()]);
  return entries.reduce((sum, entry) => sum + (entry.type === 'file' ? entry.file.size : 0), 0);
}

/**
 * Starts hashing a lone package's largest track files, with SHA-1, before its XML has said that they are wanted.
 * The guess is nearly always right. None is made in S3, where a wrong one would cost money.
 * Returns the function that stops the wrong ones.
 */
async function headStart(scanner: Scanner, [site, ...others]: PackageRoot[]): Promise<(() => void) | undefined> {
  if (!site || others.length > 0 || site.only !== undefined || isS3(site.location)) return undefined;
  // Waiting for the threads keeps the XML parser from taking a processor that they need to start.
  return scanner.anticipate?.(
    [...site.listing].flatMap(([path, entry]) =>
      entry.type === 'file' && /\.mxf$/i.test(path) ? fullJob(entry.file, ['sha1'], true) : [],
    ),
  );
}

export async function verifyPackages(
  found: Discovery,
  settings: VerifySettings,
  { storage, signal, progress }: Run,
  scanner: Scanner,
): Promise<VerifyReport> {
  const { depth, recheck = false, ovSearch, ring, trust, ignored, strict, writeFingerprint } = settings;
  const failures = [...found.failures, ...(ovSearch?.failures ?? [])];
  const recorder =
    writeFingerprint &&
    (await import('../fingerprint/recorder.js')).recordFingerprint(writeFingerprint, depth, found.roots);
  progress.expect(found.roots.length, storedBytes(found.roots));
  const stopUnwanted = depth === 'full' && !recorder ? await headStart(scanner, found.roots) : undefined;
  const originals = ovSearch && (await pLimit(8).map(ovSearch.roots, (site) => load(storage, site)));
  const offered = lendable(originals ?? []);
  const measurer = new Measurer({
    scanner: recorder?.wrap(scanner) ?? scanner,
    depth,
    recheck,
    progress,
    shared: locationsOf(offered),
  });
  const common = {
    originals,
    unsearched: ovSearch?.failures[0],
    trust,
    kdms: ring?.kdms ?? [],
    hasKeys: !!ring,
    rechecked: recheck,
    now: new Date(),
  };

  const limit = pLimit(openAtOnce(scanner));
  let unmeasured = found.roots.length;
  const packages = await limit.map(found.roots, async (site): Promise<PackageReport> => {
    signal.throwIfAborted();
    const model = await load(storage, site);
    const assets = withBorrowed(model, offered, originals);
    progress.opened(storedBytes([site]));
    const measuring = measurer.measure(model, [...assets.values()]);
    stopUnwanted?.();
    const measured = await measuring;
    for (const failure of (await recorder?.write(model, scanner)) ?? []) failures.push(failure);
    if (--unmeasured === 0) scanner.release?.();
    progress.finished();
    // A queue can take more as workers join it.
    limit.concurrency = openAtOnce(scanner);
    return reportPackage({ package: model, assets, ...measured, ...common }, settings);
  });

  const { findings } = filterFindings(
    failures.map(({ location, failure }) => failureFinding(failure, { file: location })),
    ignored,
  );
  return defined({
    reportVersion: 1,
    verdict: worstVerdict([verdictOf(findings, strict), ...packages.map(({ verdict }) => verdict)]),
    depth,
    strict,
    packages,
    findings,
    ignored: packages.reduce((sum, each) => sum + each.ignored, 0),
    s3: storage.traffic(),
  });
}
