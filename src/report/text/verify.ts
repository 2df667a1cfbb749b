import type { Finding, PackageReport, VerifyReport } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import { describeCoverage, describeRun } from '../coverage.js';
import { filterSeverity, formatCounts, formatNextSteps } from '../findings.js';
import { shortenLocations } from '../short-names.js';
import { concludeVerify, VERDICT_TONES } from '../verdict.js';
import { formatBitRate, outlineComposition, STANDARD_NAMES, titleOf } from '../wording.js';
import { padEnd, widthOf } from './columns.js';
import { putActions, putInfoFindings } from './findings.js';
import { TextPage, type TextStyle } from './page.js';

const MAX_LISTED = 12;
/** The columns kept free for the note beside a package's name. */
const NOTE_WIDTH = 18;

type NameOf = (location: string) => string;
type Note = (findings: Finding[]) => string;

function putSome<T>(page: TextPage, items: T[], put: (item: T) => void): void {
  const max = page.limit(MAX_LISTED);
  for (const item of items.slice(0, max)) put(item);
  if (items.length > max) page.text(`And ${formatNumber(items.length - max)} more: --verbose lists all.`, 2, 'quiet');
}

/** Side by side if they fit, and otherwise one under the other. */
function putPair(page: TextPage, name: string, text: string): void {
  if (widthOf(name) + text.length + 4 <= page.style.width) page.labelled(name, text, { indent: 2 });
  else {
    page.text(name, 2);
    page.text(text, 4);
  }
}

function putContents(page: TextPage, { location, standard, compositions, assets }: PackageReport): void {
  page.labelled(STANDARD_NAMES[standard], location, { labelInk: 'strong' });
  putSome(page, compositions, (item) => putPair(page, titleOf(item), `(${outlineComposition(item)})`));
  const rates = assets.flatMap(({ id, path, track }) => (track?.bitRate ? { name: path ?? id, ...track.bitRate } : []));
  if (rates.length > 0) page.heading('Picture bit rate');
  putSome(page, rates, (rate) => putPair(page, rate.name, formatBitRate(rate)));
}

function putPackage(page: TextPage, report: VerifyReport): void {
  const [item] = report.packages;
  const findings = [...(item?.findings ?? []), ...report.findings];
  if (item) {
    putContents(page, item);
    page.heading('What was checked');
  }
  page.facts(describeRun(report));
  // What matters most comes last, where it is still on the screen.
  putInfoFindings(page, findings, item?.compositions);
  putActions(page, findings, item?.compositions);
}

function putRows(page: TextPage, packages: PackageReport[], nameOf: NameOf, note: Note): void {
  const verdictWidth = packages.reduce((max, { verdict }) => Math.max(max, verdict.length), 0);
  const maxLength = packages.reduce((max, { location }) => Math.max(max, widthOf(nameOf(location))), 0);
  for (const item of packages) {
    // Only what did not pass is in capitals, so that it stands out without colour.
    const word = (item.verdict === 'pass' ? item.verdict : item.verdict.toUpperCase()).padEnd(verdictWidth);
    const name = padEnd(nameOf(item.location), Math.min(maxLength, page.style.width - verdictWidth - NOTE_WIDTH));
    page.row(word, VERDICT_TONES[item.verdict], name, note(item.findings));
  }
}

/** A line for each code, however many packages have it. */
function putWarnings(page: TextPage, passed: PackageReport[], nameOf: NameOf): void {
  const uses = passed.flatMap(({ location, findings }) =>
    [...new Set(filterSeverity(findings, 'warning').map(({ code }) => code))].map((code) => ({ code, location })),
  );
  if (uses.length === 0) return;
  page.heading('Warnings in packages that passed (--verbose shows each)');
  const byCode = [...groupBy(uses, ({ code }) => code)].map(([label, used]) => {
    const names = used.map(({ location }) => nameOf(location));
    return { label, value: formatList(names, 3) };
  });
  page.facts(byCode);
}

function putShelf(page: TextPage, report: VerifyReport): void {
  const { packages } = report;
  const { root, nameOf } = shortenLocations(packages.map(({ location }) => location));
  const passed = packages.filter(({ verdict }) => verdict === 'pass');
  const others = packages.filter(({ verdict }) => verdict !== 'pass');
  page.heading(`${pluralize(packages.length, 'package')}${root && ` in ${root}`}`);
  putRows(page, packages, nameOf, formatCounts);
  if (!page.style.verbose) putWarnings(page, passed, nameOf);
  for (const item of page.style.verbose ? [...passed, ...others] : others) {
    page.blank();
    page.text('#'.repeat(page.style.width), 0, 'quiet');
    page.labelled(item.verdict.toUpperCase(), item.location, { labelInk: VERDICT_TONES[item.verdict] });
    if (page.style.verbose) {
      page.facts(describeCoverage([item], report.depth));
      putInfoFindings(page, item.findings, item.compositions);
    }
    putActions(page, item.findings, item.compositions);
  }
  if (report.findings.length > 0) {
    page.blank();
    page.text('#'.repeat(page.style.width), 0, 'quiet');
    page.text('Outside any package', 0, 'strong');
    putInfoFindings(page, report.findings);
    putActions(page, report.findings);
  }
  page.heading('What was checked, in all');
  page.facts(describeRun(report));
  if (others.length > 0) page.heading('Did not pass');
  putRows(page, others, nameOf, formatNextSteps);
}

export function renderVerifyText(report: VerifyReport, style: TextStyle): string {
  const page = new TextPage(style);
  (report.packages.length > 1 ? putShelf : putPackage)(page, report);
  page.conclude(concludeVerify(report));
  return page.toString();
}
