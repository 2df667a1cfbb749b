import type { Difference, DiffReport, FingerprintReport } from '../../api/diff.js';
import { formatBytes, formatList, formatNumber, pluralize } from '../../base/words.js';
import { trafficText } from '../coverage.js';
import { byFile, diffConclusion, diffFacts, judgement, sideText, valueText, whereabouts } from '../differences.js';
import { facts } from '../wording.js';
import { Page, type TextStyle } from './page.js';

const MAX_FILES = 30;
const MAX_RANGES = 6;
const MAX_VALUES = 8;

function putDifference(page: Page, difference: Difference): void {
  const { cause, explanation, values = [], moreValues = 0 } = difference;
  page.labelled(cause, explanation, { labelInk: 'bad' });
  page.facts(whereabouts(difference, page.most(MAX_RANGES)), 4);
  const shown = values.slice(0, page.most(MAX_VALUES));
  for (const { path, a, b } of shown) {
    page.text(path, 4);
    page.facts(facts(['A', valueText(a)], ['B', valueText(b)]), 6);
  }
  const more = values.length - shown.length + moreValues;
  if (more > 0) page.text(`And ${pluralize(more, 'more value')}.`, 4, 'quiet');
}

export function diffText(report: DiffReport, style: TextStyle): string {
  const page = new Page(style);
  page.labelled('A', sideText(report.a), { labelInk: 'strong' });
  page.labelled('B', sideText(report.b), { labelInk: 'strong' });
  const files = byFile(report);
  const most = page.most(MAX_FILES);
  for (const { name, differences } of files.slice(0, most)) {
    page.title(name);
    for (const difference of differences) putDifference(page, difference);
    const verdict = judgement(differences);
    if (verdict) page.text(verdict);
  }
  if (files.length > most) page.heading(`And ${pluralize(files.length - most, 'more file')}: --verbose lists all.`);
  if (report.unread.length > 0) page.title('Not compared');
  for (const { side, file, code, message } of report.unread.slice(0, most)) {
    page.labelled(code, `${file} in ${side.toUpperCase()}`, { labelInk: 'caution' });
    page.text(message, 2);
  }
  if (report.unread.length > most) page.text(`And ${formatNumber(report.unread.length - most)} more.`, 0, 'quiet');
  page.blank();
  page.facts(diffFacts(report), 0);
  page.conclude(diffConclusion(report));
  return page.toString();
}

export function fingerprintText(report: FingerprintReport, style: TextStyle): string {
  const { location, output, size, files, bytes, mismatched, s3 } = report;
  const page = new Page(style);
  page.facts(
    facts(
      ['Wrote', `${output} (${formatBytes(size)})`],
      ['Of', location],
      ['Covers', `${pluralize(files, 'file')}, ${formatBytes(bytes)}`],
      ['S3', trafficText(s3)],
    ),
    0,
  );
  if (mismatched.length > 0) {
    const text = `This is the fingerprint of a bad copy. Not as in the packing list: ${formatList(mismatched)}.`;
    page.conclude({ word: 'WARNING', tone: 'caution', text });
  }
  return page.toString();
}
