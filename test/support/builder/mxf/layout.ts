// Lists the packets of an undamaged track file, so that a test knows where to put its damage.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

export interface Packet {
  /** 32 hex digits. */
  key: string;
  /** In the file: of the key, of the value, and of the byte after the value. */
  offset: number;
  valueOffset: number;
  end: number;
  /** Of the value. */
  length: number;
}

export interface PartitionPacket extends Packet {
  kind: 'header' | 'body' | 'generic-stream' | 'footer';
}

export function packetsOf(path: string): Packet[] {
  const fd = openSync(path, 'r');
  try {
    const { size } = fstatSync(fd);
    const head = Buffer.alloc(65_536 + 16);
    readSync(fd, head, 0, head.length, 0);
    const packets: Packet[] = [];
    for (let offset = head.indexOf('060e2b34', 0, 'hex'); offset >= 0 && offset < size; ) {
      readSync(fd, head, 0, 25, offset);
      if (head.readUInt32BE(0) !== 0x060e2b34) throw new Error(`${path} has no KLV packet at byte ${offset}`);
      const first = head.readUInt8(16);
      const digits = first < 0x80 ? 0 : first - 0x80;
      const length = first < 0x80 ? first : Number.parseInt(head.toString('hex', 17, 17 + digits), 16);
      const valueOffset = offset + 17 + digits;
      packets.push({ key: head.toString('hex', 0, 16), offset, valueOffset, end: valueOffset + length, length });
      offset = valueOffset + length;
    }
    return packets;
  } finally {
    closeSync(fd);
  }
}

/** Essence elements and encrypted triplets. */
export function isFrame({ key }: Packet): boolean {
  return /^060e2b34(0102|0204)/.test(key);
}

export function isIndexSegment({ key }: Packet): boolean {
  return key.endsWith('0d01020101100100');
}

export function partitionsIn(packets: Packet[]): PartitionPacket[] {
  const kinds = { '02': 'header', '03': 'body', '04': 'footer' } as const;
  return packets.flatMap((packet) => {
    const [, kind, status] = /^060e2b34020501010d01020101(0[234])(..)00$/.exec(packet.key) ?? [];
    if (!kind) return [];
    return [{ ...packet, kind: status === '11' ? 'generic-stream' : kinds[kind as keyof typeof kinds] }];
  });
}
