// What is wrong with one descriptor or one file. Its faults of one code make one finding.
import { groupBy } from '../../base/collections.js';
import { formatList, formatNumber, quote } from '../../base/words.js';
import type { SetName } from '../../mxf/metadata/set-keys.js';
import type { DocumentFinding, FindingDetails, Rule } from '../rule.js';
import { IMF_WARNING } from '../specs/grades.js';
import type { NormalizedSet } from './descriptor/normalize.js';
import { type Component, findValue, has, labelIn, partsIn, textIn } from './descriptor/read.js';

type Details = 'line' | 'offset' | 'editUnit' | 'lastEditUnit' | 'expected' | 'actual';

export interface Deviation extends Pick<FindingDetails, Details> {
  /** One sentence or more. */
  says: string;
  /** It is only a warning, whatever its rule is. */
  isMinor?: boolean;
}

export interface Fault extends Deviation {
  rule: Rule;
}

/** What a test gives: anything false if all is well. */
export type Outcome = Deviation | Deviation[] | false | undefined;

export function toFaults(rule: Rule, ...outcomes: Outcome[]): Fault[] {
  return outcomes.flat().flatMap((each) => (each ? { ...each, rule } : []));
}

export function soften<T extends Deviation>(deviations: T[], isMinor = true): T[] {
  return isMinor ? deviations.map((each) => ({ ...each, isMinor })) : deviations;
}

const MAX_SENTENCES = 6;

/** The first of the worst faults of a code gives the finding its place and its values. */
export function mergeFaults(faults: Fault[], subject?: string): DocumentFinding[] {
  const worstFirst = faults.toSorted((a, b) => Number(!!a.isMinor) - Number(!!b.isMinor));
  return [...groupBy(worstFirst, ({ rule }) => rule).values()].map((group) => {
    const [{ says, isMinor, ...details }] = group;
    const distinct = [...groupBy(group, (each) => each.says).values()];
    const sentences = distinct.map(([each]) => (each.isMinor && !isMinor ? 'Less serious: ' : '') + each.says);
    const more = sentences.length - MAX_SENTENCES;
    const rest = more > 0 ? [`There ${more > 1 ? 'are' : 'is'} ${formatNumber(more)} more.`] : [];
    const message = [...(subject ? [`${subject}:`] : []), ...sentences.slice(0, MAX_SENTENCES), ...rest].join(' ');
    return { ...details, message, ...(isMinor && IMF_WARNING) };
  });
}

export function lineIn(set: NormalizedSet | undefined, name: string): number | undefined {
  return set?.values.get(name)?.line ?? set?.line;
}

/** A value as a message shows it. */
export function showValue(set: NormalizedSet | undefined, name: string): string {
  const value = findValue(set, name);
  if (!value) return 'absent';
  const isPlain = value.canonical !== undefined && !value.type.startsWith('UTF') && value.shown.length <= 100;
  return isPlain ? value.shown : quote(value.shown);
}

export function showComponents(components: Component[]): string {
  const end = components.findLastIndex(({ code, size }) => code !== 'Null' || size !== 0);
  const names = components.slice(0, end + 1).map(({ code, size }) => (code ? `${code} ${size}` : 'an unknown one'));
  return formatList(names, 8) || 'empty';
}

/** `wanted` follows "must be". */
export function describeWrongValue(set: NormalizedSet | undefined, name: string, wanted: string): Deviation {
  const actual = showValue(set, name);
  return {
    says: `${name} is ${actual}, but must be ${wanted}.`,
    line: lineIn(set, name),
    actual: findValue(set, name) ? (/^\d{1,10}$/.test(actual) ? Number(actual) : actual.replace(/^"|"$/g, '')) : null,
  };
}

export function expectValue(
  set: NormalizedSet | undefined,
  name: string,
  ...allowed: (string | number)[]
): Deviation[] {
  if (allowed.some((each) => String(each) === textIn(set, name))) return [];
  const deviation = describeWrongValue(set, name, formatList(allowed.map(String), allowed.length, 'or'));
  return [{ ...deviation, expected: allowed.length === 1 ? allowed[0] : undefined }];
}

/** Likewise, but the item may be left out. */
export function expectIfThere(set: NormalizedSet, name: string, ...allowed: (string | number)[]): Deviation[] {
  return has(set, name) ? expectValue(set, name, ...allowed) : [];
}

/** `ending` is the last eight bytes of the label, or the start of them. `meaning` says what the label stands for. */
export function expectLabel(set: NormalizedSet, name: string, ending: string, meaning: string): Deviation[] {
  if (labelIn(set, name)?.startsWith(ending)) return [];
  return [describeWrongValue(set, name, `that of ${meaning} (…${ending})`)];
}

/** `noun` names the set at the start of a sentence. */
export function expectItems(set: NormalizedSet, noun: string, names: string[]): Deviation[] {
  const absent = names.filter((name) => !has(set, name));
  return absent.length > 0 ? [{ says: `${noun} has no ${formatList(absent, 8, 'or')}.`, line: set.line }] : [];
}

export function expectNoItems(set: NormalizedSet, noun: string, names: string[]): Deviation[] {
  const present = names.filter((name) => has(set, name));
  const says = `${noun} has ${formatList(present, 8)}, which must be left out.`;
  return present[0] ? [{ says, line: lineIn(set, present[0]) }] : [];
}

export function expectAllOrNone(set: NormalizedSet, noun: string, names: string[]): Deviation[] {
  const present = names.filter((name) => has(set, name));
  if (present.length === 0) return [];
  return expectItems(set, `${noun} has ${formatList(present)}, but`, names).map((each) => ({
    ...each,
    says: each.says.replace('but has no', 'but no'),
  }));
}

export function expectOnePart(set: NormalizedSet, name: SetName): Deviation[] {
  const { length } = partsIn(set, name);
  const says = `The descriptor has ${length === 0 ? `no ${name}` : `${name} ${formatNumber(length)} times, not once`}.`;
  return length === 1 ? [] : [{ says, line: set.line, expected: 1, actual: length }];
}
