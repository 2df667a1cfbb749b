import { SPAN } from '../../scan/spans/spans.js';
import { lengthOf, type Range, RangeSet } from '../bytes/ranges.js';
import type { Run } from '../bytes/runs.js';
import type { Copy } from '../frames/copy.js';
import type { Places } from '../frames/places.js';
import type { Tallies } from './tally.js';

/** A new Id or duration is written into this many sets at least; damage rarely finds so many and breaks none. */
const SETS_OF_A_NEW_HEADER = 3;
/** No value that a writer changes is this long. */
const MAX_ZEROED_VALUE_BYTES = 64;
const MAX_RUNS = 100_000;

/** The lengths of the first header's sets, and of its fill, which passes for a set if its key is damaged. */
function headerShapeOf({ spans }: Copy): string {
  const lengths: number[] = [];
  for (let i = 0; i < spans.count; i++) {
    const kind = spans.kind(i);
    if (kind === SPAN.header || (kind === SPAN.fill && lengths.length > 0)) lengths.push(spans.length(i));
    else if (lengths.length > 0) break;
  }
  return lengths.join();
}

/**
 * Decides whether what differs outside the essence is a writer's work or damage. That takes the whole file to tell:
 * one changed pointer is damage, but not when the frames that it points to have moved.
 */
export class Wrapping {
  /** Frames were removed, added, reordered or resized, which explains any new header, index and pointers. */
  essenceMoved = false;
  readonly #a: Copy;
  readonly #b: Copy;
  readonly #places: Places;
  readonly #tallies: Tallies;
  readonly #runs: Run[] = [];
  readonly #relaid: Range[] = [];

  constructor(a: Copy, b: Copy, places: Places, tallies: Tallies) {
    this.#a = a;
    this.#b = b;
    this.#places = places;
    this.#tallies = tallies;
  }

  /** Takes a run that touches no essence and breaks no chain, unless it can only be damage. */
  consider(run: Run): boolean {
    if (run.cause === 'zeroed' && lengthOf(run.range) > MAX_ZEROED_VALUE_BYTES) return false;
    const last = this.#runs.at(-1);
    if (last && this.#runs.length >= MAX_RUNS) last.range = [last.range[0], Math.max(last.range[1], run.range[1])];
    else this.#runs.push(run);
    return true;
  }

  /** A range of a whose packets are others in b, with the chain whole in both. */
  relaid(range: Range): void {
    this.#relaid.push(range);
  }

  settle(): void {
    const relaid = this.essenceMoved || this.#relaid.length > 0;
    const consistent = this.#a.mxf?.consistent && this.#b.mxf?.consistent;
    const rewritten = this.#hasNewHeader() || (relaid && consistent);
    // An index repeats values of the header, such as the edit rate, whose new ones may be a bit away.
    const isWritten = (range: Range): boolean =>
      this.#inHeader(range) || (consistent === true && this.#a.has(range, (kind) => kind === SPAN.index));
    const ranges = [...this.#relaid];
    for (const run of this.#runs) {
      if (rewritten && (relaid || run.cause !== 'bit-flip' || isWritten(run.range))) ranges.push(run.range);
      else this.#tallies.of(run.cause, run.side).add(run.range, this.#places);
    }
    if (ranges.length === 0 || this.essenceMoved || this.#mostEssenceDiffers()) return;
    const tally = this.#tallies.of('wrapping');
    const frames = new RangeSet(1);
    for (const range of ranges.sort((x, y) => x[0] - y[0])) {
      tally.addBytes(range, lengthOf(range));
      if (lengthOf(range) > 0) tally.locate(range, this.#places, frames);
    }
    if (frames.total > 0) tally.structures.add('packets around the frames');
  }

  #inHeader(range: Range): boolean {
    return this.#a.has(range, (kind) => kind === SPAN.header);
  }

  #hasNewHeader(): boolean {
    if (!this.#a.mxf?.headerSound || !this.#b.mxf?.headerSound) return false;
    const runs = this.#runs.filter(({ range }) => this.#inHeader(range));
    const sets = new Set(runs.map(({ range }) => this.#a.spans.indexAt(range[0])));
    return (
      sets.size >= SETS_OF_A_NEW_HEADER ||
      runs.some(({ cause }) => cause === 'overwritten') ||
      (this.#a.whole && this.#b.whole && headerShapeOf(this.#a) !== headerShapeOf(this.#b)) ||
      this.#relaid.some((range) => this.#inHeader(range))
    );
  }

  /** Then it is not the same essence, and its other header is no news. */
  #mostEssenceDiffers(): boolean {
    const { spans, size } = this.#a;
    let structure = 0;
    for (let i = 0; i < spans.count; i++) if (spans.kind(i) >= SPAN.key) structure += spans.length(i);
    const replaced = this.#tallies.all().filter(({ cause }) => cause === 'overwritten' || cause === 'changed');
    return replaced.some(({ bytes }) => bytes.total > (size - structure) / 2);
  }
}
