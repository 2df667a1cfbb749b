// The parts of a hunk in which both KLV chains are whole.
import { isElement, isEssence, type SpanKind } from '../../scan/spans/spans.js';
import { lengthOf, type Range } from '../bytes/ranges.js';
import type { Copy } from './copy.js';

/** A span, or all the blocks of one clip or resource. */
export interface Piece {
  kind: SpanKind;
  span: number;
  range: Range;
}

export interface Pieces {
  essence: Piece[];
  structure: Piece[];
  hasMoved: boolean;
}

/** Frames that have only moved are left out. With `joinFrames`, neighbours make one piece, however many millions. */
export function piecesOf(copy: Copy, range: Range, moved: Uint8Array, joinFrames: boolean): Pieces {
  const pieces: Pieces = { essence: [], structure: [], hasMoved: false };
  const [first, end] = copy.spansIn(range);
  let last: Piece | undefined;
  for (let span = first; span < end; span++) {
    const kind = copy.spans.kind(span);
    const joins = isElement(kind) ? joinFrames && last?.range[1] === copy.spans.start(span) : isEssence(kind);
    if (moved[span]) pieces.hasMoved = true;
    else if (last?.kind === kind && joins) last.range[1] = copy.spans.end(span);
    else {
      last = { kind, span, range: [copy.spans.start(span), copy.spans.end(span)] };
      (isEssence(kind) ? pieces.essence : pieces.structure).push(last);
    }
  }
  return pieces;
}

/** Whether all the essence of one side is at the very place of some of the other's, given `shift` from a to b. */
export function liesInPlace(a: Pieces, b: Pieces, shift: number): boolean {
  if (a.hasMoved || b.hasMoved) return false;
  const [fewer, more, by] = a.essence.length <= b.essence.length ? [a, b, shift] : [b, a, -shift];
  let at = 0;
  return fewer.essence.every(({ range: [start, end] }) => {
    while ((more.essence[at]?.range[0] ?? Number.POSITIVE_INFINITY) < start + by) at++;
    const range = more.essence[at]?.range;
    return range?.[0] === start + by && range[1] === end + by;
  });
}

export function alike(x: Piece | undefined, y: Piece | undefined): boolean {
  return x !== undefined && x.kind === y?.kind && lengthOf(x.range) === lengthOf(y.range);
}

export interface Pairing {
  pairs: [Piece, Piece][];
  /** What is left of the longer list. */
  onlyInA: Piece[];
  onlyInB: Piece[];
}

/** Pairs some from the start and the rest from the end, divided where the pairs are most alike. */
export async function pairPieces(
  a: Piece[],
  b: Piece[],
  likeness: (x: Piece, y: Piece) => Promise<number>,
): Promise<Pairing> {
  const count = Math.min(a.length, b.length);
  const zip = (x: Piece[], y: Piece[]): [Piece, Piece][] =>
    x.slice(0, count).flatMap((piece, i): [Piece, Piece][] => (y[i] ? [[piece, y[i]]] : []));
  const [fromStart, fromEnd] = [zip(a, b), zip(a.slice(a.length - count), b.slice(b.length - count))];
  let [split, gain, best] = [0, 0, 0];
  for (const [i, early] of fromStart.entries()) {
    const late = fromEnd[i];
    if (late && a.length !== b.length) gain += (await likeness(...early)) - (await likeness(...late));
    if (gain >= best) [split, best] = [i + 1, gain];
  }
  return {
    pairs: fromStart.slice(0, split).concat(fromEnd.slice(split)),
    onlyInA: a.slice(split, split + a.length - count),
    onlyInB: b.slice(split, split + b.length - count),
  };
}
