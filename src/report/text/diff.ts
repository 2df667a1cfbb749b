import type { Difference, DiffReport, FingerprintReport } from '../../api/diff.js';
import { formatBytes, formatList, formatNumber, pluralize } from '../../base/words.js';
import { formatTraffic } from '../coverage.js';
import { concludeDiff, describeDiff, formatSide, formatValue, groupByFile, judgeSides, toPlaceFacts } from '../diff.js';
import { toFacts } from '../wording.js';
import { TextPage, type TextStyle } from './page.js';

const MAX_FILES = 30;
const MAX_RANGES = 6;
const MAX_VALUES = 8;

function putDifference(page: TextPage, difference: Difference): void {
  const { cause, explanation, values = [], moreValues = 0 } = difference;
  page.labelled(cause, explanation, { labelInk: 'bad' });
  page.facts(toPlaceFacts(difference, page.limit(MAX_RANGES)), 4);
  const shown = values.slice(0, page.limit(MAX_VALUES));
  for (const { path, a, b } of shown) {
    page.text(path, 4);
    page.facts(toFacts(['A', formatValue(a)], ['B', formatValue(b)]), 6);
  }
  const more = values.length - shown.length + moreValues;
  if (more > 0) page.text(`And ${pluralize(more, 'more value')}.`, 4, 'quiet');
}

export function renderDiffText(report: DiffReport, style: TextStyle): string {
  const page = new TextPage(style);
  page.labelled('A', formatSide(report.a), { labelInk: 'strong' });
  page.labelled('B', formatSide(report.b), { labelInk: 'strong' });
  const files = groupByFile(report);
  const max = page.limit(MAX_FILES);
  for (const { name, differences } of files.slice(0, max)) {
    page.title(name);
    for (const difference of differences) putDifference(page, difference);
    const verdict = judgeSides(differences);
    if (verdict) page.text(verdict);
  }
  if (files.length > max) page.heading(`And ${pluralize(files.length - max, 'more file')}: --verbose lists all.`);
  if (report.unread.length > 0) page.title('Not compared');
  for (const { side, file, code, message } of report.unread.slice(0, max)) {
    page.labelled(code, `${file} in ${side.toUpperCase()}`, { labelInk: 'caution' });
    page.text(message, 2);
  }
  if (report.unread.length > max) page.text(`And ${formatNumber(report.unread.length - max)} more.`, 0, 'quiet');
  page.blank();
  page.facts(describeDiff(report), 0);
  page.conclude(concludeDiff(report));
  return page.toString();
}

export function renderFingerprintText(report: FingerprintReport, style: TextStyle): string {
  const { location, output, size, files, bytes, mismatched, s3 } = report;
  const page = new TextPage(style);
  const summary = toFacts(
    ['Wrote', `${output} (${formatBytes(size)})`],
    ['Of', location],
    ['Covers', `${pluralize(files, 'file')}, ${formatBytes(bytes)}`],
    ['S3', formatTraffic(s3)],
  );
  page.facts(summary, 0);
  if (mismatched.length > 0) {
    const text = `This is the fingerprint of a bad copy. Not as in the packing list: ${formatList(mismatched)}.`;
    page.conclude({ word: 'WARNING', tone: 'caution', text });
  }
  return page.toString();
}
