// Mutations that know where the lengths, counts, references and values of each format are.
import type { Packet } from '../support/builder/index.js';
import type { Random } from './random.js';

const EDGES = [
  '00',
  '01',
  '7f',
  '80',
  'ff',
  '0000',
  'ffff',
  '7fffffff',
  '80000000',
  'ffffffff',
  '00000000',
  '0000000000000000',
  '7fffffffffffffff',
  'ffffffffffffffff',
  '0020000000000000',
  '0000000100000000',
].map((hex) => Buffer.from(hex, 'hex'));

const splice = (bytes, at, length, insert = Buffer.alloc(0)) =>
  Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + length)]);

function overwrite(bytes, at, patch) {
  const copy = Buffer.from(bytes);
  if (at < copy.length) patch.copy(copy, Math.max(0, at));
  return copy;
}

export function mutateBytes(random: Random, bytes: Buffer, from = 0, to = bytes.length): Buffer {
  const at = from + random.below(to - from);
  return random.pick([
    () => overwrite(bytes, at, Buffer.from([bytes[at] ^ (1 << random.below(8))])),
    () => overwrite(bytes, at, random.pick(EDGES)),
    () => overwrite(bytes, at, random.pick(EDGES)),
    () => overwrite(bytes, at, random.bytes(1 + random.below(16))),
    () => overwrite(bytes, at, Buffer.alloc(1 << random.below(13))),
    () => splice(bytes, at, 1 + random.below(40)),
    () => splice(bytes, at, 0, random.bytes(1 + random.below(40))),
    () => bytes.subarray(0, at),
  ])();
}

function itemsOf(bytes, { valueOffset, end }) {
  const items = [];
  for (let at = valueOffset; at + 4 <= Math.min(end, bytes.length); at += 4 + bytes.readUInt16BE(at + 2)) {
    items.push({ at, length: bytes.readUInt16BE(at + 2) });
  }
  return items;
}

/** `packets` are those of the unchanged file. */
export function mutateMxf(random: Random, bytes: Buffer, packets: Packet[]): Buffer {
  const [packet, other] = [random.pick(packets), random.pick(packets)];
  const { offset, valueOffset, end } = packet;
  const sets = packets.filter(({ key }) => key.slice(8, 12) === '0253');
  const item = () => random.pick(itemsOf(bytes, random.pick(sets))) ?? { at: 0, length: 0 };
  const valueOf16 = () => {
    const wide = itemsOf(bytes, random.pick(sets)).filter(({ length }) => length >= 16);
    const { at, length } = random.pick(wide) ?? { at: 0, length: 16 };
    return at + 4 + length - 16;
  };
  const inItem = () => {
    const { at, length } = item();
    return overwrite(bytes, at + 4 + (random.below(2) ? 0 : 4 * random.below(length / 4)), random.pick(EDGES));
  };
  return random.pick([
    () => mutateBytes(random, bytes),
    () => mutateBytes(random, bytes, offset, valueOffset),
    () => mutateBytes(random, bytes, valueOffset, Math.min(end, valueOffset + 200)),
    () => mutateBytes(random, bytes, Math.max(valueOffset, end - 60), end),
    () => overwrite(bytes, offset, Buffer.from(other.key, 'hex')),
    () =>
      splice(
        bytes,
        offset + 16,
        valueOffset - offset - 16,
        Buffer.concat([Buffer.from([0x88]), random.pick(EDGES.slice(-5))]),
      ),
    () => splice(bytes, offset, end - offset),
    () => splice(bytes, other.offset, 0, bytes.subarray(offset, end)),
    () => splice(bytes, offset + 16, end - offset - 16, Buffer.from([0])),
    inItem,
    inItem,
    inItem,
    () =>
      overwrite(
        bytes,
        item().at + 2 * random.below(2),
        random.below(2) ? random.pick(EDGES.slice(5, 7)) : bytes.subarray(item().at).subarray(0, 2),
      ),
    // One reference or label in place of another makes circles and sets of the wrong class.
    () => overwrite(bytes, valueOf16(), bytes.subarray(valueOf16()).subarray(0, 16)),
    () => overwrite(bytes, valueOf16(), bytes.subarray(random.pick(sets).valueOffset + 4).subarray(0, 16)),
  ])();
}

