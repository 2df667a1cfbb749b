export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Past the safe integers the value is inexact, but also larger than any file, so it never passes for a true offset. */
export function readUInt64(bytes: Buffer, at: number): number {
  return bytes.readUInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
}

export function readUuid(bytes: Buffer, at = 0): string {
  return formatUuid(bytes.toString('hex', at, at + 16));
}

/** The URN of a UUID, from its 32 hex digits. */
export function formatUuid(hex: string): string {
  return `urn:uuid:${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}
