// Turns what was found of each file into the report's differences.

import type { ComparedFile, Difference, DiffReport, FileCopy, Unread } from '../api/diff.js';
import type { Failure } from '../base/errors.js';
import { matchesDeclared } from '../fingerprint/declared.js';
import type { DiffEntry, DiffInput } from '../fingerprint/input.js';
import { isAssetMapName } from '../package/names.js';
import { playbackOf } from '../package/playback.js';
import type { Change } from './causes/tracks.js';
import { pairBy } from './pair-by.js';
import type { Measured, Outcome, Results } from './task.js';

export interface Comparison {
  a: DiffEntry;
  b: DiffEntry;
  /** Absent if either was already known to be unreadable. */
  outcome?: Outcome<Results['compare']>;
}

type Findings = Pick<DiffReport, 'differences' | 'files' | 'unread'>;

const MAX_PLAYBACKS = 10;

function copyOf({ path, size, survey }: DiffEntry, measured?: Measured): FileCopy {
  const partitions = measured?.partitions ?? survey?.mxf?.partitions;
  return { path, size, hash: (measured ?? survey)?.hashes.sha1 ?? null, ...(partitions && { partitions }) };
}

function unreadOf(side: 'a' | 'b', { path }: DiffEntry, { kind, message }: Failure): Unread {
  return { side, file: path, code: kind === 'limit' ? 'limit.exceeded' : 'file.unreadable', message };
}

/** Files whose names were exchanged each differ wholly from their counterpart, but are intact under another name. */
function withExchangedNames(comparisons: Comparison[]): Comparison[] {
  const differing = comparisons.flatMap((each) => {
    const value = each.outcome?.failure ? undefined : each.outcome?.value;
    return value?.changes.length ? [{ each, value }] : [];
  });
  const halves = (side: 'a' | 'b'): { side: 'a' | 'b'; of: (typeof differing)[number] }[] =>
    differing.map((of) => ({ side, of }));
  const twins = pairBy(halves('a'), halves('b'), [({ side, of }) => of.value[side].hashes.sha1]);
  const next = new Map([...twins].map(([x, y]) => [x.of, y.of]));
  // Only a closed circle of names leaves no file without a counterpart.
  for (let size = -1; size !== next.size; ) {
    size = next.size;
    const reached = new Set(next.values());
    for (const [from, to] of next) if (!next.has(to) || !reached.has(from)) next.delete(from);
  }
  const replaced = new Map(
    [...next].map(([from, to]): [Comparison, Comparison] => [
      from.each,
      { a: from.each.a, b: to.each.b, outcome: { value: { a: from.value.a, b: to.value.b, changes: [] } } },
    ]),
  );
  return comparisons.map((each) => replaced.get(each) ?? each);
}

/** An asset map that only follows the renamed files is a part of their renaming. */
function followsRenaming({ cause, a, values = [], moreValues }: Difference, renamed: Set<string>): boolean {
  if (cause !== 'xml-values' || moreValues || !isAssetMapName(a ?? '')) return false;
  return values.every((value) => value.path.endsWith('/Path') && renamed.has(`${value.a}\n${value.b}`));
}

class Reporter {
  readonly findings: Findings = { differences: [], files: [], unread: [] };
  readonly #sides: Record<'a' | 'b', DiffInput>;
  /** By side, the paths that could not be looked at, and the Ids that are listed but not there. */
  readonly #hidden: Record<'a' | 'b', Set<string>>;
  readonly #missing: Record<'a' | 'b', Set<string | null>>;

  constructor(a: DiffInput, b: DiffInput) {
    const hidden = ({ items }: DiffInput): Set<string> =>
      new Set(items.flatMap(({ failure, path }) => (failure ? path : [])));
    const missing = (side: DiffInput): Set<string | null> => new Set(side.missing.map(({ assetId }) => assetId));
    this.#sides = { a, b };
    this.#hidden = { a: hidden(a), b: hidden(b) };
    this.#missing = { a: missing(a), b: missing(b) };
  }

