// Turns the bytes of an item into the value that RegXML (ST 2001-1) would write for it.

import { readLabel } from '../../../klv/label.js';
import type { MetadataValue } from '../../api/track.js';
import { formatUuid, readUuid } from '../bytes.js';
import { decodeEnumeration, type EnumerationName, isEnumeration } from './enumerations.js';

type Decode = (bytes: Buffer) => MetadataValue | undefined;

const BATCH_HEADER = 8;

/** A label, or a UUID with its halves swapped so that its first bit is set. */
function readAuid(bytes: Buffer): string {
  return bytes.readInt8() >= 0 ? readLabel(bytes) : formatUuid(bytes.toString('hex', 8) + bytes.toString('hex', 0, 8));
}

function toNumberOrText(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

function readTimeStamp(bytes: Buffer): string {
  const [month, day, hour, minute, second] = Array.from(bytes.subarray(2, 7), (field) =>
    String(field).padStart(2, '0'),
  );
  const fraction = bytes.readUInt8(7) === 0 ? '' : `.${String(bytes.readUInt8(7) * 4).padStart(3, '0')}`;
  return `${String(bytes.readUInt16BE()).padStart(4, '0')}-${month}-${day}T${hour}:${minute}:${second}${fraction}Z`;
}

function readProductVersion(bytes: Buffer): MetadataValue {
  return {
    fields: {
      Major: bytes.readUInt16BE(),
      Minor: bytes.readUInt16BE(2),
      Tertiary: bytes.readUInt16BE(4),
      PatchLevel: bytes.readUInt16BE(6),
      BuildType: decodeEnumeration('ProductRelease', bytes.readUInt8(bytes.length - 1)),
    },
  };
}

/** The size of each type that has a fixed one, and how it is read. A strong reference is read as the Id of its set. */
const FIXED = {
  UInt8: [1, (bytes) => bytes.readUInt8()],
  UInt16: [2, (bytes) => bytes.readUInt16BE()],
  UInt32: [4, (bytes) => bytes.readUInt32BE()],
  UInt64: [8, (bytes) => toNumberOrText(bytes.readBigUInt64BE())],
  Int8: [1, (bytes) => bytes.readInt8()],
  Int16: [2, (bytes) => bytes.readInt16BE()],
  Int32: [4, (bytes) => bytes.readInt32BE()],
  Int64: [8, (bytes) => toNumberOrText(bytes.readBigInt64BE())],
  Boolean: [1, (bytes) => bytes.readUInt8() !== 0],
  Rational: [8, (bytes) => `${bytes.readInt32BE()}/${bytes.readInt32BE(4)}`],
  Version: [2, (bytes) => `${bytes.readUInt8()}.${bytes.readUInt8(1)}`],
  TimeStamp: [8, readTimeStamp],
  UUID: [16, readUuid],
  Strong: [16, readUuid],
  AUID: [16, readAuid],
  UMID: [32, (bytes) => `urn:smpte:umid:${bytes.toString('hex').replace(/.{8}(?!$)/g, '$&.')}`],
  ColorPrimary: [4, (bytes) => ({ fields: { X: bytes.readUInt16BE(), Y: bytes.readUInt16BE(2) } })],
  J2KComponentSizing: [
    3,
    (bytes) => ({ fields: { Ssiz: bytes.readUInt8(), XRSiz: bytes.readUInt8(1), YRSiz: bytes.readUInt8(2) } }),
  ],
  RGBAComponent: [
    2,
    (bytes) => ({
      fields: { Code: decodeEnumeration('RGBAComponentKind', bytes.readUInt8()), ComponentSize: bytes.readUInt8(1) },
    }),
  ],
} as const satisfies Record<string, readonly [number, (bytes: Buffer) => MetadataValue]>;

type ElementType = keyof typeof FIXED | EnumerationName;

function sizeOf(type: ElementType): number {
  return isEnumeration(type) ? 1 : FIXED[type][0];
}

function readElement(type: ElementType, bytes: Buffer): MetadataValue {
  return isEnumeration(type) ? decodeEnumeration(type, bytes.readUInt8()) : FIXED[type][1](bytes);
}

function readElements(type: ElementType, bytes: Buffer, count: number): MetadataValue[] {
  const size = sizeOf(type);
  return Array.from({ length: count }, (_, i) => readElement(type, bytes.subarray(i * size, (i + 1) * size)));
}

/** A count, an element size, then the elements. Some writers get the size wrong, so an exact fit is enough. */
function readBatch(type: ElementType, bytes: Buffer): MetadataValue[] | undefined {
  if (bytes.length < BATCH_HEADER) return bytes.length === 0 ? [] : undefined;
  const count = bytes.readUInt32BE();
  const spare = bytes.length - BATCH_HEADER - count * sizeOf(type);
  const fits = spare === 0 || (spare > 0 && bytes.readUInt32BE(4) === sizeOf(type));
  return fits ? readElements(type, bytes.subarray(BATCH_HEADER), count) : undefined;
}

/** What follows a null is padding. */
function cutAtNull(text: string): string {
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}

function readUtf16(bytes: Buffer, littleEndian = false): string {
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  return cutAtNull((littleEndian ? units : units.swap16()).toString('utf16le'));
}

/** A byte order, the label of a type, then a value. Only text is decoded. */
function readIndirect(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 17);
  if (start === '420110020000000000060e2b3401040101') return readUtf16(bytes.subarray(17));
  return start === '4c0002100100000000060e2b3401040101' ? readUtf16(bytes.subarray(17), true) : undefined;
}

