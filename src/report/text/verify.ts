import type { CompositionSummary, Finding, PackageReport, Verdict, VerifyReport } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import { describeCoverage, describeRun } from '../coverage.js';
import { filterSeverity, formatCounts, formatNextSteps, listAllShownFindings, listShownFindings } from '../findings.js';
import { describeKdmMatches } from '../kdm.js';
import { Remedies, type RemedySource } from '../remedies.js';
import { describeScreening, formatScreening, speaksForCompositions } from '../screening.js';
import { shortenLocations } from '../short-names.js';
import { concludeVerify } from '../verdict.js';
import { compareNames, formatBitRate, STANDARD_NAMES, titleOf, VERDICT_TONES } from '../wording.js';
import { padEnd, widthOf } from './columns.js';
import { putFindings } from './findings.js';
import { TextPage, type TextStyle } from './page.js';

const MAX_LISTED = 12;
/** The columns kept free for the note beside a package's name. */
const NOTE_WIDTH = 28;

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

/** If not all can be shown, those that failed come first, and then those that were not checked in full. */
function sortForLimit(page: TextPage, compositions: CompositionSummary[]): CompositionSummary[] {
  if (compositions.length <= page.limit(MAX_LISTED)) return compositions;
  return ['fail', 'incomplete', 'pass'].flatMap((wanted) => compositions.filter(({ verdict }) => verdict === wanted));
}

function putContents(page: TextPage, { location, standard, compositions, assets }: PackageReport): void {
  page.named(STANDARD_NAMES[standard], location, 'strong');
  putSome(page, sortForLimit(page, compositions), (item) => {
    page.blank();
    page.text(titleOf(item), 2, 'strong');
    page.facts(describeScreening(item, page.limit(MAX_LISTED)));
  });
  const rates = assets.flatMap(({ id, path, track }) => (track?.bitRate ? { name: path ?? id, ...track.bitRate } : []));
  rates.sort((a, b) => compareNames(a.name, b.name));
  if (rates.length > 0) page.heading('Picture bit rate');
  putSome(page, rates, (rate) => putPair(page, rate.name, formatBitRate(rate)));
}

function putPackage(page: TextPage, report: VerifyReport, remedies: Remedies): void {
  const [item] = report.packages;
  if (item) {
    putContents(page, item);
    page.heading('What was checked');
  }
  page.facts(describeRun(report));
  putFindings(page, listAllShownFindings(report), item?.compositions, remedies);
}

/** Only what did not pass is in capitals, so that it stands out without colour. */
function formatVerdict(verdict: Verdict): string {
  return verdict === 'pass' ? verdict : verdict.toUpperCase();
}

/** A title is given unless the package's name has it, and a verdict unless it is the package's only one. */
function putScreenings(page: TextPage, report: PackageReport, indent: number): void {
  const { location, compositions } = report;
  const isAlone = speaksForCompositions(report);
  putSome(page, sortForLimit(page, compositions), (item) => {
    if (!isAlone) page.text(`${titleOf(item)} (${formatVerdict(item.verdict)})`, indent);
    else if (!location.includes(item.title)) page.text(item.title, indent);
    page.text(formatScreening(item), isAlone ? indent : indent + 2, 'quiet');
    page.facts(describeKdmMatches(item, page.limit(MAX_LISTED)), isAlone ? indent : indent + 2);
  });
}

function putRows(page: TextPage, packages: PackageReport[], nameOf: NameOf, note: Note, inFull = false): void {
  const verdictWidth = packages.reduce((max, { verdict }) => Math.max(max, verdict.length), 0);
  const maxLength = packages.reduce((max, { location }) => Math.max(max, widthOf(nameOf(location))), 0);
  for (const item of packages) {
    const word = formatVerdict(item.verdict).padEnd(verdictWidth);
    const name = padEnd(nameOf(item.location), Math.min(maxLength, page.style.width - verdictWidth - NOTE_WIDTH));
    const text = note(listShownFindings(item));
    page.row(word, item.verdict === 'pass' && text ? 'caution' : VERDICT_TONES[item.verdict], name, text);
    if (inFull) putScreenings(page, item, verdictWidth + 2);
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

function putShelf(page: TextPage, report: VerifyReport, remedies: Remedies): void {
  const { packages } = report;
  const { verbose, width } = page.style;
  const { root, nameOf } = shortenLocations(packages.map(({ location }) => location));
  const passed = packages.filter(({ verdict }) => verdict === 'pass');
  const others = packages.filter(({ verdict }) => verdict !== 'pass');
  const select = (findings: Finding[]): Finding[] => findings.filter(({ severity }) => verbose || severity !== 'info');
  const putDivider = (): void => {
    page.blank();
    page.text('#'.repeat(width), 0, 'quiet');
  };
  page.heading(`${pluralize(packages.length, 'package')}${root && ` in ${root}`}`);
  putRows(page, packages, nameOf, formatCounts, true);
  for (const item of verbose ? [...others, ...passed] : others) {
    putDivider();
    page.named(item.verdict.toUpperCase(), item.location, VERDICT_TONES[item.verdict]);
    if (verbose) page.facts(describeCoverage([item], report.depth));
    putFindings(page, select(listShownFindings(item)), item.compositions);
  }
  if (report.findings.length > 0) {
    putDivider();
    page.text('Outside any package', 0, 'strong');
    putFindings(page, report.findings);
  }
  if (verbose || others.length + report.findings.length > 0) putDivider();
  if (!verbose) putWarnings(page, passed, nameOf);
  const advice = remedies.takeAll([...packages.flatMap(({ findings }) => findings), ...report.findings]);
  if (advice.length > 0) page.heading('What to do');
  page.facts(advice);
  page.heading('What was checked, in all');
  page.facts(describeRun(report));
  if (others.length > 0) page.heading('Did not pass');
  putRows(page, others, nameOf, formatNextSteps);
}

export function renderVerifyText(report: VerifyReport, style: TextStyle, rules?: RemedySource): string {
  const page = new TextPage(style);
  (report.packages.length > 1 ? putShelf : putPackage)(page, report, new Remedies(rules));
  page.conclude(concludeVerify(report));
  return page.toString();
}
