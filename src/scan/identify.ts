import { ReadError } from '../base/errors.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { runScan } from './scan.js';

/** The Id inside an MXF file, from its header alone. Rejects with a `ReadError` if the file cannot be read. */
export async function identify(storage: Storage, file: StoredFile): Promise<string | undefined> {
  const { facts, failure } = await runScan({ file, depth: 'quick', algorithms: [], mxf: true }, storage);
  if (failure?.kind === 'unreadable') throw new ReadError(failure.message);
  return facts?.mxf?.header?.track?.id;
}
