/** The bytes that a BER length takes, from its first byte. */
export function berWidth(first: number): number {
  return first < 0x80 ? 1 : 1 + (first & 0x7f);
}

/**
 * The BER length at `at`, all of whose bytes must be there. Undefined if it cannot be a length:
 * the indefinite form, the reserved first byte `ff`, or a value past the safe integers.
 */
export function decodeBer(bytes: Uint8Array, at = 0): number | undefined {
  const first = bytes[at];
  if (first === undefined || first < 0x80) return first;
  const end = at + berWidth(first);
  if (first === 0x80 || first === 0xff || end > bytes.length) return undefined;
  let length = 0;
  for (let i = at + 1; i < end; i++) length = length * 256 + (bytes[i] ?? 0);
  return length <= Number.MAX_SAFE_INTEGER ? length : undefined;
}
