import type { Cause, ComparedFile, Difference, DiffReport } from '../../api/diff.js';
import { formatBytes, formatNumber, pluralize } from '../../base/words.js';
import {
  concludeDiff,
  describeDiff,
  type FileDifferences,
  formatSide,
  formatValue,
  groupByFile,
  judgeSides,
  namePair,
  toPlaceFacts,
} from '../diff.js';
import { type Fragment, markup } from '../markup.js';
import { renderStill } from './analysis.js';
import { renderPartitions } from './charts.js';
import { noteOmitted, PageBudget, pick, renderFacts, renderNote, renderPage, renderTable, renderTag } from './parts.js';

const MAX_FILES = 200;
const MAX_RANGES = 12;
const IN_PLACE: Cause[] = ['bit-flip', 'zeroed', 'overwritten', 'changed'];

function renderDifference(difference: Difference): Fragment {
  const { cause, explanation, values = [], moreValues } = difference;
  const rows = values.map(({ path, a, b }) => [markup`<code>${path}</code>`, formatValue(a), formatValue(b)]);
  return markup`<div class="item bad">
<p>${renderTag(cause, 'bad')} ${explanation}</p>
${renderFacts(toPlaceFacts(difference, MAX_RANGES))}${renderTable(['Value', 'A', 'B'], rows, true)}
${!!moreValues && renderNote(`And ${pluralize(moreValues, 'more value')}.`)}</div>
`;
}

/** Byte ranges are in A's numbering, so they are drawn on B only if nothing has moved. */
function renderFileMap({ a, b }: ComparedFile, differences: Difference[]): Fragment {
  const marks = differences.flatMap(({ cause, bytes = [] }) =>
    bytes.map(([start, end]) => ({ start, end, kind: 'damage', title: `${cause} from byte ${formatNumber(start)}` })),
  );
  if (!a || !b || (marks.length === 0 && !a.partitions?.length)) return undefined;
  const isAligned = a.size === b.size && differences.every(({ cause }) => IN_PLACE.includes(cause));
  const maps = [
    { label: 'A', size: a.size, partitions: a.partitions ?? [], marks },
    { label: 'B', size: b.size, partitions: b.partitions ?? [], marks: isAligned ? marks : [] },
  ];
  return renderPartitions(maps, 'bytes that differ');
}

function renderFrame({ editUnit, a, b }: NonNullable<ComparedFile['frame']>): Fragment {
  const name = `frame ${formatNumber(editUnit)}`;
  return markup`<div class="strip both">\n${renderStill(a, `A, ${name}`)}${renderStill(b, `B, ${name}`)}</div>\n`;
}

function renderFile({ name, file, differences }: FileDifferences): Fragment {
  const verdict = judgeSides(differences);
  return [
    markup`<h3>${name}</h3>\n${verdict && markup`<p>${verdict}</p>\n`}`,
    differences.map(renderDifference),
    file?.frame && renderFrame(file.frame),
    file && renderFileMap(file, differences),
  ];
}

function toFileRow({ a, b, identical }: ComparedFile): Fragment[] {
  const sameness = identical ? renderTag('same', 'good') : renderTag('differs', 'bad');
  const outcome = identical === null ? renderTag('not read', 'caution') : sameness;
  return [namePair(a?.path, b?.path), outcome, ...[a, b].map((copy) => (copy ? formatBytes(copy.size) : 'absent'))];
}

export function renderDiffHtml(report: DiffReport): string {
  const { files, unread } = report;
  const differing = groupByFile(report);
  const sections = new PageBudget().draw(differing.slice(0, MAX_FILES), renderFile);
  const unreadItems = unread.slice(0, MAX_FILES).map(({ side, file, code, message }) => {
    const place = markup`<b>${file}</b> in ${side.toUpperCase()}`;
    return markup`<div class="item caution"><p>${place} <code>${code}</code></p><p>${message}</p></div>\n`;
  });
  const rows = pick(files, MAX_FILES, ({ identical }) => !identical).map(toFileRow);
  return renderPage({
    command: 'diff',
    conclusion: concludeDiff(report),
    subjects: [`A: ${formatSide(report.a)}`, `B: ${formatSide(report.b)}`],
    body: [
      sections,
      noteOmitted(differing.length - sections.length, 'files that differ'),
      unread.length > 0 && markup`<h3>Not compared</h3>\n${unreadItems}`,
      noteOmitted(unread.length - unreadItems.length, 'files'),
      markup`<h3>All files</h3>\n${renderFacts(describeDiff(report))}`,
      renderTable(['File', 'Bytes', 'Size in A', 'Size in B'], rows, false),
      noteOmitted(files.length - rows.length, 'files'),
    ],
  });
}
