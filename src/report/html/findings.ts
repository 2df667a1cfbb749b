import type { CompositionSummary, Finding } from '../../api/verify.js';
import { formatList, pluralize } from '../../base/words.js';
import {
  describeFinding,
  filterSeverity,
  formatPlace,
  groupByAction,
  INFO_HEADING,
  limitPerCode,
  SEVERITY_TONES,
} from '../findings.js';
import { type Fragment, type Markup, markup } from '../markup.js';
import { renderFacts, renderNote, renderTag } from './parts.js';

function renderFinding(finding: Finding, compositions?: CompositionSummary[]): Markup {
  const { severity, code, message, reference } = finding;
  return markup`<div class="item ${SEVERITY_TONES[severity]}">
<p>${renderTag(severity, SEVERITY_TONES[severity])} <b>${formatPlace(finding)}</b> <code>${code}</code></p>
<p>${message}${reference && markup` <small>(${reference})</small>`}</p>
${renderFacts(describeFinding(finding, compositions))}</div>
`;
}

/** The findings under what to do about them, with at most `max` of each code. */
export function renderFindings(findings: Finding[], max: number, compositions?: CompositionSummary[]): Fragment {
  const list = (members: Finding[]): Fragment => {
    const { shown, more } = limitPerCode(members, max);
    const rest = more.length > 0 && renderNote(`Not shown: ${formatList(more, 8)}. The JSON report has them all.`);
    return [shown.map((finding) => renderFinding(finding, compositions)), rest];
  };
  const infos = filterSeverity(findings, 'info');
  return [
    groupByAction(findings).map((group) => markup`<h3>${group.heading}</h3>\n${list(group.findings)}`),
    infos.length > 0 &&
      markup`<details><summary>${INFO_HEADING}: ${pluralize(infos.length, 'note')}</summary>\n${list(infos)}</details>\n`,
  ];
}
