import type { CompositionSummary, Finding } from '../../api/verify.js';
import { formatList } from '../../base/words.js';
import {
  describeFinding,
  filterSeverity,
  formatMessage,
  formatPlace,
  groupByStep,
  INFO_HEADING,
  isWorthNoting,
  limitPerCode,
  SEVERITY_TONES,
} from '../findings.js';
import type { Remedies } from '../remedies.js';
import type { ShownFinding } from '../version-file.js';
import { toFacts } from '../wording.js';
import type { TextPage } from './page.js';

const MAX_PER_CODE = 10;
const MAX_INFO_CODES = 4;

function putFinding(page: TextPage, finding: ShownFinding, compositions?: CompositionSummary[]): void {
  const { severity, code, parts = [] } = finding;
  page.named(`${severity}  ${code}`, formatPlace(finding), SEVERITY_TONES[severity]);
  page.text(formatMessage(finding), 2);
  page.facts(describeFinding(finding, compositions), 4);
  if (page.style.verbose) for (const part of parts) page.text(part.message, 4, 'quiet');
}

function putMore(page: TextPage, more: string[]): void {
  if (more.length > 0) page.text(`And ${formatList(more, 8)}: --verbose lists all.`, 0, 'quiet');
}

function putNotes(page: TextPage, findings: Finding[], compositions?: CompositionSummary[]): void {
  const notes = filterSeverity(findings, 'info').filter((note) => page.style.verbose || isWorthNoting(note));
  if (notes.length === 0) return;
  const shown = limitPerCode(notes, page.limit(1)).shown.slice(0, page.limit(MAX_INFO_CODES));
  page.title(INFO_HEADING);
  for (const finding of shown) putFinding(page, finding, compositions);
  const seen = new Set(shown);
  const rest = notes.filter((finding) => !seen.has(finding));
  putMore(page, limitPerCode(rest, 0).more);
}

/** Errors and warnings under what to do about them, each code with its remedy. Then a note of each of a few codes. */
export function putFindings(
  page: TextPage,
  findings: ShownFinding[],
  compositions?: CompositionSummary[],
  remedies?: Remedies,
): void {
  for (const group of groupByStep(findings)) {
    const { shown, more } = limitPerCode(group.findings, page.limit(MAX_PER_CODE));
    page.title(group.heading);
    for (const [i, finding] of shown.entries()) {
      putFinding(page, finding, compositions);
      if (shown[i + 1]?.code !== finding.code) page.facts(toFacts(['What to do', remedies?.take(finding.code)]));
      page.blank();
    }
    putMore(page, more);
  }
  putNotes(page, findings, compositions);
}
