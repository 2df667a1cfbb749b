// Changes the packets of a track file, and writes it again with all its pointers, counts and offsets made true.
import { ber, hex, localItem, uint } from '../bytes.js';
import type { Folder } from '../folder.js';
import { isFrame, isIndexSegment, type Packet, partitionsIn } from './layout.js';
import { PROPERTIES, SET_KEYS } from './properties.js';

export type Role = 'pack' | 'primer' | 'set' | 'fill' | 'frame' | 'resource' | 'index' | 'rip';

export interface EditablePacket {
  role: Role;
  key: Buffer;
  value: Buffer;
  berWidth: number;
}

type LocalItem = [tag: number, value: Buffer];

const INDEX_TAGS = {
  IndexEditRate: 0x3f0b,
  IndexStartPosition: 0x3f0c,
  IndexDuration: 0x3f0d,
  EditUnitByteCount: 0x3f05,
  IndexSID: 0x3f06,
  BodySID: 0x3f07,
  SliceCount: 0x3f08,
  PosTableCount: 0x3f0e,
  DeltaEntryArray: 0x3f09,
  IndexEntryArray: 0x3f0a,
};

/** Where each field of a partition pack starts in its value, and its width. */
export const PACK_FIELDS = {
  MajorVersion: [0, 2],
  MinorVersion: [2, 2],
  KAGSize: [4, 4],
  ThisPartition: [8, 8],
  PreviousPartition: [16, 8],
  FooterPartition: [24, 8],
  HeaderByteCount: [32, 8],
  IndexByteCount: [40, 8],
  IndexSID: [48, 4],
  BodyOffset: [52, 8],
  BodySID: [60, 4],
  OperationalPattern: [64, 16],
  ContainerCount: [80, 4],
  ContainerSize: [84, 4],
};

export function fill(size = 100): EditablePacket {
  return { role: 'fill', key: hex('060e2b34.01010102.03010210.01000000'), value: Buffer.alloc(size - 20), berWidth: 4 };
}

function roleOf(packet: Packet, inGenericStream: boolean): Role {
  if (partitionsIn([packet]).length > 0) return 'pack';
  if (isIndexSegment(packet)) return 'index';
  const byEnd = { '0d01020101050100': 'primer', '0d01020101110100': 'rip', '0301021001000000': 'fill' };
  return byEnd[packet.key.slice(16)] ?? (inGenericStream ? 'resource' : isFrame(packet) ? 'frame' : 'set');
}

const encode = ({ key, value, berWidth }: EditablePacket): Buffer =>
  Buffer.concat([key, ber(value.length, berWidth), value]);
const sizeOf = (packets: EditablePacket[]): number => packets.reduce((sum, packet) => sum + encode(packet).length, 0);

function split(set: Buffer): LocalItem[] {
  const items: LocalItem[] = [];
  for (let at = 0; at < set.length; at += 4 + set.readUInt16BE(at + 2)) {
    items.push([set.readUInt16BE(at), set.subarray(at + 4, at + 4 + set.readUInt16BE(at + 2))]);
  }
  return items;
}

export class TrackEditor {
  packets: EditablePacket[] = [];
  /** Where each frame lay in the essence stream when the file was read. */
  readonly #streamOffsets: Map<EditablePacket, number>;
  readonly #tags = new Map<string, number>();

  constructor(folder: Folder, file: string) {
    const bytes = folder.read(file);
    let inGenericStream = false;
    for (const packet of folder.packets(file)) {
      const { offset, valueOffset, end } = packet;
      const role = roleOf(packet, inGenericStream);
      if (role === 'pack') inGenericStream = bytes[offset + 14] === 0x11;
      const [key, value] = [bytes.subarray(offset, offset + 16), bytes.subarray(valueOffset, end)];
      this.packets.push({ role, key, value, berWidth: valueOffset - offset - 16 });
    }
    this.#streamOffsets = this.#measureStream();
    const { value: primer } = this.first('primer');
    for (const [name, [, label]] of Object.entries(PROPERTIES)) {
      const at = primer.indexOf(hex(`060e2b34.010101${label}`));
      if (at >= 0) this.#tags.set(name, primer.readUInt16BE(at - 2));
    }
  }

  all(role: Role): EditablePacket[] {
    return this.packets.filter((packet) => packet.role === role);
  }

  first(role: Role): EditablePacket {
    return this.all(role)[0];
  }

  /** The header, the footer, or the first body or generic stream partition. */
  pack(kind: 'header' | 'body' | 'stream' | 'footer'): EditablePacket {
    const bytes = { header: /^02/, body: /^030/, stream: /^0311/, footer: /^04/ }[kind];
    return this.all('pack').find(({ key }) => bytes.test(key.toString('hex', 13))) as EditablePacket;
  }

  /** By the builder's name for it. */
  set(name: string, nth = 0): EditablePacket {
    return this.all('set')
      .filter((packet) => this.nameOf(packet) === name)
      .at(nth) as EditablePacket;
  }

  nameOf({ role, key }: EditablePacket): string {
    return Object.entries(SET_KEYS).find(([, known]) => hex(known).equals(key))?.[0] ?? role;
  }

