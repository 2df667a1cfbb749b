/** A SMPTE universal label (ST 298), written as `urn:smpte:ul:060e2b34.….….…` in lower case. */
export type Label = string;

export const LABEL_LENGTH = 16;

const SCHEME = 'urn:smpte:ul:';
const VERSION_AT = SCHEME.length + 15;

/** The label whose 16 bytes start at `at`. */
export function readLabel(bytes: Uint8Array, at = 0): Label {
  const hex = Buffer.from(bytes.buffer, bytes.byteOffset + at, LABEL_LENGTH).toString('hex');
  return `${SCHEME}${hex.slice(0, 8)}.${hex.slice(8, 16)}.${hex.slice(16, 24)}.${hex.slice(24)}`;
}

/** The byte at a position from 1 to 16, as the standards count. */
export function labelByte(label: Label, position: number): number {
  const at = SCHEME.length + (position - 1) * 2 + ((position - 1) >> 2);
  return Number.parseInt(label.slice(at, at + 2), 16);
}

/** Whether two labels are the same but for byte 8, the registry version, which writers set freely. */
export function sameLabel(a: Label, b: Label): boolean {
  return a.length === b.length && a.startsWith(b.slice(0, VERSION_AT)) && a.endsWith(b.slice(VERSION_AT + 2));
}

/**
 * Whether a label starts as `pattern` does, byte 8 aside. The pattern is dotted hex without the scheme,
 * and `x` stands for any digit: `060e2b34.01020101.0d010301.17xx0d`.
 */
export function matchesLabel(label: Label, pattern: string): boolean {
  for (let i = 0; i < pattern.length; i++) {
    const at = SCHEME.length + i;
    if (pattern[i] !== label[at] && pattern[i] !== 'x' && at !== VERSION_AT && at !== VERSION_AT + 1) return false;
  }
  return label.startsWith(SCHEME);
}
