// Charts are made of lanes: strips with spans along them. A lane is HTML, so its text keeps its size on a phone.
import type { BitRate, PartitionSummary } from '../../api/track.js';
import type { Finding } from '../../api/verify.js';
import { formatBytes, formatNumber } from '../../base/words.js';
import { type Fragment, type Markup, markup } from '../markup.js';
import { capitalize, formatBitRate, formatMegabits } from '../wording.js';

/** From `start` to `end` (exclusive), in the units of the lane's length. */
export interface LaneSpan {
  start: number;
  end: number;
  /** Its CSS classes. */
  kind: string;
  text?: string;
  /** Shown on hovering. */
  title?: string;
}

/** The most spans of one kind, roughly, that a reader can tell apart in a lane. */
const MAX_SPANS_OF_A_KIND = 150;
const NARROW = 0.04;

export function toPercent(fraction: number): string {
  return `${Number((100 * Math.min(1, Math.max(0, fraction))).toFixed(2))}%`;
}

/** Joins neighbours of one kind that are too close to be drawn apart. */
function mergeSpans(spans: LaneSpan[], length: number): LaneSpan[] {
  const least = length / MAX_SPANS_OF_A_KIND;
  const result: LaneSpan[] = [];
  const latest = new Map<string, LaneSpan>();
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const last = latest.get(span.kind);
    if (last && span.start - last.start < least && spans.length > MAX_SPANS_OF_A_KIND) {
      Object.assign(last, { end: Math.max(last.end, span.end), text: undefined, title: undefined });
    } else {
      const copy = { ...span };
      latest.set(span.kind, copy);
      result.push(copy);
    }
  }
  return result;
}

export function renderLane(spans: LaneSpan[], length: number, bare = false): Markup {
  const whole = Math.max(1, length);
  const items = mergeSpans(spans, whole).map(({ start, end, kind, text, title }) => {
    const [from, to] = [Math.min(start, whole) / whole, Math.min(end, whole) / whole];
    const isNarrow = to - from < NARROW;
    // A span that is drawn wider than its true size must grow towards the middle, to stay inside the lane.
    const place = from > 0.5 ? `right:${toPercent(1 - to)}` : `left:${toPercent(from)}`;
    const hint = title && markup` title="${title}"`;
    return markup`<i class="${kind}${isNarrow && ' narrow'}" style="${place};width:${toPercent(to - from)}"${hint}>${!isNarrow && text}</i>`;
  });
  return markup`<div class="lane${bare && ' bare'}">${items}</div>\n`;
}

export function renderAxis(start: string, end: string): Markup {
  return markup`<div class="axis"><span>${start}</span><span>${end}</span></div>\n`;
}

/** Explains each kind of span that the lanes use. */
export function renderLegend(meanings: Record<string, string>, lanes: { spans: LaneSpan[] }[]): Fragment {
  const drawn = new Set(lanes.flatMap(({ spans }) => spans.map(({ kind }) => kind)));
  return Object.entries(meanings).map(
    ([kind, meaning]) => drawn.has(kind) && markup`<span class="legend"><i class="key ${kind}"></i>${meaning}</span> `,
  );
}

const MAX_POINTS = 240;
const HEADROOM = 1.1;

/** Reduces the points to MAX_POINTS and keeps the peaks, because the reader looks for one frame over the limit. */
function thinPeaks(peaks: number[]): number[] {
  const run = Math.ceil(peaks.length / MAX_POINTS);
  return Array.from({ length: Math.ceil(peaks.length / run) }, (_, i) =>
    peaks.slice(i * run, (i + 1) * run).reduce((a, b) => Math.max(a, b), 0),
  );
}

export function renderBitRate(rate: BitRate, frames: number | null): Fragment {
  if (rate.profile.peaks.length === 0 || rate.peak <= 0) return undefined;
  const points = thinPeaks(rate.profile.peaks);
  const top = rate.peak * HEADROOM;
  const y = (value: number): number => Math.round(1000 * (1 - value / top)) / 10;
  const steps = points.map((peak) => `V${y(peak)}h1`).join('');
  const last = (frames ?? rate.profile.peaks.length * rate.profile.step) - 1;
  return markup`<figure class="bit-rate"><div class="chart">
<div class="scale"><span>${formatMegabits(top)}</span><span>0</span></div>
<svg viewBox="0 0 ${points.length} 100" preserveAspectRatio="none" role="img" aria-label="Bit rate: ${formatBitRate(rate)}">
<path class="area" d="M0 100${steps}V100z"/><path class="mean" d="M0 ${y(rate.mean)}h${points.length}"/></svg>
${renderAxis('frame 0', formatNumber(last))}</div>
<figcaption>Bit rate: ${formatBitRate(rate)}. The dashed line is the mean.</figcaption></figure>
`;
}

/** The byte that each finding points to. */
export function markFindings(findings: Finding[]): LaneSpan[] {
  return findings.flatMap(({ offset, code, severity }) => {
    if (offset === undefined || severity === 'info') return [];
    return { start: offset, end: offset + 1, kind: 'damage', title: `${code} at byte ${formatNumber(offset)}` };
  });
}

interface FileMap {
  label: string;
  size: number;
  partitions: PartitionSummary[];
  marks: LaneSpan[];
}

function toFileSpans({ size, partitions, marks }: FileMap): LaneSpan[] {
  if (partitions.length === 0) return [{ start: 0, end: size, kind: 'clip' }, ...marks];
  const spans = partitions.map(({ kind, offset }, i) => ({
    start: offset,
    end: partitions[i + 1]?.offset ?? size,
    kind: `clip ${kind}`,
    text: kind,
    title: `${capitalize(kind)} partition at byte ${formatNumber(offset)}`,
  }));
  return [...spans, ...marks];
}

/** Files from their first byte to their last, on one scale. `meaning` says what the marks are. */
export function renderPartitions(files: FileMap[], meaning: string): Markup {
  const length = files.reduce((max, { size }) => Math.max(max, size), 0);
  const rows = files.map((file) => ({ label: file.label, spans: toFileSpans(file) }));
  const meanings = {
    'clip header': 'header and footer partitions',
    'clip body': 'body',
    'clip generic-stream': 'generic stream',
    damage: meaning,
  };
  return markup`<figure class="map"><div class="chart">
${rows.map(({ label, spans }) => markup`<b>${label}</b>${renderLane(spans, length)}`)}${renderAxis('byte 0', formatBytes(length))}</div>
<figcaption>${renderLegend(meanings, rows)}</figcaption></figure>
`;
}