  addPair({ a, b, outcome }: Comparison): void {
    const { differences, files, unread } = this.findings;
    const assetId = a.assetId ?? b.assetId;
    if (a.failure) unread.push(unreadOf('a', a, a.failure));
    if (b.failure) unread.push(unreadOf('b', b, b.failure));
    if (outcome?.failure) unread.push(unreadOf(outcome.side, { a, b }[outcome.side], outcome.failure));
    const value = outcome?.failure ? undefined : outcome?.value;
    files.push({
      assetId,
      a: copyOf(a, value?.a),
      b: copyOf(b, value?.b),
      identical: value ? value.changes.length === 0 : null,
    });
    if (!value) return;

    const [first, second] = [this.#sides.a, this.#sides.b];
    const matchesPackingList = {
      // A file on its own is held against the list of the package that it is compared with.
      a: matchesDeclared((first.single ? b : a).declared, value.a.hashes),
      b: matchesDeclared((second.single ? a : b).declared, value.b.hashes),
    };
    const changes = [...value.changes];
    if (a.path !== b.path && !first.single && !second.single) {
      const same = changes.length === 0 ? 'The same bytes have' : 'The file has';
      changes.unshift({ cause: 'renamed', explanation: `${same} another name in B: ${b.path}.` });
    }
    for (const { cause, explanation, ...change } of changes) {
      const playback = this.#playback(change, a, b);
      differences.push({
        cause,
        explanation,
        assetId,
        a: a.path,
        b: b.path,
        ...change,
        ...playback,
        matchesPackingList,
      });
    }
  }

  addUnpaired(side: 'a' | 'b', item: DiffEntry): void {
    const { differences, files, unread } = this.findings;
    const other = side === 'a' ? 'b' : 'a';
    const folders = item.path.split('/').map((_, i, parts) => parts.slice(0, i + 1).join('/'));
    const unsure = item.failure !== undefined || folders.some((folder) => this.#hidden[other].has(folder));
    const file: ComparedFile = { assetId: item.assetId, a: null, b: null, identical: unsure ? null : false };
    files.push({ ...file, [side]: copyOf(item) });
    if (item.failure) unread.push(unreadOf(side, item, item.failure));
    if (unsure) return;
    const explanation = this.#missing[other].has(item.assetId)
      ? `Only ${side.toUpperCase()} has this file, although ${other.toUpperCase()} lists it: it was left out of the copy, or deleted.`
      : `Only ${side.toUpperCase()} has this file${item.assetId === null ? ', which no list names' : ''}.`;
    const matches = item.survey ? matchesDeclared(item.declared, item.survey.hashes) : null;
    differences.push({
      cause: `only-in-${side}`,
      explanation,
      assetId: item.assetId,
      a: side === 'a' ? item.path : null,
      b: side === 'b' ? item.path : null,
      matchesPackingList: { a: null, b: null, [side]: matches },
    });
  }

  #playback(
    { editUnits, editUnitsInB }: Omit<Change, 'cause' | 'explanation'>,
    a: DiffEntry,
    b: DiffEntry,
  ): Pick<Difference, 'playback'> {
    const ranges = (editUnits ?? editUnitsInB ?? []).slice(0, MAX_PLAYBACKS);
    const sources: [DiffInput, DiffEntry][] = [
      [this.#sides.a, a],
      [this.#sides.b, b],
    ];
    for (const [{ compositions }, { assetId }] of editUnits ? sources : sources.reverse()) {
      const playback = ranges.flatMap(([first, last]) =>
        playbackOf(compositions, assetId ?? '', first, last).map((each) => ({ editUnit: first, ...each })),
      );
      if (playback.length > 0) return { playback };
    }
    return {};
  }
}

export function findingsOf(a: DiffInput, b: DiffInput, comparisons: Comparison[]): Findings {
  const reporter = new Reporter(a, b);
  for (const each of withExchangedNames(comparisons)) reporter.addPair(each);
  const paired = new Set(comparisons.flatMap((each) => [each.a, each.b]));
  // One file is compared with its counterpart in a package, not with the whole of it.
  for (const item of b.single && !a.single ? [] : a.items) if (!paired.has(item)) reporter.addUnpaired('a', item);
  for (const item of a.single && !b.single ? [] : b.items) if (!paired.has(item)) reporter.addUnpaired('b', item);
  const { differences } = reporter.findings;
  const renamed = new Set(differences.flatMap((each) => (each.cause === 'renamed' ? `${each.a}\n${each.b}` : [])));
  return { ...reporter.findings, differences: differences.filter((each) => !followsRenaming(each, renamed)) };
}
