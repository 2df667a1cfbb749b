// Finds the cause of each hunk, and adds it to the summary of that cause.
import { isElement, isEssence, SPAN, SPAN_BLOCK } from '../../scan/spans/spans.js';
import type { DifferingBytes } from '../bytes/differing-bytes.js';
import { lengthOf, type Range, type RangePair } from '../bytes/ranges.js';
import type { DiffFile } from '../diff-file.js';
import { findHunks, type HunkList } from '../frames/hunks.js';
import { OffsetMap } from '../frames/offset-map.js';
import { groupPackets, isAlike, liesInPlace, type PacketGroup, pairPacketGroups } from '../frames/packet-groups.js';
import { type FramePairs, hasSameEssence } from '../frames/pair-frames.js';
import { CauseSummaries, type CauseSummary } from './cause-summary.js';
import type { ContentComparer } from './comparers.js';
import { classifyWrapping, tryDefer, type WrappingChanges } from './wrapping.js';

/** Up to this many unpaired groups in a hunk are paired by their bytes. More are paired only by their lengths. */
const MAX_CLOSELY_COMPARED_GROUPS = 32;
/** Two files that agree for this many bytes before the shorter one ends are still in step there. */
const MIN_IN_STEP_BYTES = 32;

/** A difference in essence, or where the KLV chain is broken, is never a writer's change to the wrapping. */
const isDamage = (file: DiffFile, range: Range): boolean => file.hasSpan(range, isEssence) || file.isBrokenIn(range);

function trimRanges({ a, b }: RangePair, prefix: number, suffix: number): RangePair {
  return { a: [a[0] + prefix, a[1] - suffix], b: [b[0] + prefix, b[1] - suffix] };
}

export class HunkClassifier {
  readonly offsetMap: OffsetMap;
  readonly #offsetMapOfB: OffsetMap;
  readonly #a: DiffFile;
  readonly #b: DiffFile;
  readonly #comparer: ContentComparer;
  readonly #pairs: FramePairs;
  readonly #hunks: HunkList;
  readonly #summaries = new CauseSummaries();
  readonly #wrapping: WrappingChanges = { essenceMoved: false, differing: [], repacketized: [] };

