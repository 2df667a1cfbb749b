// From raw findings to a verdict: the rule sets, `--ignore`, then "one cause, one finding".

import type { Finding, Verdict } from '../api/verify.js';
import { groupBy, omitUndefined } from '../base/collections.js';
import { ReelcheckError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { formatNumber } from '../base/words.js';
import { toBadCopyCauses } from './causes.js';
import { RULES } from './index.js';
import type { FindingCause, RawFinding, Rule } from './rule.js';
import { gradeFinding, isAsGrave, SEVERITIES } from './specs/spec.js';

const RULES_BY_CODE = new Map(RULES.map((rule) => [rule.code, rule]));
const MAX_MERGED_MESSAGES = 5;

function isIncomplete({ code, action }: Finding): boolean {
  const rule = RULES_BY_CODE.get(code);
  return rule?.incomplete === true || (rule?.isIncompleteAtRecheck === true && action === 'recheck');
}

const keyOf = (cause: FindingCause): string => JSON.stringify([cause.code, cause.file, cause.package, cause.action]);

function sortBySeverity(findings: RawFinding[]): RawFinding[] {
  return findings.toSorted((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}

/** The keys of the three forms of `FindingCause` that a finding matches. */
function toCauseKeys(raw: RawFinding): string[] {
  return [{ code: raw.code }, { ...raw, action: undefined }, raw].map(keyOf);
}

function toFinding(raw: RawFinding): Finding {
  const { code, severity, action, message, file, ...rest } = raw;
  const internal = { causedBy: undefined, specs: undefined, isOptIn: undefined, isRegraded: undefined };
  return { code, severity, action, message, file, ...omitUndefined({ ...rest, ...internal }) };
}

/** Takes findings in order of severity. The worst of a file speaks for the rest, whose messages are added to it. */
function mergePerFile(findings: Finding[]): Finding[] {
  const groups = groupBy(findings, (finding) =>
    RULES_BY_CODE.get(finding.code)?.isOncePerFile ? keyOf({ ...finding, action: undefined }) : finding,
  );
  return [...groups.values()].map(([worst, ...others]) => {
    const messages = [...groupBy([worst, ...others], ({ message }) => message).values()].map(
      ([{ message, severity }]) => (severity === worst.severity ? message : `Less serious: ${message}`),
    );
    const more = messages.length - MAX_MERGED_MESSAGES;
    const rest = more > 0 ? [`There ${more > 1 ? 'are' : 'is'} ${formatNumber(more)} more.`] : [];
    return { ...worst, message: [...messages.slice(0, MAX_MERGED_MESSAGES), ...rest].join(' ') };
  });
}

/**
 * Grades the findings, then drops those that are ignored, and those whose cause is reported. An ignored finding is no
 * cause, so what it would have explained is still reported. Nor can a rule set hide an error behind a warning.
 */
export function filterFindings(
  rawFindings: RawFinding[],
  ignored: ReadonlySet<string>,
  grade = (raw: RawFinding): RawFinding | undefined => gradeFinding(raw, []),
): { findings: Finding[]; ignored: number } {
  const graded = rawFindings.flatMap((raw) => grade(raw) ?? []);
  const isIgnored = (raw: RawFinding): boolean => ignored.has(raw.code) && !isIncomplete(raw);
  const kept = graded.filter((raw) => !isIgnored(raw));
  const reported = new Map<string, RawFinding>();
  for (const raw of sortBySeverity(kept).reverse()) for (const key of toCauseKeys(raw)) reported.set(key, raw);
  const isCausedBy = (raw: RawFinding, causes: FindingCause[] = []): boolean =>
    causes.some((each) => {
      const cause = reported.get(keyOf(each));
      return cause && (!(cause.isRegraded || raw.isRegraded) || isAsGrave(cause.severity, raw.severity));
    });
  const isInBadCopy = (raw: RawFinding): boolean => isCausedBy(raw, toBadCopyCauses(raw));
  const isExplained = (raw: RawFinding): boolean =>
    isCausedBy(raw, raw.causedBy) ||
    (isInBadCopy(raw) && !RULES_BY_CODE.get(raw.code)?.holdsForBadCopy && !isIncomplete(raw));
  const finish = (group: RawFinding[]): Finding[] =>
    mergePerFile(
      sortBySeverity(group.filter((raw) => !isExplained(raw)))
        // An error in a bad copy says nothing about the master, so its action is to copy the file again.
        .map((raw) => toFinding(raw.severity === 'error' && isInBadCopy(raw) ? { ...raw, action: 'recopy' } : raw)),
    );
  return { findings: finish(kept), ignored: finish(graded.filter(isIgnored)).length };
}

export function decideVerdict(findings: Finding[], strict: boolean): Verdict {
  const fails = (finding: Finding): boolean =>
    finding.severity === 'error' || (strict && finding.severity === 'warning' && !isIncomplete(finding));
  if (findings.some(fails)) return 'fail';
  return findings.some((finding) => isIncomplete(finding) || finding.action === 'recheck') ? 'incomplete' : 'pass';
}

export function combineVerdicts(verdicts: Verdict[]): Verdict {
  return (['fail', 'incomplete'] as const).find((verdict) => verdicts.includes(verdict)) ?? 'pass';
}

/** The rules that a code or a `family.*` stands for. A pattern that stands for none is an error. */
export function matchRules(pattern: string): Rule[] {
  const isFamily = pattern.endsWith('.*');
  const named = RULES.filter(({ code }) => (isFamily ? code.startsWith(pattern.slice(0, -1)) : code === pattern));
  if (named.length > 0) return named;
  const close = suggest(
    pattern,
    RULES.map(({ code }) => (isFamily ? code.replace(/\..*/, '.*') : code)),
  );
  throw new ReelcheckError(
    `There is no finding code "${pattern}". ${close ? `Did you mean ${close}?` : 'See "reelcheck rules".'}`,
  );
}

/** The codes that `--ignore` patterns stand for. */
export function expandIgnorePatterns(patterns: string[]): Set<string> {
  const codes = new Set<string>();
  for (const pattern of patterns) {
    const ignorable = matchRules(pattern).filter(({ incomplete }) => !incomplete);
    if (ignorable.length === 0)
      throw new ReelcheckError(`${pattern} cannot be ignored: it means that something was not checked.`);
    for (const { code } of ignorable) codes.add(code);
  }
  return codes;
}
