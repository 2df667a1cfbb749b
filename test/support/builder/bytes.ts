// Big-endian and KLV encoding. None of it is shared with the product, so that the two cannot share a mistake.

/** Bytes to write, or the length of a hole in a sparse file. */
export type Piece = Buffer | number;

export function sizeOf(pieces: Piece[]): number {
  return pieces.reduce<number>((sum, piece) => sum + (typeof piece === 'number' ? piece : piece.length), 0);
}

export function join(pieces: Piece[]): Buffer {
  return Buffer.concat(pieces.map((piece) => (typeof piece === 'number' ? Buffer.alloc(piece) : piece)));
}

/** Hex digits, a `urn:uuid:…` or a `urn:smpte:ul:…` as bytes. */
export function hex(text: string): Buffer {
  return Buffer.from(text.replace(/^urn:(uuid|smpte:ul):|[-. ]/g, ''), 'hex');
}

export function uint(value: number, width: number): Buffer {
  const bytes = Buffer.alloc(width);
  const used = Math.min(width, 6);
  bytes.writeUIntBE(value, width - used, used);
  return bytes;
}

/** `width` is the size of the whole field, from 1 to 9; it grows where the length would not fit. */
export function ber(length: number, width = 4): Buffer {
  if (width === 1 && length < 128) return Buffer.of(length);
  let digits = Math.max(width - 1, 1);
  while (length >= 256 ** digits) digits++;
  const bytes = uint(length, digits + 1);
  bytes[0] = 0x80 | digits;
  return bytes;
}

export function klv(key: string, value: Buffer, berWidth = 4): Buffer {
  return Buffer.concat([hex(key), ber(value.length, berWidth), value]);
}

export function batch(items: Buffer[], itemSize: number): Buffer {
  return Buffer.concat([uint(items.length, 4), uint(itemSize, 4), ...items]);
}

export function localItem(tag: number, value: Buffer): Buffer {
  return Buffer.concat([uint(tag, 2), uint(value.length, 2), value]);
}
