// One spelling for each value of each type, so that values are compared and not the ways they are written.

import { rational } from '../../../base/rational.js';
import {
  decodeEnumeration,
  ENUMERATIONS,
  type EnumerationName,
  isEnumeration,
} from '../../../mxf/metadata/enumerations.js';
import { elementType, type ItemType } from '../../../mxf/metadata/values.js';

/** A value as RegXML lays it out. An `XmlElement` is one. */
export interface RegXmlValue {
  name: string;
  text: string;
  children: RegXmlValue[];
}

const RECORDS: Partial<Record<ItemType, Record<string, ItemType>>> = {
  ColorPrimary: { X: 'UInt16', Y: 'UInt16' },
  J2KComponentSizing: { Ssiz: 'UInt8', XRSiz: 'UInt8', YRSiz: 'UInt8' },
  J2KExtendedCapabilities: { Pcap: 'UInt32', Ccapi: 'UInt16[]' },
  RGBAComponent: { Code: 'RGBAComponentKind', ComponentSize: 'UInt8' },
  Rational: { Numerator: 'Int32', Denominator: 'Int32' },
};

function requireAll(values: (string | undefined)[]): string[] | undefined {
  return values.every((value) => value !== undefined) ? values : undefined;
}

function readInteger(text: string): string | undefined {
  return /^([+-]?\d{1,20}|0x[0-9a-f]{1,16})$/i.test(text) ? String(BigInt(text)) : undefined;
}

function readFraction(terms: string[]): string | undefined {
  const [numerator, denominator = '1', ...rest] = requireAll(terms.map(readInteger)) ?? [];
  if (numerator === undefined || rest.length > 0) return undefined;
  if (numerator === '0') return '0';
  return denominator === '0' ? `${numerator}/0` : rational(BigInt(numerator), BigInt(denominator));
}

function readEnumeration(type: EnumerationName, text: string): string | undefined {
  const { prefix, names } = ENUMERATIONS[type];
  const spelt = text.toLowerCase();
  const named = Object.entries(names).find(([, name]) =>
    [name, prefix + name].some((each) => each.toLowerCase() === spelt),
  );
  const number = named?.[0] ?? readInteger(text);
  return number && String(decodeEnumeration(type, Number(number)));
}

function readHex(text: string): string | undefined {
  const hex = text.toLowerCase().replace(/^(urn:uuid:|urn:smpte:ul:|0x)|[\s.-]/g, '');
  return /[^0-9a-f]/.test(hex) ? undefined : hex;
}

/** A label loses its version byte, and may be written as a UUID with its halves swapped. Zeroes mean none. */
function readIdentifier(text: string): string | undefined {
  const hex = readHex(text);
  if (hex?.length !== 32) return undefined;
  if (!/[^0]/.test(hex)) return '';
  const label = [hex, hex.slice(16) + hex.slice(0, 16)].find((each) => each.startsWith('060e2b34'));
  return label ? label.slice(0, 14) + label.slice(16) : hex;
}

function readBytes({ text, children }: RegXmlValue): string | undefined {
  if (children.length === 0) return readHex(text);
  return requireAll(children.map((each) => readInteger(each.text)))
    ?.map((byte) => Number(byte).toString(16).padStart(2, '0'))
    .join('');
}

/** RegXML writes a character that XML cannot hold as `$#x0;`. A null ends the string. */
function readString({ name, text }: RegXmlValue): string {
  const [plain = ''] = text
    .replace(/\$#x([0-9a-f]{1,4});/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    .split('\0', 1);
  const tidy = plain.normalize('NFC').replace(/\s+/g, ' ').trim();
  return /^RFC5646|^UCSEncoding$|^(MIME|Media)Type$/.test(name) ? tidy.toLowerCase() : tidy;
}

function readFields(type: ItemType, { children }: RegXmlValue): string[] | undefined {
  return requireAll(
    Object.entries(RECORDS[type] ?? {}).map(([name, fieldType]) => {
      const field = children.find((each) => each.name.toLowerCase() === name.toLowerCase());
      return field && canonicalize(fieldType, field);
    }),
  );
}

function readList(type: ItemType, each: ItemType, { name, text, children }: RegXmlValue): string | undefined {
  const written = text === '' ? children : text.split(/[\s,]+/).map((part) => ({ name, text: part, children: [] }));
  const values = requireAll(written.map((element) => canonicalize(each, element)));
  if (!values) return undefined;
  // A layout ends at its first null component, and identifiers come in any order.
  const end = type === 'RGBALayout' ? values.findIndex((value) => value.startsWith('(CompNull,')) : -1;
  if (each === 'AUID' || each === 'UUID') values.sort();
  return (end < 0 ? values : values.slice(0, end)).join(' ');
}

/** Undefined if it cannot be read as that type. */
export function canonicalize(type: ItemType, written: RegXmlValue): string | undefined {
  const { text, children } = written;
  const each = elementType(type);
  if (each) return readList(type, each, written);
  if (isEnumeration(type)) return readEnumeration(type, text);
  if (type.includes('Int')) return readInteger(text);
  switch (type) {
    case 'Boolean':
      return /^(true|1)$/i.test(text) ? 'true' : /^(false|0)$/i.test(text) ? 'false' : undefined;
    case 'Rational':
      return readFraction(children.length > 0 ? (readFields(type, written) ?? []) : text.split(/[\s/]+/));
    case 'AUID':
    case 'UUID':
      return readIdentifier(text);
    case 'Bytes':
      return readBytes(written);
    case 'UTF8':
    case 'UTF16':
      return children.length > 0 ? undefined : readString(written);
    case 'TimeStamp':
      return /^\d{4}-.*(Z|[+-]\d\d:\d\d)$/.test(text) ? (new Date(text).toJSON() ?? undefined) : undefined;
    default: {
      const fields = RECORDS[type] && readFields(type, written);
      return fields && `(${fields.join(', ')})`;
    }
  }
}
