// Builds a track file's header metadata again from the properties that its fingerprint keeps as text, such as
// `SourcePackage/RGBADescriptor/StoredWidth`. The code that reads a real header then reads this one.
import type { MetadataSet, MetadataValue } from '../api/track.js';
import { isSetName, itemByName } from '../mxf/metadata/dictionary.js';
import { readFilePackage } from '../mxf/metadata/file-package.js';
import { HeaderSet } from '../mxf/metadata/set.js';
import { SET_KEYS } from '../mxf/metadata/set-keys.js';
import { elementType, type ItemType } from '../mxf/metadata/values.js';
import type { HeaderFacts } from '../mxf/track.js';
import { MAX_PROPERTIES, MAX_VALUE_LENGTH } from './file-fingerprint.js';

/** Deeper paths are not of a real header. */
const MAX_DEPTH = 32;

/** The fields of each type that has several, in the order of their text. */
const FIELDS: Partial<Record<ItemType, string[]>> = {
  ColorPrimary: ['X', 'Y'],
  J2KComponentSizing: ['Ssiz', 'XRSiz', 'YRSiz'],
  RGBAComponent: ['Code', 'ComponentSize'],
};

/** The fingerprint does not name the item that refers to a set, but the names of the two sets imply it. */
const REFERENCES: [parent: RegExp, child: RegExp, item: string][] = [
  [/^ContentStorage$/, /Package$/, 'Packages'],
  [/^ContentStorage$/, /^EssenceData$/, 'EssenceDataObjects'],
  [/Package$/, /Track$/, 'PackageTracks'],
  [/^SourcePackage$/, /Descriptor$|^urn:/, 'EssenceDescription'],
  [/Track$/, /./, 'TrackSegment'],
  [/^Sequence$/, /./, 'ComponentObjects'],
  [/^MultipleDescriptor$/, /(?<!Sub)Descriptor$/, 'FileDescriptors'],
  [/Descriptor$|^urn:/, /Locator$/, 'Locators'],
  [/Descriptor$|^urn:/, /./, 'SubDescriptors'],
];

function parseElement(type: ItemType, text: string): MetadataValue {
  const names = FIELDS[type];
  const words = text.split(' ').map((word) => (/^-?\d+$/.test(word) ? Number(word) : word));
  if (names) return { fields: Object.fromEntries(names.map((name, i) => [name, words[i] ?? 0])) };
  if (type === 'J2KExtendedCapabilities') return { fields: { Pcap: words[0] ?? 0, Ccapi: words.slice(1) } };
  if (type === 'Bytes') return { hex: text };
  if (type === 'Boolean') return text === 'true';
  return !type.startsWith('UTF') && Number.isSafeInteger(words[0]) ? Number(text) : text;
}

function parseValue(type: ItemType, text: string): MetadataValue {
  const each = elementType(type);
  if (!each) return parseElement(type, text);
  const words = text === '' ? [] : text.split(' ');
  const width = FIELDS[each]?.length ?? 1;
  return Array.from({ length: words.length / width }, (_, i) => {
    return parseElement(each, words.slice(i * width, (i + 1) * width).join(' '));
  });
}

/** A set whose Id is its path. */
class RestoredSet extends HeaderSet {
  readonly #texts = new Map<string, string>();
  readonly #references = new Map<string, string[]>();

  constructor(name: string, instances: ReadonlyMap<string, RestoredSet>) {
    const known = isSetName(name) ? name : undefined;
    // A set that has no name is kept under its key.
    const key = known ? `urn:smpte:ul:060e2b34.02530101.${SET_KEYS[known].replace(/.{8}/, '$&.')}` : name;
    super(key, known, 0, [], instances);
  }

  setText(item: string, text: string): void {
    this.#texts.set(item, text);
  }

  refer(item: string, path: string): void {
    this.#references.set(item, [...(this.#references.get(item) ?? []), path]);
  }

  override has(item: string): boolean {
    return this.#texts.has(item) || this.#references.has(item);
  }

  override value(item: string): MetadataValue | undefined {
    const [paths, text, type] = [this.#references.get(item), this.#texts.get(item), itemByName(item)?.type];
    if (paths) return type === 'Strong' ? paths[0] : paths;
    return text === undefined || !type ? undefined : parseValue(type, text);
  }

  /** A value that may have been cut short is given no name, so that nothing is compared with it. */
  describe(): MetadataSet {
    const values = [...this.#texts].map(([key, text]) => {
      const value = text.length < MAX_VALUE_LENGTH ? this.value(key) : undefined;
      return value === undefined ? { name: null, key, value: text } : { name: key, key, value };
    });
    const sets = [...this.#references.keys()].map((key) => {
      const value = this.children(key).flatMap((set) => (set instanceof RestoredSet ? { set: set.describe() } : []));
      return { name: key, key, value };
    });
    return { name: this.name ?? null, key: this.key, properties: [...values, ...sets] };
  }
}

export function restoreHeader(properties: [string, string][]): HeaderFacts {
  const sets = new Map<string, RestoredSet>();
  const [preface, storage] = [new RestoredSet('Preface', sets), new RestoredSet('ContentStorage', sets)];
  sets.set('Preface', preface).set('ContentStorage', storage);
  preface.refer('ContentStorageObject', 'ContentStorage');
  const ensureSet = (steps: string[]): RestoredSet => {
    const path = steps.join('/');
    const known = steps.length === 0 ? storage : sets.get(path);
    if (known) return known;
    const parent = ensureSet(steps.slice(0, -1));
    const set = new RestoredSet(steps.at(-1)?.replace(/\[\d+\]$/, '') ?? '', sets);
    const item = REFERENCES.find(
      ([above, below]) => above.test(parent.name ?? parent.key) && below.test(set.name ?? set.key),
    )?.[2];
    if (item) parent.refer(item, path);
    else if (set.name === 'Identification') preface.refer('IdentificationList', path);
    sets.set(path, set);
    return set;
  };
  for (const [path, text] of properties.slice(0, MAX_PROPERTIES)) {
    const steps = path.split('/');
    if (steps.length <= MAX_DEPTH) ensureSet(steps.slice(0, -1)).setText(steps.at(-1) ?? '', text);
  }
  const context = [...sets.values()].find(({ name }) => name === 'CryptographicContext');
  const { track, descriptor } = readFilePackage(preface, context);
  return {
    track,
    descriptor: descriptor instanceof RestoredSet ? descriptor.describe() : undefined,
    containerDuration: descriptor?.count('EssenceLength'),
    sampleRate: descriptor?.rate('SampleRate'),
    operationalPattern: preface.label('OperationalPattern'),
    containers: preface.texts('EssenceContainers'),
    faults: [],
    violations: [],
  };
}
