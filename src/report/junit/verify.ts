import type { CompositionSummary, Finding, PackageReport, VerifyReport } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { coverageFacts } from '../coverage.js';
import { ACTION_HEADINGS, isUnfinished, messageWithReference, particulars, placeOf } from '../findings.js';
import { shortNames } from '../names.js';
import { joined } from '../wording.js';
import { junitDocument, type TestCase, type TestSuite } from './document.js';

/** A borrowed file may have the name of one of the package's own. */
const caseName = (file: string, home: string | undefined): string => joined('/', home, file);

function findingLines(finding: Finding, compositions?: CompositionSummary[]): string[] {
  const action = finding.severity !== 'info' && `(${ACTION_HEADINGS[finding.action].toLowerCase()})`;
  return [
    joined('  ', finding.severity, finding.code, placeOf(finding), action),
    `  ${messageWithReference(finding)}`,
    ...particulars(finding, compositions).map(({ label, value }) => `  ${label}: ${value}`),
  ];
}

/** One outcome for a file, however many its findings: most servers show only the first. */
function fileCase(name: string, findings: Finding[], strict: boolean, compositions?: CompositionSummary[]): TestCase {
  const fails = (finding: Finding): boolean =>
    finding.severity === 'error' || (strict && finding.severity === 'warning' && !isUnfinished(finding));
  const cause =
    findings.find(({ severity }) => severity === 'error') ?? findings.find(fails) ?? findings.find(isUnfinished);
  const lines = findings.flatMap((finding) => findingLines(finding, compositions));
  if (!cause) return { name, output: lines };
  return {
    name,
    outcome: { kind: fails(cause) ? 'failure' : 'error', type: cause.code, message: cause.message, lines },
  };
}

function packageSuite(item: PackageReport, name: string, { depth, strict }: VerifyReport): TestSuite {
  const byFile = groupBy(item.findings, (finding) => caseName(finding.file, finding.package));
  const assets = new Map(item.assets.map((asset) => [caseName(asset.path ?? asset.id, asset.package), asset]));
  const cases = [...new Set([...assets.keys(), ...byFile.keys()])].map((file) => {
    const result = fileCase(file || 'package', byFile.get(file) ?? [], strict, item.compositions);
    const unread = assets.get(file)?.size === null;
    return unread && !result.outcome
      ? { ...result, outcome: { kind: 'skipped' as const, message: 'Not read.' } }
      : result;
  });
  const coverage = coverageFacts([item], depth);
  const gaps = coverage.flatMap(({ label, value, tone }): TestCase[] =>
    tone === 'caution' ? [{ name: `Check: ${label.toLowerCase()}`, outcome: { kind: 'skipped', message: value } }] : [],
  );
  const ignored = item.ignored > 0 ? [`Ignored: ${item.ignored}`] : [];
  const output = [`Package: ${item.location}`, ...coverage.map(({ label, value }) => `${label}: ${value}`), ...ignored];
  return { name, cases: [...cases, ...gaps], output: [...output, `Verdict: ${item.verdict}`] };
}

export function verifyJunit(report: VerifyReport): string {
  const { nameOf } = shortNames(report.packages.map(({ location }) => location));
  const suites = report.packages.map((item) => packageSuite(item, nameOf(item.location), report));
  const others = [...groupBy(report.findings, ({ file }) => file)].map(([file, findings]) =>
    fileCase(file, findings, report.strict),
  );
  if (others.length > 0) suites.push({ name: 'Outside any package', cases: others });
  return junitDocument('reelcheck verify', suites);
}
