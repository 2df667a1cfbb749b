import { LABEL_LENGTH, type Label, matchesLabel, readLabel } from '../../../klv/label.js';
import { type ItemDefinition, itemByLabel, itemByTag } from './dictionary.js';

const HEADER = 8;
const ENTRY = 2 + LABEL_LENGTH;

/** What a local tag stands for. `key` is its label, or the tag itself if the primer does not list it. */
export interface LocalTag {
  key: string;
  definition?: ItemDefinition;
  /** The item whose fixed tag this is, if the primer gives that item another. */
  displaced?: ItemDefinition;
}

export function isPrimerKey(key: Label): boolean {
  return matchesLabel(key, '060e2b34.02050101.0d010201.010501');
}

/** The primer pack (ST 377-1 9.2), which gives the label of each local tag. */
export class PrimerPack {
  /** Whether its count and entry size agree with its length. If not, the entries that are there are still used. */
  readonly isValid: boolean;
  /** Whether it has entries past those that it counts, which no reader sees. */
  readonly hasSurplus: boolean;
  readonly #bytes: Buffer;
  readonly #positions = new Map<number, number>();
  readonly #tags = new Map<number, LocalTag>();
  #byItem: Map<ItemDefinition | undefined, number> | undefined;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    const end = bytes.length < HEADER ? Number.POSITIVE_INFINITY : HEADER + bytes.readUInt32BE() * ENTRY;
    this.isValid = end <= bytes.length && bytes.readUInt32BE(4) === ENTRY;
    this.hasSurplus = end + ENTRY <= bytes.length;
    const last = (this.isValid ? end : bytes.length) - ENTRY;
    for (let at = HEADER; at <= last; at += ENTRY) this.#positions.set(bytes.readUInt16BE(at), at + 2);
  }

  resolve(tag: number): LocalTag {
    const known = this.#tags.get(tag) ?? this.#lookUp(tag);
    this.#tags.set(tag, known);
    return known;
  }

  /** The tag that stands for the item with this fixed tag: another, only if the primer says so. */
  tagFor(fixedTag: number): number {
    const { definition, displaced } = this.resolve(fixedTag);
    const item = displaced ?? itemByTag(fixedTag);
    return item && item !== definition ? (this.#tagOf(item) ?? fixedTag) : fixedTag;
  }

  #tagOf(item: ItemDefinition): number | undefined {
    this.#byItem ??= new Map([...this.#positions].map(([tag, at]) => [itemByLabel(readLabel(this.#bytes, at)), tag]));
    return this.#byItem.get(item);
  }

  #lookUp(tag: number): LocalTag {
    const at = this.#positions.get(tag);
    if (at !== undefined) {
      const key = readLabel(this.#bytes, at);
      return { key, definition: itemByLabel(key) };
    }
    // Players know the fixed tags without being told, but a primer pack can give the item another tag.
    const key = `0x${tag.toString(16).padStart(4, '0')}`;
    const fixed = itemByTag(tag);
    return fixed && this.#tagOf(fixed) !== undefined ? { key, displaced: fixed } : { key, definition: fixed };
  }
}
