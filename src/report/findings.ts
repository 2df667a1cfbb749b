import type { Action, CompositionSummary, Finding, Severity } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { formatNumber, pluralize } from '../base/words.js';
import { type Fact, formatPlayback, joinPhrases, type Tone, toFacts } from './wording.js';

export const SEVERITY_TONES: Record<Severity, Tone> = { error: 'bad', warning: 'caution', info: 'quiet' };

/** In the order in which to act. A bad copy comes first, because it may hide or explain the other findings. */
export const ACTION_HEADINGS: Record<Action, string> = {
  recopy: 'Copy it again',
  remaster: 'Send it back to mastering',
  recheck: 'Mend the cause and check again',
  review: 'Look at it',
};

/** What a person should do. A misnamed file could be copied again, but renaming it is quicker. */
export type NextStep = Action | 'rename';

const STEP_HEADINGS: Record<NextStep, string> = { rename: 'Rename it', ...ACTION_HEADINGS };

function stepOf({ code, action, actual }: Finding): NextStep {
  return (code === 'file.missing' || code === 'assetmap.missing') && typeof actual === 'string' ? 'rename' : action;
}

export const INFO_HEADING = 'For the record';

export function filterSeverity(findings: Finding[], severity: Severity): Finding[] {
  return findings.filter((finding) => finding.severity === severity);
}

/** The rules marked `incomplete`. They are named here so that a report needs none of the rules' code. */
const UNFINISHED = new Set([
  'file.unreadable',
  'internal.error',
  'limit.exceeded',
  'kdm.composition',
  'pkl.hash-algorithm',
  'signature.unchecked',
]);

/** Whether the finding says that something was not checked, rather than what is wrong. */
export function isUnfinished({ code, action }: Finding): boolean {
  return UNFINISHED.has(code) || action === 'recheck';
}

/** The errors and then the warnings that call for each action. */
export function groupByAction(findings: Finding[]): { action: NextStep; heading: string; findings: Finding[] }[] {
  const groups = groupBy([...filterSeverity(findings, 'error'), ...filterSeverity(findings, 'warning')], stepOf);
  return (Object.keys(STEP_HEADINGS) as NextStep[]).flatMap((action) => {
    const members = groups.get(action);
    return members ? [{ action, heading: STEP_HEADINGS[action], findings: members }] : [];
  });
}

/**
 * Keeps at most `max` findings of each code, so that one repeated fault does not hide another. The findings of one
 * file stay together. `more` counts what was left out.
 */
export function limitPerCode(findings: Finding[], max: number): { shown: Finding[]; more: string[] } {
  const groups = [...groupBy(findings, ({ code, severity }) => `${severity} ${code}`).values()];
  const shown = groups.flatMap((group) => group.slice(0, max));
  return {
    shown: [...groupBy(shown, ({ file }) => file).values()].flat(),
    more: groups.flatMap((group) =>
      group.length > max ? `${formatNumber(group.length - max)} more ${group[0]?.code}` : [],
    ),
  };
}

/** What to do about the errors, or if there is none, about the warnings. */
export function formatNextSteps(findings: Finding[]): string {
  const errors = filterSeverity(findings, 'error');
  const groups = groupByAction(errors.length > 0 ? errors : findings);
  return groups.map(({ heading }) => heading.toLowerCase()).join('; ');
}

/** `2 errors, 1 warning`; empty if there is neither. */
export function formatCounts(findings: Finding[]): string {
  const [errors, warnings] = [filterSeverity(findings, 'error').length, filterSeverity(findings, 'warning').length];
  return joinPhrases(errors > 0 && pluralize(errors, 'error'), warnings > 0 && pluralize(warnings, 'warning'));
}

export function formatPlace({ file, line }: Finding): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function formatMessage({ message, reference }: Finding): string {
  return reference ? `${message} (${reference})` : message;
}

function formatPosition({ editUnit, lastEditUnit, offset }: Finding): string {
  const isRun = editUnit !== undefined && lastEditUnit !== undefined && lastEditUnit !== editUnit;
  return joinPhrases(
    editUnit !== undefined &&
      (isRun ? `frames ${formatNumber(editUnit)} to ${formatNumber(lastEditUnit)}` : `frame ${formatNumber(editUnit)}`),
    offset !== undefined && `byte ${formatNumber(offset)}`,
  );
}

/** The fields of a finding that its message does not spell out. */
export function describeFinding(finding: Finding, compositions?: CompositionSummary[]): Fact[] {
  const { code, message, expected, actual, playback } = finding;
  const text = (value: string | number | null): string =>
    typeof value === 'number' ? formatNumber(value) : (value ?? 'none');
  const values = [expected, actual].map((value) => (value === undefined ? undefined : text(value)));
  // Numbers and rates are always in the message. Hashes and identifiers are easier to compare one above the other.
  const isLong = values.some((value) => value !== undefined && value.length >= 20);
  const show = code.endsWith('.hash') || (isLong && !values.every((value) => !value || message.includes(value)));
  return toFacts(
    ['Package', finding.package],
    ['Declared', show && values[0]],
    ['Found', show && values[1]],
    ['In file', formatPosition(finding)],
    ['Plays in', playback && formatPlayback(playback, compositions)],
  );
}
