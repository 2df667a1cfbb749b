// Names the cause of each hunk from the evidence.
import { isElement, isEssence, SPAN, SPAN_BLOCK } from '../../scan/spans/spans.js';
import { lengthOf, type Range } from '../bytes/ranges.js';
import type { Run } from '../bytes/runs.js';
import type { Copy, Stretch } from '../frames/copy.js';
import { type FramePairs, sameEssence } from '../frames/frames.js';
import { findHunks, type Hunks } from '../frames/hunks.js';
import { alike, liesInPlace, type Piece, pairPieces, piecesOf } from '../frames/pieces.js';
import { Places } from '../frames/places.js';
import type { Evidence } from './evidence.js';
import { Tallies, type Tally } from './tally.js';
import { Wrapping } from './wrapping.js';

/** Up to this many unpaired frames in a hunk, their bytes say which belong together; past it, their lengths. */
const FEW_PIECES = 32;
/** Two files that agree for this long before the shorter ends are in step there. */
const IN_STEP = 32;

const shifted = ([start, end]: Range, by: number): Range => [start + by, end + by];

function inner({ a, b }: Stretch, prefix: number, suffix: number): Stretch {
  return { a: [a[0] + prefix, a[1] - suffix], b: [b[0] + prefix, b[1] - suffix] };
}

export class Examination {
  readonly places: Places;
  readonly #placesInB: Places;
  readonly #a: Copy;
  readonly #b: Copy;
  readonly #evidence: Evidence;
  readonly #pairs: FramePairs;
  readonly #hunks: Hunks;
  readonly #tallies = new Tallies();
  readonly #wrapping: Wrapping;

