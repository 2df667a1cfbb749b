// Lists a tar file by going from header to header. Each is a block of 512 bytes, and its member's bytes follow it.
// A name or size that does not fit comes in a member of its own before it: type L or K from GNU tar, or x in PAX.
import { isUtf8 } from '#platform';
import { LimitError, ReadError } from '../../base/errors.js';
import { formatNumber } from '../../base/words.js';
import type { ByteSource } from '../types.js';
import { SPLIT_REFUSAL } from './kinds.js';
import { checkMemberCount, type RawContent, type RawMember, toCutError, toDamageError } from './raw-member.js';

const BLOCK_BYTES = 512;
const MIN_WINDOW_BYTES = 8 * 1024;
const MAX_WINDOW_BYTES = 2 ** 20;
const MAX_EXTENSION_BYTES = 2 ** 20;
/** A member has a long name, a long target and a PAX header at most, after a global header and a label. */
const MAX_EXTENSIONS = 8;
/** The end is filled with zeroes to a whole record, and for tape a record may be megabytes. */
const MAX_PADDING_BYTES = 16 * 2 ** 20;
/** A larger record is taken to be a power of two. */
const MAX_ODD_RECORD_BYTES = 64 * 1024;

/** The start and end of each field that is used. */
const FIELDS = {
  name: [0, 100],
  size: [124, 136],
  checksum: [148, 156],
  type: [156, 157],
  target: [157, 257],
  magic: [257, 263],
  prefix: [345, 500],
} as const;
/** In GNU's old sparse form, the flag that says that one more block of the map follows: in the header, and in such a block. */
const [HEADER_GOES_ON, MAP_GOES_ON] = [482, 504];

const SPECIAL_TYPES: Record<string, string> = { 3: 'a device', 4: 'a device', 6: 'a named pipe' };
const SPARSE = 'it is stored in the archive as a sparse file; unpack the archive, and check the folder';

/** What the members before a header say of it, under PAX's keywords. */
type Extensions = Map<string, string>;

const fieldOf = (header: Buffer, name: keyof typeof FIELDS): Buffer => header.subarray(...FIELDS[name]);
const isZero = (bytes: Buffer): boolean => bytes.equals(Buffer.alloc(bytes.length));
const padToBlocks = (length: number): number => Math.ceil(length / BLOCK_BYTES) * BLOCK_BYTES;

/** A tar file does not say how its names are encoded. */
function readText(field: Buffer): string {
  const bytes = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** Octal digits, or binary after a first byte of 0x80. NaN if it is neither. */
function readNumber(field: Buffer): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  const digits = readText(field).trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(`0${digits}`, 8) : Number.NaN;
}

/** The checksum counts its own field as spaces. Some old programs added the bytes as signed. */
function hasRightChecksum(header: Buffer): boolean {
  const bytes = Buffer.from(header).fill(' ', ...FIELDS.checksum);
  let [unsigned, signed] = [0, 0];
  for (const byte of bytes) {
    unsigned += byte;
    signed += byte > 127 ? byte - 256 : byte;
  }
  return [unsigned, signed].includes(readNumber(fieldOf(header, 'checksum')));
}

/** Each record is `<length> <keyword>=<value>\n`. */
function readPaxRecords(bytes: Buffer, extensions: Extensions): void {
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const [start, length, keyword = ''] = /^(\d+) ([^=]+)=/.exec(bytes.toString('latin1', at, at + 1024)) ?? [];
    const end = at + Number(length);
    if (!start || end <= at + start.length || bytes[end - 1] !== 0x0a) throw toDamageError('a PAX header is broken');
    extensions.set(keyword, readText(bytes.subarray(at + start.length, end - 1)));
    at = end;
  }
}

function readName(header: Buffer, extensions: Extensions): string {
  // GNU tar keeps other things where POSIX has the prefix.
  const prefix = fieldOf(header, 'magic').toString('latin1') === 'ustar\0' ? readText(fieldOf(header, 'prefix')) : '';
  const own = [prefix, readText(fieldOf(header, 'name'))].filter(Boolean).join('/');
  return extensions.get('GNU.sparse.name') || extensions.get('path') || own;
}

