// Turns the result for each file into the lists of a diff report.

import type { Difference, DiffReport, FileCopy, Unread } from '../api/diff.js';
import type { Failure } from '../base/errors.js';
import { matchesDeclared } from '../fingerprint/file-fingerprint.js';
import type { DiffEntry, DiffInput } from '../fingerprint/input.js';
import { isAssetMapName } from '../package/names.js';
import { locatePlayback } from '../package/playback.js';
import type { FileChange } from './causes/tracks.js';
import { pairBy } from './pair-by.js';
import type { FileMeasurement, TaskOutcome, TaskResults } from './task.js';

export interface ComparedPair {
  a: DiffEntry;
  b: DiffEntry;
  /** Undefined if either entry was already known to be unreadable. */
  outcome?: TaskOutcome<TaskResults['compare']>;
}

type ReportLists = Pick<DiffReport, 'differences' | 'files' | 'unread'>;
type Inputs = Record<'a' | 'b', DiffInput>;

const SIDES = ['a', 'b'] as const;
const MAX_PLAYBACKS = 10;

function toFileCopy({ path, size, fingerprint }: DiffEntry, measured?: FileMeasurement): FileCopy {
  const partitions = measured?.partitions ?? fingerprint?.mxf?.partitions;
  return { path, size, hash: (measured ?? fingerprint)?.hashes.sha1 ?? null, ...(partitions && { partitions }) };
}

function toUnread(side: 'a' | 'b', { path }: DiffEntry, { kind, message }: Failure): Unread {
  return { side, file: path, code: kind === 'limit' ? 'limit.exceeded' : 'file.unreadable', message };
}

/** Pairs files again by hash if their names were exchanged: each is then intact, but under another name. */
function pairExchangedNames(comparisons: ComparedPair[]): ComparedPair[] {
  const differing = comparisons.flatMap((each) => {
    const value = each.outcome?.failure ? undefined : each.outcome?.value;
    return value?.changes.length ? [{ each, value }] : [];
  });
  const listSide = (side: 'a' | 'b') => differing.map((of) => ({ side, of }));
  const matches = pairBy(listSide('a'), listSide('b'), [({ side, of }) => of.value[side].hashes.sha1]);
  const next = new Map([...matches].map(([x, y]) => [x.of, y.of]));
  // Keep only closed cycles of names, because an open chain would leave a file without a counterpart.
  for (let size = -1; size !== next.size; ) {
    size = next.size;
    const reached = new Set(next.values());
    for (const [from, to] of next) if (!next.has(to) || !reached.has(from)) next.delete(from);
  }
  const replaced = new Map(
    [...next].map(([from, to]): [ComparedPair, ComparedPair] => [
      from.each,
      { a: from.each.a, b: to.each.b, outcome: { value: { a: from.value.a, b: to.value.b, changes: [] } } },
    ]),
  );
  return comparisons.map((each) => replaced.get(each) ?? each);
}

/** Whether an asset map differs only in the paths of renamed files. That is part of the renaming, and not reported. */
function followsRenaming({ cause, a, values = [], moreValues }: Difference, renamed: Set<string>): boolean {
  if (cause !== 'xml-values' || moreValues || !isAssetMapName(a ?? '')) return false;
  return values.every((value) => value.path.endsWith('/Path') && renamed.has(`${value.a}\n${value.b}`));
}

function findPlayback(change: Partial<FileChange>, inputs: Inputs, pair: ComparedPair): Pick<Difference, 'playback'> {
  const ranges = (change.editUnits ?? change.editUnitsInB ?? []).slice(0, MAX_PLAYBACKS);
  for (const side of change.editUnits ? SIDES : SIDES.toReversed()) {
    const [{ compositions }, { assetId }] = [inputs[side], pair[side]];
    const playback = ranges.flatMap(([first, last]) =>
      locatePlayback(compositions, assetId ?? '', first, last).map((each) => ({ editUnit: first, ...each })),
    );
    if (playback.length > 0) return { playback };
  }
  return {};
}

