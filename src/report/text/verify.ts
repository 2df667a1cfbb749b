import type { PackageReport, VerifyReport } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import { coverageFacts, runFacts } from '../coverage.js';
import { nextSteps, tally, withSeverity } from '../findings.js';
import { shortNames } from '../names.js';
import { VERDICT_TONES, verifyConclusion } from '../verdict.js';
import { bitRateText, compositionOutline, STANDARD_NAMES, titleOf } from '../wording.js';
import { padEnd, widthOf } from './columns.js';
import { putActions, putRecord } from './findings.js';
import { Page, type TextStyle } from './page.js';

const MAX_LISTED = 12;
/** Left for the note beside a package's name. */
const NOTE_WIDTH = 18;

type NameOf = (location: string) => string;

function putSome<T>(page: Page, items: T[], put: (item: T) => void): void {
  const most = page.most(MAX_LISTED);
  for (const item of items.slice(0, most)) put(item);
  if (items.length > most) page.text(`And ${formatNumber(items.length - most)} more: --verbose lists all.`, 2, 'quiet');
}

/** Side by side if they fit, and otherwise one under the other. */
function putPair(page: Page, name: string, text: string): void {
  if (widthOf(name) + text.length + 4 <= page.style.width) page.labelled(name, text, { indent: 2 });
  else {
    page.text(name, 2);
    page.text(text, 4);
  }
}

function putContents(page: Page, { location, standard, compositions, assets }: PackageReport): void {
  page.labelled(STANDARD_NAMES[standard], location, { labelInk: 'strong' });
  putSome(page, compositions, (item) => putPair(page, titleOf(item), `(${compositionOutline(item)})`));
  const rates = assets.flatMap(({ id, path, track }) => (track?.bitRate ? { name: path ?? id, ...track.bitRate } : []));
  if (rates.length > 0) page.heading('Picture bit rate');
  putSome(page, rates, (rate) => putPair(page, rate.name, bitRateText(rate)));
}

function putPackage(page: Page, report: VerifyReport): void {
  const [item] = report.packages;
  const findings = [...(item?.findings ?? []), ...report.findings];
  if (item) {
    putContents(page, item);
    page.heading('What was checked');
  }
  page.facts(runFacts(report));
  // What matters most comes last, where it is still on the screen.
  putRecord(page, findings, item?.compositions);
  putActions(page, findings, item?.compositions);
}

function putRows(page: Page, packages: PackageReport[], nameOf: NameOf, note: (item: PackageReport) => string): void {
  const verdictWidth = packages.reduce((most, { verdict }) => Math.max(most, verdict.length), 0);
  const longest = packages.reduce((most, { location }) => Math.max(most, widthOf(nameOf(location))), 0);
  for (const item of packages) {
    // Only what did not pass is in capitals, so that it stands out without colour.
    const word = (item.verdict === 'pass' ? item.verdict : item.verdict.toUpperCase()).padEnd(verdictWidth);
    const name = padEnd(nameOf(item.location), Math.min(longest, page.style.width - verdictWidth - NOTE_WIDTH));
    page.row(word, VERDICT_TONES[item.verdict], name, note(item));
  }
}

/** A line for each code, however many packages have it. */
function putWarnings(page: Page, passed: PackageReport[], nameOf: NameOf): void {
  const uses = passed.flatMap(({ location, findings }) =>
    [...new Set(withSeverity(findings, 'warning').map(({ code }) => code))].map((code) => ({ code, location })),
  );
  if (uses.length === 0) return;
  page.heading('Warnings in packages that passed (--verbose shows each)');
  const codes = [...groupBy(uses, ({ code }) => code)];
  page.facts(
    codes.map(([label, used]) => ({
      label,
      value: formatList(
        used.map(({ location }) => nameOf(location)),
        3,
      ),
    })),
  );
}

function putShelf(page: Page, report: VerifyReport): void {
  const { packages } = report;
  const { root, nameOf } = shortNames(packages.map(({ location }) => location));
  const passed = packages.filter(({ verdict }) => verdict === 'pass');
  const others = packages.filter(({ verdict }) => verdict !== 'pass');
  page.heading(`${pluralize(packages.length, 'package')}${root && ` in ${root}`}`);
  putRows(page, packages, nameOf, ({ findings }) => tally(findings));
  if (!page.style.verbose) putWarnings(page, passed, nameOf);
  for (const item of page.style.verbose ? [...passed, ...others] : others) {
    page.blank();
    page.text('#'.repeat(page.style.width), 0, 'quiet');
    page.labelled(item.verdict.toUpperCase(), item.location, { labelInk: VERDICT_TONES[item.verdict] });
    if (page.style.verbose) {
      page.facts(coverageFacts([item], report.depth));
      putRecord(page, item.findings, item.compositions);
    }
    putActions(page, item.findings, item.compositions);
  }
  if (report.findings.length > 0) {
    page.blank();
    page.text('#'.repeat(page.style.width), 0, 'quiet');
    page.text('Outside any package', 0, 'strong');
    putRecord(page, report.findings);
    putActions(page, report.findings);
  }
  page.heading('What was checked, in all');
  page.facts(runFacts(report));
  if (others.length > 0) page.heading('Did not pass');
  putRows(page, others, nameOf, ({ findings }) => nextSteps(findings));
}

export function verifyText(report: VerifyReport, style: TextStyle): string {
  const page = new Page(style);
  (report.packages.length > 1 ? putShelf : putPackage)(page, report);
  page.conclude(verifyConclusion(report));
  return page.toString();
}
