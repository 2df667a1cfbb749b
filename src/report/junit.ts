// The JUnit reports of `verify` and `diff`, for CI servers.
import type { Difference, DiffReport } from '../api/diff.js';
import type { CompositionSummary, Finding, PackageReport, VerifyReport } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { pluralize } from '../base/words.js';
import { describeCoverage } from './coverage.js';
import { formatSide, formatValue, groupByFile, judgeSides, namePair, toPlaceFacts } from './diff.js';
import { describeFinding, formatMessage, formatPlace, formatStep, isUnfinished } from './findings.js';
import { type Fragment, type Markup, markup } from './markup.js';
import { shortenLocations } from './short-names.js';
import { joinParts, sum } from './wording.js';

/** A CI server follows a case by its name, so the name stays when the report's label changes. */
const CASE_NAMES: Record<string, string> = { 'Original (OV)': 'borrowed' };

interface TestCase {
  name: string;
  /** Absent for a case that passed. A failure is a fault that was found; an error is a check that could not be made. */
  outcome?: { kind: 'failure' | 'error' | 'skipped'; type?: string; message: string; lines?: string[] };
  output?: string[];
}

interface TestSuite {
  name: string;
  cases: TestCase[];
  output?: string[];
}

const renderLines = (lines: string[] = []): Fragment => lines.map((line) => markup`${line}\n`);

function renderOutput(lines: string[] | undefined, margin: string): Fragment {
  return lines !== undefined && lines.length > 0 && markup`${margin}<system-out>${renderLines(lines)}</system-out>\n`;
}

function countCases(suites: TestSuite[], kind?: string): number {
  return sum(suites, ({ cases }) => cases.filter(({ outcome }) => kind === undefined || outcome?.kind === kind).length);
}

function renderTotals(suites: TestSuite[]): Markup {
  return markup`tests="${countCases(suites)}" failures="${countCases(suites, 'failure')}" errors="${countCases(suites, 'error')}"`;
}

function renderCase({ name, outcome, output }: TestCase, suite: string): Markup {
  const type = outcome?.type !== undefined && markup` type="${outcome.type}"`;
  const result =
    outcome &&
    markup`      <${outcome.kind}${type} message="${outcome.message}">${renderLines(outcome.lines)}</${outcome.kind}>\n`;
  // CI servers take what is before a dot in a class name for a Java package.
  const start = markup`    <testcase classname="reelcheck.${suite.replaceAll('.', '_')}" name="${name}" time="0"`;
  if (!result && !output?.length) return markup`${start}/>\n`;
  return markup`${start}>\n${result}${renderOutput(output, '      ')}    </testcase>\n`;
}

function renderSuite(suite: TestSuite): Markup {
  const start = markup`  <testsuite name="${suite.name}" ${renderTotals([suite])} skipped="${countCases([suite], 'skipped')}" time="0">`;
  return markup`${start}\n${suite.cases.map((item) => renderCase(item, suite.name))}${renderOutput(suite.output, '    ')}  </testsuite>\n`;
}

