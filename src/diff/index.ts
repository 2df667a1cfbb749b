import type { DiffReport, FingerprintReport } from '../api/diff.js';
import { ReelcheckError } from '../base/errors.js';
import { writeFingerprint } from '../fingerprint/codec.js';
import { matchesDeclared } from '../fingerprint/declared.js';
import { type DiffEntry, type DiffInput, openInput } from '../fingerprint/input.js';
import type { Run } from '../scan/run.js';
import { pairItems } from './pairing.js';
import { type Comparison, findingsOf } from './report.js';
import type { Runner } from './task.js';

/** What is neither an asset nor like any file of the package is more likely a mistake, or a ruined fingerprint. */
function refuseStranger(side: DiffInput, other: DiffInput): void {
  const [item] = side.items;
  if (side.kind !== 'file' || item?.assetId !== null || item.failure) return;
  throw new ReelcheckError(`${side.location} is not a fingerprint, nor a copy of any file in ${other.location}.`);
}

async function compareSides(a: DiffInput, b: DiffInput, runner: Runner): Promise<Comparison[]> {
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
  const outcomes = await runner.compare(readable.map((each): [DiffEntry, DiffEntry] => [each.a, each.b]));
  for (const [i, each] of readable.entries()) each.outcome = outcomes[i];
  return comparisons;
}

export async function diffLocations(a: string, b: string, { storage }: Run, runner: Runner): Promise<DiffReport> {
  const [first, second] = await Promise.all([openInput(storage, a), openInput(storage, b)]);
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
}

/** If any file cannot be read, nothing is written and the promise rejects with a `ReelcheckError`. */
export async function fingerprintLocation(
  location: string,
  output: { path: string; write(bytes: Buffer): Promise<void> },
  { storage, signal }: Run,
  runner: Runner,
): Promise<FingerprintReport> {
  const side = await openInput(storage, location);
  if (side.kind === 'fingerprint') throw new ReelcheckError(`${location} is a fingerprint already.`);
  const { items, missing } = side;
  await runner.survey(items);
  const failed = items.find(({ failure }) => failure);
  if (failed)
    throw new ReelcheckError(`No fingerprint was written: cannot read ${failed.path}: ${failed.failure?.message}.`);
  const bytes = writeFingerprint(side);
  signal.throwIfAborted();
  await output.write(bytes);
  const wrong = items.filter(({ declared, survey }) => matchesDeclared(declared, survey?.hashes ?? {}) === false);
  const s3 = storage.traffic();
  return {
    reportVersion: 1,
    location: side.location,
    output: output.path,
    size: bytes.length,
    files: items.length,
    bytes: items.reduce((sum, { size }) => sum + size, 0),
    mismatched: [...wrong, ...missing].map(({ path }) => path),
    ...(s3 && { s3 }),
  };
}
