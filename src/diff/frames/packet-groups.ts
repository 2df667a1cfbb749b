// Divides a hunk into groups of packets, and pairs the groups. Both KLV chains must be whole in the hunk.
import { isElement, isEssence, type SpanKind } from '../../scan/spans/spans.js';
import { lengthOf, type Range } from '../bytes/ranges.js';
import type { DiffFile } from '../diff-file.js';

/** A span, or all the blocks of one clip or resource. */
export interface PacketGroup {
  kind: SpanKind;
  span: number;
  range: Range;
}

interface PacketGroups {
  essence: PacketGroup[];
  structure: PacketGroup[];
  hasMoved: boolean;
}

/** Leaves out frames that have only moved. `joinFrames` puts adjacent frames in one group, as there may be millions. */
export function groupPackets(file: DiffFile, range: Range, moved: Uint8Array, joinFrames: boolean): PacketGroups {
  const groups: PacketGroups = { essence: [], structure: [], hasMoved: false };
  const [first, end] = file.findSpans(range);
  let last: PacketGroup | undefined;
  for (let span = first; span < end; span++) {
    const kind = file.spans.kind(span);
    const joins = isElement(kind) ? joinFrames && last?.range[1] === file.spans.start(span) : isEssence(kind);
    if (moved[span]) groups.hasMoved = true;
    else if (last?.kind === kind && joins) last.range[1] = file.spans.end(span);
    else {
      last = { kind, span, range: [file.spans.start(span), file.spans.end(span)] };
      (isEssence(kind) ? groups.essence : groups.structure).push(last);
    }
  }
  return groups;
}

/** Whether each essence group of one side has the same range as one of the other. `shift` leads from A to B. */
export function liesInPlace(a: PacketGroups, b: PacketGroups, shift: number): boolean {
  if (a.hasMoved || b.hasMoved) return false;
  const [fewer, more, by] = a.essence.length <= b.essence.length ? [a, b, shift] : [b, a, -shift];
  let at = 0;
  return fewer.essence.every(({ range: [start, end] }) => {
    while ((more.essence[at]?.range[0] ?? Number.POSITIVE_INFINITY) < start + by) at++;
    const range = more.essence[at]?.range;
    return range?.[0] === start + by && range[1] === end + by;
  });
}

export function isAlike(x: PacketGroup | undefined, y: PacketGroup | undefined): boolean {
  return x !== undefined && x.kind === y?.kind && lengthOf(x.range) === lengthOf(y.range);
}

/**
 * Pairs some groups from the start and the rest from the end, with the split that makes the pairs most alike.
 * The groups that remain in the longer list have no pair.
 */
export async function pairPacketGroups(
  a: PacketGroup[],
  b: PacketGroup[],
  scoreLikeness: (x: PacketGroup, y: PacketGroup) => Promise<number>,
): Promise<{ pairs: [PacketGroup, PacketGroup][]; onlyInA: PacketGroup[]; onlyInB: PacketGroup[] }> {
  const count = Math.min(a.length, b.length);
  const zip = (x: PacketGroup[], y: PacketGroup[]): [PacketGroup, PacketGroup][] =>
    x.slice(0, count).flatMap((group, i): [PacketGroup, PacketGroup][] => (y[i] ? [[group, y[i]]] : []));
  const [fromStart, fromEnd] = [zip(a, b), zip(a.slice(a.length - count), b.slice(b.length - count))];
  let [split, gain, best] = [0, 0, 0];
  for (const [i, early] of fromStart.entries()) {
    const late = fromEnd[i];
    if (late && a.length !== b.length) gain += (await scoreLikeness(...early)) - (await scoreLikeness(...late));
    if (gain >= best) [split, best] = [i + 1, gain];
  }
  return {
    pairs: fromStart.slice(0, split).concat(fromEnd.slice(split)),
    onlyInA: a.slice(split, split + a.length - count),
    onlyInB: b.slice(split, split + b.length - count),
  };
}
