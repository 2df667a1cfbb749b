// The CSV report of `verify` (RFC 4180), for a spreadsheet of a whole shelf.

import type { CompositionSummary, Finding, PackageReport, VerifyReport } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { filterSeverity, isUnfinished, listShownFindings } from './findings.js';
import { toPrintable } from './printable.js';
import { formatClock, formatCreditsTime, formatFrameRate } from './screening.js';

interface Row extends Pick<PackageReport, 'location' | 'verdict' | 'findings'> {
  composition?: CompositionSummary;
  ignored?: number;
  /** Of a package with one track file and no playlist. */
  file?: string | null;
}

type Cell = string | number | boolean | null | undefined;

const ofComposition = (read: (composition: CompositionSummary) => Cell) => (row: Row) =>
  row.composition && read(row.composition);

/** Scripts may count on their order: add new columns at the end. */
const COLUMNS: Record<string, (row: Row, report: VerifyReport) => Cell> = {
  location: ({ location }) => location,
  title: ofComposition(({ title }) => title),
  id: ofComposition(({ id }) => id),
  file: ({ composition, file }) => composition?.file ?? file,
  verdict: ({ composition, verdict }) => composition?.verdict ?? verdict,
  packageVerdict: ({ verdict }) => verdict,
  standard: ofComposition(({ standard }) => standard),
  aspect: ofComposition(({ screening }) => screening.aspect),
  resolution: ofComposition(({ screening }) => screening.resolution),
  stereoscopic: ofComposition(({ screening }) => screening.stereoscopic),
  // A spreadsheet would take 24/1 for a date.
  frameRate: ofComposition(formatFrameRate),
  sound: ofComposition(({ screening }) => screening.sound),
  subtitles: ofComposition(({ screening }) => screening.subtitles.join(' ')),
  captions: ofComposition(({ screening }) => screening.captions.join(' ')),
  encrypted: ofComposition(({ screening }) => screening.encrypted),
  versionFile: ofComposition(({ screening }) => screening.versionFile),
  runningTime: ofComposition((composition) => formatClock(composition, composition.duration)),
  creditsAt: ofComposition(formatCreditsTime),
  errors: ({ findings }) => filterSeverity(findings, 'error').length,
  warnings: ({ findings }) => filterSeverity(findings, 'warning').length,
  codes: ({ findings }) =>
    [...new Set(findings.flatMap((each) => (each.severity === 'info' ? [] : each.code)))].join(' '),
  depth: (_, { depth }) => depth,
  createdAt: (_, { createdAt }) => createdAt,
  reelcheckVersion: (_, { reelcheckVersion }) => reelcheckVersion,
  ignored: ({ ignored = 0 }) => ignored,
  specs: (_, { specs }) => specs.join(', '),
  kdm: ofComposition(({ kdms }) => kdms?.find(({ opens }) => opens)?.file),
  kdmUntil: ofComposition(({ kdms }) => kdms?.find(({ opens }) => opens)?.notValidAfter),
};

/** Where a formula could start. In many countries a spreadsheet splits at semicolons too, even inside quotes. */
const FORMULA = /(^|;)(?=[\s"]{0,64}[=+\-@\uff1d\uff0b\uff0d\uff20]|[\s"]{65})/g;

function formatCell(cell: Cell): string {
  const text = toPrintable(String(cell ?? '')).replace(FORMULA, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function toPackageRows(item: PackageReport): Row[] {
  const { location, verdict, ignored, compositions, assets } = item;
  const row = { location, verdict, ignored, findings: listShownFindings(item) };
  const rows = compositions.map((composition) => ({ ...row, composition }));
  // A playlist that is lost has no row, so the package needs one to show its verdict.
  const isShown = compositions.some((each) => verdict === 'pass' || each.verdict === verdict);
  const [track, another] = assets.filter((asset) => asset.track);
  return isShown ? rows : [...rows, { ...row, file: rows.length > 0 || another ? undefined : track?.path }];
}

/** A place that holds no package gets a row too, so that the sheet cannot pass what the run did not. */
function toPlaceRow(location: string, findings: Finding[], strict: boolean): Row {
  const fails = (finding: Finding): boolean => finding.severity === 'error' || (strict && !isUnfinished(finding));
  return { location, verdict: findings.some(fails) ? 'fail' : 'incomplete', findings };
}

export function renderVerifyCsv(report: VerifyReport): string {
  const places = groupBy(report.findings, ({ severity, file }) => (severity === 'info' ? undefined : file));
  const rows = [
    ...report.packages.flatMap(toPackageRows),
    ...[...places].map(([location, findings]) => toPlaceRow(location, findings, report.strict)),
  ];
  const cells = rows.map((row) => Object.values(COLUMNS).map((read) => formatCell(read(row, report))));
  return [Object.keys(COLUMNS), ...cells].map((line) => `${line.join(',')}\r\n`).join('');
}
