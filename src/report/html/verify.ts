import type { PackageReport, Verdict, VerifyReport } from '../../api/verify.js';
import { pluralize } from '../../base/words.js';
import { coverageFacts, runFacts } from '../coverage.js';
import { nextSteps, tally } from '../findings.js';
import { type Content, markup } from '../markup.js';
import { shortNames } from '../names.js';
import { VERDICT_TONES, verifyConclusion } from '../verdict.js';
import { joined, STANDARD_NAMES } from '../wording.js';
import { findingSections } from './findings.js';
import { compositionSections, fileSections } from './package.js';
import { Budget, factList, htmlPage, leftOut, note, table, tag } from './parts.js';

const MAX_PER_CODE = 25;
const MAX_PER_CODE_ON_SHELF = 10;
const MAX_ROWS = 2000;
const MAX_DRAWN_PACKAGES = 12;

const URGENCY: Record<Verdict, number> = { fail: 0, incomplete: 1, pass: 2 };

function single(report: VerifyReport): Content {
  const [item] = report.packages;
  const budget = new Budget();
  return [
    findingSections([...(item?.findings ?? []), ...report.findings], MAX_PER_CODE, item?.compositions),
    item && compositionSections(item, item.findings, budget),
    markup`<h3>What was checked</h3>\n${factList(runFacts(report))}`,
    item && fileSections(item, item.findings, budget),
  ];
}

function shelf(report: VerifyReport, nameOf: (location: string) => string): Content {
  const rank = ({ verdict, findings }: PackageReport): number => 2 * URGENCY[verdict] + (tally(findings) ? 0 : 1);
  const packages = report.packages.toSorted((a, b) => rank(a) - rank(b));
  const [words, drawings] = [new Budget(), new Budget()];
  // Every package that has something to say has its findings shown before any has its drawings.
  const detailed = packages.filter(
    (item, i) => i < MAX_DRAWN_PACKAGES || item.verdict !== 'pass' || tally(item.findings),
  );
  const findings = words.draw(detailed, (item) =>
    findingSections(item.findings, MAX_PER_CODE_ON_SHELF, item.compositions),
  );
  const sections = detailed
    .slice(0, findings.length)
    .map((item, i) => [
      markup`<h2 id="p${i}">${tag(item.verdict, VERDICT_TONES[item.verdict])} ${nameOf(item.location)}</h2>\n`,
      findings[i],
      i < MAX_DRAWN_PACKAGES && [
        compositionSections(item, item.findings, drawings),
        markup`<h3>What was checked</h3>\n${factList(coverageFacts([item], report.depth))}`,
        fileSections(item, item.findings, drawings),
      ],
    ]);
  const rows = packages
    .slice(0, MAX_ROWS)
    .map(({ verdict, location, findings }, i) => [
      tag(verdict, VERDICT_TONES[verdict]),
      i < sections.length ? markup`<a href="#p${i}">${nameOf(location)}</a>` : nameOf(location),
      joined(': ', tally(findings), nextSteps(findings)),
    ]);
  return [
    markup`<h3>Packages</h3>\n${table(['Verdict', 'Package', 'Findings'], rows)}`,
    leftOut(packages.length - rows.length, 'packages'),
    markup`<h3>What was checked, in all</h3>\n${factList(runFacts(report))}`,
    report.findings.length > 0 &&
      markup`<h2>Outside any package</h2>\n${findingSections(report.findings, MAX_PER_CODE)}`,
    sections,
    leftOut(detailed.length - sections.length, 'packages with findings'),
    packages.length > MAX_DRAWN_PACKAGES &&
      note(
        `Only the first ${MAX_DRAWN_PACKAGES} packages are drawn. Verify another on its own for its timeline and maps.`,
      ),
  ];
}

export function verifyHtml(report: VerifyReport): string {
  const { packages } = report;
  const { root, nameOf } = shortNames(packages.map(({ location }) => location));
  const isShelf = packages.length > 1;
  return htmlPage({
    command: 'verify',
    conclusion: verifyConclusion(report),
    subjects: isShelf
      ? [joined(' in ', pluralize(packages.length, 'package'), root)]
      : packages.map(
          ({ location, standard }) => `${nameOf(location)}, ${joined(' in ', STANDARD_NAMES[standard], root)}`,
        ),
    body: isShelf ? shelf(report, nameOf) : single(report),
  });
}
