import type { MetadataSet, MetadataValue } from '../../api/track.js';
import type { HeaderFault } from '../track.js';
import { type HeaderSet, isReference } from './set.js';
import { decodeValue } from './values.js';

/** Real trees are under ten sets deep. */
const MAX_DEPTH = 32;

/** The references that a player must follow. Any other may lead to a set that was stripped on purpose. */
const NEEDED = new Set([
  'ContentStorageObject',
  'Packages',
  'PackageTracks',
  'TrackSegment',
  'EssenceDescription',
  'FileDescriptors',
  'CryptographicContextObject',
]);

export function describeSet(set: HeaderSet): string {
  return set.name ? `The ${set.name} set` : `The set ${set.key}`;
}

function childrenOf(set: HeaderSet): HeaderSet[] {
  return set.references().flatMap((name) => set.children(name));
}

function describeBrokenReference(set: HeaderSet): string | undefined {
  for (const name of set.references()) {
    if (!NEEDED.has(name) && !(name === 'SubDescriptors' && set.name === 'DCTimedTextDescriptor')) continue;
    const ids = set.texts(name);
    if (ids.length === 0 && !Array.isArray(set.value(name)))
      return `${describeSet(set)} has a ${name} that cannot be read.`;
    const lost = ids.find((id) => !set.instances.has(id));
    if (lost) return `${describeSet(set)} refers in its ${name} to ${lost}, but no set has that InstanceID.`;
  }
  return undefined;
}

/** Every set that the Preface holds, directly or not. */
export function findReachableSets(preface: HeaderSet): Set<HeaderSet> {
  const found = new Set([preface]);
  for (const set of found) for (const child of childrenOf(set)) found.add(child);
  return found;
}

/** The first circle, or needed reference that leads nowhere. Each set is visited once, and without recursion. */
export function checkReferences(preface: HeaderSet): HeaderFault | undefined {
  const open = new Set([preface]);
  const done = new Set<HeaderSet>();
  const path = [{ set: preface, pending: childrenOf(preface) }];
  for (let step = path.at(-1); step; step = path.at(-1)) {
    const { set, pending } = step;
    const next = pending.pop();
    if (!next) {
      const message = describeBrokenReference(set);
      if (message) return { message, offset: set.offset };
      open.delete(set);
      done.add(set);
      path.pop();
    } else if (open.has(next)) {
      return {
        message: `${describeSet(set)} refers to a set that holds it: the references run in a circle.`,
        offset: set.offset,
      };
    } else if (!done.has(next)) {
      open.add(next);
      path.push({ set: next, pending: childrenOf(next) });
    }
  }
  return undefined;
}

/**
 * A set as plain data, with the sets that it refers to in place. Each is written out once: a reference to one that
 * is in `shown`, too deep or absent stays as its Id, so the result is never larger than the metadata.
 */
export function expand(set: HeaderSet, shown = new Set<HeaderSet>(), depth = 0): MetadataSet {
  shown.add(set);
  const follow = (value: MetadataValue): MetadataValue => {
    if (Array.isArray(value)) return value.map(follow);
    const target = typeof value === 'string' ? set.instances.get(value) : undefined;
    return target && !shown.has(target) && depth < MAX_DEPTH ? { set: expand(target, shown, depth + 1) } : value;
  };
  const properties = set.items.map(({ tag, bytes }) => {
    const value = decodeValue(tag.definition?.type, bytes);
    return { name: tag.definition?.name ?? null, key: tag.key, value: isReference(tag) ? follow(value) : value };
  });
  return { name: set.name ?? null, key: set.key, properties };
}

/** Every set: the tree from the Preface, then those that nothing refers to, then any that are left. */
export function expandAll(sets: readonly HeaderSet[], preface: HeaderSet | undefined): MetadataSet[] {
  const held = new Set(sets.flatMap(childrenOf));
  const shown = new Set<HeaderSet>();
  const roots = [...(preface ? [preface] : []), ...sets.filter((set) => !held.has(set)), ...sets];
  return roots.flatMap((set) => (shown.has(set) ? [] : expand(set, shown)));
}
