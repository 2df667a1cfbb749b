// The drawings of one track file.

import type { BitRate, PartitionSummary } from '../../api/track.js';
import type { Finding } from '../../api/verify.js';
import { formatBytes, formatNumber } from '../../base/words.js';
import { type Content, type Markup, markup } from '../markup.js';
import { bitRateText, capitalised, megabits } from '../wording.js';
import { axis, lane, legend, type Span } from './lane.js';

const MAX_POINTS = 240;
const HEADROOM = 1.1;

/** Peaks are kept when points are joined: one frame over the limit is what the reader looks for. */
function thinned(peaks: number[]): number[] {
  const run = Math.ceil(peaks.length / MAX_POINTS);
  return Array.from({ length: Math.ceil(peaks.length / run) }, (_, i) =>
    peaks.slice(i * run, (i + 1) * run).reduce((a, b) => Math.max(a, b), 0),
  );
}

export function bitRatePlot(rate: BitRate, frames: number | null): Content {
  if (rate.profile.peaks.length === 0 || rate.peak <= 0) return undefined;
  const points = thinned(rate.profile.peaks);
  const top = rate.peak * HEADROOM;
  const y = (value: number): number => Math.round(1000 * (1 - value / top)) / 10;
  const steps = points.map((peak) => `V${y(peak)}h1`).join('');
  const last = (frames ?? rate.profile.peaks.length * rate.profile.step) - 1;
  return markup`<figure class="bit-rate"><div class="chart">
<div class="scale"><span>${megabits(top)}</span><span>0</span></div>
<svg viewBox="0 0 ${points.length} 100" preserveAspectRatio="none" role="img" aria-label="Bit rate: ${bitRateText(rate)}">
<path class="area" d="M0 100${steps}V100z"/><path class="mean" d="M0 ${y(rate.mean)}h${points.length}"/></svg>
${axis('frame 0', formatNumber(last))}</div>
<figcaption>Bit rate: ${bitRateText(rate)}. The dashed line is the mean.</figcaption></figure>
`;
}

/** The byte that each finding points to. */
export function findingMarks(findings: Finding[]): Span[] {
  return findings.flatMap(({ offset, code, severity }) =>
    offset === undefined || severity === 'info'
      ? []
      : { start: offset, end: offset + 1, kind: 'damage', title: `${code} at byte ${formatNumber(offset)}` },
  );
}

export interface FileMap {
  label: string;
  size: number;
  partitions: PartitionSummary[];
  marks: Span[];
}

function fileSpans({ size, partitions, marks }: FileMap): Span[] {
  if (partitions.length === 0) return [{ start: 0, end: size, kind: 'clip' }, ...marks];
  const spans = partitions.map(({ kind, offset }, i) => ({
    start: offset,
    end: partitions[i + 1]?.offset ?? size,
    kind: `clip ${kind}`,
    text: kind,
    title: `${capitalised(kind)} partition at byte ${formatNumber(offset)}`,
  }));
  return [...spans, ...marks];
}

/** Files from their first byte to their last, on one scale. `meaning` says what the marks are. */
export function partitionMap(files: FileMap[], meaning: string): Markup {
  const length = files.reduce((most, { size }) => Math.max(most, size), 0);
  const rows = files.map((file) => ({ label: file.label, spans: fileSpans(file) }));
  const meanings = {
    'clip header': 'header and footer partitions',
    'clip body': 'body',
    'clip generic-stream': 'generic stream',
    damage: meaning,
  };
  return markup`<figure class="map"><div class="chart">
${rows.map(({ label, spans }) => markup`<b>${label}</b>${lane(spans, length)}`)}${axis('byte 0', formatBytes(length))}</div>
<figcaption>${legend(
    meanings,
    rows.flatMap(({ spans }) => spans),
  )}</figcaption></figure>
`;
}
