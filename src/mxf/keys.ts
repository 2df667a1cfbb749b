import { type Label, labelByte, matchesLabel } from '../../klv/label.js';
import type { KlvPacket } from '../../klv/parser.js';

export type PacketKind =
  | 'partition'
  | 'primer'
  | 'index'
  | 'random-index'
  | 'fill'
  | 'essence'
  | 'triplet'
  | 'system-item'
  | 'stream'
  /** Header metadata, or a packet that a reader may pass over. */
  | 'other'
  /** It starts as a key does, but no key goes on like this. */
  | 'invalid';

export const PACKET_NAMES: Partial<Record<PacketKind, string>> = {
  partition: 'partition pack',
  primer: 'primer pack',
  index: 'index table segment',
  'random-index': 'random index pack',
  fill: 'fill',
  essence: 'essence element',
  triplet: 'encrypted triplet',
};

const KINDS: [pattern: string, kind: PacketKind][] = [
  ['060e2b34.0102', 'essence'],
  ['060e2b34.020401xx.0d010301.027e01', 'triplet'],
  ['060e2b34.010101xx.03010210.01', 'fill'],
  ['060e2b34.020501xx.0d010201.0102', 'partition'],
  ['060e2b34.020501xx.0d010201.0103', 'partition'],
  ['060e2b34.020501xx.0d010201.0104', 'partition'],
  ['060e2b34.020501xx.0d010201.0105', 'primer'],
  ['060e2b34.02xx01xx.0d010201.0110', 'index'],
  ['060e2b34.020501xx.0d010201.0111', 'random-index'],
  ['060e2b34.02xx01xx.0d010301.04', 'system-item'],
  ['060e2b34.02xx01xx.0d010301.14', 'system-item'],
  ['060e2b34.010101xx.0d010509', 'stream'],
];

export function classifyKey(key: Label): PacketKind {
  const known = KINDS.find(([pattern]) => matchesLabel(key, pattern));
  if (known) return known[1];
  // Byte 5 is the category: dictionary, group, wrapper, label or private (ST 336).
  return labelByte(key, 5) >= 1 && labelByte(key, 5) <= 5 ? 'other' : 'invalid';
}

/** Bytes 9 to 12 of an element's key: the same for all elements of the generic container, and private otherwise. */
export function familyOf(key: Label): string {
  return key.slice(-17, -9);
}

/** What a reader knows an element by: its key without the version and the element number. */
export function elementTypeOf(key: Label): string {
  return [5, 6, 7, 9, 10, 11, 12, 13, 14, 15].map((position) => labelByte(key, position)).join();
}

/** The bytes of a packet's length field. */
export function berWidthOf({ offset, valueOffset }: KlvPacket): number {
  return valueOffset - offset - 16;
}
