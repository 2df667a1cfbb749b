import { createReadStream } from 'node:fs';
import { messageOf, ReelcheckError } from '../base/errors.js';

const MAX_FILE_MIB = 16;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

/** A small file that the user named. It may be a pipe, so that keys need never be on a disk. */
export async function readNamedFile(path: string, noun: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(path, { end: MAX_FILE_MIB * 2 ** 20 })) chunks.push(chunk);
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    // Someone who gives a key in place of a file name must not find it in a log.
    const name = /^(?:\S+\s+)?[\da-f]{32}$|-----BEGIN/i.test(path) ? 'that was named' : path;
    throw new ReelcheckError(`Cannot read the ${noun} ${name}: ${cause}.`);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > MAX_FILE_MIB * 2 ** 20) {
    throw new ReelcheckError(`The ${noun} ${path} is over ${MAX_FILE_MIB} MiB, which is too large to be one.`);
  }
  return bytes;
}
