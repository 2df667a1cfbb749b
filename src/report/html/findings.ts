import type { CompositionSummary } from '../../api/verify.js';
import { formatList, pluralize } from '../../base/words.js';
import {
  describeFinding,
  filterSeverity,
  formatPlace,
  groupByStep,
  INFO_HEADING,
  isWorthNoting,
  limitPerCode,
  SEVERITY_TONES,
} from '../findings.js';
import { type Fragment, type Markup, markup } from '../markup.js';
import type { Remedies } from '../remedies.js';
import type { ShownFinding } from '../version-file.js';
import { renderFacts, renderNote, renderTag } from './parts.js';

function renderFinding(finding: ShownFinding, compositions?: CompositionSummary[]): Markup {
  const { severity, code, message, reference } = finding;
  return markup`<div class="item ${SEVERITY_TONES[severity]}">
<p>${renderTag(severity, SEVERITY_TONES[severity])} <b>${formatPlace(finding)}</b> <code>${code}</code></p>
<p>${message}${reference && markup` <small>(${reference})</small>`}</p>
${renderFacts(describeFinding(finding, compositions))}</div>
`;
}

/** The findings under what to do about them, with at most `max` of each code, and then its remedy. */
export function renderFindings(
  findings: ShownFinding[],
  max: number,
  compositions?: CompositionSummary[],
  remedies?: Remedies,
): Fragment {
  const list = (members: ShownFinding[]): Fragment => {
    const { shown, more } = limitPerCode(members, max);
    const items = shown.map((finding, i) => {
      const remedy = finding.severity !== 'info' && shown[i + 1]?.code !== finding.code && remedies?.take(finding.code);
      return [
        renderFinding(finding, compositions),
        remedy && markup`<p class="remedy"><b>What to do:</b> ${remedy}</p>\n`,
      ];
    });
    return [items, more.length > 0 && renderNote(`Not shown: ${formatList(more, 8)}. The JSON report has them all.`)];
  };
  const notes = filterSeverity(findings, 'info').filter(isWorthNoting);
  return [
    groupByStep(findings).map((group) => markup`<h3>${group.heading}</h3>\n${list(group.findings)}`),
    notes.length > 0 &&
      markup`<details><summary>${INFO_HEADING}: ${pluralize(notes.length, 'note')}</summary>\n${list(notes)}</details>\n`,
  ];
}
