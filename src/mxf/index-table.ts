// An index table says where each edit unit starts in the essence stream, so that a player can seek. A segment of it
// has an entry for each edit unit, or one byte count if all have the same size.
import { labelByte } from '../../klv/label.js';
import { readLocalSet } from '../../klv/local-set.js';
import type { KlvPacket } from '../../klv/parser.js';
import { LimitError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { positiveRational, type Rational } from '../base/rational.js';
import { formatNumber, pluralize } from '../base/words.js';
import { asBuffer, readUInt64 } from './bytes.js';
import { IRREGULAR, type MxfFault } from './facts.js';
import { readBerLocalSet } from './metadata/parse.js';
import type { PrimerPack } from './metadata/primer.js';

const TAG = {
  editUnitByteCount: 0x3f05,
  indexSid: 0x3f06,
  bodySid: 0x3f07,
  sliceCount: 0x3f08,
  deltas: 0x3f09,
  entries: 0x3f0a,
  editRate: 0x3f0b,
  startPosition: 0x3f0c,
  duration: 0x3f0d,
  posTableCount: 0x3f0e,
} as const;

/** TemporalOffset, KeyFrameOffset and Flags, then the StreamOffset. */
const STREAM_OFFSET_AT = 3;
const MIN_ENTRY_BYTES = STREAM_OFFSET_AT + 8;
const MAX_SEGMENTS = 1_000_000;

/** An index table segment (ST 377-1 11.2). */
export interface IndexSegment {
  offset: number;
  /** The offset of its partition. */
  partition: number;
  bodySid: number;
  indexSid: number;
  /** Undefined for the 0/0 that some good writers leave. */
  editRate: Rational | undefined;
  start: number;
  /** 0 in a constant-rate segment means "to the end". */
  duration: number;
  /** 0 in a variable-rate segment. */
  editUnitByteCount: number;
  streamOffsets: Float64Array;
  /** The TemporalOffset, KeyFrameOffset and Flags of each entry. Absent if they say no more than "random access". */
  ordering?: Int8Array;
  /** What is wrong in a segment that could still be read. */
  fault?: MxfFault;
}

type Entries = Pick<IndexSegment, 'streamOffsets' | 'ordering'>;
type ItemReader = (tag: number, length?: number) => Buffer | undefined;

function readEntries(set: Buffer, item: Buffer | undefined): Entries | undefined {
  if (!item) return { streamOffsets: new Float64Array(0) };
  if (item.length < 8) return undefined;
  const [count, width] = [item.readUInt32BE(0), item.readUInt32BE(4)];
  // Some writers let the array outgrow its two-byte length, so it is measured against the whole set.
  const start = item.byteOffset - set.byteOffset + 8;
  if (count > 0 && (width < MIN_ENTRY_BYTES || start + count * width > set.length)) return undefined;
  const streamOffsets = new Float64Array(count);
  let ordering: Int8Array | undefined;
  for (let i = 0, at = start; i < count; i++, at += width) {
    streamOffsets[i] = readUInt64(set, at + STREAM_OFFSET_AT);
    // Most entries have no TemporalOffset, no KeyFrameOffset, and no flag but "random access".
    if ((set.readUInt32BE(at) & 0xffff7f00) === 0) continue;
    ordering ??= new Int8Array(STREAM_OFFSET_AT * count);
    for (let j = 0; j < STREAM_OFFSET_AT; j++) ordering[STREAM_OFFSET_AT * i + j] = set.readInt8(at + j);
  }
  return { streamOffsets, ordering };
}

function describeIrregularity(item: ItemReader, entryCount: number): string | undefined {
  const rate = item(TAG.editRate, 8);
  // Good writers leave 0/0.
  const isRate = rate && (readUInt64(rate, 0) === 0 || positiveRational(rate.readInt32BE(0), rate.readInt32BE(4)));
  if (!isRate) return 'has no usable IndexEditRate';
  const [slices = 0, positions = 0] = [item(TAG.sliceCount, 1)?.[0], item(TAG.posTableCount, 1)?.[0]];
  const [width, expected] = [item(TAG.entries, 8)?.readUInt32BE(4), MIN_ENTRY_BYTES + 4 * slices + 8 * positions];
  if (entryCount > 0 && width !== expected) {
    return `has entries of ${width} bytes, but its SliceCount and PosTableCount imply ${expected}`;
  }
  const deltas = item(TAG.deltas);
  const fits = !deltas || (deltas.length >= 8 && deltas.readUInt32BE(0) * deltas.readUInt32BE(4) === deltas.length - 8);
  return fits ? undefined : 'has a DeltaEntryArray that does not fit its length';
}

/** Undefined if the segment cannot be parsed. `primer` is the header's, through which readers find the items. */
export function readIndexSegment(
  { key, offset }: KlvPacket,
  set: Buffer,
  partition: number,
  primer: PrimerPack | undefined,
): IndexSegment | undefined {
  // Byte 6 of the key is 0x13 if the items have BER lengths, and not two-byte ones.
  const { items, brokenAt } = labelByte(key, 6) === 0x13 ? readBerLocalSet(set) : readLocalSet(set);
  const item: ItemReader = (fixedTag, length = 0) => {
    const tag = primer?.tagFor(fixedTag) ?? fixedTag;
    const value = items.find((each) => each.tag === tag)?.value;
    return value && value.length >= length ? asBuffer(value) : undefined;
  };
  const [rate, start, duration] = [item(TAG.editRate, 8), item(TAG.startPosition, 8), item(TAG.duration, 8)];
  const entries = readEntries(set, item(TAG.entries));
  if (!entries || !start || !duration) return undefined;
  const count = entries.streamOffsets.length;
  // Only an array that has outgrown its two-byte length excuses a set that cannot be split.
  if (brokenAt !== undefined && count * MIN_ENTRY_BYTES <= 0xffff) return undefined;
  const editUnitByteCount = item(TAG.editUnitByteCount, 4)?.readUInt32BE() ?? 0;
  const declared = readUInt64(duration, 0);
  const hidesEntries = declared === 0 && editUnitByteCount === 0 && count > 0;
  const outgrown = count * MIN_ENTRY_BYTES > (item(TAG.entries)?.length ?? 0);
  // asdcplib trusts IndexDuration and the array's length, so in either case it finds no entries.
  const many = pluralize(count, 'entry', 'entries');
  const hiddenEntries = hidesEntries
    ? `gives IndexDuration 0, but has ${many}`
    : outgrown && `has ${many}, more than the length of its IndexEntryArray allows`;
  const says = hiddenEntries || describeIrregularity(item, count);
  const faultClass = hiddenEntries ? ({ kind: 'index', outsideDcp: 'form' } as const) : IRREGULAR;
  return {
    offset,
    partition,
    bodySid: item(TAG.bodySid, 4)?.readUInt32BE() ?? 0,
    indexSid: item(TAG.indexSid, 4)?.readUInt32BE() ?? 0,
    editRate: rate && positiveRational(rate.readInt32BE(0), rate.readInt32BE(4)),
    start: readUInt64(start, 0),
    duration: hidesEntries ? count : declared,
    editUnitByteCount,
    ...entries,
    fault: says === undefined ? undefined : { ...faultClass, message: `An index table segment ${says}.`, offset },
  };
}

/** The segments of a file's index, which may be repeated and in any order. */
export class IndexTable {
  #segments: IndexSegment[] = [];
  #entries = 0;

  add(segment: IndexSegment): void {
    this.#entries += segment.streamOffsets.length;
    // The footer may repeat the whole index.
    if (this.#entries > 2 * LIMITS.editUnits || this.#segments.length >= MAX_SEGMENTS) {
      throw new LimitError(`its index is too large for the limit of ${formatNumber(LIMITS.editUnits)} edit units`);
    }
    this.#segments.push(segment);
  }

  /** The segments that index one essence container, in order. */
  segmentsOf(bodySid: number | undefined): IndexSegment[] {
    const own = this.#segments.filter((segment) => segment.bodySid === bodySid);
    return (own.length > 0 ? own : this.#segments).toSorted((a, b) => a.start - b.start);
  }
}

/** One segment, with the stream offset of each edit unit that it covers. */
export interface IndexRun {
  segment: IndexSegment;
  /** Exclusive; infinite for a constant-rate segment without a duration. */
  end: number;
  offsetOf(editUnit: number): number;
}

export function toIndexRuns(segments: IndexSegment[]): IndexRun[] {
  let [covered, bytes] = [0, 0];
  return segments.map((segment) => {
    const { start, duration, editUnitByteCount, streamOffsets } = segment;
    if (editUnitByteCount === 0) {
      const end = start + Math.min(duration, streamOffsets.length);
      return { segment, end, offsetOf: (editUnit) => streamOffsets[editUnit - start] ?? Number.NaN };
    }
    const base = bytes + (start - covered) * editUnitByteCount;
    [covered, bytes] = [start + duration, base + duration * editUnitByteCount];
    const end = duration > 0 ? covered : Number.POSITIVE_INFINITY;
    return { segment, end, offsetOf: (editUnit) => base + (editUnit - start) * editUnitByteCount };
  });
}

/** The edit unit that the index says starts exactly there. */
export function findEditUnit(runs: IndexRun[], streamOffset: number): number | undefined {
  for (const { segment, end, offsetOf } of runs) {
    let [low, high] = [segment.start, Math.min(end, LIMITS.editUnits) - 1];
    while (low <= high) {
      const middle = Math.floor((low + high) / 2);
      const offset = offsetOf(middle);
      if (offset === streamOffset) return middle;
      if (offset < streamOffset) low = middle + 1;
      else high = middle - 1;
    }
  }
  return undefined;
}
