import type { PackageReport, Verdict, VerifyReport } from '../../api/verify.js';
import { formatNumber, pluralize } from '../../base/words.js';
import { describeCoverage, describeRun } from '../coverage.js';
import { formatCounts, formatNextSteps, listAllShownFindings, listShownFindings } from '../findings.js';
import { type Fragment, markup } from '../markup.js';
import { Remedies, type RemedySource } from '../remedies.js';
import { formatScreening, speaksForCompositions } from '../screening.js';
import { shortenLocations } from '../short-names.js';
import { concludeVerify } from '../verdict.js';
import { joinParts, STANDARD_NAMES, titleOf, VERDICT_TONES } from '../wording.js';
import { renderFindings } from './findings.js';
import { renderCompositions, renderFiles } from './package.js';
import { noteOmitted, PageBudget, pick, renderFacts, renderNote, renderPage, renderTable, renderTag } from './parts.js';
import { renderSummary } from './summary.js';

const MAX_PER_CODE = 25;
const MAX_PER_CODE_ON_SHELF = 10;
const MAX_ROWS = 2000;
const MAX_COMPOSITIONS_IN_ROW = 4;
const MAX_DRAWN_PACKAGES = 12;
const NOT_ALL_DRAWN = `Only the first ${MAX_DRAWN_PACKAGES} packages are drawn. Verify another on its own for its timeline and maps.`;

const URGENCY: Record<Verdict, number> = { fail: 0, incomplete: 1, pass: 2 };

function renderPackage(report: VerifyReport, remedies: Remedies): Fragment {
  const [item] = report.packages;
  const findings = listAllShownFindings(report);
  const budget = new PageBudget();
  return [
    renderSummary(report, findings),
    markup`<h2 class="details">Details</h2>\n`,
    renderFindings(findings, MAX_PER_CODE, item?.compositions, remedies),
    item && [renderCompositions(item, item.findings, budget), renderFiles(item, item.findings, budget)],
  ];
}

/** A pass is not green while a composition was not checked in full, as a version file without its original. */
function renderVerdict({ verdict, compositions }: PackageReport): Fragment {
  const isLimited = verdict === 'pass' && compositions.some((each) => each.verdict !== 'pass');
  return renderTag(verdict, isLimited ? 'caution' : VERDICT_TONES[verdict]);
}

/** A title is given unless the package's name has it, and a verdict unless it is the package's only one. */
function renderScreenings(report: PackageReport): Fragment {
  const { location, compositions } = report;
  const shown = pick(compositions, MAX_COMPOSITIONS_IN_ROW, (each) => each.verdict !== 'pass');
  const lines = shown.map((item) => {
    const alone = !location.includes(item.title) && item.title;
    const title = speaksForCompositions(report) ? alone : `${titleOf(item)} (${item.verdict})`;
    return [title, formatScreening(item)].map((line) => line && markup`<small class="pair">${line}</small>`);
  });
  return [lines, noteOmitted(compositions.length - shown.length, 'compositions')];
}

/** Folded, so that a shelf prints on few sheets. */
function renderDrawings(item: PackageReport, depth: VerifyReport['depth'], budget: PageBudget): Fragment {
  return markup`<details class="drawings"><summary>Timeline, files and what was checked</summary>
${renderCompositions(item, item.findings, budget)}<h3>What was checked</h3>
${renderFacts(describeCoverage([item], depth))}${renderFiles(item, item.findings, budget)}</details>
`;
}

function renderShelf(report: VerifyReport, nameOf: (location: string) => string, remedies: Remedies): Fragment {
  const rank = ({ verdict, findings }: PackageReport): number =>
    2 * URGENCY[verdict] + (formatCounts(findings) ? 0 : 1);
  const packages = report.packages.toSorted((a, b) => rank(a) - rank(b));
  const [words, drawings] = [new PageBudget(), new PageBudget()];
  // Findings have their own budget, so that one package's drawings cannot crowd out another's findings.
  const detailed = packages.filter(
    (item, i) => i < MAX_DRAWN_PACKAGES || item.verdict !== 'pass' || formatCounts(item.findings),
  );
  const findings = words.draw(detailed, (item) =>
    renderFindings(listShownFindings(item), MAX_PER_CODE_ON_SHELF, item.compositions),
  );
  const sections = detailed
    .slice(0, findings.length)
    .map((item, i) => [
      markup`<h2 id="p${i}">${renderVerdict(item)} ${nameOf(item.location)}</h2>\n`,
      findings[i],
      i < MAX_DRAWN_PACKAGES && renderDrawings(item, report.depth, drawings),
    ]);
  const rows = packages.slice(0, MAX_ROWS).map((item, i) => {
    const [name, shown] = [nameOf(item.location), listShownFindings(item)];
    return [
      renderVerdict(item),
      [i < sections.length ? markup`<a href="#p${i}">${name}</a>` : name, renderScreenings(item)],
      joinParts(': ', formatCounts(shown), formatNextSteps(shown)),
    ];
  });
  const advice = remedies.takeAll([...packages.flatMap((item) => item.findings), ...report.findings]);
  return [
    markup`<h3>Packages</h3>\n<div class="shelf">${renderTable(['Verdict', 'Package', 'Findings'], rows)}</div>\n`,
    noteOmitted(packages.length - rows.length, 'packages'),
    report.findings.length > 0 &&
      markup`<h2>Outside any package</h2>\n${renderFindings(report.findings, MAX_PER_CODE)}`,
    markup`<h3>What was checked, in all</h3>\n${renderFacts(describeRun(report))}`,
    advice.length > 0 && markup`<h3>What to do</h3>\n${renderFacts(advice)}`,
    markup`<div class="details">\n${sections}</div>\n`,
    noteOmitted(detailed.length - sections.length, 'packages with findings'),
    packages.length > MAX_DRAWN_PACKAGES && renderNote(NOT_ALL_DRAWN),
  ];
}

export function renderVerifyHtml(report: VerifyReport, rules?: RemedySource): string {
  const { packages } = report;
  const page = { command: 'verify', conclusion: concludeVerify(report), stamp: report };
  const remedies = new Remedies(rules);
  if (packages.length > 1) {
    const { root, nameOf } = shortenLocations(packages.map(({ location }) => location));
    const subjects = [joinParts(' in ', pluralize(packages.length, 'package'), root)];
    return renderPage({ ...page, subjects, body: renderShelf(report, nameOf, remedies) });
  }
  const [first, ...others] = packages[0]?.compositions ?? [];
  return renderPage({
    ...page,
    title: first && joinParts(', and ', titleOf(first), others.length > 0 && `${formatNumber(others.length)} more`),
    subjects: packages.map(({ location, standard }) => `${STANDARD_NAMES[standard]}. Folder: ${location}`),
    body: renderPackage(report, remedies),
  });
}