function readContent(header: Buffer, extensions: Extensions, offset: number, size: number): RawContent {
  const type = readText(fieldOf(header, 'type'));
  const what = SPECIAL_TYPES[type];
  if (what) return { type: 'special', what };
  if (type === '1' || type === '2') {
    const target = extensions.get('linkpath') || readText(fieldOf(header, 'target'));
    return { type: 'link', target, isHard: type === '1' };
  }
  if (type === '5' || type === 'D' || readName(header, extensions).endsWith('/')) return { type: 'folder' };
  if (type === 'S' || [...extensions.keys()].some((keyword) => keyword.startsWith('GNU.sparse.'))) {
    return { type: 'unreadable', message: SPARSE };
  }
  // POSIX says to take any other type for a file.
  return { type: 'file', size, data: { method: 'stored', offset, length: size } };
}

/** Reads forward through a window, which widens while the members are small. In S3 each read is a request. */
function createReader(source: ByteSource, size: number): (offset: number, length: number) => Promise<Buffer> {
  let start = 0;
  let window: Buffer = Buffer.alloc(0);
  return async (offset, length) => {
    if (offset + length > size) throw toCutError();
    if (offset + length > start + window.length) {
      const isNear = offset < start + window.length + MAX_WINDOW_BYTES / 16;
      const ahead = Math.max(MIN_WINDOW_BYTES, isNear ? Math.min(2 * window.length, MAX_WINDOW_BYTES) : 0);
      window = await source.read(offset, Math.min(Math.max(length, ahead), size - offset));
      start = offset;
    }
    return window.subarray(offset - start, offset - start + length);
  };
}

export async function listTar(source: ByteSource, size: number): Promise<RawMember[]> {
  const read = createReader(source, size);
  const members: RawMember[] = [];
  let extensions: Extensions = new Map();
  let extensionCount = 0;
  let at = 0;
  for (let header = await read(0, BLOCK_BYTES); !isZero(header); header = await read(at, BLOCK_BYTES)) {
    const type = readText(fieldOf(header, 'type'));
    const isExtension = /^[LKxXgV]$/.test(type);
    const stated = isExtension ? undefined : extensions.get('size');
    const length = stated ? Number(stated) : readNumber(fieldOf(header, 'size'));
    if (!hasRightChecksum(header) || !Number.isSafeInteger(length) || length < 0) {
      throw toDamageError(`there is no header at byte ${formatNumber(at)}`);
    }
    at += BLOCK_BYTES;
    if (isExtension) {
      if (length > MAX_EXTENSION_BYTES || ++extensionCount > MAX_EXTENSIONS) {
        throw new LimitError('a file in the archive has more than 8 extra headers, or one of over 1 MiB');
      }
      const bytes = await read(at, length);
      if (type === 'L' || type === 'K') extensions.set(type === 'L' ? 'path' : 'linkpath', readText(bytes));
      else if (type !== 'V') readPaxRecords(bytes, extensions);
    } else {
      if (type === 'M' || extensions.has('GNU.volume.filename')) throw new ReadError(SPLIT_REFUSAL);
      for (let goesOn = type === 'S' && header[HEADER_GOES_ON]; goesOn; at += BLOCK_BYTES) {
        goesOn = (await read(at, BLOCK_BYTES))[MAP_GOES_ON];
      }
      members.push({ name: readName(header, extensions), ...readContent(header, extensions, at, length) });
      checkMemberCount(members.length);
      [extensions, extensionCount] = [new Map(), 0];
    }
    // Links, devices and folders have no bytes, whatever their size says.
    if (!/^[1-6]$/.test(type)) at += padToBlocks(length);
  }
  // A header that was lost to zeroes looks like the end, and would hide all that follows it.
  const padding = size - at - 2 * BLOCK_BYTES;
  const fillsRecord = padding < MAX_ODD_RECORD_BYTES || size % 2 ** Math.ceil(Math.log2(padding)) === 0;
  if (at === 0 || padding > MAX_PADDING_BYTES || !fillsRecord || !isZero(await read(at, size - at))) {
    throw toDamageError(`it has zeroes in place of a header at byte ${formatNumber(at)}`);
  }
  return members;
}
