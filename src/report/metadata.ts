import type { MetadataSet, MetadataValue } from '../api/track.js';

/** A line of the header metadata's tree. A set, or a property that holds others, has no value. */
export interface TreeLine {
  depth: number;
  name: string;
  value?: string;
  isSet?: boolean;
}

/** A value that fits in a line; undefined for one that holds sets, records or long items. */
function inline(value: MetadataValue): string | undefined {
  if (typeof value !== 'object') return value === '' ? '""' : String(value);
  if ('hex' in value) return value.hex === '' ? '(no bytes)' : `0x${value.hex}`;
  if ('set' in value) return undefined;
  const items = Array.isArray(value) ? value : Object.values(value.fields);
  if (items.some((item) => typeof item === 'object' || String(item).length > 24)) return undefined;
  if (Array.isArray(value)) return value.length === 0 ? '(empty)' : value.join(', ');
  return Object.entries(value.fields)
    .map(([name, field]) => `${name} ${field}`)
    .join(', ');
}

function* setLines({ name, key, properties }: MetadataSet, depth: number): Generator<TreeLine> {
  yield { depth, name: name ?? `Unknown set ${key}`, isSet: true };
  for (const property of properties) yield* valueLines(property.name ?? property.key, property.value, depth + 1);
}

function* valueLines(name: string, value: MetadataValue, depth: number): Generator<TreeLine> {
  const text = inline(value);
  yield { depth, name, value: text };
  if (text !== undefined || typeof value !== 'object' || 'hex' in value) return;
  if ('fields' in value) {
    for (const [field, item] of Object.entries(value.fields)) yield* valueLines(field, item, depth + 1);
    return;
  }
  for (const item of Array.isArray(value) ? value : [value]) {
    if (typeof item === 'object' && 'set' in item) yield* setLines(item.set, depth + 1);
    else yield* valueLines('-', item, depth + 1);
  }
}

export function* metadataTree(sets: MetadataSet[]): Generator<TreeLine> {
  for (const set of sets) yield* setLines(set, 0);
}
