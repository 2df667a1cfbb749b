import type { Action, CompositionSummary, Finding, PackageReport, Severity, VerifyReport } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { formatNumber, pluralize } from '../base/words.js';
import { asksForOriginal, mergeOriginalFindings, type ShownFinding } from './version-file.js';
import { compareNames, decapitalize, type Fact, formatPlayback, joinPhrases, type Tone, toFacts } from './wording.js';

export const SEVERITY_TONES: Record<Severity, Tone> = { error: 'bad', warning: 'caution', info: 'quiet' };

/** What a person should do. It is the finding's action, unless there is something more exact to say. */
export type NextStep = Action | 'rename' | 'original' | 'investigate' | 'vanished' | 'kdm' | 'time';

/** In the order in which to act. A bad copy comes early, because it may hide or explain the other findings. */
const STEP_HEADINGS: Record<NextStep, string> = {
  rename: 'Rename it',
  recopy: 'Copy it again',
  original: 'Ask for the original (OV)',
  kdm: 'Ask for another KDM',
  time: 'Give the time of the show (--at), or ask for another KDM',
  remaster: 'Send it back to mastering',
  investigate: 'Find the cause before you use it',
  recheck: 'Could not be checked: fix this and run again',
  vanished: 'Find the missing package',
  review: 'Check before the screening',
};

type Kind = Pick<Finding, 'code' | 'severity' | 'action' | 'actual'>;

function stepOf(finding: Kind): NextStep {
  const { code, severity, action, actual } = finding;
  if (asksForOriginal(finding)) return 'original';
  if (code === 'package.vanished') return 'vanished';
  if (code.startsWith('kdm.') && severity === 'error') return code === 'kdm.window' ? 'time' : 'kdm';
  // A misnamed file could be copied again, but renaming it is quicker.
  if (/^(file\.missing|assetmap\.(missing|name))$/.test(code) && typeof actual === 'string') return 'rename';
  return action === 'review' && severity === 'error' ? 'investigate' : action;
}

/** What to do about a finding, or about a rule's usual finding, as a part of a sentence. */
export function formatStep(finding: Kind): string {
  return decapitalize(finding.severity === 'info' ? INFO_HEADING : STEP_HEADINGS[stepOf(finding)]);
}

/** A package's findings as people are shown them, and as they are counted. */
export function listShownFindings({ findings, compositions }: PackageReport): ShownFinding[] {
  return mergeOriginalFindings(findings, compositions);
}

/** Those of a run with one package. An unreadable original is a finding of both, and is shown once. */
export function listAllShownFindings({ packages, findings }: VerifyReport): ShownFinding[] {
  const own = packages.flatMap(listShownFindings);
  return [
    ...own,
    ...findings.filter(({ code, file }) => !own.some((each) => each.code === code && each.file === file)),
  ];
}

/** Nearly every writer's markers get a note that asks nothing of anyone. */
export function isWorthNoting({ code }: Finding): boolean {
  return code !== 'marker.form';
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

/** The errors and then the warnings that call for each step. The steps that have an error come first. */
export function groupByStep(findings: Finding[]): { step: NextStep; heading: string; findings: Finding[] }[] {
  const groups = groupBy([...filterSeverity(findings, 'error'), ...filterSeverity(findings, 'warning')], stepOf);
  return ['error', 'warning'].flatMap((severity) =>
    (Object.keys(STEP_HEADINGS) as NextStep[]).flatMap((step) => {
      const members = groups.get(step);
      return members?.[0].severity === severity ? [{ step, heading: STEP_HEADINGS[step], findings: members }] : [];
    }),
  );
}

/**
 * Keeps at most `max` findings of each code, so that one repeated fault does not hide another. Those of one code stay
 * together, in the order of their files. `more` counts what was left out.
 */
export function limitPerCode(findings: Finding[], max: number): { shown: Finding[]; more: string[] } {
  const groups = [...groupBy(findings, ({ code, severity }) => `${severity} ${code}`).values()];
  return {
    shown: groups.flatMap((group) => group.toSorted((a, b) => compareNames(a.file, b.file)).slice(0, max)),
    more: groups.flatMap((group) =>
      group.length > max ? `${formatNumber(group.length - max)} more ${group[0]?.code}` : [],
    ),
  };
}

/** What to do about the errors, or if there is none, about the warnings. */
export function formatNextSteps(findings: Finding[]): string {
  const errors = filterSeverity(findings, 'error');
  const groups = groupByStep(errors.length > 0 ? errors : findings);
  return groups.map(({ heading }) => decapitalize(heading)).join('; ');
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
    ['Rule set', finding.spec],
    ['Declared', show && values[0]],
    ['Found', show && values[1]],
    ['In file', formatPosition(finding)],
    ['Plays in', playback && formatPlayback(playback, compositions)],
  );
}
