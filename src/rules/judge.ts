// From raw findings to a verdict: `--ignore`, then "one cause, one finding".

import type { Finding, Verdict } from '../api/verify.js';
import { omitUndefined } from '../base/collections.js';
import { ReelcheckError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { toBadCopyCauses } from './causes.js';
import { RULES } from './index.js';
import type { FindingCause, RawFinding } from './rule.js';

const RULES_BY_CODE = new Map(RULES.map((rule) => [rule.code, rule]));
const SEVERITIES = ['error', 'warning', 'info'];

const isIncomplete = ({ code }: Finding): boolean => RULES_BY_CODE.get(code)?.incomplete === true;
const keyOf = (cause: FindingCause): string => JSON.stringify([cause.code, cause.file, cause.package, cause.action]);

/** The keys of the three forms of `FindingCause` that a finding matches. */
function toCauseKeys(raw: RawFinding): string[] {
  return [{ code: raw.code }, { ...raw, action: undefined }, raw].map(keyOf);
}

function toFinding({ code, severity, action, message, file, causedBy: _, ...rest }: RawFinding): Finding {
  return { code, severity, action, message, file, ...omitUndefined(rest) };
}

/**
 * Drops the findings that are ignored, and those whose cause is reported. An ignored finding is no cause,
 * so what it would have explained is still reported.
 */
export function filterFindings(
  rawFindings: RawFinding[],
  ignored: ReadonlySet<string>,
): { findings: Finding[]; ignored: number } {
  const kept = rawFindings.filter(({ code }) => !ignored.has(code));
  const reported = new Set(kept.flatMap(toCauseKeys));
  const isAnyReported = (causes: FindingCause[] = []): boolean => causes.some((cause) => reported.has(keyOf(cause)));
  const isInBadCopy = (raw: RawFinding): boolean => isAnyReported(toBadCopyCauses(raw));
  const isExplained = (raw: RawFinding): boolean =>
    isAnyReported(raw.causedBy) ||
    (isInBadCopy(raw) && !RULES_BY_CODE.get(raw.code)?.holdsForBadCopy && !isIncomplete(raw));
  const findings = kept
    .filter((raw) => !isExplained(raw))
    // An error in a bad copy says nothing about the master, so its action is to copy the file again.
    .map((raw) => toFinding(raw.severity === 'error' && isInBadCopy(raw) ? { ...raw, action: 'recopy' } : raw))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  return { findings, ignored: rawFindings.filter((raw) => ignored.has(raw.code) && !isExplained(raw)).length };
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

/** The codes that `--ignore` patterns stand for. A pattern that stands for none is an error. */
export function expandIgnorePatterns(patterns: string[]): Set<string> {
  const codes = new Set<string>();
  for (const pattern of patterns) {
    const isFamily = pattern.endsWith('.*');
    const named = RULES.filter(({ code }) => (isFamily ? code.startsWith(pattern.slice(0, -1)) : code === pattern));
    if (named.length === 0) {
      const close = suggest(
        pattern,
        RULES.map(({ code }) => (isFamily ? code.replace(/\..*/, '.*') : code)),
      );
      throw new ReelcheckError(
        `There is no finding code "${pattern}". ${close ? `Did you mean ${close}?` : 'See "reelcheck rules".'}`,
      );
    }
    const ignorable = named.filter(({ incomplete }) => !incomplete);
    if (ignorable.length === 0)
      throw new ReelcheckError(`${pattern} cannot be ignored: it means that something was not checked.`);
    for (const { code } of ignorable) codes.add(code);
  }
  return codes;
}
