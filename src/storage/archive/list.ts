import { ReadError } from '../../base/errors.js';
import { baseName } from '../location.js';
import type { Listing, RangedSource, RangedStorage, StoredFile } from '../types.js';
import { ARCHIVE_HEAD_BYTES, identifyArchive } from './kinds.js';
import { toListing } from './listing.js';
import { findDataStart, sliceSource } from './member.js';
import { type RawMember, toCutError } from './raw-member.js';
import { listTar } from './tar.js';
import { listZip } from './zip.js';

async function readMembers(source: RangedSource, { location, size }: StoredFile): Promise<RawMember[]> {
  const head = await source.read(0, Math.min(size, ARCHIVE_HEAD_BYTES));
  const { format, refusal } = identifyArchive(baseName(location), head) ?? {};
  if (refusal) throw new ReadError(refusal);
  if (format === 'tar') return listTar(source, size);
  // The smallest zip file, with no members, has 22 bytes.
  if (!format || size < 22) throw toCutError();
  return listZip(source, size, /^(MZ|#!|.ELF)/.test(head.toString('latin1', 0, 4)));
}

/** Rejects with a `ReadError` or a `LimitError` that says why the archive cannot be read in place. */
export async function listArchive(storage: RangedStorage, file: StoredFile): Promise<Listing> {
  const { member, size } = file;
  if (member && member.method !== 'stored') {
    throw new ReadError('it is an archive that is compressed inside another; unpack the outer one, and check again');
  }
  const source = await storage.open(member?.archive ?? file);
  try {
    const start = member ? await findDataStart(source, member.archive.size, member) : 0;
    return toListing(await readMembers(sliceSource(source, start, size), file), file, start);
  } finally {
    await source.close();
  }
}
