import { readLocalSet } from '../../klv/local-set.js';
import type { KlvPacket } from '../../klv/parser.js';
import { LimitError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { positiveRational, type Rational } from '../rational.js';
import { grouped } from '../words.js';
import { asBuffer, readUInt64 } from './bytes.js';

const TAG = {
  editUnitByteCount: 0x3f05,
  bodySid: 0x3f07,
  entries: 0x3f0a,
  editRate: 0x3f0b,
  startPosition: 0x3f0c,
  duration: 0x3f0d,
} as const;

/** TemporalOffset, KeyFrameOffset and Flags, then the StreamOffset. */
const STREAM_OFFSET_AT = 3;
const SHORTEST_ENTRY = STREAM_OFFSET_AT + 8;
const MOST_SEGMENTS = 1_000_000;

/** An index table segment (ST 377-1 11.2). */
export interface IndexSegment {
  offset: number;
  bodySid: number;
  /** Undefined for the 0/0 that some good writers leave. */
  editRate: Rational | undefined;
  start: number;
  /** 0 in a constant-rate segment means "to the end". */
  duration: number;
  /** 0 in a variable-rate segment. */
  editUnitByteCount: number;
  streamOffsets: Float64Array;
}

function readEntries(set: Buffer, item: Buffer): Float64Array | undefined {
  if (item.length < 8) return undefined;
  const [count, width] = [item.readUInt32BE(0), item.readUInt32BE(4)];
  // Some writers let the array outgrow its two-byte length, so it is measured against the whole set.
  const start = item.byteOffset - set.byteOffset + 8;
  if (count > 0 && (width < SHORTEST_ENTRY || start + count * width > set.length)) return undefined;
  const offsets = new Float64Array(count);
  for (let i = 0; i < count; i++) offsets[i] = readUInt64(set, start + i * width + STREAM_OFFSET_AT);
  return offsets;
}

/** Undefined if the segment cannot be parsed. */
export function readIndexSegment(packet: KlvPacket, set: Buffer): IndexSegment | undefined {
  const { items, brokenAt } = readLocalSet(set);
  const item = (tag: number, length = 0): Buffer | undefined => {
    const value = items.find((each) => each.tag === tag)?.value;
    return value && value.length >= length ? asBuffer(value) : undefined;
  };
  const [entries, rate, start, duration] = [
    item(TAG.entries),
    item(TAG.editRate, 8),
    item(TAG.startPosition, 8),
    item(TAG.duration, 8),
  ];
  const streamOffsets = entries ? readEntries(set, entries) : new Float64Array(0);
  if (!streamOffsets || !start || !duration) return undefined;
  if (brokenAt !== undefined && streamOffsets.length * SHORTEST_ENTRY <= 0xffff) return undefined;
  const editUnitByteCount = item(TAG.editUnitByteCount, 4)?.readUInt32BE() ?? 0;
  return {
    offset: packet.offset,
    bodySid: item(TAG.bodySid, 4)?.readUInt32BE() ?? 0,
    editRate: rate && positiveRational(rate.readInt32BE(0), rate.readInt32BE(4)),
    start: readUInt64(start, 0),
    duration: readUInt64(duration, 0) || (editUnitByteCount > 0 ? 0 : streamOffsets.length),
    editUnitByteCount,
    streamOffsets,
  };
}

/** The segments of a file's index, which may be repeated and in any order. */
export class IndexTable {
  #segments: IndexSegment[] = [];
  #entries = 0;

  add(segment: IndexSegment): void {
    this.#entries += segment.streamOffsets.length;
    // The footer may repeat the whole index.
    if (this.#entries > 2 * LIMITS.editUnits || this.#segments.length >= MOST_SEGMENTS) {
      throw new LimitError(`its index is too large for the limit of ${grouped(LIMITS.editUnits)} edit units`);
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

export function runsOf(segments: IndexSegment[]): IndexRun[] {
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
export function editUnitAt(runs: IndexRun[], streamOffset: number): number | undefined {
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
