import type { Finding, InspectReport, Verdict, VerifyReport } from '../api/verify.js';
import { formatList, formatNumber, pluralize } from '../base/words.js';
import { filterSeverity, formatCounts, groupByAction, isUnfinished, type NextStep } from './findings.js';
import { type Conclusion, capitalize, joinPhrases, joinSentences, sum, type Tone } from './wording.js';

export const VERDICT_TONES: Record<Verdict, Tone> = { pass: 'good', fail: 'bad', incomplete: 'caution' };

const ADVICE: Record<NextStep, (files: string) => string> = {
  rename: (files) => `rename ${files}`,
  recopy: (files) => `copy ${files} again`,
  remaster: () => 'send it back to mastering',
  recheck: () => 'mend the cause and check again',
  review: () => 'look at the findings',
};

function formatAdvice(errors: Finding[]): string {
  const steps = groupByAction(errors).map(({ action, findings }) =>
    ADVICE[action](pluralize(new Set(findings.map(({ file }) => file)).size, 'file')),
  );
  return `${capitalize(formatList(steps))}.`;
}

function summarizePackage({ verdict }: VerifyReport, findings: Finding[]): string {
  const [errors, counts] = [filterSeverity(findings, 'error'), formatCounts(findings)];
  if (verdict === 'incomplete') return 'No error was found, but not everything could be checked.';
  if (verdict === 'pass') return counts ? `No errors; ${counts}.` : 'No errors or warnings.';
  if (errors.length === 0) return `${counts}, and --strict makes warnings fail.`;
  return joinSentences(
    `${counts}.`,
    formatAdvice(errors),
    findings.some(isUnfinished) && 'Not everything could be checked.',
  );
}

function summarizeShelf({ packages, findings }: VerifyReport): string {
  const count = (wanted: Verdict): number => packages.filter(({ verdict }) => verdict === wanted).length;
  const [failed, unfinished, passed] = [count('fail'), count('incomplete'), count('pass')];
  const warned = packages.filter((item) => item.verdict === 'pass' && formatCounts(item.findings)).length;
  const outcome = joinPhrases(
    failed > 0 && `${formatNumber(failed)} failed`,
    unfinished > 0 && `${formatNumber(unfinished)} could not be checked in full`,
    passed > 0 && `${passed === packages.length ? 'all' : formatNumber(passed)} passed`,
  );
  return joinSentences(
    `Of ${pluralize(packages.length, 'package')}, ${outcome}${warned > 0 ? ` (${formatNumber(warned)} with warnings)` : ''}.`,
    findings.some(isUnfinished) && 'Some places could not be searched.',
  );
}

/** Says what a quick check did not hash. A journal may have supplied the hashes of some files, or of all. */
function noteQuickCheck({ packages }: VerifyReport): string | false {
  const tracks = packages.flatMap(({ assets }) => assets.filter(({ partitions }) => partitions));
  const unhashed = tracks.filter(({ hash }) => hash === null).length;
  if (unhashed === tracks.length && tracks.length > 0) return 'Quick check: track files were not hashed.';
  return unhashed > 0 && `Quick check: ${pluralize(unhashed, 'track file')} not hashed.`;
}

/** The conclusion of a pass also says what was not checked. */
export function concludeVerify(report: VerifyReport): Conclusion {
  const { verdict, packages, depth, ignored } = report;
  const findings = [...packages.flatMap((item) => item.findings), ...report.findings];
  const external = sum(packages, ({ coverage }) => coverage.external);
  const text = joinSentences(
    packages.length > 1 ? summarizeShelf(report) : summarizePackage(report, findings),
    depth === 'quick' && noteQuickCheck(report),
    verdict === 'pass' && external > 0 && `${pluralize(external, 'borrowed asset')} not checked.`,
    ignored > 0 && `${pluralize(ignored, 'finding')} ignored.`,
  );
  return { word: verdict.toUpperCase(), tone: VERDICT_TONES[verdict], text };
}

export function judgeInspection({ findings }: InspectReport): Verdict {
  if (findings.some(({ severity }) => severity === 'error')) return 'fail';
  return findings.some(isUnfinished) ? 'incomplete' : 'pass';
}

/** `inspect` only describes, so it never says "pass". */
export function concludeInspect(report: InspectReport): Conclusion {
  const verdict = judgeInspection(report);
  const counts = formatCounts(report.findings);
  if (verdict === 'fail') return { word: 'FAULTY', tone: 'bad', text: `${counts}.` };
  if (verdict === 'incomplete') return { word: 'INCOMPLETE', tone: 'caution', text: 'Not everything could be read.' };
  const inspected = (text: string): Conclusion => ({ word: 'INSPECTED', tone: 'quiet', text });
  if (report.kind === 'packages') {
    const absent = sum(report.packages, ({ assets }) => assets.filter(({ size }) => size === null).length);
    const missing = absent > 0 && `${pluralize(absent, 'file')} not found.`;
    return inspected(joinSentences(missing, 'To check the package, run "reelcheck verify".'));
  }
  const scope = report.hash === null ? 'Quick look: the essence was not read.' : 'Not compared with a packing list.';
  return inspected(`${counts ? `No errors; ${counts}.` : 'No errors.'} ${scope}`);
}
