import type { Cause, ComparedFile, Difference, DiffReport } from '../../api/diff.js';
import { formatBytes, formatNumber, pluralize } from '../../base/words.js';
import {
  byFile,
  diffConclusion,
  diffFacts,
  type FileDifferences,
  judgement,
  pairName,
  sideText,
  valueText,
  whereabouts,
} from '../differences.js';
import { type Content, markup } from '../markup.js';
import type { Span } from './lane.js';
import { Budget, factList, htmlPage, leftOut, note, pick, table, tag } from './parts.js';
import { partitionMap } from './track-file.js';

const MAX_FILES = 200;
const MAX_RANGES = 12;
const IN_PLACE: Cause[] = ['bit-flip', 'zeroed', 'overwritten', 'changed'];

function differenceItem(difference: Difference): Content {
  const { cause, explanation, values = [], moreValues } = difference;
  const rows = values.map(({ path, a, b }) => [markup`<code>${path}</code>`, valueText(a), valueText(b)]);
  return markup`<div class="item bad">
<p>${tag(cause, 'bad')} ${explanation}</p>
${factList(whereabouts(difference, MAX_RANGES))}${table(['Value', 'A', 'B'], rows, true)}
${!!moreValues && note(`And ${pluralize(moreValues, 'more value')}.`)}</div>
`;
}

/** Byte ranges are in A's numbering, so they are drawn on B only if nothing has moved. */
function fileMap({ a, b }: ComparedFile, differences: Difference[]): Content {
  const marks = differences.flatMap(({ cause, bytes = [] }) =>
    bytes.map(
      ([start, end]): Span => ({ start, end, kind: 'damage', title: `${cause} from byte ${formatNumber(start)}` }),
    ),
  );
  if (!a || !b || (marks.length === 0 && !a.partitions?.length)) return undefined;
  const isAligned = a.size === b.size && differences.every(({ cause }) => IN_PLACE.includes(cause));
  return partitionMap(
    [
      { label: 'A', size: a.size, partitions: a.partitions ?? [], marks },
      { label: 'B', size: b.size, partitions: b.partitions ?? [], marks: isAligned ? marks : [] },
    ],
    'bytes that differ',
  );
}

function fileSection({ name, file, differences }: FileDifferences): Content {
  const verdict = judgement(differences);
  return [
    markup`<h3>${name}</h3>\n${verdict && markup`<p>${verdict}</p>\n`}`,
    differences.map(differenceItem),
    file && fileMap(file, differences),
  ];
}

function fileRow({ a, b, identical }: ComparedFile): Content[] {
  const outcome =
    identical === null ? tag('not read', 'caution') : identical ? tag('same', 'good') : tag('differs', 'bad');
  return [pairName(a?.path, b?.path), outcome, ...[a, b].map((copy) => (copy ? formatBytes(copy.size) : 'absent'))];
}

export function diffHtml(report: DiffReport): string {
  const { files, unread } = report;
  const differing = byFile(report);
  const sections = new Budget().draw(differing.slice(0, MAX_FILES), fileSection);
  const unreadItems = unread
    .slice(0, MAX_FILES)
    .map(
      ({ side, file, code, message }) =>
        markup`<div class="item caution"><p><b>${file}</b> in ${side.toUpperCase()} <code>${code}</code></p><p>${message}</p></div>\n`,
    );
  const rows = pick(files, MAX_FILES, ({ identical }) => !identical).map(fileRow);
  return htmlPage({
    command: 'diff',
    conclusion: diffConclusion(report),
    subjects: [`A: ${sideText(report.a)}`, `B: ${sideText(report.b)}`],
    body: [
      sections,
      leftOut(differing.length - sections.length, 'files that differ'),
      unread.length > 0 && markup`<h3>Not compared</h3>\n${unreadItems}`,
      leftOut(unread.length - unreadItems.length, 'files'),
      markup`<h3>All files</h3>\n${factList(diffFacts(report))}`,
      table(['File', 'Bytes', 'Size in A', 'Size in B'], rows, false),
      leftOut(files.length - rows.length, 'files'),
    ],
  });
}
