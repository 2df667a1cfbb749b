import type { Finding, InspectReport, Verdict, VerifyReport } from '../api/verify.js';
import { formatList, formatNumber, pluralize } from '../base/words.js';
import { byAction, isUnfinished, type Step, tally, withSeverity } from './findings.js';
import { type Conclusion, capitalised, joined, sum, type Tone } from './wording.js';

export const VERDICT_TONES: Record<Verdict, Tone> = { pass: 'good', fail: 'bad', incomplete: 'caution' };

const ADVICE: Record<Step, (files: string) => string> = {
  rename: (files) => `rename ${files}`,
  recopy: (files) => `copy ${files} again`,
  remaster: () => 'send it back to mastering',
  recheck: () => 'mend the cause and check again',
  review: () => 'look at the findings',
};

export function allFindings({ packages, findings }: VerifyReport): Finding[] {
  return [...packages.flatMap((item) => item.findings), ...findings];
}

function advice(errors: Finding[]): string {
  const steps = byAction(errors).map(({ action, findings }) =>
    ADVICE[action](pluralize(new Set(findings.map(({ file }) => file)).size, 'file')),
  );
  return `${capitalised(formatList(steps))}.`;
}

function packageOutcome({ verdict }: VerifyReport, findings: Finding[]): string {
  const [errors, counts] = [withSeverity(findings, 'error'), tally(findings)];
  if (verdict === 'incomplete') return 'No error was found, but not everything could be checked.';
  if (verdict === 'pass') return counts ? `No errors; ${counts}.` : 'No errors or warnings.';
  if (errors.length === 0) return `${counts}, and --strict makes warnings fail.`;
  return joined(' ', `${counts}.`, advice(errors), findings.some(isUnfinished) && 'Not everything could be checked.');
}

function shelfOutcome({ packages, findings }: VerifyReport): string {
  const count = (wanted: Verdict): number => packages.filter(({ verdict }) => verdict === wanted).length;
  const [failed, unfinished, passed] = [count('fail'), count('incomplete'), count('pass')];
  const warned = packages.filter((item) => item.verdict === 'pass' && tally(item.findings)).length;
  const outcome = joined(
    ', ',
    failed > 0 && `${formatNumber(failed)} failed`,
    unfinished > 0 && `${formatNumber(unfinished)} could not be checked in full`,
    passed > 0 && `${passed === packages.length ? 'all' : formatNumber(passed)} passed`,
  );
  return joined(
    ' ',
    `Of ${pluralize(packages.length, 'package')}, ${outcome}${warned > 0 ? ` (${formatNumber(warned)} with warnings)` : ''}.`,
    findings.some(isUnfinished) && 'Some places could not be searched.',
  );
}

/** A journal may have the full results of some files, or of all. */
function quickNote({ packages }: VerifyReport): string | false {
  const tracks = packages.flatMap(({ assets }) => assets.filter(({ partitions }) => partitions));
  const unhashed = tracks.filter(({ hash }) => hash === null).length;
  if (unhashed === tracks.length && tracks.length > 0) return 'Quick check: track files were not hashed.';
  return unhashed > 0 && `Quick check: ${pluralize(unhashed, 'track file')} not hashed.`;
}

/** A pass says in the same breath what it does not cover. */
export function verifyConclusion(report: VerifyReport): Conclusion {
  const { verdict, packages, depth, ignored } = report;
  const external = sum(packages, ({ coverage }) => coverage.external);
  const text = joined(
    ' ',
    packages.length > 1 ? shelfOutcome(report) : packageOutcome(report, allFindings(report)),
    depth === 'quick' && quickNote(report),
    verdict === 'pass' && external > 0 && `${pluralize(external, 'borrowed asset')} not checked.`,
    ignored > 0 && `${pluralize(ignored, 'finding')} ignored.`,
  );
  return { word: verdict.toUpperCase(), tone: VERDICT_TONES[verdict], text };
}

export function inspectVerdict({ findings }: InspectReport): Verdict {
  if (findings.some(({ severity }) => severity === 'error')) return 'fail';
  return findings.some(isUnfinished) ? 'incomplete' : 'pass';
}

/** `inspect` describes, so it never says "pass". */
export function inspectConclusion(report: InspectReport): Conclusion {
  const verdict = inspectVerdict(report);
  const counts = tally(report.findings);
  if (verdict === 'fail') return { word: 'FAULTY', tone: 'bad', text: `${counts}.` };
  if (verdict === 'incomplete') return { word: 'INCOMPLETE', tone: 'caution', text: 'Not everything could be read.' };
  const inspected = (...sentences: (string | false)[]): Conclusion => ({
    word: 'INSPECTED',
    tone: 'quiet',
    text: joined(' ', ...sentences),
  });
  if (report.kind === 'packages') {
    const absent = sum(report.packages, ({ assets }) => assets.filter(({ size }) => size === null).length);
    return inspected(
      absent > 0 && `${pluralize(absent, 'file')} not found.`,
      'To check the package, run "reelcheck verify".',
    );
  }
  const scope = report.hash === null ? 'Quick look: the essence was not read.' : 'Not compared with a packing list.';
  return inspected(counts ? `No errors; ${counts}.` : 'No errors.', scope);
}