  constructor(a: DiffFile, b: DiffFile, comparer: ContentComparer, pairs: FramePairs) {
    this.#a = a;
    this.#b = b;
    this.#comparer = comparer;
    this.#pairs = pairs;
    this.#hunks = findHunks(a, b, pairs);
    this.offsetMap = new OffsetMap(this.#hunks.repaired, b.isSounderThan(a) ? b : a);
    this.#offsetMapOfB = new OffsetMap(b.spans, b);
  }

  async classify(): Promise<CauseSummary[]> {
    const { spans } = this.#a;
    for (const span of this.#pairs.reordered) {
      this.#summaries.get('frames-reordered').add([spans.start(span), spans.end(span)], this.offsetMap);
      this.#wrapping.essenceMoved = true;
    }
    for (const range of this.#hunks.rewrapped) this.#wrapping.repacketized.push(range);
    for (const hunk of this.#hunks.hunks) await this.#classifyHunk(hunk);
    classifyWrapping(this.#a, this.#b, this.#wrapping, this.offsetMap, this.#summaries);
    return this.#summaries.all();
  }

  async #classifyHunk(hunk: RangePair): Promise<void> {
    const [a, b] = [this.#a, this.#b];
    const isSameLength = lengthOf(hunk.a) === lengthOf(hunk.b);
    const hasBrokenEnd = hunk.a[1] === a.size && hunk.b[1] === b.size && !(a.hasProperEnd && b.hasProperEnd);
    if (!isSameLength && hasBrokenEnd && (await this.#tryTruncation(hunk))) return;
    if (!a.mxf || !b.mxf || a.isBrokenIn(hunk.a) || b.isBrokenIn(hunk.b) || hasBrokenEnd) {
      return isSameLength ? this.#compareInPlace(hunk) : this.#recordUnaccounted(hunk);
    }
    // Frames need separate groups only if the other file has essence to pair them with.
    const x = groupPackets(a, hunk.a, this.#pairs.movedInA, !b.hasSpan(hunk.b, isEssence));
    const y = groupPackets(b, hunk.b, this.#pairs.movedInB, !a.hasSpan(hunk.a, isEssence));
    if (isSameLength && liesInPlace(x, y, hunk.b[0] - hunk.a[0])) return this.#compareInPlace(hunk);
    await this.#compareEssence(x.essence, y.essence, hunk);
    await this.#compareStructure(x.structure, y.structure, hunk);
  }

  #compareInPlace(ranges: RangePair): Promise<void> {
    return this.#comparer.findDiffering(ranges, (differing) => this.#record(differing, ranges.b[0] - ranges.a[0]));
  }

  #record(differing: DifferingBytes, shift: number): void {
    const inA = differing.range;
    const inB: Range = [inA[0] + shift, inA[1] + shift];
    if (isDamage(this.#a, inA) || isDamage(this.#b, inB) || !tryDefer(this.#wrapping, differing)) {
      this.#summaries.get(differing.cause, differing.side).add(inA, this.offsetMap);
    }
  }

  /** If one file is the other with its end cut off, apart from damage in place, records that and returns true. */
  async #tryTruncation(hunk: RangePair): Promise<boolean> {
    const common = Math.min(lengthOf(hunk.a), lengthOf(hunk.b));
    const prefix = await this.#comparer.measurePrefix(hunk);
    if (prefix < common && prefix + (await this.#comparer.measureSuffix(hunk)) >= common) return false;
    const comparable = this.#measureComparable(hunk, common);
    const both: RangePair = { a: [hunk.a[0], hunk.a[0] + comparable], b: [hunk.b[0], hunk.b[0] + comparable] };
    if (prefix < comparable) {
      let last: DifferingBytes | undefined;
      await this.#comparer.findDiffering(both, (differing) => {
        last = differing;
      });
      if (last && !this.#isInStepAfter(last, both)) return false;
      if (last) await this.#compareInPlace(both);
      // A fingerprint cannot compare a span that is cut short, and the file may have no other span.
      else if (hunk.a[0] + prefix === 0) return false;
    }
    const end = hunk.a[0] + common;
    if (end < this.#a.size) this.#summaries.get('truncated').add([end, this.#a.size], this.offsetMap, 0);
    else this.#summaries.get('extended').addOnlyInB(end, [hunk.b[0] + common, this.#b.size], this.#offsetMapOfB);
    return true;
  }

  /** How many bytes can be compared. A cut clip is unparsed, so two fingerprints share no span from its key on. */
  #measureComparable(hunk: RangePair, common: number): number {
    if (this.#a.reader || this.#b.reader) return common;
    const [longer, range] = lengthOf(hunk.a) > common ? [this.#a, hunk.a] : [this.#b, hunk.b];
    const { spans } = longer;
    let span = spans.indexAt(range[0] + common);
    if (spans.kind(span) !== SPAN.clip && spans.kind(span) !== SPAN.resource) return common;
    while (span > 0 && spans.kind(span) !== SPAN.key) span--;
    return Math.max(0, spans.start(span) - range[0]);
  }

  #isInStepAfter({ cause, range }: DifferingBytes, { a }: RangePair): boolean {
    const agreed = a[1] - range[1];
    if (this.#comparer.seesBytes) return cause !== 'overwritten' || agreed >= MIN_IN_STEP_BYTES;
    const next = this.#a.spans.indexAt(range[1]);
    return agreed > 0 && this.#a.spans.end(next) <= a[1];
  }

  /** Records bytes that were lost or gained where the chain does not show how. Equal ends are left out. */
  async #recordUnaccounted(hunk: RangePair): Promise<void> {
    const { prefix, suffix } = await this.#measureEqualEnds(hunk);
    this.#recordReplaced(trimRanges(hunk, prefix, suffix)).unaccounted = true;
  }

  async #measureEqualEnds(ranges: RangePair): Promise<{ prefix: number; suffix: number }> {
    const prefix = await this.#comparer.measurePrefix(ranges);
    return { prefix, suffix: await this.#comparer.measureSuffix(trimRanges(ranges, prefix, 0)) };
  }

  #recordReplaced({ a, b }: RangePair): CauseSummary {
    const summary = this.#summaries.get(this.#comparer.seesBytes ? 'overwritten' : 'changed');
    // Bytes that B has gained at the very end of a frame belong to that frame, not to the next.
    const atEdge = lengthOf(a) === 0 && a[0] > 0 && this.offsetMap.spanEnd(a[0] - 1) === a[0];
    summary.addBytes(a, lengthOf(b));
    summary.locate(atEdge ? [a[0] - 1, a[0]] : a, this.offsetMap);
    return summary;
  }

  async #compareEssence(a: PacketGroup[], b: PacketGroup[], hunk: RangePair): Promise<void> {
    const closely = a.length + b.length <= MAX_CLOSELY_COMPARED_GROUPS;
    const { pairs, onlyInA, onlyInB } = await pairPacketGroups(a, b, (x, y) => this.#scoreLikeness(x, y, closely));
    const insertedAt = onlyInB[0] && pairs.findLast(([, y]) => y.span < (onlyInB[0]?.span ?? 0))?.[0].range[1];
    for (const [x, y] of pairs) {
      const ranges = { a: x.range, b: y.range };
      if (this.#hasSameEssence(x, y)) this.#wrapping.repacketized.push(x.range);
      else if (lengthOf(x.range) === lengthOf(y.range)) await this.#compareInPlace(ranges);
      else if (isElement(x.kind) && isElement(y.kind)) await this.#compareValues(ranges);
      else await this.#compareResized(ranges, x.kind === SPAN.clip && y.kind === SPAN.clip);
    }
    for (const { range, kind } of onlyInA) this.#recordOneSided({ a: range, b: [0, 0] }, kind !== SPAN.resource);
    for (const { range, kind } of onlyInB) {
      const at = insertedAt ?? pairs[0]?.[0].range[0] ?? hunk.a[0];
      this.#recordOneSided({ a: [at, at], b: range }, kind !== SPAN.resource);
    }
  }

  #hasSameEssence(x: PacketGroup, y: PacketGroup): boolean {
    return isElement(x.kind) && isElement(y.kind) && hasSameEssence(this.#a.spans, x.span, this.#b.spans, y.span);
  }

  async #scoreLikeness(x: PacketGroup, y: PacketGroup, closely: boolean): Promise<number> {
    if (this.#hasSameEssence(x, y)) return 2 * lengthOf(x.range);
    if (lengthOf(x.range) !== lengthOf(y.range)) return 0;
    const { prefix, suffix } = closely
      ? await this.#measureEqualEnds({ a: x.range, b: y.range })
      : { prefix: 0, suffix: 0 };
    return 1 + prefix + suffix;
  }

  #recordOneSided({ a, b }: RangePair, areFrames: boolean): void {
    this.#wrapping.essenceMoved = true;
    if (!areFrames) this.#recordReplaced({ a, b });
    else if (lengthOf(a) > lengthOf(b)) this.#summaries.get('frames-removed').add(a, this.offsetMap, lengthOf(b));
    else this.#summaries.get('frames-added').addOnlyInB(a[0], b, this.#offsetMapOfB);
  }

  /** Two packets of different lengths may hold values of the same length, if the BER width or the fill differs. */
  async #compareValues(ranges: RangePair): Promise<void> {
    const [a, b] = [await this.#a.findValue(ranges.a), await this.#b.findValue(ranges.b)];
    if (!a || !b || lengthOf(a) !== lengthOf(b)) return this.#compareResized(ranges, false);
    this.#wrapping.repacketized.push(ranges.a);
    await this.#compareInPlace({ a, b });
  }

  /** Compares a frame, clip or resource that has another length in B. A clip may simply lack some edit units. */
  async #compareResized(ranges: RangePair, isClip: boolean): Promise<void> {
    this.#wrapping.essenceMoved = true;
    if (!isClip) return void this.#recordReplaced(ranges);
    const { prefix, suffix } = await this.#measureEqualEnds(ranges);
    let middle = trimRanges(ranges, prefix, suffix);
    const left = Math.min(lengthOf(middle.a), lengthOf(middle.b));
    const { mxf, clipEditUnits } = this.#a;
    const isPlainCut = this.#comparer.seesBytes ? left === 0 : left < 2 * SPAN_BLOCK && prefix + suffix > 0;
    if (!isPlainCut || !(mxf?.clipRate || clipEditUnits)) return void this.#recordReplaced(middle);
    // The first bytes after the cut may match the removed bytes by chance, which makes the prefix too long.
    const overshoot = mxf?.clipRate?.[1] === 1 && this.#comparer.seesBytes ? prefix % mxf.clipRate[0] : 0;
    if (overshoot > 0 && (await this.#comparer.measureSuffix(ranges)) >= suffix + overshoot) {
      middle = trimRanges(ranges, prefix - overshoot, suffix + overshoot);
    }
    this.#recordOneSided(middle, true);
  }

  async #compareStructure(a: PacketGroup[], b: PacketGroup[], hunk: RangePair): Promise<void> {
    const count = Math.min(a.length, b.length);
    let [early, late] = [0, 0];
    while (early < count && isAlike(a[early], b[early])) early++;
    while (early + late < count && isAlike(a.at(-1 - late), b.at(-1 - late))) late++;
    const pairs = a.slice(0, early).map((x, i) => [x, b[i]]);
    for (let i = late; i > 0; i--) pairs.push([a.at(-i), b.at(-i)]);
    for (const [x, y] of pairs) if (x && y) await this.#compareInPlace({ a: x.range, b: y.range });
    for (const { range } of a.slice(early, a.length - late)) this.#wrapping.repacketized.push(range);
    const at = a[early - 1]?.range[1] ?? hunk.a[0];
    if (a.length === early + late && b.length > a.length) this.#wrapping.repacketized.push([at, at]);
  }
}
