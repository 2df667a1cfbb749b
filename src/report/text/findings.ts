import type { CompositionSummary, Finding } from '../../api/verify.js';
import { formatList } from '../../base/words.js';
import {
  describeFinding,
  filterSeverity,
  formatMessage,
  formatPlace,
  groupByAction,
  INFO_HEADING,
  limitPerCode,
  SEVERITY_TONES,
} from '../findings.js';
import type { TextPage } from './page.js';

const MAX_PER_CODE = 10;
const MAX_INFO_CODES = 4;

function putFinding(page: TextPage, finding: Finding, compositions?: CompositionSummary[]): void {
  const { severity, code } = finding;
  page.labelled(`${severity}  ${code}`, formatPlace(finding), { labelInk: SEVERITY_TONES[severity] });
  page.text(formatMessage(finding), 2);
  page.facts(describeFinding(finding, compositions), 4);
}

function putMore(page: TextPage, more: string[]): void {
  if (more.length > 0) page.text(`And ${formatList(more, 8)}: --verbose lists all.`, 0, 'quiet');
}

/** Errors and warnings, under what to do about them. */
export function putActions(page: TextPage, findings: Finding[], compositions?: CompositionSummary[]): void {
  for (const group of groupByAction(findings)) {
    const { shown, more } = limitPerCode(group.findings, page.limit(MAX_PER_CODE));
    page.title(group.heading);
    for (const finding of shown) {
      putFinding(page, finding, compositions);
      page.blank();
    }
    putMore(page, more);
  }
}

/** Info findings: one of each of the first few codes. */
export function putInfoFindings(page: TextPage, findings: Finding[], compositions?: CompositionSummary[]): void {
  const infos = filterSeverity(findings, 'info');
  if (infos.length === 0) return;
  const shown = limitPerCode(infos, page.limit(1)).shown.slice(0, page.limit(MAX_INFO_CODES));
  page.title(INFO_HEADING);
  for (const finding of shown) putFinding(page, finding, compositions);
  const seen = new Set(shown);
  const rest = infos.filter((finding) => !seen.has(finding));
  putMore(page, limitPerCode(rest, 0).more);
}
