// The key and length field of each packet, as far as they can be judged alone.
import { labelByte, matchesLabel } from '../../../klv/label.js';
import type { KlvPacket } from '../../../klv/parser.js';
import { formatNumber, pluralize } from '../../base/words.js';
import { type FaultClass, IRREGULAR, IRREGULAR_IN_DCP, type MxfFault } from '../facts.js';
import { berWidthOf, PACKET_NAMES, type PacketKind } from '../keys.js';

/** The width that ST 429-3 asks for, and the longest value that it can give. */
export const BER_WIDTH = 4;
export const MAX_BER_LENGTH = 2 ** 24 - 1;

/** The walker knows a packet by the start of its key, but some readers compare all of it. These are the whole keys. */
const WHOLE_KEYS: Partial<Record<PacketKind, [pattern: string, fault: FaultClass]>> = {
  partition: ['060e2b34.020501xx.0d010201.01xxxx00', IRREGULAR],
  primer: ['060e2b34.020501xx.0d010201.01050100', { kind: 'malformed', outsideDcp: 'form' }],
  index: ['060e2b34.02x301xx.0d010201.01100100', { kind: 'index', outsideDcp: 'form' }],
  'random-index': ['060e2b34.020501xx.0d010201.01110100', { kind: 'partition', outsideDcp: 'form' }],
};

const describePacket = ({ offset }: KlvPacket, kind: PacketKind): string =>
  `The ${PACKET_NAMES[kind] ?? 'packet'} at byte ${formatNumber(offset)}`;

/** Keeps the first odd key and the first odd length field of a file. */
export class PacketChecker {
  #key: MxfFault | undefined;
  #length: MxfFault | undefined;

  get faults(): MxfFault[] {
    return [this.#key, this.#length].filter((fault) => fault !== undefined);
  }

  checkLength(packet: KlvPacket, kind: PacketKind): void {
    const width = berWidthOf(packet);
    if (width === BER_WIDTH || this.#length || packet.length > MAX_BER_LENGTH) return;
    const message = `${describePacket(packet, kind)} has a BER length of ${pluralize(width, 'byte')}, not ${BER_WIDTH}.`;
    this.#length = { ...IRREGULAR_IN_DCP, standsAlone: true, message, offset: packet.offset };
  }

  checkKey(packet: KlvPacket, kind: PacketKind): void {
    const [pattern, fault] = WHOLE_KEYS[kind] ?? [];
    if (!pattern || !fault || (this.#key && this.#key.kind !== 'form')) return;
    const { key, offset } = packet;
    const coding = labelByte(key, 6);
    const message = `${describePacket(packet, kind)} has the key ${key}, which is not the usual one.`;
    // An index may have BER lengths in place of two-byte ones.
    const isKnown = matchesLabel(key, pattern) && (kind !== 'index' || coding === 0x53 || coding === 0x13);
    if (!isKnown) this.#key = { ...fault, message, offset };
    else if (coding === 0x13) this.#key ??= { ...IRREGULAR_IN_DCP, message, offset };
  }
}