  constructor(a: Copy, b: Copy, evidence: Evidence, pairs: FramePairs) {
    this.#a = a;
    this.#b = b;
    this.#evidence = evidence;
    this.#pairs = pairs;
    this.#hunks = findHunks(a, b, pairs);
    this.places = new Places(this.#hunks.guide, b.sounderThan(a) ? b : a);
    this.#placesInB = new Places(b.spans, b);
    this.#wrapping = new Wrapping(a, b, this.places, this.#tallies);
  }

  async run(): Promise<Tally[]> {
    const { spans } = this.#a;
    for (const span of this.#pairs.reordered) {
      this.#tallies.of('frames-reordered').add([spans.start(span), spans.end(span)], this.places);
      this.#wrapping.essenceMoved = true;
    }
    for (const range of this.#hunks.rewrapped) this.#wrapping.relaid(range);
    for (const hunk of this.#hunks.hunks) await this.#examine(hunk);
    this.#wrapping.settle();
    return this.#tallies.all();
  }

  async #examine(hunk: Stretch): Promise<void> {
    const [a, b] = [this.#a, this.#b];
    const even = lengthOf(hunk.a) === lengthOf(hunk.b);
    const ragged = hunk.a[1] === a.size && hunk.b[1] === b.size && !(a.endsWell && b.endsWell);
    if (!even && ragged && (await this.#cutShort(hunk))) return;
    if (!a.mxf || !b.mxf || a.brokenIn(hunk.a) || b.brokenIn(hunk.b) || ragged) {
      return even ? this.#inPlace(hunk) : this.#slipped(hunk);
    }
    // Frames need telling apart only if the other side has essence to pair them with.
    const x = piecesOf(a, hunk.a, this.#pairs.movedInA, !b.has(hunk.b, isEssence));
    const y = piecesOf(b, hunk.b, this.#pairs.movedInB, !a.has(hunk.a, isEssence));
    if (even && liesInPlace(x, y, hunk.b[0] - hunk.a[0])) return this.#inPlace(hunk);
    await this.#compareEssence(x.essence, y.essence, hunk);
    await this.#compareStructure(x.structure, y.structure, hunk);
  }

  #inPlace(stretch: Stretch): Promise<void> {
    return this.#evidence.runs(stretch, (run) => this.#record(run, stretch.b[0] - stretch.a[0]));
  }

  #record(run: Run, shift: number): void {
    const [inA, inB] = [run.range, shifted(run.range, shift)];
    const damage =
      this.#a.has(inA, isEssence) || this.#b.has(inB, isEssence) || this.#a.brokenIn(inA) || this.#b.brokenIn(inB);
    if (damage || !this.#wrapping.consider(run)) this.#tallies.of(run.cause, run.side).add(inA, this.places);
  }

  /** Whether one file is the other with its end cut off, any damage in place aside. If so, that is recorded. */
  async #cutShort(hunk: Stretch): Promise<boolean> {
    const common = Math.min(lengthOf(hunk.a), lengthOf(hunk.b));
    const prefix = await this.#evidence.prefix(hunk);
    if (prefix < common && prefix + (await this.#evidence.suffix(hunk)) >= common) return false;
    const judged = this.#judgeable(hunk, common);
    const both: Stretch = { a: [hunk.a[0], hunk.a[0] + judged], b: [hunk.b[0], hunk.b[0] + judged] };
    if (prefix < judged) {
      let last: Run | undefined;
      await this.#evidence.runs(both, (run) => {
        last = run;
      });
      if (last && !this.#inStepAfter(last, both)) return false;
      if (last) await this.#inPlace(both);
      // A fingerprint cannot judge a span that is cut short, and that may be all that there is.
      else if (hunk.a[0] + prefix === 0) return false;
    }
    const end = hunk.a[0] + common;
    if (end < this.#a.size) this.#tallies.of('truncated').add([end, this.#a.size], this.places, 0);
    else this.#tallies.of('extended').addOnlyInB(end, [hunk.b[0] + common, this.#b.size], this.#placesInB);
    return true;
  }

  /** A clip that is cut short is not parsed, so two fingerprints have no spans in common from its key on. */
  #judgeable(hunk: Stretch, common: number): number {
    if (this.#a.reader || this.#b.reader) return common;
    const [longer, range] = lengthOf(hunk.a) > common ? [this.#a, hunk.a] : [this.#b, hunk.b];
    const { spans } = longer;
    let span = spans.indexAt(range[0] + common);
    if (spans.kind(span) !== SPAN.clip && spans.kind(span) !== SPAN.resource) return common;
    while (span > 0 && spans.kind(span) !== SPAN.key) span--;
    return Math.max(0, spans.start(span) - range[0]);
  }

  #inStepAfter({ cause, range }: Run, { a }: Stretch): boolean {
    const agreed = a[1] - range[1];
    if (this.#evidence.exact) return cause !== 'overwritten' || agreed >= IN_STEP;
    const next = this.#a.spans.indexAt(range[1]);
    return agreed > 0 && this.#a.spans.end(next) <= a[1];
  }

  /** Bytes were lost or gained, and the chain does not say how. What is the same at either end is left out. */
  async #slipped(hunk: Stretch): Promise<void> {
    const { prefix, suffix } = await this.#margins(hunk);
    const tally = this.#replaced(inner(hunk, prefix, suffix));
    tally.slipped = true;
  }

  async #margins(stretch: Stretch): Promise<{ prefix: number; suffix: number }> {
    const prefix = await this.#evidence.prefix(stretch);
    return { prefix, suffix: await this.#evidence.suffix(inner(stretch, prefix, 0)) };
  }

  #replaced({ a, b }: Stretch): Tally {
    const tally = this.#tallies.of(this.#evidence.exact ? 'overwritten' : 'changed');
    // Bytes that b has gained at the very end of a frame belong to that frame, not to the next.
    const atEdge = lengthOf(a) === 0 && a[0] > 0 && this.places.spanEnd(a[0] - 1) === a[0];
    tally.addBytes(a, lengthOf(b));
    tally.locate(atEdge ? [a[0] - 1, a[0]] : a, this.places);
    return tally;
  }

  async #compareEssence(a: Piece[], b: Piece[], hunk: Stretch): Promise<void> {
    const closely = a.length + b.length <= FEW_PIECES;
    const { pairs, onlyInA, onlyInB } = await pairPieces(a, b, (x, y) => this.#likeness(x, y, closely));
    const where = onlyInB[0] && pairs.findLast(([, y]) => y.span < (onlyInB[0]?.span ?? 0))?.[0].range[1];
    for (const [x, y] of pairs) {
      const stretch = { a: x.range, b: y.range };
      if (this.#sameEssence(x, y)) this.#wrapping.relaid(x.range);
      else if (lengthOf(x.range) === lengthOf(y.range)) await this.#inPlace(stretch);
      else if (isElement(x.kind) && isElement(y.kind)) await this.#otherPacket(stretch);
      else await this.#resized(stretch, x.kind === SPAN.clip && y.kind === SPAN.clip);
    }
    for (const { range, kind } of onlyInA) this.#onlyOnOneSide({ a: range, b: [0, 0] }, kind !== SPAN.resource);
    for (const { range, kind } of onlyInB) {
      const at = where ?? pairs[0]?.[0].range[0] ?? hunk.a[0];
      this.#onlyOnOneSide({ a: [at, at], b: range }, kind !== SPAN.resource);
    }
  }

  #sameEssence(x: Piece, y: Piece): boolean {
    return isElement(x.kind) && isElement(y.kind) && sameEssence(this.#a.spans, x.span, this.#b.spans, y.span);
  }

  async #likeness(x: Piece, y: Piece, closely: boolean): Promise<number> {
    if (this.#sameEssence(x, y)) return 2 * lengthOf(x.range);
    if (lengthOf(x.range) !== lengthOf(y.range)) return 0;
    const { prefix, suffix } = closely ? await this.#margins({ a: x.range, b: y.range }) : { prefix: 0, suffix: 0 };
    return 1 + prefix + suffix;
  }

  #onlyOnOneSide({ a, b }: Stretch, frames: boolean): void {
    this.#wrapping.essenceMoved = true;
    if (!frames) this.#replaced({ a, b });
    else if (lengthOf(a) > lengthOf(b)) this.#tallies.of('frames-removed').add(a, this.places, lengthOf(b));
    else this.#tallies.of('frames-added').addOnlyInB(a[0], b, this.#placesInB);
  }

  /** Frames whose packets differ in length may yet have values of one length, after another BER width or with fill. */
  async #otherPacket(stretch: Stretch): Promise<void> {
    const [a, b] = [await this.#a.valueIn(stretch.a), await this.#b.valueIn(stretch.b)];
    if (!a || !b || lengthOf(a) !== lengthOf(b)) return this.#resized(stretch, false);
    this.#wrapping.relaid(stretch.a);
    await this.#inPlace({ a, b });
  }

  /** A frame, clip or resource that has another length in b. In a clip, edit units may simply be missing. */
  async #resized(stretch: Stretch, clip: boolean): Promise<void> {
    this.#wrapping.essenceMoved = true;
    if (!clip) return void this.#replaced(stretch);
    const { prefix, suffix } = await this.#margins(stretch);
    let middle = inner(stretch, prefix, suffix);
    const left = Math.min(lengthOf(middle.a), lengthOf(middle.b));
    const { mxf, clipEditUnits } = this.#a;
    const pure = this.#evidence.exact ? left === 0 : left < 2 * SPAN_BLOCK && prefix + suffix > 0;
    if (!pure || !(mxf?.clipRate || clipEditUnits)) return void this.#replaced(middle);
    // The first bytes after the cut may match those that were cut by chance, which carries the prefix too far.
    const over = mxf?.clipRate?.[1] === 1 && this.#evidence.exact ? prefix % mxf.clipRate[0] : 0;
    if (over > 0 && (await this.#evidence.suffix(stretch)) >= suffix + over) {
      middle = inner(stretch, prefix - over, suffix + over);
    }
    this.#onlyOnOneSide(middle, true);
  }

  async #compareStructure(a: Piece[], b: Piece[], hunk: Stretch): Promise<void> {
    const count = Math.min(a.length, b.length);
    let [early, late] = [0, 0];
    while (early < count && alike(a[early], b[early])) early++;
    while (early + late < count && alike(a.at(-1 - late), b.at(-1 - late))) late++;
    const pairs = [...a.slice(0, early).entries()].map(([i, x]) => [x, b[i]]);
    for (let i = late; i > 0; i--) pairs.push([a.at(-i), b.at(-i)]);
    for (const [x, y] of pairs) if (x && y) await this.#inPlace({ a: x.range, b: y.range });
    for (const { range } of a.slice(early, a.length - late)) this.#wrapping.relaid(range);
    const at = a[early - 1]?.range[1] ?? hunk.a[0];
    if (a.length === early + late && b.length > a.length) this.#wrapping.relaid([at, at]);
  }
}
