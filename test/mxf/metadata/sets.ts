// Header metadata made by hand, with labels of its own: nothing here comes from the product's tables.
import { ber, hex, uint } from '../../support/builder/bytes.js';

export type Items = Record<string, Buffer | undefined>;

/** By bytes 9 to 16 of their labels, less trailing zeroes. */
export const ITEM = {
  instance: '01011502',
  storage: '060101040201',
  packages: '060101040501',
  containers: '060101040502',
  linkedPackage: '0601010601',
  bodySid: '01030404',
  packageId: '01011510',
  tracks: '060101040605',
  descriptor: '060101040203',
  trackId: '01070101',
  editRate: '05300405',
  segment: '060101040204',
  definition: '040701',
  length: '070202010103',
  components: '060101040609',
  subDescriptors: '060101040610',
  fileDescriptors: '06010104060b',
  linkedTrack: '0601010305',
  sampleRate: '04060101',
  container: '060101040102',
  coding: '04030302',
  compression: '04010601',
  width: '0401050202',
  height: '0401050201',
  layout: '0401030104',
  audioRate: '040203010101',
  channels: '0402010104',
  channelId: '0103040a',
  symbol: '0103070102',
  sourceContainer: '0601010202',
  keyId: '0209030102',
  phdrTrack: '0e09060701010105',
};

export const id = (n: number) => Buffer.concat([hex('a0000000 00004000 80000000'), uint(n, 4)]);
export const batch = (entries: Buffer[]) => Buffer.concat([uint(entries.length, 4), uint(16, 4), ...entries]);
export const refs = (...ids: number[]) => batch(ids.map(id));
export const ratio = (n: number, d = 1) => Buffer.concat([uint(n, 4), uint(d, 4)]);
export const label = (tail: string) => hex(`060e2b34 04010101 ${tail.padEnd(16, '0')}`);
export const utf16 = (text: string) => Buffer.from(text, 'utf16le').swap16();
export const umid = (n: number) => Buffer.concat([hex('060a2b34 01010105 01010f20 13000000'), id(n)]);

export interface HandSet {
  /** Bytes 15 and 16 of a structural set's key, or bytes 9 to 16 of any. */
  key: string;
  items: Items;
  berLengths?: boolean;
}

/** The primer, then the sets, whose InstanceIDs are made from their numbers. Every tag is a dynamic one. */
export function packetsOf(sets: Record<number, HandSet | undefined>) {
  const tags = new Map<string, number>();
  const packets = Object.entries(sets).flatMap(([n, set]) => {
    if (!set) return [];
    const parts = Object.entries({ [ITEM.instance]: id(Number(n)), ...set.items }).flatMap(([item, value]) => {
      if (!value) return [];
      if (!tags.has(item)) tags.set(item, 0xffff - tags.size);
      return [uint(tags.get(item) ?? 0, 2), set.berLengths ? ber(value.length, 4) : uint(value.length, 2), value];
    });
    const tail = set.key.length === 4 ? `0d0101010101${set.key}` : set.key;
    const key = `urn:smpte:ul:060e2b34.02${set.berLengths ? '13' : '53'}0101.${tail.slice(0, 8)}.${tail.slice(8)}`;
    return { key, offset: Number(n) * 1000, value: Buffer.concat(parts) };
  });
  const entries = [...tags].flatMap(([item, tag]) => [uint(tag, 2), hex(`060e2b34 0101010e ${item.padEnd(16, '0')}`)]);
  const value = Buffer.concat([uint(tags.size, 4), uint(18, 4), ...entries]);
  return [{ key: 'urn:smpte:ul:060e2b34.02050101.0d010201.01050100', offset: 140, value }, ...packets];
}

export function timelineTrack(n: number, definition: string, rate = 24, length = 48): Record<number, HandSet> {
  return {
    [n]: {
      key: '3b00',
      items: { [ITEM.trackId]: uint(n, 4), [ITEM.editRate]: ratio(rate), [ITEM.segment]: id(n + 1) },
    },
    [n + 1]: { key: '0f00', items: { [ITEM.definition]: label(definition), [ITEM.length]: uint(length, 8) } },
  };
}

export const PICTURE: Items = {
  [ITEM.width]: uint(1998, 4),
  [ITEM.height]: uint(1080, 4),
  [ITEM.sampleRate]: ratio(24),
  [ITEM.container]: label('0d010301020c01'),
};

/** The least that makes a picture file: 1 is the Preface, 4 the file package, 5 the descriptor and 10 the track. */
export function pictureSets(): Record<number, HandSet> {
  return {
    1: { key: '2f00', items: { [ITEM.storage]: id(2) } },
    2: { key: '1800', items: { [ITEM.packages]: refs(4), [ITEM.containers]: refs(3) } },
    3: { key: '2300', items: { [ITEM.linkedPackage]: umid(99), [ITEM.bodySid]: uint(7, 4) } },
    4: { key: '3700', items: { [ITEM.packageId]: umid(99), [ITEM.tracks]: refs(10), [ITEM.descriptor]: id(5) } },
    5: { key: '2900', items: PICTURE },
    ...timelineTrack(10, '0103020201'),
  };
}

/** `pictureSets`, with items changed or removed, and sets added, replaced or removed. */
export function changed(items: Record<number, Items>, others: Record<number, HandSet | undefined> = {}) {
  const sets = { ...pictureSets(), ...others };
  for (const [n, changes] of Object.entries(items)) {
    const set = sets[Number(n)];
    if (set) sets[Number(n)] = { ...set, items: { ...set.items, ...changes } };
  }
  return packetsOf(sets);
}
