// Opens a file that may be busy for a while.
import { constants } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '../system-error.js';
import type { DiskCalls } from './calls.js';
import { readKernelValue } from './drive.js';

const MAX_DESCRIPTOR_TRIES = 5;
const MAX_POLL_MS = 100;
const USUAL_LEASE_BREAK_SECONDS = 45;

/** Linux takes a lease from a holder that has not given it up in this time. */
function readLeaseBreakMs(): number {
  return (Number(readKernelValue('/proc/sys/fs/lease-break-time')) || USUAL_LEASE_BREAK_SECONDS) * 1000;
}

/** A file system says EAGAIN where it would make a call wait, as for a file on which Samba or NFS holds a lease. */
export async function retryWhileBusy<T>(call: () => Promise<T>, signal?: AbortSignal, forMs?: number): Promise<T> {
  let deadline: number | undefined;
  for (let pause = 1; ; pause = Math.min(2 * pause, MAX_POLL_MS)) {
    try {
      return await call();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      deadline ??= performance.now() + (forMs ?? readLeaseBreakMs());
      if (performance.now() > deadline) throw error;
    }
    await setTimeout(pause);
    signal?.throwIfAborted();
  }
}

export async function openHandle(
  location: string,
  calls: DiskCalls,
  signal?: AbortSignal,
  busyMs?: number,
): Promise<FileHandle> {
  const open = (flags: number): Promise<FileHandle> =>
    calls.run(
      () => fs.open(location, constants.O_RDONLY | flags),
      (late) => void late.close().catch(() => {}),
    );
  for (let attempt = 0; ; attempt++) {
    try {
      // Without O_NONBLOCK, a pipe put in the file's place since it was listed would hang the run.
      return await retryWhileBusy(() => open(constants.O_NONBLOCK ?? 0), signal, busyMs).catch((error: unknown) => {
        // A pipe never gives EAGAIN, so a blocking open is safe. It also keeps the holder from taking its lease again.
        if (codeOf(error) === 'EAGAIN') return open(0);
        throw error;
      });
    } catch (error) {
      // The run's other files may be using up the descriptors, and they will close soon.
      if (attempt === MAX_DESCRIPTOR_TRIES || !['EMFILE', 'ENFILE'].includes(codeOf(error) ?? '')) throw error;
      await setTimeout(20 << attempt);
    }
  }
}
