import type { PackageReport, Verdict, VerifyReport } from '../../api/verify.js';
import { pluralize } from '../../base/words.js';
import { describeCoverage, describeRun } from '../coverage.js';
import { formatCounts, formatNextSteps } from '../findings.js';
import { type Fragment, markup } from '../markup.js';
import { shortenLocations } from '../short-names.js';
import { concludeVerify, VERDICT_TONES } from '../verdict.js';
import { joinParts, STANDARD_NAMES } from '../wording.js';
import { renderFindings } from './findings.js';
import { renderCompositions, renderFiles } from './package.js';
import { noteOmitted, PageBudget, renderFacts, renderNote, renderPage, renderTable, renderTag } from './parts.js';

const MAX_PER_CODE = 25;
const MAX_PER_CODE_ON_SHELF = 10;
const MAX_ROWS = 2000;
const MAX_DRAWN_PACKAGES = 12;
const NOT_ALL_DRAWN = `Only the first ${MAX_DRAWN_PACKAGES} packages are drawn. Verify another on its own for its timeline and maps.`;

const URGENCY: Record<Verdict, number> = { fail: 0, incomplete: 1, pass: 2 };

function renderPackage(report: VerifyReport): Fragment {
  const [item] = report.packages;
  const budget = new PageBudget();
  return [
    renderFindings([...(item?.findings ?? []), ...report.findings], MAX_PER_CODE, item?.compositions),
    item && renderCompositions(item, item.findings, budget),
    markup`<h3>What was checked</h3>\n${renderFacts(describeRun(report))}`,
    item && renderFiles(item, item.findings, budget),
  ];
}

function renderShelf(report: VerifyReport, nameOf: (location: string) => string): Fragment {
  const rank = ({ verdict, findings }: PackageReport): number =>
    2 * URGENCY[verdict] + (formatCounts(findings) ? 0 : 1);
  const packages = report.packages.toSorted((a, b) => rank(a) - rank(b));
  const [words, drawings] = [new PageBudget(), new PageBudget()];
  // Findings have their own budget, so that one package's drawings cannot crowd out another's findings.
  const detailed = packages.filter(
    (item, i) => i < MAX_DRAWN_PACKAGES || item.verdict !== 'pass' || formatCounts(item.findings),
  );
  const findings = words.draw(detailed, (item) =>
    renderFindings(item.findings, MAX_PER_CODE_ON_SHELF, item.compositions),
  );
  const sections = detailed.slice(0, findings.length).map((item, i) => {
    const heading = markup`<h2 id="p${i}">${renderTag(item.verdict, VERDICT_TONES[item.verdict])} ${nameOf(item.location)}</h2>\n`;
    if (i >= MAX_DRAWN_PACKAGES) return [heading, findings[i]];
    const compositions = renderCompositions(item, item.findings, drawings);
    const coverage = markup`<h3>What was checked</h3>\n${renderFacts(describeCoverage([item], report.depth))}`;
    return [heading, findings[i], compositions, coverage, renderFiles(item, item.findings, drawings)];
  });
  const rows = packages
    .slice(0, MAX_ROWS)
    .map(({ verdict, location, findings }, i) => [
      renderTag(verdict, VERDICT_TONES[verdict]),
      i < sections.length ? markup`<a href="#p${i}">${nameOf(location)}</a>` : nameOf(location),
      joinParts(': ', formatCounts(findings), formatNextSteps(findings)),
    ]);
  return [
    markup`<h3>Packages</h3>\n${renderTable(['Verdict', 'Package', 'Findings'], rows)}`,
    noteOmitted(packages.length - rows.length, 'packages'),
    markup`<h3>What was checked, in all</h3>\n${renderFacts(describeRun(report))}`,
    report.findings.length > 0 &&
      markup`<h2>Outside any package</h2>\n${renderFindings(report.findings, MAX_PER_CODE)}`,
    sections,
    noteOmitted(detailed.length - sections.length, 'packages with findings'),
    packages.length > MAX_DRAWN_PACKAGES && renderNote(NOT_ALL_DRAWN),
  ];
}

export function renderVerifyHtml(report: VerifyReport): string {
  const { packages } = report;
  const { root, nameOf } = shortenLocations(packages.map(({ location }) => location));
  const isShelf = packages.length > 1;
  const toSubject = ({ location, standard }: PackageReport): string =>
    `${nameOf(location)}, ${joinParts(' in ', STANDARD_NAMES[standard], root)}`;
  return renderPage({
    command: 'verify',
    conclusion: concludeVerify(report),
    subjects: isShelf ? [joinParts(' in ', pluralize(packages.length, 'package'), root)] : packages.map(toSubject),
    body: isShelf ? renderShelf(report, nameOf) : renderPackage(report),
  });
}
