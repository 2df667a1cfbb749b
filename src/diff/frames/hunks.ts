// Finds the hunks: the parts of two files that remain when the frames that they share are taken out.
import { isElement, SPAN, Spans } from '../../scan/spans/spans.js';
import { lengthOf, type Range, type RangePair } from '../bytes/ranges.js';
import type { DiffFile } from '../diff-file.js';
import { type FramePairs, hasSameWrapping } from './pair-frames.js';

export interface HunkList {
  /** The hunks are in order. Each starts and ends on the boundary of a span. */
  hunks: RangePair[];
  /** Ranges of A whose frames have the same essence in B, but another key, length or fill. */
  rewrapped: Range[];
  /** The spans that A would have if its KLV chain were as sound as B's. Edit units are counted by these. */
  repaired: Spans;
}

/** Damage changes the key or length of one or two frames in a row. A writer changes them in all frames. */
const MAX_DAMAGED_WRAPPINGS = 2;

/** Returns the frames that were wrapped again. Frames whose wrapping looks damaged are unpaired, and so join a hunk. */
function separateRewrapped(a: Spans, b: Spans, matches: Int32Array): Range[] {
  const rewrapped: Range[] = [];
  let series: number[] = [];
  const endSeries = (): void => {
    if (series.length > MAX_DAMAGED_WRAPPINGS) rewrapped.push([a.start(series[0] ?? 0), a.end(series.at(-1) ?? 0)]);
    else for (const span of series) matches[span] = -1;
    series = [];
  };
  for (const [i, j] of matches.entries()) {
    if (j >= 0 && !hasSameWrapping(a, i, b, j)) series.push(i);
    else if (j >= 0 && series.length > 0) endSeries();
  }
  endSeries();
  return rewrapped;
}

/** Whether B's spans describe what A should hold in this hunk better than A's own spans do. */
function shouldFollowB(a: DiffFile, b: DiffFile, hunk: RangePair): boolean {
  if (b.isBrokenIn(hunk.b) || lengthOf(hunk.b) === 0) return false;
  if (a.isBrokenIn(hunk.a)) return true;
  // One wrong bit in a key turns a frame into an unknown packet, and the chain stays whole.
  return lengthOf(hunk.a) === lengthOf(hunk.b) && b.isSounderThan(a);
}

function addRepairedSpans(repaired: Spans, a: DiffFile, b: DiffFile, hunk: RangePair): void {
  const [file, range] = shouldFollowB(a, b, hunk) ? [b, hunk.b] : [a, hunk.a];
  const [first, end] = file.findSpans(range);
  const toOffsetInA = (offset: number): number => Math.min(hunk.a[1], offset - range[0] + hunk.a[0]);
  for (let i = first; i < end; i++) repaired.add(toOffsetInA(file.spans.start(i)), file.spans.kind(i));
  const endInA = toOffsetInA(range[1]);
  if (endInA < hunk.a[1] && !isElement(file.spans.kind(end - 1))) repaired.add(endInA, SPAN.unparsed);
}

function trimMovedFrames({ spans }: DiffFile, [first, end]: Range, moved: Uint8Array): Range {
  while (first < end && moved[first]) first++;
  while (first < end && moved[end - 1]) end--;
  return [spans.start(first), spans.start(end)];
}

export function findHunks(a: DiffFile, b: DiffFile, { matches, movedInA, movedInB }: FramePairs): HunkList {
  const rewrapped = separateRewrapped(a.spans, b.spans, matches);
  const hunks: RangePair[] = [];
  const repaired = new Spans(a.size);
  let [nextInA, nextInB] = [0, 0];
  const closeHunk = (i: number, j: number): void => {
    if (i > nextInA || j > nextInB) {
      const untrimmed: RangePair = {
        a: [a.spans.start(nextInA), a.spans.start(i)],
        b: [b.spans.start(nextInB), b.spans.start(j)],
      };
      addRepairedSpans(repaired, a, b, untrimmed);
      const hunk = { a: trimMovedFrames(a, [nextInA, i], movedInA), b: trimMovedFrames(b, [nextInB, j], movedInB) };
      if (lengthOf(hunk.a) + lengthOf(hunk.b) > 0) hunks.push(hunk);
    }
    [nextInA, nextInB] = [i + 1, j + 1];
  };
  for (const [i, j] of matches.entries()) {
    if (j < 0) continue;
    closeHunk(i, j);
    // After a break, the walker can mistake one eye of a stereoscopic frame for the other.
    repaired.add(a.spans.start(i), b.isSounderThan(a) ? b.spans.kind(j) : a.spans.kind(i));
  }
  closeHunk(a.spans.count, b.spans.count);
  return { hunks, rewrapped, repaired };
}
