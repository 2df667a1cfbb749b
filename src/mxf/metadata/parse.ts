import { berWidth, decodeBer } from '../../../klv/ber.js';
import { type Label, labelByte, matchesLabel } from '../../../klv/label.js';
import { type LocalItem, type LocalSet, readLocalSet } from '../../../klv/local-set.js';
import { tooMany } from '../../base/errors.js';
import { asBuffer } from '../bytes.js';
import type { HeaderFault } from '../track.js';
import { findSetName } from './dictionary.js';
import { isPrimerKey, PrimerPack } from './primer.js';
import { HeaderSet, type SetItem } from './set.js';
import { countValues } from './values.js';

export interface MetadataPacket {
  key: Label;
  offset: number;
  value: Uint8Array;
}

type ParsedSets = { primer: PrimerPack; sets: HeaderSet[]; faults: HeaderFault[] };

/** Real files have a few hundred sets. Without these, 64 MiB of empty ones would take gigabytes to hold. */
export const MAX_SETS = 50_000;
export const MAX_VALUES = 400_000;

const MIN_ITEM_BYTES = 4;
const MAX_SET_BYTES = MAX_VALUES * MIN_ITEM_BYTES;
const OWNER = 'its header metadata';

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
  if (bytes.length > MAX_SET_BYTES) throw tooMany(MAX_SET_BYTES, 'bytes in a set', OWNER);
  return readLocalSet(bytes);
}

function readPrimer(packets: readonly MetadataPacket[], faults: HeaderFault[]): PrimerPack {
  const packet = packets.find(({ key }) => isPrimerKey(key));
  const primer = new PrimerPack(asBuffer(packet?.value ?? new Uint8Array()));
  if (!packet) faults.push({ message: 'The header metadata has no primer pack.', offset: packets[0]?.offset ?? 0 });
  else if (!primer.isValid) {
    faults.push({ message: "The primer pack's list of tags does not fit its length.", offset: packet.offset });
  }
  return primer;
}

/** Splits each packet into its items, and links the sets by InstanceID. */
export function parseSets(packets: readonly MetadataPacket[]): ParsedSets {
  if (packets.length > MAX_SETS) throw tooMany(MAX_SETS, 'sets', OWNER);
  const faults: HeaderFault[] = [];
  const primer = readPrimer(packets, faults);
  const instances = new Map<string, HeaderSet>();
  const sets: HeaderSet[] = [];
  let values = 0;
  for (const { key, offset, value } of packets) {
    if (isPrimerKey(key)) continue;
    const bytes = asBuffer(value);
    const name = findSetName(key);
    const { items: local, brokenAt } = split(key, bytes);
    const items = local.map((item): SetItem => ({ tag: primer.resolve(item.tag), bytes: asBuffer(item.value) }));
    if (brokenAt !== undefined) {
      items.push({ tag: { key }, bytes: bytes.subarray(brokenAt) });
      // A player passes over a set that it does not know, whatever is in it.
      if (name) faults.push({ message: `The ${name} set cannot be split into its items.`, offset });
    }
    for (const item of items) values += countValues(item.tag.definition?.type, item.bytes.length);
    if (values > MAX_VALUES) throw tooMany(MAX_VALUES, 'values', OWNER);
    const set = new HeaderSet(key, name, offset, items, instances);
    const id = set.text('InstanceID');
    if (id && !instances.has(id)) instances.set(id, set);
    sets.push(set);
  }
  return { primer, sets, faults };
}