function renderDocument(name: string, suites: TestSuite[]): string {
  const start = markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="${name}" ${renderTotals(suites)}>`;
  return markup`${start}\n${suites.map(renderSuite)}</testsuites>\n`.source;
}

/** A file of another package may have the same name as one of this package's files. */
const nameCase = (file: string, packageLocation: string | undefined): string => joinParts('/', packageLocation, file);

function formatFinding(finding: Finding, compositions?: CompositionSummary[]): string[] {
  const action = finding.severity !== 'info' && `(${formatStep(finding)})`;
  return [
    joinParts('  ', finding.severity, finding.code, formatPlace(finding), action),
    `  ${formatMessage(finding)}`,
    ...describeFinding(finding, compositions).map(({ label, value }) => `  ${label}: ${value}`),
  ];
}

/** A file has one outcome, however many findings it has, because most CI servers show only the first. */
function toFileCase(name: string, findings: Finding[], strict: boolean, compositions?: CompositionSummary[]): TestCase {
  const fails = (finding: Finding): boolean =>
    finding.severity === 'error' || (strict && finding.severity === 'warning' && !isUnfinished(finding));
  const cause =
    findings.find(({ severity }) => severity === 'error') ?? findings.find(fails) ?? findings.find(isUnfinished);
  const lines = findings.flatMap((finding) => formatFinding(finding, compositions));
  if (!cause) return { name, output: lines };
  const kind = fails(cause) ? 'failure' : 'error';
  return { name, outcome: { kind, type: cause.code, message: cause.message, lines } };
}

function toPackageSuite(item: PackageReport, name: string, { depth, strict }: VerifyReport): TestSuite {
  const byFile = groupBy(item.findings, (finding) => nameCase(finding.file, finding.package));
  const assets = new Map(item.assets.map((asset) => [nameCase(asset.path ?? asset.id, asset.package), asset]));
  const cases = [...new Set([...assets.keys(), ...byFile.keys()])].map((file) => {
    const result = toFileCase(file || 'package', byFile.get(file) ?? [], strict, item.compositions);
    if (assets.get(file)?.size === null) result.outcome ??= { kind: 'skipped', message: 'Not read.' };
    return result;
  });
  const coverage = describeCoverage([item], depth);
  const gaps = coverage.flatMap(({ label, value, tone }): TestCase[] =>
    tone === 'caution'
      ? [{ name: `Check: ${CASE_NAMES[label] ?? label.toLowerCase()}`, outcome: { kind: 'skipped', message: value } }]
      : [],
  );
  const ignored = item.ignored > 0 ? [`Ignored: ${item.ignored}`] : [];
  const output = [`Package: ${item.location}`, ...coverage.map(({ label, value }) => `${label}: ${value}`), ...ignored];
  return { name, cases: [...cases, ...gaps], output: [...output, `Verdict: ${item.verdict}`] };
}

export function renderVerifyJunit(report: VerifyReport): string {
  const { nameOf } = shortenLocations(report.packages.map(({ location }) => location));
  const suites = report.packages.map((item) => toPackageSuite(item, nameOf(item.location), report));
  const others = [...groupBy(report.findings, ({ file }) => file)].map(([file, findings]) =>
    toFileCase(file, findings, report.strict),
  );
  if (others.length > 0) suites.push({ name: 'Outside any package', cases: others });
  return renderDocument('reelcheck verify', suites);
}

function formatDifference(difference: Difference): string[] {
  const { cause, explanation, values = [], moreValues } = difference;
  return [
    `${cause}: ${explanation}`,
    ...toPlaceFacts(difference, Number.POSITIVE_INFINITY).map(({ label, value }) => `  ${label}: ${value}`),
    ...values.flatMap(({ path, a, b }) => [`  ${path}`, `    A: ${formatValue(a)}`, `    B: ${formatValue(b)}`]),
    ...(moreValues ? [`  And ${pluralize(moreValues, 'more value')}.`] : []),
  ];
}

export function renderDiffJunit(report: DiffReport): string {
  const differing = groupByFile(report);
  const failures = differing.map(({ name, differences }): TestCase => {
    const lines = [...differences.flatMap(formatDifference), judgeSides(differences) ?? []].flat();
    const { cause, explanation = '' } = differences[0] ?? {};
    return { name, outcome: { kind: 'failure', type: cause, message: explanation, lines } };
  });
  const errors = report.unread.map(({ side, file, code, message }): TestCase => {
    return { name: `${file} in ${side.toUpperCase()}`, outcome: { kind: 'error', type: code, message } };
  });
  const reported = new Set(differing.map(({ file }) => file));
  const passes = report.files
    .filter((file) => file.identical && !reported.has(file))
    .map(({ a, b }) => ({ name: namePair(a?.path, b?.path) }));
  const output = [`A: ${formatSide(report.a)}`, `B: ${formatSide(report.b)}`];
  return renderDocument('reelcheck diff', [{ name: 'diff', cases: [...failures, ...errors, ...passes], output }]);
}
