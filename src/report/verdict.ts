import type {
  CompositionSummary,
  Finding,
  InspectReport,
  PackageReport,
  Verdict,
  VerifyReport,
} from '../api/verify.js';
import { formatList, formatNumber, pluralize } from '../base/words.js';
import {
  filterSeverity,
  formatCounts,
  groupByStep,
  isUnfinished,
  listAllShownFindings,
  type NextStep,
} from './findings.js';
import { lacksKdm } from './kdm.js';
import { nameVersionFile } from './screening.js';
import { type Conclusion, capitalize, joinParts, joinPhrases, joinSentences, sum, VERDICT_TONES } from './wording.js';

const ADVICE: Record<NextStep, (files: string) => string> = {
  rename: (files) => `rename ${files}`,
  recopy: (files) => `copy ${files} again`,
  original: () => 'ask for the original (OV)',
  kdm: () => 'ask for another KDM',
  time: () => 'no KDM is valid at that time (--at)',
  remaster: () => 'send it back to mastering',
  investigate: () => 'find the cause',
  recheck: () => 'fix the cause and run again',
  vanished: () => 'find the missing package',
  review: () => 'check before the screening',
};

function formatAdvice(errors: Finding[]): string {
  const steps = groupByStep(errors).map(({ step, findings }) =>
    ADVICE[step](pluralize(new Set(findings.map(({ file }) => file)).size, 'file')),
  );
  return `${capitalize(formatList(steps))}.`;
}