function addPair({ differences, files, unread }: ReportLists, inputs: Inputs, pair: ComparedPair): void {
  const { a, b, outcome } = pair;
  const assetId = a.assetId ?? b.assetId;
  if (a.failure) unread.push(toUnread('a', a, a.failure));
  if (b.failure) unread.push(toUnread('b', b, b.failure));
  if (outcome?.failure) unread.push(toUnread(outcome.side, pair[outcome.side], outcome.failure));
  const value = outcome?.failure ? undefined : outcome?.value;
  const identical = value ? value.changes.length === 0 : null;
  files.push({ assetId, a: toFileCopy(a, value?.a), b: toFileCopy(b, value?.b), identical });
  if (!value) return;

  const matchesPackingList = {
    // A single file is checked against the packing list of the package that it is compared with.
    a: matchesDeclared((inputs.a.single ? b : a).declared, value.a.hashes),
    b: matchesDeclared((inputs.b.single ? a : b).declared, value.b.hashes),
  };
  const changes = [...value.changes];
  if (a.path !== b.path && !inputs.a.single && !inputs.b.single) {
    const subject = identical ? 'The same bytes have' : 'The file has';
    changes.unshift({ cause: 'renamed', explanation: `${subject} another name in B: ${b.path}.` });
  }
  for (const { cause, explanation, ...change } of changes) {
    const playback = findPlayback(change, inputs, pair);
    differences.push({ cause, explanation, assetId, a: a.path, b: b.path, ...change, ...playback, matchesPackingList });
  }
}

/** Adds the entries of one side that have no counterpart in `other`. */
function addUnpaired(lists: ReportLists, side: 'a' | 'b', entries: DiffEntry[], other: DiffInput): void {
  const [name, otherName] = side === 'a' ? ['A', 'B'] : ['B', 'A'];
  const unreadablePaths = new Set(other.entries.flatMap(({ failure, path }) => (failure ? path : [])));
  const missingIds = new Set<string | null>(other.missing.map(({ assetId }) => assetId));
  for (const entry of entries) {
    const { path, assetId, declared, fingerprint, failure } = entry;
    // The counterpart may be inside a folder that could not be read.
    const folders = path.split('/').map((_, i, parts) => parts.slice(0, i + 1).join('/'));
    const isUnsure = failure !== undefined || folders.some((folder) => unreadablePaths.has(folder));
    lists.files.push({ assetId, a: null, b: null, identical: isUnsure ? null : false, [side]: toFileCopy(entry) });
    if (failure) lists.unread.push(toUnread(side, entry, failure));
    if (isUnsure) continue;
    const explanation = missingIds.has(assetId)
      ? `Only ${name} has this file, although ${otherName} lists it: it was left out of the copy, or deleted.`
      : `Only ${name} has this file${assetId === null ? ', which no list names' : ''}.`;
    const paths = { a: null, b: null, [side]: path };
    const matchesPackingList = { a: null, b: null, [side]: matchesDeclared(declared, fingerprint?.hashes ?? {}) };
    lists.differences.push({ cause: `only-in-${side}`, explanation, assetId, ...paths, matchesPackingList });
  }
}

export function buildDifferences(a: DiffInput, b: DiffInput, comparisons: ComparedPair[]): ReportLists {
  const lists: ReportLists = { differences: [], files: [], unread: [] };
  for (const pair of pairExchangedNames(comparisons)) addPair(lists, { a, b }, pair);
  const paired = new Set(comparisons.flatMap((each) => [each.a, each.b]));
  const findUnpaired = ({ entries }: DiffInput): DiffEntry[] => entries.filter((entry) => !paired.has(entry));
  // A single file is compared with its counterpart in a package, so the rest of that package is not reported.
  if (a.single || !b.single) addUnpaired(lists, 'a', findUnpaired(a), b);
  if (b.single || !a.single) addUnpaired(lists, 'b', findUnpaired(b), a);
  const { differences } = lists;
  const renamed = new Set(differences.flatMap((each) => (each.cause === 'renamed' ? `${each.a}\n${each.b}` : [])));
  return { ...lists, differences: differences.filter((each) => !followsRenaming(each, renamed)) };
}
