import type { DiffOptions, DiffReport, FingerprintOptions, FingerprintReport } from '../api/diff.js';
import type { CommonOptions } from '../api/options.js';
import { ReelcheckError } from '../base/errors.js';
import { matchesDeclared } from '../fingerprint/declared.js';
import { type Item, openSide, type Side } from '../fingerprint/side.js';
import { writeFingerprint } from '../fingerprint/write.js';
import { WriteGuard } from '../node/output/guard.js';
import { type Run, withRun } from '../node/run.js';
import { Runner } from '../node/threads/diff-runner.js';
import { chooseJobs } from '../node/threads/local.js';
import { normalizeLocation } from '../storage/location.js';
import { pairItems } from './pairing.js';
import { type Comparison, findingsOf } from './report.js';

function withRunner<T>(
  locations: string[],
  options: CommonOptions,
  work: (run: Run, runner: Runner) => Promise<T>,
): Promise<T> {
  return withRun(options, async (run) => {
    const jobs = chooseJobs(options.jobs, locations.map(normalizeLocation));
    const runner = new Runner(run, jobs, run.progress);
    try {
      return await work(run, runner);
    } finally {
      await runner.close();
    }
  });
}

/** What is neither an asset nor like any file of the package is more likely a mistake, or a ruined fingerprint. */
function refuseStranger(side: Side, other: Side): void {
  const [item] = side.items;
  if (side.kind !== 'file' || item?.assetId !== null || item.failure) return;
  throw new ReelcheckError(`${side.location} is not a fingerprint, nor a copy of any file in ${other.location}.`);
}

async function compareSides(a: Side, b: Side, runner: Runner): Promise<Comparison[]> {
  const pairs = await pairItems(a, b, runner);
  if (pairs.size === 0) {
    refuseStranger(a, b);
    refuseStranger(b, a);
  }
  const comparisons = a.items.flatMap((item): Comparison[] => {
    const twin = pairs.get(item);
    return twin ? [{ a: item, b: twin }] : [];
  });
  const readable = comparisons.filter((each) => !each.a.failure && !each.b.failure);
  const outcomes = await runner.compare(readable.map((each): [Item, Item] => [each.a, each.b]));
  for (const [i, each] of readable.entries()) each.outcome = outcomes[i];
  return comparisons;
}

/**
 * Says where and how b differs from a. Each is a package, a track file, an XML document or a fingerprint, on disk or
 * in S3. The promise rejects, with a `ReelcheckError`, only when a side cannot be opened at all.
 */
export function diff(a: string, b: string, options: DiffOptions = {}): Promise<DiffReport> {
  return withRunner([a, b], options, async ({ storage }, runner) => {
    const [first, second] = await Promise.all([openSide(storage, a), openSide(storage, b)]);
    const findings = findingsOf(first, second, await compareSides(first, second, runner));
    const verdict = findings.differences.length > 0 ? 'fail' : findings.unread.length > 0 ? 'incomplete' : 'pass';
    const s3 = storage.traffic();
    return {
      reportVersion: 1,
      identical: verdict === 'pass',
      verdict,
      a: { location: first.location, kind: first.kind },
      b: { location: second.location, kind: second.kind },
      ...findings,
      ...(s3 && { s3 }),
    };
  });
}

/**
 * Writes a small file that stands in for a package, or for one file, in `diff`. It holds no essence.
 * If any file cannot be read, nothing is written and the promise rejects with a `ReelcheckError`.
 */
export async function fingerprint(location: string, options: FingerprintOptions): Promise<FingerprintReport> {
  if (!options?.output) throw new ReelcheckError('No output file was given for the fingerprint.');
  const guard = await WriteGuard.create({ output: options.output }, { locations: [location] });
  return fingerprintGuarded(location, options, guard);
}

export function fingerprintGuarded(
  location: string,
  options: FingerprintOptions,
  guard: WriteGuard,
): Promise<FingerprintReport> {
  return withRunner([location], options, async ({ storage, signal }, runner) => {
    await guard.protect(storage);
    const side = await openSide(storage, location);
    if (side.kind === 'fingerprint') throw new ReelcheckError(`${location} is a fingerprint already.`);
    const { items, missing } = side;
    await runner.survey(items);
    const failed = items.find(({ failure }) => failure);
    if (failed)
      throw new ReelcheckError(`No fingerprint was written: cannot read ${failed.path}: ${failed.failure?.message}.`);
    const bytes = writeFingerprint(side);
    signal.throwIfAborted();
    await guard.output('output').write(bytes);
    const wrong = items.filter(({ declared, survey }) => matchesDeclared(declared, survey?.hashes ?? {}) === false);
    const s3 = storage.traffic();
    return {
      reportVersion: 1,
      location: side.location,
      output: options.output,
      size: bytes.length,
      files: items.length,
      bytes: items.reduce((sum, { size }) => sum + size, 0),
      mismatched: [...wrong, ...missing].map(({ path }) => path),
      ...(s3 && { s3 }),
    };
  });
}
