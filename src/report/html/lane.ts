// A strip with things placed along it. It is HTML, not SVG, so that its text keeps its size on a phone.
import { type Content, type Markup, markup } from '../markup.js';

/** From `start` to `end` (exclusive), in the units of the lane's length. */
export interface Span {
  start: number;
  end: number;
  /** Its CSS classes. */
  kind: string;
  text?: string;
  /** Shown on hovering. */
  title?: string;
}

/** A lane has about this many spans of a kind at most: no more can be told apart. */
const RESOLUTION = 150;
const NARROW = 0.04;

export function percent(fraction: number): string {
  return `${Number((100 * Math.min(1, Math.max(0, fraction))).toFixed(2))}%`;
}

/** Joins neighbours of one kind that are too close to be drawn apart. */
function merged(spans: Span[], length: number): Span[] {
  const least = length / RESOLUTION;
  const result: Span[] = [];
  const latest = new Map<string, Span>();
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const last = latest.get(span.kind);
    if (last && span.start - last.start < least && spans.length > RESOLUTION) {
      Object.assign(last, { end: Math.max(last.end, span.end), text: undefined, title: undefined });
    } else {
      const copy = { ...span };
      latest.set(span.kind, copy);
      result.push(copy);
    }
  }
  return result;
}

export function lane(spans: Span[], length: number, bare = false): Markup {
  const whole = Math.max(1, length);
  const items = merged(spans, whole).map(({ start, end, kind, text, title }) => {
    const [from, to] = [Math.min(start, whole) / whole, Math.min(end, whole) / whole];
    const isNarrow = to - from < NARROW;
    // What is drawn wider than it is must grow inwards.
    const place = from > 0.5 ? `right:${percent(1 - to)}` : `left:${percent(from)}`;
    const hint = title && markup` title="${title}"`;
    return markup`<i class="${kind}${isNarrow && ' narrow'}" style="${place};width:${percent(to - from)}"${hint}>${!isNarrow && text}</i>`;
  });
  return markup`<div class="lane${bare && ' bare'}">${items}</div>\n`;
}

export function axis(start: string, end: string): Markup {
  return markup`<div class="axis"><span>${start}</span><span>${end}</span></div>\n`;
}

/** Explains those of the kinds that are drawn. */
export function legend(meanings: Record<string, string>, spans: Span[]): Content {
  const drawn = new Set(spans.map(({ kind }) => kind));
  return Object.entries(meanings).map(
    ([kind, meaning]) => drawn.has(kind) && markup`<span class="legend"><i class="key ${kind}"></i>${meaning}</span> `,
  );
}
