export interface LocalItem {
  tag: number;
  /** A view of the set's bytes, not a copy. */
  value: Uint8Array;
}

export interface LocalSet {
  items: LocalItem[];
  /** Where in the set an item starts that runs past its end. The items before it are sound. */
  brokenAt?: number;
}

/** Splits the value of a local set with two-byte tags and two-byte lengths (ST 336). */
export function readLocalSet(bytes: Uint8Array): LocalSet {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const items: LocalItem[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 > bytes.length ? Number.POSITIVE_INFINITY : at + 4 + view.getUint16(at + 2);
    if (end > bytes.length) return { items, brokenAt: at };
    items.push({ tag: view.getUint16(at), value: bytes.subarray(at + 4, end) });
    at = end;
  }
  return { items };
}
