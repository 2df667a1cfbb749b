import type { Difference, DiffReport, FingerprintReport } from '../../api/diff.js';
import { byteSize, counted, grouped, listed } from '../../base/words.js';
import { trafficText } from '../coverage.js';
import { byFile, diffConclusion, diffFacts, judgement, sideText, valueText, whereabouts } from '../differences.js';
import { facts } from '../wording.js';
import { Page, type TextStyle } from './page.js';

const MOST_FILES = 30;
const MOST_RANGES = 6;
const MOST_VALUES = 8;

function putDifference(page: Page, difference: Difference): void {
  const { cause, explanation, values = [], moreValues = 0 } = difference;
  page.labelled(cause, explanation, { labelInk: 'bad' });
  page.facts(whereabouts(difference, page.most(MOST_RANGES)), 4);
  const shown = values.slice(0, page.most(MOST_VALUES));
  for (const { path, a, b } of shown) {
    page.text(path, 4);
    page.facts(facts(['A', valueText(a)], ['B', valueText(b)]), 6);
  }
  const more = values.length - shown.length + moreValues;
  if (more > 0) page.text(`And ${counted(more, 'more value')}.`, 4, 'quiet');
}

export function diffText(report: DiffReport, style: TextStyle): string {
  const page = new Page(style);
  page.labelled('A', sideText(report.a), { labelInk: 'strong' });
  page.labelled('B', sideText(report.b), { labelInk: 'strong' });
  const files = byFile(report);
  const most = page.most(MOST_FILES);
  for (const { name, differences } of files.slice(0, most)) {
    page.title(name);
    for (const difference of differences) putDifference(page, difference);
    const verdict = judgement(differences);
    if (verdict) page.text(verdict);
  }
  if (files.length > most) page.heading(`And ${counted(files.length - most, 'more file')}: --verbose lists all.`);
  if (report.unread.length > 0) page.title('Not compared');
  for (const { side, file, code, message } of report.unread.slice(0, most)) {
    page.labelled(code, `${file} in ${side.toUpperCase()}`, { labelInk: 'caution' });
    page.text(message, 2);
  }
  if (report.unread.length > most) page.text(`And ${grouped(report.unread.length - most)} more.`, 0, 'quiet');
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
      ['Wrote', `${output} (${byteSize(size)})`],
      ['Of', location],
      ['Covers', `${counted(files, 'file')}, ${byteSize(bytes)}`],
      ['S3', trafficText(s3)],
    ),
    0,
  );
  if (mismatched.length > 0) {
    const text = `This is the fingerprint of a bad copy. Not as in the packing list: ${listed(mismatched)}.`;
    page.conclude({ word: 'WARNING', tone: 'caution', text });
  }
  return page.toString();
}
