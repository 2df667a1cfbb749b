// A comparison in words, for the text, HTML and JUnit reports of `diff`.

import type { ComparedFile, Difference, DiffReport, DiffSide } from '../api/diff.js';
import { groupBy } from '../base/collections.js';
import { formatList, formatNumber, pluralize } from '../base/words.js';
import { formatTraffic } from './coverage.js';
import {
  type Conclusion,
  type Fact,
  formatPlayback,
  joinParts,
  joinPhrases,
  joinSentences,
  toFacts,
} from './wording.js';

/** A file and its counterpart, with all that differs between them. */
export interface FileDifferences {
  name: string;
  file?: ComparedFile;
  differences: Difference[];
}

const toPairKey = (a: string | null | undefined, b: string | null | undefined): string => JSON.stringify([a, b]);

export function namePair(a: string | null | undefined, b: string | null | undefined): string {
  return a && b && a !== b ? `${a} (in B: ${b})` : (a ?? b ?? '');
}

export function groupByFile({ differences, files }: DiffReport): FileDifferences[] {
  const compared = new Map(files.map((file) => [toPairKey(file.a?.path, file.b?.path), file]));
  return [...groupBy(differences, ({ a, b }) => toPairKey(a, b))].map(([key, group]) => ({
    name: namePair(group[0]?.a, group[0]?.b),
    file: compared.get(key),
    differences: group,
  }));
}

export function formatSide({ location, kind }: DiffSide): string {
  return kind === 'fingerprint' ? `${location} (a fingerprint)` : location;
}

function findRightSide({ matchesPackingList: { a, b } }: Difference): 'A' | 'B' | undefined {
  if (a === true && b === false) return 'A';
  return a === false && b === true ? 'B' : undefined;
}

/** Which copy is right, as far as the packing lists can tell. */
export function judgeSides([difference]: Difference[]): string | undefined {
  if (!difference) return undefined;
  const { a, b } = difference.matchesPackingList;
  if (a === true && b === true) return 'Each copy matches its own packing list.';
  if (a === false && b === false) return 'Neither copy matches its packing list.';
  const right = findRightSide(difference);
  if (right) return `${right} matches its packing list; ${right === 'A' ? 'B' : 'A'} does not.`;
  if (a === null && b === null) return undefined;
  return `${a === null ? 'B' : 'A'} ${(a ?? b) ? 'matches' : 'does not match'} its packing list.`;
}

const formatRange = ([first, last]: [number, number]): string =>
  first === last ? formatNumber(first) : `${formatNumber(first)} to ${formatNumber(last)}`;

const formatByteRange = ([start, end]: [number, number]): string =>
  start === end ? `before ${formatNumber(start)}` : formatRange([start, end - 1]);

/** Where a difference lies, with at most `max` ranges of each kind. */
export function toPlaceFacts(difference: Difference, max: number): Fact[] {
  const { editUnits, editUnitsInB, bytes, playback, structures } = difference;
  // Semicolons separate the items, because commas already group the digits.
  const list = (items: string[] = []): string =>
    joinParts('; ', ...items.slice(0, max), items.length > max && `and ${formatNumber(items.length - max)} more`);
  return toFacts(
    ['At frame', list(editUnits?.map(formatRange))],
    ['At frame of B', list(editUnitsInB?.map(formatRange))],
    ['Plays in', playback && formatPlayback(playback)],
    ['At byte', list(bytes?.map(formatByteRange))],
    ['Note', difference.joined && 'Near ranges were joined, so they also cover some data that is the same.'],
    ['Touches', structures && formatList(structures, max)],
  );
}

export function formatValue(value: string | null): string {
  return value === null ? '(absent)' : value || '(empty)';
}

export function describeDiff({ files, s3 }: DiffReport): Fact[] {
  const count = (identical: boolean | null): number => files.filter((file) => file.identical === identical).length;
  const [same, other, unread] = [count(true), count(false), count(null)];
  const outcome = joinPhrases(
    `${formatNumber(same)} with the same bytes`,
    other > 0 && `${formatNumber(other)} not`,
    unread > 0 && `${formatNumber(unread)} not read`,
  );
  return toFacts(['Compared', `${pluralize(files.length, 'file')}: ${outcome}.`], ['S3', formatTraffic(s3)]);
}

export function concludeDiff(report: DiffReport): Conclusion {
  const { verdict, differences, files, unread } = report;
  if (verdict === 'pass')
    return { word: 'IDENTICAL', tone: 'good', text: `No difference in ${pluralize(files.length, 'file')}.` };
  if (verdict === 'incomplete') {
    return { word: 'INCOMPLETE', tone: 'caution', text: 'No difference was found, but not everything could be read.' };
  }
  const bad = (['a', 'b'] as const).filter((side) =>
    differences.some((item) => item.matchesPackingList[side] === false),
  );
  const text = joinSentences(
    `${pluralize(differences.length, 'difference')} in ${pluralize(groupByFile(report).length, 'file')}.`,
    bad.length === 1 && `${bad[0]?.toUpperCase()} does not match its packing list.`,
    bad.length === 2 && 'Neither side matches its packing list.',
    unread.length > 0 && 'Not everything could be read.',
  );
  return { word: 'DIFFERENT', tone: 'bad', text };
}
