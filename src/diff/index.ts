import type { ComparedFile, DiffReport, FingerprintReport } from '../api/diff.js';
import { ReelcheckError } from '../base/errors.js';
import type { StillTaker } from '../base/still.js';
import { writeFingerprint } from '../fingerprint/codec.js';
import { matchesDeclared } from '../fingerprint/file-fingerprint.js';
import { type DiffEntry, type DiffInput, openInput } from '../fingerprint/input.js';
import type { Run } from '../scan/run.js';
import { takeChangedStills } from './changed-frame.js';
import { pairEntries } from './pair-entries.js';
import { buildDifferences, type ComparedPair } from './report.js';
import type { DiffRunner } from './task.js';

/** A file that is not an asset and matches no file of the package is probably a mistake, or a ruined fingerprint. */
function refuseUnrelatedFile(input: DiffInput, other: DiffInput): void {
  const [entry] = input.entries;
  if (input.kind !== 'file' || entry?.assetId !== null || entry.failure) return;
  throw new ReelcheckError(`${input.location} is not a fingerprint, nor a copy of any file in ${other.location}.`);
}

async function compareInputs(a: DiffInput, b: DiffInput, runner: DiffRunner): Promise<ComparedPair[]> {
  const pairs = await pairEntries(a, b, runner);
  if (pairs.size === 0) {
    refuseUnrelatedFile(a, b);
    refuseUnrelatedFile(b, a);
  }
  const comparisons = a.entries.flatMap((entry): ComparedPair[] => {
    const counterpart = pairs.get(entry);
    return counterpart ? [{ a: entry, b: counterpart }] : [];
  });
  const readable = comparisons.filter((each) => !each.a.failure && !each.b.failure);
  const outcomes = await runner.compare(readable.map((each): [DiffEntry, DiffEntry] => [each.a, each.b]));
  for (const [i, each] of readable.entries()) each.outcome = outcomes[i];
  return comparisons;
}

/** Their images keep a report small enough to mail. */
const MAX_FILES_WITH_STILLS = 6;

async function addStills(
  files: ComparedFile[],
  pairs: ComparedPair[],
  { storage }: Run,
  takeStill: StillTaker,
): Promise<void> {
  let left = MAX_FILES_WITH_STILLS;
  for (const pair of pairs) {
    const changed = left > 0 && !pair.outcome?.failure && pair.outcome?.value.frame;
    const file = changed && files.find(({ a, b }) => a?.path === pair.a.path && b?.path === pair.b.path);
    const frame = changed && file && (await takeChangedStills(storage, takeStill, pair, changed));
    if (!file || !frame) continue;
    file.frame = frame;
    left--;
  }
}

/** Stills are taken only if `takeStill` is given. */
export async function diffLocations(
  a: string,
  b: string,
  run: Run,
  runner: DiffRunner,
  takeStill?: StillTaker,
): Promise<DiffReport> {
  const { storage } = run;
  const [first, second] = await Promise.all([openInput(storage, a), openInput(storage, b)]);
  const pairs = await compareInputs(first, second, runner);
  const found = buildDifferences(first, second, pairs);
  if (takeStill) await addStills(found.files, pairs, run, takeStill);
  const verdict = found.differences.length > 0 ? 'fail' : found.unread.length > 0 ? 'incomplete' : 'pass';
  const s3 = storage.traffic();
  return {
    reportVersion: 1,
    identical: verdict === 'pass',
    verdict,
    a: { location: first.location, kind: first.kind },
    b: { location: second.location, kind: second.kind },
    ...found,
    ...(s3 && { s3 }),
  };
}

/** If any file cannot be read, nothing is written and the promise rejects with a `ReelcheckError`. */
export async function fingerprintLocation(
  location: string,
  output: { path: string; write(bytes: Buffer): Promise<void> },
  { storage, signal }: Run,
  runner: DiffRunner,
): Promise<FingerprintReport> {
  const input = await openInput(storage, location);
  if (input.kind === 'fingerprint') throw new ReelcheckError(`${location} is a fingerprint already.`);
  const { entries, missing } = input;
  await runner.fingerprint(entries);
  const failed = entries.find(({ failure }) => failure);
  if (failed)
    throw new ReelcheckError(`No fingerprint was written: cannot read ${failed.path}: ${failed.failure?.message}.`);
  const bytes = writeFingerprint(input);
  signal.throwIfAborted();
  await output.write(bytes);
  const wrong = entries.filter((entry) => matchesDeclared(entry.declared, entry.fingerprint?.hashes ?? {}) === false);
  const s3 = storage.traffic();
  return {
    reportVersion: 1,
    location: input.location,
    output: output.path,
    size: bytes.length,
    files: entries.length,
    bytes: entries.reduce((sum, { size }) => sum + size, 0),
    mismatched: [...wrong, ...missing].map(({ path }) => path),
    ...(s3 && { s3 }),
  };
}
