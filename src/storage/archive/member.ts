// Reads one member of an archive. It needs only the member's `StoredFile`, so a thread or a worker lists nothing.
import type { ByteSource, MemberData, RangedSource, StoredFile } from '../types.js';
import { crc32 } from './crc32.js';
import { openInflated } from './inflated.js';
import { toDamageError } from './raw-member.js';

/** A zip member's own header, without the name and the extra field that follow it. */
export const ZIP_HEADER_BYTES = 30;
const ZIP_HEADER_SIGNATURE = 0x04034b50;
const [NAME_LENGTH_AT, EXTRA_LENGTH_AT] = [26, 28];

/** Where a member's bytes begin in an archive of this size. */
export async function findDataStart(archive: ByteSource, archiveSize: number, data: MemberData): Promise<number> {
  let start = data.offset;
  if (data.zipCrc !== undefined) {
    const header = start + ZIP_HEADER_BYTES > archiveSize ? undefined : await archive.read(start, ZIP_HEADER_BYTES);
    if (header?.readUInt32LE(0) !== ZIP_HEADER_SIGNATURE) throw toDamageError('the header of this file is lost');
    start += ZIP_HEADER_BYTES + header.readUInt16LE(NAME_LENGTH_AT) + header.readUInt16LE(EXTRA_LENGTH_AT);
  }
  if (start + data.length > archiveSize) throw toDamageError('this file is longer than the archive');
  return start;
}

export function sliceSource(source: RangedSource, start: number, size: number): RangedSource {
  return {
    read: async (offset, length) => (length > 0 ? source.read(start + offset, length) : Buffer.alloc(0)),
    range: (from, to) => source.range(start + from, start + to),
    blocks: () => source.range(start, start + size),
    close: () => source.close(),
  };
}

/** Closing the result closes `archive`. */
export async function openData(
  archive: RangedSource,
  archiveSize: number,
  data: MemberData,
  size: number,
): Promise<ByteSource> {
  if (data.method === 'stored' && data.length !== size) throw toDamageError('the size of this file cannot be true');
  const start = await findDataStart(archive, archiveSize, data);
  const isPlain = data.method === 'stored' || size === 0;
  const source = isPlain ? sliceSource(archive, start, size) : openInflated(archive, start, data, size);
  return {
    ...source,
    // Documents are read whole, and no hash covers an asset map or a packing list. Other files have their hashes.
    async read(offset, length) {
      const bytes = await source.read(offset, length);
      if (length === size && data.zipCrc !== undefined && crc32(bytes) !== data.zipCrc) {
        throw toDamageError('this file fails its CRC');
      }
      return bytes;
    },
  };
}

/** Opens any file. `open` is given the file itself or, for a member, its archive. */
export async function openFileOrMember(
  file: StoredFile,
  open: (file: StoredFile) => Promise<RangedSource>,
): Promise<ByteSource> {
  const { member, size } = file;
  if (!member) return open(file);
  const archive = await open(member.archive);
  return openData(archive, member.archive.size, member, size).catch(async (error: unknown) => {
    await archive.close();
    throw error;
  });
}