  /** The items of a set or an index segment, by name. */
  itemsOf(packet: EditablePacket): Map<string, Buffer> {
    const names = new Map([...this.#tagsOf(packet)].map(([name, tag]) => [tag, name]));
    return new Map(split(packet.value).map(([tag, value]) => [names.get(tag) ?? 'InstanceID', value]));
  }

  /** Gives an item another value, or removes it. */
  setItem(set: EditablePacket | string, name: string, value: Buffer | string | null): this {
    const packet = typeof set === 'string' ? this.set(set) : set;
    const [tag, items] = [this.#tagsOf(packet).get(name), split(packet.value)];
    if (!items.some(([each]) => each === tag)) throw new Error(`${this.nameOf(packet)} has no ${name}`);
    const bytes = typeof value === 'string' ? hex(value) : value;
    const changed = items.map(([each, old]) => (each !== tag ? localItem(each, old) : bytes && localItem(each, bytes)));
    packet.value = Buffer.concat(changed.filter((item) => item !== null));
    return this;
  }

  /** Makes the primer give an item a tag that no set uses. */
  retag(name: string): this {
    const { value } = this.first('primer');
    const tag = this.#tags.get(name) ?? INDEX_TAGS[name];
    for (let at = 8; at < value.length; at += 18) if (value.readUInt16BE(at) === tag) value.writeUInt16BE(0x7001, at);
    return this;
  }

  /** The items of an encrypted triplet, changed. Each is a value, or a value and the width of its length field. */
  editTriplet(packet: EditablePacket, change: (items: Buffer[]) => (Buffer | [Buffer, number])[]): this {
    const items: Buffer[] = [];
    for (let at = 0; at < packet.value.length; at += 4 + (items.at(-1)?.length ?? 0)) {
      items.push(packet.value.subarray(at + 4, at + 4 + packet.value.readUIntBE(at + 1, 3)));
    }
    const sized = change(items).map((item) => (Array.isArray(item) ? item : ([item, 4] as const)));
    packet.value = Buffer.concat(sized.flatMap(([value, width]) => [ber(value.length, width), value]));
    return this;
  }

  insert(before: EditablePacket, ...packets: EditablePacket[]): this {
    const copies = packets.map((packet) => ({
      ...packet,
      key: Buffer.from(packet.key),
      value: Buffer.from(packet.value),
    }));
    this.packets.splice(this.packets.indexOf(before), 0, ...copies);
    return this;
  }

  remove(...packets: EditablePacket[]): this {
    this.packets = this.packets.filter((packet) => !packets.includes(packet));
    return this;
  }

  /** Makes the index, the partition packs and the random index pack true of the packets as they are now. */
  relink(): this {
    this.#moveIndexEntries();
    const packs = this.all('pack');
    const offsets = packs.map((pack) => sizeOf(this.packets.slice(0, this.packets.indexOf(pack))));
    const streamOffsets = this.#measureStream();
    for (const [i, pack] of packs.entries()) {
      const rest = this.packets.slice(this.packets.indexOf(pack) + 1);
      const stop = rest.findIndex(({ role }) => ['pack', 'frame', 'resource', 'rip'].includes(role));
      const parts = stop < 0 ? rest : rest.slice(0, stop);
      const [primer, index] = ['primer', 'index'].map((role) => parts.findIndex((part) => part.role === role));
      const put = (name: string, value: number) => pack.value.set(uint(value, 8), PACK_FIELDS[name][0]);
      put('ThisPartition', offsets[i]);
      put('PreviousPartition', offsets[i - 1] ?? 0);
      put('FooterPartition', offsets[packs.length - 1]);
      put('HeaderByteCount', primer < 0 ? 0 : sizeOf(parts.slice(primer, index < 0 ? undefined : index)));
      put('IndexByteCount', index < 0 ? 0 : sizeOf(parts.slice(index)));
      put('BodyOffset', streamOffsets.get(rest[stop]) ?? 0);
    }
    const rip = this.first('rip');
    const entries = Buffer.concat(packs.flatMap(({ value }, i) => [value.subarray(60, 64), uint(offsets[i], 8)]));
    if (rip) rip.value = Buffer.concat([entries, uint(20 + rip.berWidth + entries.length, 4)]);
    return this;
  }

  toBytes(): Buffer {
    return Buffer.concat(this.packets.map(encode));
  }

  #tagsOf({ role }: EditablePacket): Map<string, number> {
    return role === 'index' ? new Map([...Object.entries(INDEX_TAGS), ['InstanceID', 0x3c0a]]) : this.#tags;
  }

  #measureStream(): Map<EditablePacket, number> {
    const offsets = new Map<EditablePacket, number>();
    let [length, inEssence] = [0, false];
    for (const packet of this.packets) {
      inEssence = packet.role === 'frame' || (inEssence && packet.role !== 'pack');
      if (packet.role === 'frame') offsets.set(packet, length);
      if (inEssence) length += sizeOf([packet]);
    }
    return offsets;
  }

  #moveIndexEntries(): void {
    const now = this.#measureStream();
    const moves = new Map([...this.#streamOffsets].map(([packet, offset]) => [offset, now.get(packet) ?? offset]));
    if ([...moves].every(([from, to]) => from === to)) return;
    for (const segment of this.all('index')) {
      const items = this.itemsOf(segment);
      const [byteCount, entries = Buffer.alloc(0)] = [items.get('EditUnitByteCount'), items.get('IndexEntryArray')];
      byteCount?.writeUInt32BE(moves.get(byteCount.readUInt32BE()) ?? 0);
      for (let at = 13; at < entries.length; at += 11) {
        const offset = entries.readUIntBE(at, 6);
        entries.writeUIntBE(moves.get(offset) ?? offset, at, 6);
      }
    }
    for (const [packet, offset] of now) this.#streamOffsets.set(packet, offset);
  }
}

/** `change` may move anything. `spoil` comes after all has been made true again, for a fault in what that would mend. */
export function editTrack<T extends Folder>(
  folder: T,
  file: string,
  change: (track: TrackEditor) => unknown,
  spoil?: (track: TrackEditor) => unknown,
): T {
  const track = new TrackEditor(folder, file);
  change(track);
  track.relink();
  spoil?.(track);
  return folder.write(file, track.toBytes());
}
