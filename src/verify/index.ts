// Verifies packages that have been found, on any storage and through any scanner.

import pLimit from 'p-limit';
import type { Depth, PackageReport, VerifyReport } from '../api/verify.js';
import { omitUndefined } from '../base/collections.js';
import { createStamp } from '../base/stamp.js';
import type { KeyRing, Show } from '../keys/types.js';
import { type Discovery, dropRepeatedRoots, findPackages, type PackageRoot } from '../package/find.js';
import { loadPackage } from '../package/load.js';
import type { Package } from '../package/model.js';
import { type ResolvedAssets, resolveAssets } from '../package/resolve-assets.js';
import { toFailureFinding } from '../rules/delivery/file.js';
import { toVanishedFinding } from '../rules/delivery/vanished.js';
import { CHECKS } from '../rules/index.js';
import { combineVerdicts, decideVerdict, filterFindings } from '../rules/judge.js';
import type { Context } from '../rules/rule.js';
import { CheckRunner } from '../rules/runner.js';
import { toUnusableFinding } from '../rules/security/kdm.js';
import { summarizeSignatures } from '../rules/security/signature.js';
import { createStandardFinder, gradeFinding, listSpecNames, type Spec } from '../rules/specs/spec.js';
import { decideStandard } from '../rules/standard.js';
import type { Scanner } from '../scan/job.js';
import type { Run } from '../scan/run.js';
import { readTrackFileId } from '../scan/scan.js';
import { isS3 } from '../storage/location.js';
import type { Storage } from '../storage/types.js';
import { AssetScanner, createFullJob } from './asset-scanner.js';
import { createCompositionJudge } from './composition-verdict.js';
import { OriginalFinder, type OvSearch } from './originals.js';
import { summarizeAsset, summarizeComposition, summarizeCoverage } from './summary.js';
import { findVanished } from './vanished.js';

export { expandIgnorePatterns } from '../rules/judge.js';

/** A package's model is large beside its report, so only enough are open to keep the scanner busy. */
const MAX_OPEN_PACKAGES = 64;

interface VerifySettings {
  ignored: ReadonlySet<string>;
  strict: boolean;
  /** For the fuzzer: an exception in a check or a summary ends the run, and does not become a finding. */
  throwsErrors?: boolean;
  depth: Depth;
  analyze?: boolean;
  specs?: Spec[];
  /** For `inspect`: each asset of timed text is described with all its cues. */
  listsCues?: boolean;
  recheck?: boolean;
  /** The packages of `--ov`; absent if it was not given. */
  ovSearch?: OvSearch;
  /** Where the packages were looked for. A journal's packages below these should still be there. */
  locations?: string[];
  ring?: KeyRing;
  show?: Show;
  trust?: string[];
  writeFingerprint?(bytes: Buffer): Promise<void>;
}

interface OpenPackage {
  root: PackageRoot;
  model: Package;
  /** Its assets, without any original. */
  own: ResolvedAssets;
}

export async function searchLocations(storage: Storage, locations: string[]): Promise<Discovery> {
  const searches = await pLimit(8).map(locations, (location) =>
    findPackages(storage, location, (file) => readTrackFileId(storage, file)),
  );
  return {
    roots: dropRepeatedRoots(searches.flatMap((each) => each.roots)),
    failures: searches.flatMap((each) => each.failures),
  };
}

function loadRoot(storage: Storage, root: PackageRoot): Promise<Package> {
  return loadPackage(storage, root, (file) => readTrackFileId(storage, file));
}

function countOpenPackages({ capacity }: Scanner): number {
  return Math.min(2 * capacity, Math.max(MAX_OPEN_PACKAGES, Math.floor(capacity / 4)));
}

function sumStoredBytes(roots: PackageRoot[]): number {
  const entries = roots.flatMap(({ listing }) => [...listing.values()]);
  return entries.reduce((sum, entry) => sum + (entry.type === 'file' ? entry.file.size : 0), 0);
}

/**
 * Starts hashing a lone package's largest track files, with SHA-1, before its XML has said that they are wanted.
 * The guess is nearly always right. None is made in S3, where a wrong one would cost money.
 * Returns a function that stops the scans that were not wanted.
 */
async function scanAhead(scanner: Scanner, [root, ...others]: PackageRoot[]): Promise<(() => void) | undefined> {
  if (!root || others.length > 0 || root.only !== undefined || isS3(root.location)) return undefined;
  // Waiting for the threads keeps the XML parser from taking a processor that they need to start.
  return scanner.anticipate?.(
    [...root.listing].flatMap(([path, entry]) =>
      entry.type === 'file' && /\.mxf$/i.test(path) ? createFullJob(entry.file, ['sha1'], true) : [],
    ),
  );
}

const NOTHING_COVERED = { hashed: 0, fromJournal: 0, frames: 0, encrypted: 0, borrowed: 0, external: 0 };

