import type { Finding, Verdict } from '../api/verify.js';
import { UUID } from '../xml/models/values.js';
import { RULES } from './index.js';
import type { RawFinding } from './rule.js';
import { valueCause } from './schema-cause.js';

const INCOMPLETE = new Set(RULES.filter(({ incomplete }) => incomplete).map(({ code }) => code));
const SEVERITIES = ['error', 'warning', 'info'];
/** What a bad copy of a document says is not what was mastered. These tell of the file itself, or of what went unchecked. */
const BESIDE_A_BAD_COPY = /^((file|path|mxf|essence|kdm)\.|pkl\.unlisted|cpl\.external-asset)/;

/** These say that an Id leads nowhere, which is no news if it is not even a UUID. */
const UNMATCHED = /^(cpl\.(external|unresolved)-asset|assetmap\.unlisted|subtitle\.identity)$/;

const keyOf = ({ file, package: home }: Pick<Finding, 'file' | 'package'>): string => `${home ?? ''}\0${file}`;

/** Leaves out the fields that are not set, so that the library's report is the JSON's. */
export function toFinding({ symptomOf: _, behind: _behind, ...finding }: RawFinding): Finding {
  const { code, severity, action, message, file } = finding;
  const rest = Object.fromEntries(Object.entries(finding).filter(([, value]) => value !== undefined));
  return { code, severity, action, message, file, ...rest };
}

/**
 * Applies `--ignore`, then "one cause, one finding". In that order, so that what an ignored finding
 * would have explained is still reported.
 */
export function filterFindings(
  rawFindings: RawFinding[],
  ignored: ReadonlySet<string>,
): { findings: Finding[]; ignored: number } {
  const kept = rawFindings.filter(({ code }) => !ignored.has(code));
  const reported = new Set(kept.map(({ code }) => code));
  const wrongSize = new Set(kept.filter(({ code }) => code === 'file.size').map(keyOf));
  const badCopies = new Set(
    kept.filter(({ code, action }) => /^file\.(size|hash)$/.test(code) && action === 'recopy').map(keyOf),
  );
  const wrongKdm = kept.some(({ code }) => code === 'kdm.composition');
  const explained = (raw: RawFinding): boolean => {
    if (raw.behind && reported.has(raw.behind)) return true;
    if (UNMATCHED.test(raw.code) && reported.has(valueCause(UUID, raw.assetId) ?? '')) return true;
    if (raw.code === 'file.hash') return wrongSize.has(keyOf(raw));
    if (raw.symptomOf && badCopies.has(keyOf(raw.symptomOf))) return true;
    return badCopies.has(keyOf(raw)) && !BESIDE_A_BAD_COPY.test(raw.code) && !INCOMPLETE.has(raw.code);
  };
  const findings = kept
    .filter((raw) => !explained(raw) && !(wrongKdm && raw.code === 'essence.no-key'))
    // Nothing in a bad copy can be laid at mastering's door.
    .map((raw) => toFinding(raw.severity === 'error' && badCopies.has(keyOf(raw)) ? { ...raw, action: 'recopy' } : raw))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  return { findings, ignored: rawFindings.filter((raw) => ignored.has(raw.code) && !explained(raw)).length };
}

export function verdictOf(findings: Finding[], strict: boolean): Verdict {
  const fails = ({ severity, code }: Finding): boolean =>
    severity === 'error' || (strict && severity === 'warning' && !INCOMPLETE.has(code));
  if (findings.some(fails)) return 'fail';
  return findings.some(({ code, action }) => INCOMPLETE.has(code) || action === 'recheck') ? 'incomplete' : 'pass';
}

export function worstVerdict(verdicts: Verdict[]): Verdict {
  return (['fail', 'incomplete'] as const).find((verdict) => verdicts.includes(verdict)) ?? 'pass';
}
