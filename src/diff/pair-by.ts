/** Gives an item's key for one round of pairing. An item without a key is left out of that round. */
export type PairingKey<T> = (item: T) => string | undefined;

/** Pairs items of `a` and `b` by each key in turn, adding to `pairs`. Items that share a key pair in their order. */
export function pairBy<T>(a: T[], b: T[], keys: PairingKey<T>[], pairs = new Map<T, T>()): Map<T, T> {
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
      const match = key === undefined ? undefined : waiting.get(key)?.pop();
      if (match === undefined) continue;
      pairs.set(item, match);
      taken.add(match);
    }
  }
  return pairs;
}