async function reportPackage(
  context: Context,
  { ignored, strict, throwsErrors, listsCues }: VerifySettings,
): Promise<PackageReport> {
  const { location, compositions } = context.package;
  const standard = decideStandard(context);
  const runner = new CheckRunner(throwsErrors);
  for (const check of CHECKS) await runner.run(check, context);
  const analysis = context.analyzes ? await import('./analysis.js') : undefined;
  const described = compositions.flatMap(
    (each) =>
      runner.attempt(`the summary of ${each.path}`, () => ({
        summary: { ...summarizeComposition(context, each), ...analysis?.summarizeAnalysis(context, each) },
        judge: createCompositionJudge(context, each),
      })) ?? [],
  );
  const summaries = {
    assets: [...context.assets.values()].flatMap(
      (each) =>
        runner.attempt(`the summary of ${each.resolution?.path ?? each.id}`, () =>
          summarizeAsset(context, each, listsCues),
        ) ?? [],
    ),
    signatures: runner.attempt('the list of signatures', () => summarizeSignatures(context)) ?? [],
    coverage: runner.attempt('the count of what was checked', () => summarizeCoverage(context)) ?? {
      files: context.assets.size,
      ...NOTHING_COVERED,
      withoutKey: [],
    },
  };
  const findStandards = createStandardFinder(context);
  const filtered = filterFindings(runner.finish(), ignored, (raw) =>
    gradeFinding(raw, context.specs, findStandards(raw)),
  );
  const judged = described.map(({ summary, judge }) => ({ ...summary, verdict: judge(filtered.findings, strict) }));
  const verdict = decideVerdict(filtered.findings, strict);
  return { location, standard, verdict, compositions: judged, ...summaries, ...filtered };
}

export async function verifyPackages(
  found: Discovery,
  settings: VerifySettings,
  { storage, signal, progress }: Run,
  scanner: Scanner,
): Promise<VerifyReport> {
  const {
    depth,
    analyze: analyzes,
    recheck = false,
    specs = [],
    ovSearch,
    ring,
    show = {},
    trust,
    ignored,
    strict,
    writeFingerprint,
  } = settings;
  const failures = [...found.failures];
  const recorder =
    writeFingerprint &&
    (await import('../fingerprint/recorder.js')).recordFingerprint(writeFingerprint, depth, found.roots);
  progress.expect(found.roots.length, sumStoredBytes(found.roots));
  const stopUnwanted = depth === 'full' && !recorder && !analyzes ? await scanAhead(scanner, found.roots) : undefined;
  const read = (root: PackageRoot): Promise<Package> => loadRoot(storage, root);
  const finder = new OriginalFinder(read, ovSearch, await pLimit(8).map(ovSearch?.roots ?? [], read), found);
  const isShelf = found.roots.length > 1;
  const assetScanner = new AssetScanner({
    scanner: recorder?.wrap(scanner) ?? scanner,
    depth,
    analyzes,
    keys: ring?.keys,
    recheck,
    progress,
    ovAssets: finder.givenAssets,
    keepsResults: isShelf,
    storedResults: new Map(ovSearch?.fingerprints.flatMap(({ results }) => [...results])),
  });
  const shared = {
    isOvGiven: !!ovSearch,
    specs,
    trust,
    kdms: ring?.kdms ?? [],
    show,
    hasKeys: !!ring?.keys.size,
    rechecked: recheck,
    analyzes,
  };
  const now = new Date();

  const limit = pLimit(countOpenPackages(scanner));
  let unscanned = found.roots.length;
  async function verifyPackage({ root, model, own }: OpenPackage): Promise<PackageReport> {
    const originals = await finder.find(own, (copy) => assetScanner.isFit(own, copy));
    const resolved = resolveAssets(model, originals);
    progress.opened(sumStoredBytes([root]));
    const scanning = assetScanner.scanAll(resolved);
    stopUnwanted?.();
    const scanned = await scanning;
    for (const failure of (await recorder?.write(model, scanner)) ?? []) failures.push(failure);
    if (--unscanned === 0) scanner.release?.();
    progress.finished();
    // A queue can take more as workers join it.
    limit.concurrency = countOpenPackages(scanner);
    const context = { package: model, originals: originals.packages, ...resolved, ...scanned, ...shared, now };
    return reportPackage(context, settings);
  }

  // A version file waits until all other packages are done, because any of them may be its original.
  const firstPass = await limit.map(found.roots, async (root): Promise<PackageReport | OpenPackage> => {
    signal.throwIfAborted();
    const model = await read(root);
    const open = { root, model, own: resolveAssets(model) };
    const report = isShelf && open.own.externalUses.length > 0 ? undefined : await verifyPackage(open);
    if (isShelf) finder.add(root, model, report?.findings);
    return report ?? open;
  });
  const packages = await limit.map(firstPass, async (each) => {
    if ('verdict' in each) return each;
    signal.throwIfAborted();
    return verifyPackage(each);
  });

  // What could not be searched under `--ov` matters only if it may hold an asset that was not found.
  const hidingOriginals = packages.some(({ coverage }) => coverage.external > 0) ? (ovSearch?.failures ?? []) : [];
  const vanished = await findVanished(storage, settings.locations ?? [], found, scanner.knownFiles ?? []);
  const { findings, ignored: ignoredInRun } = filterFindings(
    [
      ...[...failures, ...hidingOriginals].map(({ location, failure }) =>
        toFailureFinding(failure, { file: location }),
      ),
      ...vanished.map(toVanishedFinding),
      ...(ring?.unusable.map(toUnusableFinding) ?? []),
    ],
    ignored,
    (raw) => gradeFinding(raw, specs),
  );
  return omitUndefined({
    reportVersion: 1,
    ...createStamp(),
    verdict: combineVerdicts([decideVerdict(findings, strict), ...packages.map(({ verdict }) => verdict)]),
    depth,
    strict,
    specs: listSpecNames(specs),
    showTime: ring?.kdms.length ? new Date(show.time ?? now).toISOString() : undefined,
    packages,
    findings,
    ignored: packages.reduce((sum, each) => sum + each.ignored, ignoredInRun),
    s3: storage.traffic(),
  });
}
