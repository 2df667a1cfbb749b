import type { CompositionSummary, Finding } from '../../api/verify.js';
import { formatList } from '../../base/words.js';
import {
  byAction,
  firstOfEachCode,
  INFO_HEADING,
  messageWithReference,
  particulars,
  placeOf,
  SEVERITY_TONES,
  withSeverity,
} from '../findings.js';
import type { Page } from './page.js';

const MAX_PER_CODE = 10;
const MAX_INFO_CODES = 4;

export function putFinding(page: Page, finding: Finding, compositions?: CompositionSummary[]): void {
  page.labelled(`${finding.severity}  ${finding.code}`, placeOf(finding), {
    labelInk: SEVERITY_TONES[finding.severity],
  });
  page.text(messageWithReference(finding), 2);
  page.facts(particulars(finding, compositions), 4);
}

function putMore(page: Page, more: string[]): void {
  if (more.length > 0) page.text(`And ${formatList(more, 8)}: --verbose lists all.`, 0, 'quiet');
}

/** Errors and warnings, under what to do about them. */
export function putActions(page: Page, findings: Finding[], compositions?: CompositionSummary[]): void {
  for (const group of byAction(findings)) {
    const { shown, more } = firstOfEachCode(group.findings, page.most(MAX_PER_CODE));
    page.title(group.heading);
    for (const finding of shown) {
      putFinding(page, finding, compositions);
      page.blank();
    }
    putMore(page, more);
  }
}

/** Info findings: one of each of the first few codes. */
export function putRecord(page: Page, findings: Finding[], compositions?: CompositionSummary[]): void {
  const infos = withSeverity(findings, 'info');
  if (infos.length === 0) return;
  const shown = firstOfEachCode(infos, page.most(1)).shown.slice(0, page.most(MAX_INFO_CODES));
  page.title(INFO_HEADING);
  for (const finding of shown) putFinding(page, finding, compositions);
  const seen = new Set(shown);
  putMore(
    page,
    firstOfEachCode(
      infos.filter((finding) => !seen.has(finding)),
      0,
    ).more,
  );
}
