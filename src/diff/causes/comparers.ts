// The two ways to compare the contents of two files: by their bytes, or by the digests in a fingerprint.
import { type DifferingBytes, DifferingBytesFinder } from '../bytes/differing-bytes.js';
import { clipRanges, lengthOf, type Range, type RangePair } from '../bytes/ranges.js';
import { MAX_READ_BYTES, type WindowedReader } from '../bytes/windowed-reader.js';
import type { DiffFile } from '../diff-file.js';

export interface ContentComparer {
  /** Whether it sees single bytes, and not only whole spans. */
  readonly seesBytes: boolean;
  /** Finds what differs in two ranges of the same length. The results have the offsets of A. */
  findDiffering(ranges: RangePair, emit: (differing: DifferingBytes) => void): Promise<void>;
  /** How many bytes are known to be the same at the start of two ranges, and at their end. */
  measurePrefix(ranges: RangePair): Promise<number>;
  measureSuffix(ranges: RangePair): Promise<number>;
}

const MIN_SUFFIX_READ_BYTES = 64 * 1024;
/** This many zeroes just before the first difference, in both files, are silence or fill. */
const MIN_SILENCE_BYTES = 64;

const commonLengthOf = ({ a, b }: RangePair): number => Math.min(lengthOf(a), lengthOf(b));

async function findFirstDifference(a: WindowedReader, b: WindowedReader, range: Range): Promise<number | undefined> {
  const first = await a.readSome(...range);
  const second = await b.read(range[0], first.length);
  const at = first.findIndex((byte, i) => byte !== second[i]);
  return at < 0 ? undefined : range[0] + at;
}

/**
 * Where one file has zeroes and the other has data, the zeroes are damage, or else silence or fill was overwritten.
 * Finds the side whose zeroes belong there: by its packing list, or else by the bytes before the first difference.
 */
async function findSideWithOwnZeroes(a: DiffFile, b: DiffFile, at: number | undefined): Promise<'a' | 'b' | undefined> {
  const ownsZeroes = async ({ matchesPackingList: matches, reader }: DiffFile): Promise<boolean> => {
    if (matches !== null || !reader || at === undefined || at < MIN_SILENCE_BYTES) return matches === true;
    return (await reader.read(at - MIN_SILENCE_BYTES, MIN_SILENCE_BYTES + 1)).every((byte) => byte === 0);
  };
  if (await ownsZeroes(a)) return 'a';
  // Causes say what turned A into B, so B is the original only if A is known to be bad.
  return a.matchesPackingList === false && (await ownsZeroes(b)) ? 'b' : undefined;
}

function createByteComparer(
  [a, b]: [WindowedReader, WindowedReader],
  unequal: Range[],
  ownZeroes: DifferingBytes['side'],
): ContentComparer {
  /** Yields the bytes of both files that may differ, from the start of the ranges, with their offset in A. */
  async function* readBoth(ranges: RangePair): AsyncGenerator<[Buffer, Buffer, number]> {
    const shift = ranges.b[0] - ranges.a[0];
    const common: Range = [ranges.a[0], ranges.a[0] + commonLengthOf(ranges)];
    for (const [start, end] of shift === 0 ? clipRanges(unequal, common) : [common]) {
      for (let at = start; at < end; ) {
        const x = await a.readSome(at, end);
        const y = await b.readSome(at + shift, at + shift + x.length);
        yield [x.subarray(0, y.length), y, at];
        at += y.length;
      }
    }
  }

  return {
    seesBytes: true,
    async findDiffering(ranges, emit) {
      const finder = new DifferingBytesFinder(emit, ownZeroes);
      let expected = 0;
      for await (const [x, y, offset] of readBoth(ranges)) {
        if (offset !== expected) finder.flush();
        finder.push(x, y, offset);
        expected = offset + x.length;
      }
      finder.flush();
    },
    async measurePrefix(ranges) {
      for await (const [x, y, offset] of readBoth(ranges)) {
        if (!x.equals(y)) return offset - ranges.a[0] + x.findIndex((byte, i) => byte !== y[i]);
      }
      return commonLengthOf(ranges);
    },
    async measureSuffix(ranges) {
      const common = commonLengthOf(ranges);
      for (let same = 0; same < common; ) {
        const length = Math.min(common - same, Math.max(MIN_SUFFIX_READ_BYTES, same), MAX_READ_BYTES);
        same += length;
        const x = await a.read(ranges.a[1] - same, length);
        const y = await b.read(ranges.b[1] - same, length);
        if (!x.equals(y)) return same - 1 - x.findLastIndex((byte, i) => byte !== y[i]);
      }
      return common;
    },
  };
}

/**
 * Looks for the spans of one file, the reference, in the other file. If the other file can be read, each span is
 * looked for exactly where it should be. So a frame is found intact even if earlier damage has broken the KLV chain.
 */
function createDigestComparer(a: DiffFile, b: DiffFile): ContentComparer {
  const isReferenceB = a.reader || (!b.reader && b.isSounderThan(a));
  const [reference, other] = isReferenceB ? [b, a] : [a, b];
  const { spans } = reference;
  const orient = ({ a, b }: RangePair): [inReference: Range, inOther: Range] => (isReferenceB ? [b, a] : [a, b]);

  async function isInOther(span: number, shift: number, bounds: Range): Promise<boolean> {
    const [start, end] = [spans.start(span) + shift, spans.end(span) + shift];
    if (start < bounds[0] || end > bounds[1]) return false;
    const match = other.spans.indexAt(start);
    if (other.spans.start(match) === start && other.spans.end(match) === end) {
      if (other.spans.digest(match).equals(spans.digest(span))) return true;
      if (other.spans.kind(match) === spans.kind(span)) return false;
    }
    const { reader } = other;
    return reader !== undefined && (await reader.digest(spans.kind(span), [start, end])).equals(spans.digest(span));
  }

  return {
    seesBytes: false,
    async findDiffering(ranges, emit) {
      const [range, inOther] = orient(ranges);
      const [first, end] = reference.findSpans(range);
      const toA = ranges.a[0] - range[0];
      // A span that ends after the range cannot be compared, and is left out.
      for (let i = first; i < end && spans.end(i) <= range[1]; i++) {
        if (await isInOther(i, inOther[0] - range[0], inOther)) continue;
        emit({ range: [Math.max(range[0], spans.start(i)) + toA, spans.end(i) + toA], cause: 'changed' });
      }
    },
    async measurePrefix(ranges) {
      const [range, inOther] = orient(ranges);
      const [first, end] = reference.findSpans(range);
      let i = first;
      while (i < end && (await isInOther(i, inOther[0] - range[0], inOther))) i++;
      return i === first ? 0 : Math.min(range[1], spans.start(i)) - range[0];
    },
    async measureSuffix(ranges) {
      const [range, inOther] = orient(ranges);
      const [first, end] = reference.findSpans(range);
      let i = end;
      while (i > first && (await isInOther(i - 1, inOther[1] - range[1], inOther))) i--;
      return i === end ? 0 : range[1] - Math.max(range[0], spans.start(i));
    },
  };
}

/** Outside `unequal`, bytes at the same offset of both files must be the same. */
export async function createComparer(a: DiffFile, b: DiffFile, unequal: Range[]): Promise<ContentComparer> {
  if (!a.reader || !b.reader) return createDigestComparer(a, b);
  const firstDifference = unequal[0] && (await findFirstDifference(a.reader, b.reader, unequal[0]));
  return createByteComparer([a.reader, b.reader], unequal, await findSideWithOwnZeroes(a, b, firstDifference));
}
