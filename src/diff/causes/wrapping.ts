// Decides whether a difference outside the essence is a writer's work or damage. That depends on the whole file:
// one changed pointer is damage, but not if the frames that it points to have moved.
import { SPAN } from '../../scan/spans/spans.js';
import type { DifferingBytes } from '../bytes/differing-bytes.js';
import { lengthOf, type Range, RangeSet } from '../bytes/ranges.js';
import type { DiffFile } from '../diff-file.js';
import type { OffsetMap } from '../frames/offset-map.js';
import type { CauseSummaries } from './cause-summary.js';

/** A writer puts a new Id or duration into at least this many sets. Damage rarely hits so many and breaks none. */
const MIN_SETS_OF_NEW_HEADER = 3;
/** No value that a writer changes is longer than this. */
const MAX_ZEROED_VALUE_BYTES = 64;
const MAX_DEFERRED = 100_000;

/** The differences outside the essence, collected until every hunk has been seen. */
export interface WrappingChanges {
  /** Frames were removed, added, reordered or resized, which explains any new header, index and pointers. */
  essenceMoved: boolean;
  /** Bytes that differ in place, touch no essence and break no KLV chain. */
  differing: DifferingBytes[];
  /** Ranges of A for which B has other packets, with the KLV chain whole in both. */
  repacketized: Range[];
}

/** Keeps bytes for `classifyWrapping`. Returns false instead if no writer would have changed them in this way. */
export function tryDefer({ differing }: WrappingChanges, next: DifferingBytes): boolean {
  if (next.cause === 'zeroed' && lengthOf(next.range) > MAX_ZEROED_VALUE_BYTES) return false;
  const last = differing.at(-1);
  if (last && differing.length >= MAX_DEFERRED) last.range = [last.range[0], Math.max(last.range[1], next.range[1])];
  else differing.push(next);
  return true;
}

const isInHeader = (file: DiffFile, range: Range): boolean => file.hasSpan(range, (kind) => kind === SPAN.header);

/** The lengths of the first header's sets. Fill is included, because fill with a damaged key looks like a set. */
function listSetLengths({ spans }: DiffFile): string {
  const lengths: number[] = [];
  for (let i = 0; i < spans.count; i++) {
    const kind = spans.kind(i);
    if (kind === SPAN.header || (kind === SPAN.fill && lengths.length > 0)) lengths.push(spans.length(i));
    else if (lengths.length > 0) break;
  }
  return lengths.join();
}

function hasNewHeader(a: DiffFile, b: DiffFile, { differing, repacketized: relaid }: WrappingChanges): boolean {
  if (!a.mxf?.headerSound || !b.mxf?.headerSound) return false;
  const inHeader = differing.filter(({ range }) => isInHeader(a, range));
  return (
    new Set(inHeader.map(({ range }) => a.spans.indexAt(range[0]))).size >= MIN_SETS_OF_NEW_HEADER ||
    inHeader.some(({ cause }) => cause === 'overwritten') ||
    (a.whole && b.whole && listSetLengths(a) !== listSetLengths(b)) ||
    relaid.some((range) => isInHeader(a, range))
  );
}

function isMostEssenceReplaced({ spans, size }: DiffFile, summaries: CauseSummaries): boolean {
  let structure = 0;
  for (let i = 0; i < spans.count; i++) if (spans.kind(i) >= SPAN.key) structure += spans.length(i);
  const replaced = summaries.all().filter(({ cause }) => cause === 'overwritten' || cause === 'changed');
  return replaced.some(({ bytes }) => bytes.total > (size - structure) / 2);
}

/** Adds each change to `summaries`, as damage or as a new wrapping. */
export function classifyWrapping(
  a: DiffFile,
  b: DiffFile,
  changes: WrappingChanges,
  offsetMap: OffsetMap,
  summaries: CauseSummaries,
): void {
  const isRelaid = changes.essenceMoved || changes.repacketized.length > 0;
  const consistent = a.mxf?.consistent && b.mxf?.consistent;
  const isRewritten = hasNewHeader(a, b, changes) || (isRelaid && consistent);
  // An index repeats values of the header, such as the edit rate, and a new value may differ by only one bit.
  const holdsHeaderValues = (range: Range): boolean =>
    isInHeader(a, range) || (consistent === true && a.hasSpan(range, (kind) => kind === SPAN.index));
  const ranges = [...changes.repacketized];
  for (const { cause, side, range } of changes.differing) {
    if (isRewritten && (isRelaid || cause !== 'bit-flip' || holdsHeaderValues(range))) ranges.push(range);
    else summaries.get(cause, side).add(range, offsetMap);
  }
  // Edited or replaced essence explains a new wrapping, so the wrapping is not reported then.
  if (ranges.length === 0 || changes.essenceMoved || isMostEssenceReplaced(a, summaries)) return;
  const summary = summaries.get('wrapping');
  const frames = new RangeSet(1);
  for (const range of ranges.sort((x, y) => x[0] - y[0])) {
    summary.addBytes(range, lengthOf(range));
    if (lengthOf(range) > 0) summary.locate(range, offsetMap, frames);
  }
  if (frames.total > 0) summary.structures.add('packets around the frames');
}
