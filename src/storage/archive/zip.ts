// Lists a zip file from its central directory. zip.js parses that, and `member.ts` reads the members.
import type * as Zip from '@zip.js/zip.js/lib/zip-core-reader.js';
import { LimitError, messageOf, ReadError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { quote } from '../../base/words.js';
import type { MemberData, RangedSource } from '../types.js';
import { SPLIT_REFUSAL } from './kinds.js';
import { openData, ZIP_HEADER_BYTES } from './member.js';
import { checkMemberCount, MAX_NAME_LENGTH, type RawMember, toCutError, toDamageError } from './raw-member.js';

const METHODS: Record<number, MemberData['method']> = { 0: 'stored', 8: 'deflate', 9: 'deflate64' };
const OTHER_METHODS: Record<number, string> = { 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz', 98: 'PPMd' };
const ENCRYPTED = 'the archive is locked with a password; unpack it with the password, and check the folder';
const NOT_ZIP64 =
  'the archive is over 4 GiB but not in the Zip64 form, as macOS may write it; unpack it on a Mac, and check the folder';
/** The target of each link has to be read. */
const MAX_LINKS = 1000;
const MAX_APPENDED_BYTES = 2 ** 20;

/** Words an error of zip.js. */
function explain(zip: typeof Zip, error: unknown): ReadError {
  const message = messageOf(error);
  if (message === zip.ERR_SPLIT_ZIP_FILE) return new ReadError(SPLIT_REFUSAL);
  if (message === zip.ERR_ENCRYPTED_CENTRAL_DIRECTORY) return new ReadError(ENCRYPTED);
  return message === zip.ERR_EOCDR_NOT_FOUND ? toCutError() : toDamageError('its list of files cannot be read');
}

/** Yields the entries, and returns whether the directory was found somewhere else than the archive says. */
async function* readDirectory(source: RangedSource, size: number): AsyncGenerator<Zip.Entry, boolean> {
  // The command is bundled as CommonJS, and can load this ES module in no other way.
  const zip = await import('@zip.js/zip.js/lib/zip-core-reader.js');
  // Only these errors are not about the archive's form, so they are thrown on as they are.
  let failed: { error: unknown } | undefined;
  async function read(offset: number, wanted: number): Promise<Uint8Array> {
    const length = Math.min(wanted, size - offset);
    if (offset < 0 || length <= 0) return new Uint8Array();
    if (length > LIMITS.zipDirectoryBytes) throw new LimitError("the archive's list of files is larger than 32 MiB");
    const bytes = await source.read(offset, length);
    return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  }
  const readUint8Array = (offset: number, length: number): Promise<Uint8Array> =>
    read(offset, length).catch((error: unknown) => {
      failed = { error };
      throw error;
    });
  const reader = new zip.ZipReader({ size, readUint8Array } as Zip.Reader<never>, {
    filenameValidation: 'tolerant',
    maxAppendedDataSize: MAX_APPENDED_BYTES,
  });
  // The first report of progress has the count, so too many entries are refused before they are parsed.
  let count = 0;
  const options: Zip.ZipReaderGetEntriesOptions = {
    onprogress(_, total) {
      count = total;
      options.onprogress = undefined;
    },
  };
  try {
    for await (const entry of reader.getEntriesGenerator(options)) {
      checkMemberCount(count);
      yield entry;
    }
  } catch (error) {
    if (error instanceof LimitError) throw error;
    throw failed ? failed.error : explain(zip, error);
  }
  // The count of entries is then too low, and the files after it would be lost without a word.
  if (reader.warnings?.some(({ reason }) => reason === zip.WARNING_TRAILING_CENTRAL_DIRECTORY_DATA)) {
    throw toDamageError('its list of files is longer than it says');
  }
  const moves: string[] = [zip.WARNING_PREPENDED_DATA, zip.WARNING_MISMATCHED_CENTRAL_DIRECTORY_OFFSET];
  return reader.warnings?.some(({ reason }) => moves.includes(reason)) ?? false;
}

function toMemberData(entry: Zip.Entry): MemberData {
  const { compressionMethod, offset, compressedSize: length, uncompressedSize, crc32 } = entry;
  if (entry.encrypted) throw new ReadError(ENCRYPTED);
  // zip.js leaves the method out if an entry lacks the Zip64 field that it calls for.
  if (compressionMethod === undefined) throw toDamageError(`the size of ${quote(entry.filename)} is lost`);
  const method = METHODS[compressionMethod];
  if (!method) {
    const name = OTHER_METHODS[compressionMethod] ?? `method ${compressionMethod}`;
    throw new ReadError(`the archive is compressed with ${name}; unpack it with 7-Zip, and check the folder`);
  }
  if (offset < 0 || (method === 'stored' && length !== uncompressedSize)) {
    throw toDamageError(`the place or size of ${quote(entry.filename)} cannot be true`);
  }
  return { method, offset, length, zipCrc: crc32 ?? 0 };
}

/** Members that share their bytes let a small file hold terabytes. No zip program writes them. */
function refuseOverlaps(places: MemberData[], size: number): void {
  let end = 0;
  for (const { offset, length } of places.sort((a, b) => a.offset - b.offset)) {
    if (offset < end) throw new LimitError('files in the archive share their bytes, as in a decompression bomb');
    end = offset + ZIP_HEADER_BYTES + length;
    if (end > size) throw toDamageError('a file in it is longer than the archive');
  }
}

/** `hasStub` is true if a program that unpacks the archive stands before its first member. */
export async function listZip(source: RangedSource, size: number, hasStub: boolean): Promise<RawMember[]> {
  const members: RawMember[] = [];
  const links: number[] = [];
  const entries = readDirectory(source, size);
  let next = await entries.next();
  for (; !next.done; next = await entries.next()) {
    const { filename: name, directory, symlink, uncompressedSize } = next.value;
    if (symlink) links.push(members.length);
    // Some writers on Windows end a folder's name with a backslash, and mark it in no other way.
    if (directory || name.endsWith('\\')) members.push({ name, type: 'folder' });
    else members.push({ name, type: 'file', size: uncompressedSize, data: toMemberData(next.value) });
    checkMemberCount(members.length);
  }
  // The directory that was found is then that of a zip file inside this one, or its offsets have wrapped round.
  if (next.value && !hasStub) {
    throw size > 2 ** 32 ? new ReadError(NOT_ZIP64) : toDamageError('bytes are missing from it, or were added');
  }
  refuseOverlaps(
    members.flatMap((member) => (member.type === 'file' ? member.data : [])),
    size,
  );
  if (links.length > MAX_LINKS) throw new LimitError('the archive has more than 1,000 links');
  for (const index of links) {
    const link = members[index];
    if (link?.type !== 'file') continue;
    if (link.size > MAX_NAME_LENGTH) throw toDamageError(`the link ${quote(link.name)} is too long`);
    const content = await openData({ ...source, close: async () => {} }, size, link.data, link.size);
    const target = await content.read(0, link.size).finally(() => content.close());
    members[index] = { name: link.name, type: 'link', target: target.toString(), isHard: false };
  }
  return members;
}
