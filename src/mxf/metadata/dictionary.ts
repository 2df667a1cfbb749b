import { type Label, matchesLabel } from '../../../klv/label.js';
import { DESCRIPTOR_ITEMS } from './descriptor-items.js';
import { SET_KEYS, type SetName } from './set-keys.js';
import { STRUCTURAL_ITEMS } from './structural-items.js';
import type { ItemType } from './values.js';

/** The name in SMPTE's register; bytes 9 to 16 of the label, less trailing zeroes; the type; a fixed local tag. */
export type ItemRow = readonly [name: string, designator: string, type: ItemType, tag?: number];

export interface ItemDefinition {
  name: string;
  type: ItemType;
}

interface Dictionary {
  sets: Map<string, SetName>;
  byDesignator: Map<string, ItemDefinition>;
  byName: Map<string, ItemDefinition>;
  byTag: Map<number, ItemDefinition>;
}

let built: Dictionary | undefined;

function getDictionary(): Dictionary {
  if (built) return built;
  built = { sets: new Map(), byDesignator: new Map(), byName: new Map(), byTag: new Map() };
  for (const [name, designator] of Object.entries(SET_KEYS)) built.sets.set(designator, name as SetName);
  for (const [name, designator, type, tag] of [...STRUCTURAL_ITEMS, ...DESCRIPTOR_ITEMS]) {
    const definition = { name, type };
    built.byDesignator.set(designator.padEnd(16, '0'), definition);
    built.byName.set(name, definition);
    if (tag !== undefined) built.byTag.set(tag, definition);
  }
  return built;
}

function designatorOf(label: Label): string {
  return label.slice(-17, -9) + label.slice(-8);
}

/** The name of the header metadata set that has this key, however its tags and lengths are coded. */
export function findSetName(key: Label): SetName | undefined {
  return matchesLabel(key, '060e2b34.02xx01') ? getDictionary().sets.get(designatorOf(key)) : undefined;
}

export function isSetName(name: string): name is SetName {
  return Object.hasOwn(SET_KEYS, name);
}

export function itemByLabel(label: Label): ItemDefinition | undefined {
  return matchesLabel(label, '060e2b34.0101') ? getDictionary().byDesignator.get(designatorOf(label)) : undefined;
}

export function itemByName(name: string): ItemDefinition | undefined {
  return getDictionary().byName.get(name);
}

export function itemByTag(tag: number): ItemDefinition | undefined {
  return getDictionary().byTag.get(tag);
}