function summarizePackage(report: VerifyReport): string {
  const { verdict } = report;
  const findings = listAllShownFindings(report);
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

const countUnreadPlaces = (findings: Finding[]): number =>
  new Set(findings.filter(isUnfinished).map(({ file }) => file)).size;

function summarizeShelf({ verdict, packages, findings }: VerifyReport): string {
  const count = (wanted: Verdict): number => packages.filter((item) => item.verdict === wanted).length;
  const [failed, unfinished, passed] = [count('fail'), count('incomplete'), count('pass')];
  const warned = packages.filter((item) => item.verdict === 'pass' && formatCounts(item.findings)).length;
  const isAll = passed === packages.length && verdict === 'pass' && !formatCounts(findings);
  const outcome = joinPhrases(
    failed > 0 && `${formatNumber(failed)} failed`,
    unfinished > 0 && `${formatNumber(unfinished)} could not be checked in full`,
    passed > 0 && `${isAll ? 'all' : formatNumber(passed)} passed`,
  );
  const unread = countUnreadPlaces(findings);
  const rest = unread > 0 ? `${pluralize(unread, 'other place')} could not be checked` : '';
  return `Of ${pluralize(packages.length, 'package')}, ${outcome}${warned > 0 ? ` (${formatNumber(warned)} with warnings)` : ''}${rest && `; ${rest}`}.`;
}

/** It gives the cause of the verdict, so that the reader does not take what else is in the line for it. */
function summarizeShelfBriefly({ verdict, packages, findings }: VerifyReport): string {
  const count = packages.filter((item) => item.verdict === verdict).length;
  const unread = countUnreadPlaces(findings);
  if (count === 0 && unread > 0) return `${pluralize(unread, 'place')} could not be read.`;
  const outcome = { fail: 'failed', incomplete: 'not checked in full', pass: 'passed' }[verdict];
  return `${formatNumber(count)} of ${formatNumber(packages.length)} ${outcome}.`;
}

/** Says what a quick check did not hash. A journal may have supplied the hashes of some files, or of all. */
function noteQuickCheck({ packages }: VerifyReport): string | false {
  const tracks = packages.flatMap(({ assets }) => assets.filter(({ partitions }) => partitions));
  const unhashed = tracks.filter(({ hash }) => hash === null).length;
  if (unhashed === tracks.length && tracks.length > 0) return 'Quick check: track files were not hashed.';
  return unhashed > 0 && `Quick check: ${pluralize(unhashed, 'track file')} not hashed.`;
}

/** What a cinema must have beside these packages, to play them. */
function formatNeeds(packages: Pick<PackageReport, 'standard' | 'compositions'>[]): string | undefined {
  const count = (test: (composition: CompositionSummary) => unknown): number =>
    packages.filter(({ compositions }) => compositions.some(test)).length;
  const [encrypted, versions] = [count(lacksKdm), count(({ screening }) => screening.versionFile)];
  const [first] = packages;
  if (!first || encrypted + versions === 0)
    return packages.length === 1 && count(({ kdms }) => kdms) > 0 ? 'A KDM opens it.' : undefined;
  if (packages.length > 1) {
    const needs = joinPhrases(
      versions > 0 && `${pluralize(versions, 'needs its', 'need their')} original (OV)`,
      encrypted > 0 && `${pluralize(encrypted, 'needs', 'need')} a KDM`,
    );
    return `${needs}.`;
  }
  const kind = versions > 0 ? nameVersionFile(first) : 'encrypted';
  const needs = joinParts(' and ', versions > 0 && 'its original (OV)', encrypted > 0 && 'a KDM');
  return `${capitalize(kind)}: needs ${needs}.`;
}

/** The conclusion of a pass also says what was not checked. */
export function concludeVerify(report: VerifyReport): Conclusion {
  const { verdict, packages, findings, depth, ignored } = report;
  const external = sum(packages, ({ coverage }) => coverage.external);
  const unread = sum(packages, ({ coverage }) => coverage.fromFingerprint ?? 0);
  const vanished = findings.filter(({ code }) => code === 'package.vanished').length;
  const isPass = verdict === 'pass';
  const original = packages.length > 1 ? 'originals' : 'the original';
  const quickNote = depth === 'quick' && noteQuickCheck(report);
  const ignoredNote = ignored > 0 && `${pluralize(ignored, 'finding')} ignored.`;
  const vanishedNote =
    vanished > 0 &&
    `${pluralize(vanished, 'package in the journal is', 'packages in the journal are')} no longer there.`;
  const text = joinSentences(
    packages.length > 1 ? summarizeShelf(report) : summarizePackage(report),
    vanishedNote,
    quickNote,
    isPass && external > 0 && `${pluralize(external, 'file')} of ${original} not checked.`,
    isPass && unread > 0 && `${pluralize(unread, 'file')} of ${original} not read, only compared with a fingerprint.`,
    ignoredNote,
  );
  const tone = isPass && external + unread + vanished > 0 ? 'caution' : VERDICT_TONES[verdict];
  const brief = packages.length > 1 ? summarizeShelfBriefly(report) : undefined;
  const caveats: Conclusion['caveats'] = [];
  if (vanishedNote) caveats.push([vanishedNote, `${pluralize(vanished, 'package')} missing.`]);
  if (isPass && quickNote) caveats.push([quickNote, 'Quick check.']);
  if (isPass && ignoredNote) caveats.push([ignoredNote, `${formatNumber(ignored)} ignored.`]);
  return { word: verdict.toUpperCase(), tone, text, brief, caveats, needs: formatNeeds(packages) };
}

export function judgeInspection({ findings }: InspectReport): Verdict {
  if (findings.some(({ severity }) => severity === 'error')) return 'fail';
  return findings.some(isUnfinished) ? 'incomplete' : 'pass';
}

/** `inspect` only describes, so it never says "pass". */
export function concludeInspect(report: InspectReport): Conclusion {
  const verdict = judgeInspection(report);
  const counts = formatCounts(report.findings);
  const needs = report.kind === 'packages' ? formatNeeds(report.packages) : undefined;
  if (verdict === 'fail') return { word: 'FAULTY', tone: 'bad', text: `${counts}.`, needs };
  if (verdict === 'incomplete')
    return { word: 'INCOMPLETE', tone: 'caution', text: 'Not everything could be read.', needs };
  const inspected = (text: string): Conclusion => ({ word: 'INSPECTED', tone: 'quiet', text, needs });
  if (report.kind === 'packages') {
    if (report.kdms)
      return inspected(
        `${counts ? `${counts}. ` : ''}To hold KDMs against a package, run "reelcheck verify" with --kdm.`,
      );
    if (report.subtitle) return inspected('To check it, run "reelcheck verify" on its package.');
    const absent = sum(report.packages, ({ assets }) => assets.filter(({ size }) => size === null).length);
    const missing = absent > 0 && `${pluralize(absent, 'file')} not found.`;
    return inspected(joinSentences(missing, 'To check the package, run "reelcheck verify".'));
  }
  const scope = report.hash === null ? 'Quick look: the essence was not read.' : 'Not compared with a packing list.';
  return inspected(`${counts ? `No errors; ${counts}.` : 'No errors.'} ${scope}`);
}
