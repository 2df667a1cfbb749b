import { escapeCharacter } from './printable.js';

// JSON.stringify leaves these as they are, and a terminal would act on them.
const UNESCAPED = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(UNESCAPED, escapeCharacter);
}

/** The report as indented JSON. List items are serialised one by one, since a whole archive would not fit a string. */
export function renderJson(report: object): Buffer {
  const parts: Buffer[] = [];
  const put = (text: string): number => parts.push(Buffer.from(text));
  const nested = (value: unknown, margin: string): string => toJson(value, 2).replaceAll('\n', `\n${margin}`);
  for (const [name, value] of Object.entries(report)) {
    if (value === undefined) continue;
    put(`${parts.length === 0 ? '{' : ','}\n  ${toJson(name)}: `);
    if (Array.isArray(value) && value.length > 0) {
      for (const [i, item] of value.entries()) put(`${i === 0 ? '[' : ','}\n    ${nested(item, '    ')}`);
      put('\n  ]');
    } else put(nested(value, '  '));
  }
  put('\n}\n');
  return Buffer.concat(parts);
}
