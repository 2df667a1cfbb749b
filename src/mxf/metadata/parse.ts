import { berWidth, decodeBer } from '../../../klv/ber.js';
import { type Label, labelByte, matchesLabel } from '../../../klv/label.js';
import { type LocalItem, type LocalSet, readLocalSet } from '../../../klv/local-set.js';
import { LimitError } from '../../base/errors.js';
import { formatNumber } from '../../base/words.js';
import { asBuffer } from '../bytes.js';
import type { HeaderFault } from '../track.js';
import { setName } from './dictionary.js';
import { isPrimerKey, Primer } from './primer.js';
import { HeaderSet, type Item } from './set.js';
import { valueCount } from './values.js';

export interface MetadataPacket {
  key: Label;
  offset: number;
  value: Uint8Array;
}

/** Real files have a few hundred sets. Without these, 64 MiB of empty ones would take gigabytes to hold. */
export const MAX_SETS = 50_000;
export const MAX_VALUES = 400_000;

const MIN_ITEM_BYTES = 4;

function refuse(most: number, what: string): never {
  throw new LimitError(`its header metadata has more than ${formatNumber(most)} ${what}`);
}

/** A local set with two-byte tags and BER lengths, which a set needs once an item passes 65,535 bytes. */
export function readBerLocalSet(bytes: Buffer): LocalSet {
  const items: LocalItem[] = [];
  for (let at = 0; at < bytes.length && items.length <= MAX_VALUES; ) {
    const length = decodeBer(bytes, at + 2);
    if (length === undefined) return { items, brokenAt: at };
    const start = at + 2 + berWidth(bytes.readUInt8(at + 2));
    if (length > bytes.length - start) return { items, brokenAt: at };
    items.push({ tag: bytes.readUInt16BE(at), value: bytes.subarray(start, start + length) });
    at = start + length;
  }
  return { items };
}

/** Byte 6 of the key says how tags and lengths are coded. A packet of any other kind is kept whole. */
function split(key: Label, bytes: Buffer): LocalSet {
  const coding = matchesLabel(key, '060e2b34.02') ? labelByte(key, 6) : 0;
  if (coding === 0x13) return readBerLocalSet(bytes);
  // `7f` is the registers' wildcard, which a writer may copy from a standard.
  if (coding !== 0x53 && coding !== 0x7f) return { items: [], brokenAt: 0 };
  if (bytes.length > MAX_VALUES * MIN_ITEM_BYTES) refuse(MAX_VALUES * MIN_ITEM_BYTES, 'bytes in a set');
  return readLocalSet(bytes);
}

function readPrimer(packets: readonly MetadataPacket[], faults: HeaderFault[]): Primer {
  const packet = packets.find(({ key }) => isPrimerKey(key));
  const primer = new Primer(asBuffer(packet?.value ?? new Uint8Array()));
  if (!packet) faults.push({ message: 'The header metadata has no primer pack.', offset: packets[0]?.offset ?? 0 });
  else if (!primer.sound) {
    faults.push({ message: "The primer pack's list of tags does not fit its length.", offset: packet.offset });
  }
  return primer;
}

/** Splits each packet into its items, and links the sets by InstanceID. */
export function parseSets(packets: readonly MetadataPacket[]): {
  primer: Primer;
  sets: HeaderSet[];
  faults: HeaderFault[];
} {
  if (packets.length > MAX_SETS) refuse(MAX_SETS, 'sets');
  const faults: HeaderFault[] = [];
  const primer = readPrimer(packets, faults);
  const instances = new Map<string, HeaderSet>();
  const sets: HeaderSet[] = [];
  let values = 0;
  for (const { key, offset, value } of packets) {
    if (isPrimerKey(key)) continue;
    const bytes = asBuffer(value);
    const name = setName(key);
    const { items: local, brokenAt } = split(key, bytes);
    const items = local.map((item): Item => ({ tag: primer.resolve(item.tag), bytes: asBuffer(item.value) }));
    if (brokenAt !== undefined) {
      items.push({ tag: { key }, bytes: bytes.subarray(brokenAt) });
      // A player passes over a set that it does not know, whatever is in it.
      if (name) faults.push({ message: `The ${name} set cannot be split into its items.`, offset });
    }
    for (const item of items) values += valueCount(item.tag.definition?.type, item.bytes.length);
    if (values > MAX_VALUES) refuse(MAX_VALUES, 'values');
    const set = new HeaderSet(key, name, offset, items, instances);
    const id = set.text('InstanceID');
    if (id && !instances.has(id)) instances.set(id, set);
    sets.push(set);
  }
  return { primer, sets, faults };
}