function readExtendedCapabilities(bytes: Buffer): MetadataValue | undefined {
  const Ccapi = bytes.length < 4 ? undefined : readBatch('UInt16', bytes.subarray(4));
  return Ccapi && { fields: { Pcap: bytes.readUInt32BE(), Ccapi } };
}

const VARIABLE = {
  Bytes: () => undefined,
  UTF8: (bytes) => cutAtNull(bytes.toString('utf8')),
  UTF16: (bytes) => readUtf16(bytes),
  Indirect: readIndirect,
  // AAF gives the build type one byte, and MXF two.
  ProductVersion: (bytes) => (bytes.length === 9 || bytes.length === 10 ? readProductVersion(bytes) : undefined),
  RGBALayout: (bytes) => (bytes.length % 2 === 0 ? readElements('RGBAComponent', bytes, bytes.length / 2) : undefined),
  ThreeColorPrimaries: (bytes) => (bytes.length === 12 ? readElements('ColorPrimary', bytes, 3) : undefined),
  J2KExtendedCapabilities: readExtendedCapabilities,
} as const satisfies Record<string, Decode>;

export type ItemType = ElementType | `${ElementType}[]` | keyof typeof VARIABLE;

function isVariable(type: ItemType): type is keyof typeof VARIABLE {
  return Object.hasOwn(VARIABLE, type);
}

function isBatch(type: ItemType): type is `${ElementType}[]` {
  return type.endsWith('[]');
}

/** The type of the elements of a list; undefined for any other type. */
export function elementType(type: ItemType): ElementType | undefined {
  if (type === 'RGBALayout') return 'RGBAComponent';
  if (type === 'ThreeColorPrimaries') return 'ColorPrimary';
  return isBatch(type) ? (type.slice(0, -2) as ElementType) : undefined;
}

/** At most how many values an item of this length decodes to. */
export function countValues(type: ItemType | undefined, length: number): number {
  const each = type === 'J2KExtendedCapabilities' ? 'UInt16' : type && elementType(type);
  return each ? 1 + Math.floor(length / sizeOf(each)) : 1;
}

function decode(type: ItemType, bytes: Buffer): MetadataValue | undefined {
  if (isVariable(type)) return VARIABLE[type](bytes);
  if (isBatch(type)) return readBatch(type.slice(0, -2) as ElementType, bytes);
  return bytes.length === sizeOf(type) ? readElement(type, bytes) : undefined;
}

/** Whether the bytes are a value of the type. Stricter than `decodeValue`: a batch must give its true element size. */
export function fitsType(type: ItemType, bytes: Buffer): boolean {
  if (type === 'Bytes' || type === 'Indirect') return true;
  const value = decode(type, bytes);
  if (!isBatch(type) || !Array.isArray(value) || value.length === 0) return value !== undefined;
  return bytes.readUInt32BE(4) === sizeOf(type.slice(0, -2) as ElementType);
}

/** Hex, if the type is not known or the bytes do not fit it. */
export function decodeValue(type: ItemType | undefined, bytes: Buffer): MetadataValue {
  return (type && decode(type, bytes)) ?? { hex: bytes.toString('hex') };
}
