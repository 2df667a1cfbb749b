/** What an item is known by in one round of pairing; undefined keeps it out of that round. */
export type Key<T> = (item: T) => string | undefined;

/** Pairs items of a with items of b by each key in turn, adding to `pairs`. Those with one key pair in their order. */
export function pairBy<T>(a: T[], b: T[], keys: Key<T>[], pairs = new Map<T, T>()): Map<T, T> {
  const taken = new Set(pairs.values());
  for (const keyOf of keys) {
    if (pairs.size === Math.min(a.length, b.length)) break;
    const waiting = new Map<string, T[]>();
    for (const item of b.toReversed()) {
      const key = taken.has(item) ? undefined : keyOf(item);
      if (key !== undefined && !waiting.get(key)?.push(item)) waiting.set(key, [item]);
    }
    for (const item of a) {
      const key = pairs.has(item) ? undefined : keyOf(item);
      const twin = key === undefined ? undefined : waiting.get(key)?.pop();
      if (twin === undefined) continue;
      pairs.set(item, twin);
      taken.add(twin);
    }
  }
  return pairs;
}
