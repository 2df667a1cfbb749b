import { labelByte, readLabel } from '../../klv/label.js';
import type { KlvPacket } from '../../klv/parser.js';
import type { PartitionSummary } from '../api/track.js';
import { readUInt64 } from './bytes.js';

/** The bytes of a pack's value before its container labels. */
export const PARTITION_PACK_LENGTH = 88;

/** A partition pack (ST 377-1 7.1). Its pointers count from the header partition, after any run-in. */
export interface PartitionPack extends PartitionSummary {
  /** Byte 15 of its key: 1 is open and incomplete, 2 closed and incomplete, 3 open and complete, 4 closed and complete. */
  status: number;
  majorVersion: number;
  /** The KLV alignment grid: fill packets move the partition's parts to multiples of this. */
  kagSize: number;
  thisPartition: number;
  previousPartition: number;
  footerPartition: number;
  headerByteCount: number;
  indexByteCount: number;
  /** Which index table the partition holds a part of; 0 for none. */
  indexSid: number;
  /** How many bytes of its essence stream lie in earlier partitions. */
  bodyOffset: number;
  /** Which essence stream the partition holds a part of; 0 for none. */
  bodySid: number;
  operationalPattern: string;
  /** Kept for the header partition only. */
  containers: string[];
  /** What its batch of container labels claims, and the bytes that the pack has left for it. */
  batch: { count: number; itemSize: number; room: number };
  /** The offset of the first byte after the pack. */
  end: number;
}

export interface RandomIndexPack {
  offset: number;
  entries: { bodySid: number; byteOffset: number }[];
  /** Whether its entries fill it, and the length at its end is its own. */
  isValid: boolean;
}

export function partitionKindOf(key: string): PartitionSummary['kind'] {
  const kind = labelByte(key, 14);
  if (kind === 3) return labelByte(key, 15) === 0x11 ? 'generic-stream' : 'body';
  return kind === 2 ? 'header' : 'footer';
}

/** `value` has at least `PARTITION_PACK_LENGTH` bytes. */
export function readPartitionPack(packet: KlvPacket, value: Buffer): PartitionPack {
  const status = labelByte(packet.key, 15);
  const kind = partitionKindOf(packet.key);
  const batch = {
    count: value.readUInt32BE(80),
    itemSize: value.readUInt32BE(84),
    room: value.length - PARTITION_PACK_LENGTH,
  };
  const labels = kind === 'header' ? Math.min(batch.count, batch.room >> 4) : 0;
  return {
    kind,
    offset: packet.offset,
    closed: status !== 1 && status !== 3,
    complete: status !== 1 && status !== 2,
    status,
    majorVersion: value.readUInt16BE(0),
    /** The KLV alignment grid: fill packets move the partition's parts to multiples of this. */
    kagSize: value.readUInt32BE(4),
    thisPartition: readUInt64(value, 8),
    previousPartition: readUInt64(value, 16),
    footerPartition: readUInt64(value, 24),
    headerByteCount: readUInt64(value, 32),
    indexByteCount: readUInt64(value, 40),
    indexSid: value.readUInt32BE(48),
    bodyOffset: readUInt64(value, 52),
    bodySid: value.readUInt32BE(60),
    operationalPattern: readLabel(value, 64),
    containers: Array.from({ length: labels }, (_, i) => readLabel(value, PARTITION_PACK_LENGTH + 16 * i)),
    batch,
    end: packet.valueOffset + packet.length,
  };
}

/** ST 377-1 12. */
export function readRandomIndexPack(packet: KlvPacket, value: Buffer): RandomIndexPack {
  const ownLength = packet.valueOffset + packet.length - packet.offset;
  return {
    offset: packet.offset,
    entries: Array.from({ length: Math.floor(value.length / 12) }, (_, i) => ({
      bodySid: value.readUInt32BE(12 * i),
      byteOffset: readUInt64(value, 12 * i + 4),
    })),
    isValid: value.length % 12 === 4 && value.readUInt32BE(value.length - 4) === ownLength,
  };
}
