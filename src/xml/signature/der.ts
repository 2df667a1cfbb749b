// Just enough DER to reach the few fields of a certificate that the platform does not show. It is used only on what
// OpenSSL has already accepted; an ASN.1 library takes longer to import than a small package takes to verify.

export interface DerItem {
  tag: number;
  value: Buffer;
  /** With its tag and length. */
  encoded: Buffer;
}

export const TAG = { boolean: 0x01, integer: 0x02, printableString: 0x13, version: 0xa0, extensions: 0xa3 } as const;

/** The items inside a constructed item, or inside an octet string that wraps some. */
export function readItems(parent: Pick<DerItem, 'value'> | undefined): DerItem[] {
  const items: DerItem[] = [];
  const bytes = parent?.value ?? Buffer.alloc(0);
  for (let at = 0; at < bytes.length; ) {
    const start = at;
    const tag = bytes.readUInt8(at++);
    const first = bytes.readUInt8(at++);
    const width = first < 0x80 ? 0 : first - 0x80;
    const length = first < 0x80 ? first : bytes.readUIntBE(at, width);
    at += width;
    if (length > bytes.length - at) throw new RangeError('A DER item is longer than its parent');
    items.push({ tag, value: bytes.subarray(at, at + length), encoded: bytes.subarray(start, at + length) });
    at += length;
  }
  return items;
}

export function readUnsigned({ value }: DerItem): number {
  return value.reduce((sum, byte) => sum * 256 + byte, 0);
}
