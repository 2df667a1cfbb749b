import { LABEL_LENGTH, type Label, matchesLabel, readLabel } from '../../../klv/label.js';
import { type ItemDefinition, itemByLabel, itemByTag } from './dictionary.js';

const HEADER = 8;
const ENTRY = 2 + LABEL_LENGTH;

/** What a local tag stands for. `key` is its label, or the tag itself if the primer does not list it. */
export interface Tag {
  key: string;
  definition?: ItemDefinition;
}

export function isPrimerKey(key: Label): boolean {
  return matchesLabel(key, '060e2b34.02050101.0d010201.010501');
}

/** The primer pack (ST 377-1 9.2), which gives the label of each local tag. */
export class Primer {
  /** Whether its count and entry size agree with its length. If not, the entries that are there are still used. */
  readonly sound: boolean;
  readonly #bytes: Buffer;
  readonly #positions = new Map<number, number>();
  readonly #tags = new Map<number, Tag>();

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    const end = bytes.length < HEADER ? Number.POSITIVE_INFINITY : HEADER + bytes.readUInt32BE() * ENTRY;
    this.sound = end <= bytes.length && bytes.readUInt32BE(4) === ENTRY;
    const last = (this.sound ? end : bytes.length) - ENTRY;
    for (let at = HEADER; at <= last; at += ENTRY) this.#positions.set(bytes.readUInt16BE(at), at + 2);
  }

  resolve(tag: number): Tag {
    const known = this.#tags.get(tag) ?? this.#look(tag);
    this.#tags.set(tag, known);
    return known;
  }

  #look(tag: number): Tag {
    const at = this.#positions.get(tag);
    // Players know the fixed tags without being told.
    if (at === undefined) return { key: `0x${tag.toString(16).padStart(4, '0')}`, definition: itemByTag(tag) };
    const key = readLabel(this.#bytes, at);
    return { key, definition: itemByLabel(key) };
  }
}