const VALUES = [
  '',
  ' ',
  '0',
  '-1',
  '1',
  '0 0',
  '1 0',
  '-24 1',
  '24/1',
  '1 9223372036854775807',
  '9223372036854775807 1',
  '9007199254740991',
  '99999999999999999999999',
  '1e9',
  'true',
  '../..',
  '/',
  '%',
  'urn:uuid:',
  '__proto__',
  'constructor',
  '&#x202e;&#x85;',
  '9999-99-99T99:99:99',
  '99:59:59;59',
  'A'.repeat(5000),
  '<a/>',
];

/** Where each element starts and ends, by its tags alone. */
function elementsOf(text) {
  const elements = [];
  const open = [];
  for (const { 0: tag, index } of text.matchAll(/<[^?!][^<>]*>/g)) {
    const end = index + tag.length;
    if (tag.endsWith('/>')) elements.push({ start: index, inner: end, close: end, end });
    else if (!tag.startsWith('</')) open.push({ start: index, inner: end });
    else if (open.length > 0) elements.push({ ...open.pop(), close: index, end });
  }
  return elements;
}

export function mutateXml(random: Random, bytes: Buffer): Buffer {
  const text = bytes.toString('latin1');
  const elements = elementsOf(text);
  if (elements.length === 0 || random.below(12) === 0) return mutateBytes(random, bytes);
  const [one, other] = [random.pick(elements), random.pick(elements)];
  const leaf = () => random.pick(elements.filter(({ inner, close }) => !text.slice(inner, close).includes('<'))) ?? one;
  const put = (from, to, insert) => text.slice(0, from) + insert + text.slice(to);
  const whole = ({ start, end }) => text.slice(start, end);
  const setLeaf = (value) => {
    const { inner, close } = leaf();
    return put(inner, close, value);
  };
  const nameOf = ({ start }) => /[^\s/>]*/.exec(text.slice(start + 1, start + 80))[0];
  const changed = random.pick([
    () => setLeaf(random.pick(VALUES)),
    () => setLeaf(random.pick(VALUES)),
    () => setLeaf((({ inner, close }) => text.slice(inner, close))(leaf())),
    () => put(one.start, one.end, ''),
    () => put(one.inner, one.close, ''),
    () => put(one.end, one.end, whole(one).repeat(1 + random.below(3))),
    () => put(other.inner, other.inner, whole(one)),
    () => put(one.start, one.end, whole(one).replaceAll(nameOf(one), nameOf(other))),
    () => {
      const { 0: value = '', index = 0 } = random.pick([...text.matchAll(/(?<==")[^"]*/g)]) ?? {};
      return put(index, index + value.length, random.pick([...VALUES, `${value} `]));
    },
    // Inside base64: a certificate, a digest or a cipher.
    () => {
      const { 0: value = '', index = 0 } = random.pick([...text.matchAll(/(?<=>)[A-Za-z0-9+/\s]{26,}=*(?=<)/g)]) ?? {};
      return put(index, index + value.length, mutateBytes(random, Buffer.from(value, 'base64')).toString('base64'));
    },
  ])();
  return Buffer.from(changed, 'latin1');
}

/** Changes one value anywhere in a JSON document. */
export function mutateJson(random: Random, value) {
  const keys = value && typeof value === 'object' ? Object.keys(value) : [];
  if (keys.length === 0 || random.below(12) === 0) {
    return random.pick([
      null,
      0,
      -1,
      1,
      0.5,
      2 ** 32,
      2 ** 53,
      1e300,
      '',
      '0/0',
      '1/0',
      'x',
      true,
      [],
      {},
      [[]],
      typeof value === 'number' ? value + 1 : value,
    ]);
  }
  const copy = structuredClone(value);
  const key = random.pick(keys);
  if (random.below(10) === 0) delete copy[key];
  else copy[key] = mutateJson(random, copy[key]);
  return copy;
}
