import type { CompositionSummary, Finding } from '../../api/verify.js';
import { formatList, pluralize } from '../../base/words.js';
import {
  byAction,
  firstOfEachCode,
  INFO_HEADING,
  particulars,
  placeOf,
  SEVERITY_TONES,
  withSeverity,
} from '../findings.js';
import { type Content, type Markup, markup } from '../markup.js';
import { factList, note, tag } from './parts.js';

function findingItem(finding: Finding, compositions?: CompositionSummary[]): Markup {
  const { severity, code, message, reference } = finding;
  return markup`<div class="item ${SEVERITY_TONES[severity]}">
<p>${tag(severity, SEVERITY_TONES[severity])} <b>${placeOf(finding)}</b> <code>${code}</code></p>
<p>${message}${reference && markup` <small>(${reference})</small>`}</p>
${factList(particulars(finding, compositions))}</div>
`;
}

/** The findings under what to do about them, with at most `most` of each code. */
export function findingSections(findings: Finding[], most: number, compositions?: CompositionSummary[]): Content {
  const list = (members: Finding[]): Content => {
    const { shown, more } = firstOfEachCode(members, most);
    const rest = more.length > 0 && note(`Not shown: ${formatList(more, 8)}. The JSON report has them all.`);
    return [shown.map((finding) => findingItem(finding, compositions)), rest];
  };
  const infos = withSeverity(findings, 'info');
  return [
    byAction(findings).map((group) => markup`<h3>${group.heading}</h3>\n${list(group.findings)}`),
    infos.length > 0 &&
      markup`<details><summary>${INFO_HEADING}: ${pluralize(infos.length, 'note')}</summary>\n${list(infos)}</details>\n`,
  ];
}
