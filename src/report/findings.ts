import type { Action, CompositionSummary, Finding, Severity } from '../api/verify.js';
import { groupBy } from '../base/group.js';
import { formatNumber, pluralize } from '../base/words.js';
import { type Fact, facts, joined, playbackText, type Tone } from './wording.js';

export const SEVERITY_TONES: Record<Severity, Tone> = { error: 'bad', warning: 'caution', info: 'quiet' };

/** In the order to act: a bad copy is mended first, as it may hide or explain the rest. */
export const ACTION_HEADINGS: Record<Action, string> = {
  recopy: 'Copy it again',
  remaster: 'Send it back to mastering',
  recheck: 'Mend the cause and check again',
  review: 'Look at it',
};

/** What to tell a person. To copy a misnamed file again would do, but to rename it is quicker. */
export type Step = Action | 'rename';

const STEP_HEADINGS: Record<Step, string> = { rename: 'Rename it', ...ACTION_HEADINGS };

function stepOf({ code, action, actual }: Finding): Step {
  return (code === 'file.missing' || code === 'assetmap.missing') && typeof actual === 'string' ? 'rename' : action;
}

export const INFO_HEADING = 'For the record';

export interface ActionGroup {
  action: Step;
  heading: string;
  findings: Finding[];
}

export function withSeverity(findings: Finding[], severity: Severity): Finding[] {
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
export function byAction(findings: Finding[]): ActionGroup[] {
  const groups = groupBy([...withSeverity(findings, 'error'), ...withSeverity(findings, 'warning')], stepOf);
  return (Object.keys(STEP_HEADINGS) as Step[]).flatMap((action) => {
    const members = groups.get(action);
    return members ? [{ action, heading: STEP_HEADINGS[action], findings: members }] : [];
  });
}

/**
 * At most `most` findings of each code, so that one fault repeated does not hide another, and what was left out.
 * Those of one file stay together.
 */
export function firstOfEachCode(findings: Finding[], most: number): { shown: Finding[]; more: string[] } {
  const groups = [...groupBy(findings, ({ code, severity }) => `${severity} ${code}`).values()];
  const shown = groups.flatMap((group) => group.slice(0, most));
  return {
    shown: [...groupBy(shown, ({ file }) => file).values()].flat(),
    more: groups.flatMap((group) =>
      group.length > most ? `${formatNumber(group.length - most)} more ${group[0]?.code}` : [],
    ),
  };
}

/** What to do about the errors, or if there is none, about the warnings. */
export function nextSteps(findings: Finding[]): string {
  const errors = withSeverity(findings, 'error');
  return joined('; ', ...byAction(errors.length > 0 ? errors : findings).map(({ heading }) => heading.toLowerCase()));
}

/** `2 errors, 1 warning`; empty if there is neither. */
export function tally(findings: Finding[]): string {
  const [errors, warnings] = [withSeverity(findings, 'error').length, withSeverity(findings, 'warning').length];
  return joined(', ', errors > 0 && pluralize(errors, 'error'), warnings > 0 && pluralize(warnings, 'warning'));
}

export function placeOf({ file, line }: Finding): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function messageWithReference({ message, reference }: Finding): string {
  return reference ? `${message} (${reference})` : message;
}

function positionOf({ editUnit, lastEditUnit, offset }: Finding): string {
  const isRun = editUnit !== undefined && lastEditUnit !== undefined && lastEditUnit !== editUnit;
  return joined(
    ', ',
    editUnit !== undefined &&
      (isRun ? `frames ${formatNumber(editUnit)} to ${formatNumber(lastEditUnit)}` : `frame ${formatNumber(editUnit)}`),
    offset !== undefined && `byte ${formatNumber(offset)}`,
  );
}

/** The fields of a finding that its message does not spell out. */
export function particulars(finding: Finding, compositions?: CompositionSummary[]): Fact[] {
  const { code, message, expected, actual, playback } = finding;
  const text = (value: string | number | null): string =>
    typeof value === 'number' ? formatNumber(value) : (value ?? 'none');
  const values = [expected, actual].map((value) => (value === undefined ? undefined : text(value)));
  // Numbers and rates are always in the message. Hashes and identifiers are easier to compare one above the other.
  const isLong = values.some((value) => value !== undefined && value.length >= 20);
  const show = code.endsWith('.hash') || (isLong && !values.every((value) => !value || message.includes(value)));
  return facts(
    ['Package', finding.package],
    ['Declared', show && values[0]],
    ['Found', show && values[1]],
    ['In file', positionOf(finding)],
    ['Plays in', playback && playbackText(playback, compositions)],
  );
}
