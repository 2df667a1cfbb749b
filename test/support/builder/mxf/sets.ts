// Header metadata as a tree of sets, and its encoding as a primer pack and local sets.
import { batch, hex, klv, localItem, uint } from '../bytes.js';
import { seededId } from '../random.js';
import { PROPERTIES, type PropertyType, SET_KEYS } from './properties.js';

export type Value = string | number | string[] | number[] | MetadataSet | MetadataSet[];
export type Properties = Record<string, Value | null | undefined>;

export interface MetadataSet {
  name: keyof typeof SET_KEYS;
  key: string;
  id: string;
  properties: Properties;
}

export type SetMaker = (name: MetadataSet['name'], properties?: Properties) => MetadataSet;

/** Makes sets whose instance Ids follow from the seed and the order in which they are made. */
export function setMaker(seed: string): SetMaker {
  let count = 0;
  return (name, properties = {}) => ({ name, key: SET_KEYS[name], id: seededId(`${seed}/${count++}`), properties });
}

export interface Item {
  name: string;
  tag: number;
  label: string;
  type: PropertyType;
  value: Value;
}

export function itemsOf(set: MetadataSet): Item[] {
  return Object.entries({ InstanceID: set.id, ...set.properties }).flatMap(([name, value]) => {
    const property = PROPERTIES[name];
    if (!property) throw new Error(`The builder knows no property ${name}`);
    const [tag, label, type] = property;
    return value === null || value === undefined ? [] : [{ name, tag, label: `060e2b34.010101${label}`, type, value }];
  });
}

const WIDTHS: Partial<Record<PropertyType, number>> = { u8: 1, u16: 2, u32: 4, u64: 8, boolean: 1, frameLayout: 1 };

function encodeValue({ type, value }: Item): Buffer {
  const width = WIDTHS[type];
  if (width) return uint(value as number, width);
  const words = (): Buffer[] => (value as number[]).map((part) => uint(part, 4));
  switch (type) {
    case 'rational':
      return Buffer.concat(words());
    case 'lineMap':
      return batch(words(), 4);
    case 'utf16':
      return Buffer.from(value as string, 'utf16le').swap16();
    case 'ascii':
      return Buffer.from(value as string, 'ascii');
    case 'labels':
      return batch((value as string[]).map(hex), 16);
    case 'componentSizing':
      return batch((value as string[]).map(hex), 3);
    case 'capabilities': {
      const [Pcap = 0, ...Ccap] = value as number[];
      return Buffer.concat([
        uint(Pcap, 4),
        batch(
          Ccap.map((each) => uint(each, 2)),
          2,
        ),
      ]);
    }
    case 'set':
      return hex((value as MetadataSet).id);
    case 'sets':
      return batch(
        (value as MetadataSet[]).map((set) => hex(set.id)),
        16,
      );
    default:
      return hex(value as string);
  }
}

function flatten(set: MetadataSet): MetadataSet[] {
  const owned = itemsOf(set).filter(({ type }) => type === 'set' || type === 'sets');
  return [set, ...owned.flatMap(({ value }) => [value as MetadataSet | MetadataSet[]].flat().flatMap(flatten))];
}

/** Index table segments use these tags, and the primer pack lists them too. */
const INDEX_TAGS: [number, string][] = [
  [0x3f0b, '05.05300406.00000000'],
  [0x3f0c, '05.07020103.010a0000'],
  [0x3f0d, '05.07020201.01020000'],
  [0x3f05, '04.04060201.00000000'],
  [0x3f08, '04.04040401.01000000'],
  [0x3f0e, '05.04040401.07000000'],
  [0x3f09, '05.04040401.06000000'],
  [0x3f0a, '05.04040402.05000000'],
];

export function encodeMetadata(preface: MetadataSet): Buffer {
  const tags = new Map(INDEX_TAGS.map(([tag, label]) => [`060e2b34.010101${label}`, tag]));
  let dynamicTag = 0xffff;
  const encodeItem = (item: Item): Buffer => {
    const tag = tags.get(item.label) ?? (item.tag || dynamicTag--);
    tags.set(item.label, tag);
    return localItem(tag, encodeValue(item));
  };
  const sets = flatten(preface).map((set) => klv(set.key, Buffer.concat(itemsOf(set).map(encodeItem))));
  const entries = [...tags].map(([label, tag]) => Buffer.concat([uint(tag, 2), hex(label)]));
  return Buffer.concat([klv('060e2b34.02050101.0d010201.01050100', batch(entries, 18)), ...sets]);
}
