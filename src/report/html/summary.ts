// The first page of a package's report. It is sent with a delivery, so it stands alone, and fits one sheet.

import type { CompositionSummary, VerifyReport } from '../../api/verify.js';
import { formatList, pluralize } from '../../base/words.js';
import { describeRun } from '../coverage.js';
import { formatCounts, groupByStep, SEVERITY_TONES } from '../findings.js';
import { type Fragment, markup } from '../markup.js';
import { describeScreening } from '../screening.js';
import type { ShownFinding } from '../version-file.js';
import { formatStamp, titleOf } from '../wording.js';
import { pick, renderFacts, renderNote } from './parts.js';

const MAX_COMPOSITIONS = 3;
const MAX_CODES = 4;

function renderCompositions(compositions: CompositionSummary[]): Fragment {
  const shown = pick(compositions, MAX_COMPOSITIONS, ({ verdict }) => verdict !== 'pass');
  const rest = compositions.length - shown.length;
  // The page's heading has the title of a lone composition.
  const nameOf = (composition: CompositionSummary): string =>
    compositions.length > 1 ? titleOf(composition) : 'Composition';
  return [
    shown.map((each) => markup`<h3>${nameOf(each)}</h3>\n${renderFacts(describeScreening(each))}`),
    rest > 0 && renderNote(`And ${pluralize(rest, 'more composition')}, in the details.`),
  ];
}

function renderSteps(findings: ShownFinding[]): Fragment {
  const steps = groupByStep(findings).map(({ heading, findings: members }) => {
    const codes = formatList([...new Set(members.map(({ code }) => code))], MAX_CODES);
    const tone = SEVERITY_TONES[members[0]?.severity ?? 'warning'];
    return markup`<p class="step ${tone}"><b>${heading}.</b> ${formatCounts(members)}: ${codes}.</p>\n`;
  });
  return steps.length > 0 && markup`<h3>What to do</h3>\n${steps}`;
}

export function renderSummary(report: VerifyReport, findings: ShownFinding[]): Fragment {
  const checked = [...describeRun(report), { label: 'Checked by', value: formatStamp(report) }];
  return markup`<section class="summary">
${renderCompositions(report.packages[0]?.compositions ?? [])}${renderSteps(findings)}<h3>What was checked</h3>
${renderFacts(checked)}</section>
`;
}
