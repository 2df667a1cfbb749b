// Writes an output. `guard.ts` decides whether it may be written.
import { randomBytes } from 'node:crypto';
import { write } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf } from '../../storage/system-error.js';
import type { WriteTarget } from './target.js';

const FULL_PIPE_WAIT_MS = 2;

function createTemporaryName(file: string): string {
  return path.join(path.dirname(file), `.reelcheck-${randomBytes(6).toString('hex')}.tmp`);
}

/** A stream, a device or a pipe must be written to, not replaced. */
function isReplaced({ isStream, stats }: WriteTarget): boolean {
  return !isStream && (stats?.isFile() ?? true);
}

/** Only trying tells whether a folder takes a file: access() answers yes to root, and for some read-only mounts. */
export async function probeTarget(target: WriteTarget): Promise<void> {
  if (!isReplaced(target)) return;
  const probe = createTemporaryName(target.path);
  await fs.writeFile(probe, '', { flag: 'wx' });
  await fs.rm(probe);
}

async function replace(file: string, data: string | Uint8Array): Promise<void> {
  const existing = await fs.stat(file).catch(() => undefined);
  const temporary = createTemporaryName(file);
  try {
    await fs.writeFile(temporary, data, { flag: 'wx', flush: true, mode: existing?.mode });
    await fs.rename(temporary, file);
  } finally {
    await fs.rm(temporary, { force: true });
  }
}

async function writeToDescriptor(descriptor: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    try {
      // The write is asynchronous, because a full pipe would block the main thread, and Ctrl-C with it.
      done += (await promisify(write)(descriptor, bytes, done)).bytesWritten;
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      await setTimeout(FULL_PIPE_WAIT_MS);
    }
  }
}

/** Replaces a file with all of `data`, or leaves it as it was. A stream keeps what it has, and gets `data` after it. */
export function writeTarget(target: WriteTarget, data: string | Uint8Array): Promise<void> {
  if (isReplaced(target)) return replace(target.path, data);
  if (target.descriptor === undefined) return fs.appendFile(target.path, data);
  return writeToDescriptor(target.descriptor, typeof data === 'string' ? Buffer.from(data) : data);
}
