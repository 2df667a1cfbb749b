// A descriptor from a playlist and one from a track file, brought to the same form.

import type { MetadataSet, MetadataValue } from '../../../api/track.js';
import { memoize } from '../../../base/collections.js';
import { isSetName, itemByName } from '../../../mxf/metadata/dictionary.js';
import type { ItemType } from '../../../mxf/metadata/values.js';
import type { XmlElement } from '../../../xml/element.js';
import { canonicalize, type RegXmlValue } from './canonical.js';

export interface PropertyValue {
  type: ItemType;
  /** Undefined if it cannot be decoded. */
  canonical: string | undefined;
  /** For people to read. */
  shown: string;
  written: RegXmlValue;
  line?: number;
}

export interface NormalizedSet {
  name: string;
  known: boolean;
  line?: number;
  values: Map<string, PropertyValue>;
  /** The names or labels of the properties that are not known. */
  unknown: string[];
  /** What else it has that cannot be compared, such as another value for one property. */
  skipped: string[];
  /** Sub-descriptors, and any other sets that it holds. */
  parts: NormalizedSet[];
  /** The work of comparing it: its properties and those of its parts, with long values counted as several. */
  size: number;
}

/** These tell one copy of a set from another, and say nothing of the essence. */
const INSTANCE_PROPERTIES = new Set([
  'InstanceID',
  'InstanceUID',
  'LinkedGenerationID',
  'ACESPictureSubDescriptorInstanceID',
]);

function createSet(name: string, line?: number): NormalizedSet {
  return { name, known: isSetName(name), line, values: new Map(), unknown: [], skipped: [], parts: [], size: 1 };
}

function addPart(description: NormalizedSet, part: NormalizedSet): void {
  description.parts.push(part);
  description.size += part.size;
}

function addUnknown(description: NormalizedSet, name: string): void {
  description.unknown.push(name);
  description.size++;
}

function addValue(description: NormalizedSet, type: ItemType, written: RegXmlValue, line?: number): void {
  const value = canonicalize(type, written);
  const identifiers = type === 'AUID[]' || type === 'UUID[]';
  const shown = written.text || (identifiers ? written.children.map(({ text }) => text).join(' ') : (value ?? ''));
  const earlier = description.values.get(written.name);
  if (earlier && earlier.canonical !== value) description.skipped.push(`another ${written.name}`);
  description.values.set(written.name, { type, canonical: value, shown, written, line });
  description.size += 1 + Math.floor(shown.length / 100);
}

/** From the RegXML (ST 2001-1) of a set. */
export function normalizeElement(element: XmlElement): NormalizedSet {
  const description = createSet(element.name, element.line);
  for (const property of element.children) {
    // Before PHDR's properties were registered, they had their set's name as a prefix.
    const name = property.name.replace(`${element.name}_`, '');
    const type = itemByName(name)?.type;
    if (INSTANCE_PROPERTIES.has(name)) continue;
    if (!type) addUnknown(description, name);
    else if (type.startsWith('Strong'))
      for (const part of property.children) addPart(description, normalizeElement(part));
    else addValue(description, type, { ...property, name }, property.line);
  }
  return description;
}

function toRegXml(name: string, value: MetadataValue): RegXmlValue {
  if (typeof value !== 'object') return { name, text: String(value), children: [] };
  if (Array.isArray(value)) return { name, text: '', children: value.map((each) => toRegXml(name, each)) };
  const fields = 'fields' in value ? Object.entries(value.fields) : [];
  return { name, text: 'hex' in value ? value.hex : '', children: fields.map((field) => toRegXml(...field)) };
}

export function normalizeSet(set: MetadataSet): NormalizedSet {
  const description = createSet(set.name ?? set.key);
  for (const { name, key, value } of set.properties) {
    const type = name === null ? undefined : itemByName(name)?.type;
    if (name === null || !type) addUnknown(description, key);
    else if (INSTANCE_PROPERTIES.has(name)) continue;
    else if (type.startsWith('Strong')) {
      for (const each of [value].flat()) {
        const part =
          typeof each === 'object' && 'set' in each ? normalizeSet(each.set) : createSet(`an entry of ${name}`);
        addPart(description, part);
      }
    } else if (type !== 'Bytes' && typeof value === 'object' && 'hex' in value) {
      description.values.set(name, { type, canonical: undefined, shown: value.hex, written: toRegXml(name, value) });
    } else addValue(description, type, toRegXml(name, value));
  }
  return description;
}

/** From an EssenceDescriptor. An empty one, or one in another form such as ST 434's, may have nothing that is known. */
export const readDescriptor = memoize((element: XmlElement): NormalizedSet | undefined => {
  const [root, ...others] = element.children.filter(({ name }) => name !== 'Id');
  const declared = root && normalizeElement(root);
  for (const { name } of others) declared?.skipped.push(`a further ${name}`);
  return declared?.known || declared?.values.size ? declared : undefined;
});
