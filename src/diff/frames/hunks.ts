// What is left of two files once the frames that they share are taken out.
import { isElement, SPAN, type SpanKind, Spans } from '../../scan/spans/spans.js';
import { lengthOf, type Range } from '../bytes/ranges.js';
import type { Copy, Stretch } from './copy.js';
import { type FramePairs, sameWrapping } from './frames.js';

export interface Hunks {
  /** In order. Each starts and ends where spans do. */
  hunks: Stretch[];
  /** Of a: frames that have the same essence in b, in other packets. */
  rewrapped: Range[];
  /** The spans of a, as they would be if its KLV chain were as sound as b's. Edit units are counted by these. */
  guide: Spans;
}

/** Damage spoils the key or length of a frame or two; a writer changes those of all. */
const MAX_BY_DAMAGE = 2;

/** Unpairs the frames whose wrapping looks damaged, so that they are examined, and returns the other such frames. */
function siftWrappings(a: Spans, b: Spans, matches: Int32Array): Range[] {
  const rewrapped: Range[] = [];
  let series: number[] = [];
  const settle = (): void => {
    if (series.length > MAX_BY_DAMAGE) rewrapped.push([a.start(series[0] ?? 0), a.end(series.at(-1) ?? 0)]);
    else for (const span of series) matches[span] = -1;
    series = [];
  };
  for (const [i, j] of matches.entries()) {
    if (j >= 0 && !sameWrapping(a, i, b, j)) series.push(i);
    else if (j >= 0 && series.length > 0) settle();
  }
  settle();
  return rewrapped;
}

/** Whether b's spans say better than a's own what a should hold there. */
function followsB(a: Copy, b: Copy, hunk: Stretch): boolean {
  if (b.brokenIn(hunk.b) || lengthOf(hunk.b) === 0) return false;
  if (a.brokenIn(hunk.a)) return true;
  // One wrong bit in a key makes a frame into a packet that is passed over, with the chain still whole.
  return lengthOf(hunk.a) === lengthOf(hunk.b) && b.sounderThan(a);
}

function addToGuide(guide: Spans, a: Copy, b: Copy, hunk: Stretch): void {
  const [copy, range] = followsB(a, b, hunk) ? [b, hunk.b] : [a, hunk.a];
  const [first, end] = copy.spansIn(range);
  const place = (offset: number): number => Math.min(hunk.a[1], offset - range[0] + hunk.a[0]);
  for (let i = first; i < end; i++) guide.add(place(copy.spans.start(i)), copy.spans.kind(i));
  if (place(range[1]) < hunk.a[1] && !isElement(copy.spans.kind(end - 1))) guide.add(place(range[1]), SPAN.unparsed);
}

function withoutMovedEdges({ spans }: Copy, [first, end]: Range, moved: Uint8Array): Range {
  while (first < end && moved[first]) first++;
  while (first < end && moved[end - 1]) end--;
  return [spans.start(first), spans.start(end)];
}

export function findHunks(a: Copy, b: Copy, { matches, movedInA, movedInB }: FramePairs): Hunks {
  const rewrapped = siftWrappings(a.spans, b.spans, matches);
  const hunks: Stretch[] = [];
  const guide = new Spans(a.size);
  let [nextInA, nextInB] = [0, 0];
  const reach = (i: number, j: number): void => {
    if (i > nextInA || j > nextInB) {
      const whole: Stretch = {
        a: [a.spans.start(nextInA), a.spans.start(i)],
        b: [b.spans.start(nextInB), b.spans.start(j)],
      };
      addToGuide(guide, a, b, whole);
      const hunk = { a: withoutMovedEdges(a, [nextInA, i], movedInA), b: withoutMovedEdges(b, [nextInB, j], movedInB) };
      if (lengthOf(hunk.a) + lengthOf(hunk.b) > 0) hunks.push(hunk);
    }
    [nextInA, nextInB] = [i + 1, j + 1];
  };
  for (const [i, j] of matches.entries()) {
    if (j < 0) continue;
    reach(i, j);
    // After a break, a walk can mistake one eye for the other.
    const kind: SpanKind = b.sounderThan(a) ? b.spans.kind(j) : a.spans.kind(i);
    guide.add(a.spans.start(i), kind);
  }
  reach(a.spans.count, b.spans.count);
  return { hunks, rewrapped, guide };
}
