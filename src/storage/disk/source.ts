import { readSync, type Stats } from 'node:fs';
import fs from 'node:fs/promises';
import { isMainThread } from 'node:worker_threads';
import { ReadError, ReelcheckError } from '../../base/errors.js';
import { allocateBlock } from '../../base/kernel.js';
import { formatNumber } from '../../base/words.js';
import { codeOf, describeSystemError } from '../system-error.js';
import type { RangedSource, StoredFile } from '../types.js';
import { type DiskCalls, TimedCalls } from './calls.js';
import { versionOf } from './list.js';
import { openHandle, retryWhileBusy } from './open.js';

export const BLOCK_SIZE = 2 * 1024 * 1024;
/** A slower average read comes from the drive, not the cache. A thread then reads this many blocks ahead. */
const CACHED_READ_MS = 0.7;
const READ_AHEAD_BLOCKS = 32;

/** A slow read is capped, since it may only mean that the thread lost its processor. */
function updateAverage(average: number, milliseconds: number): number {
  return average + (Math.min(milliseconds, 4 * CACHED_READ_MS) - average) / 8;
}

/** Blocks are reused from file to file, so that many files do not make much garbage. */
const spareBlocks: Buffer[] = [];

export async function openOnDisk(
  file: StoredFile,
  signal?: AbortSignal,
  calls: DiskCalls = new TimedCalls(file.location, signal),
): Promise<RangedSource> {
  /** Turns a system error into a `ReadError`. An abort or a `ReelcheckError` is thrown unchanged. */
  function fail(error: unknown, message: string): never {
    signal?.throwIfAborted();
    throw error instanceof ReelcheckError ? error : new ReadError(message);
  }

  const handle = await openHandle(file.location, calls, signal).catch((error: unknown) =>
    fail(error, codeOf(error) === 'ENOENT' ? 'it was removed during the run' : describeSystemError(error)),
  );
  let opened: Stats | undefined;

  async function close(): Promise<void> {
    calls.cancel();
    // `close` waits for every pending call, so it would never return if one is stuck.
    if (!calls.hasAbandonedCall) await calls.run(() => handle.close()).catch(() => {});
    if (handle.fd >= 0) void handle.close().catch(() => {});
  }

  async function confirmUnchanged(): Promise<void> {
    const now = await calls
      .run(() => (opened ? fs.stat(file.location) : handle.stat()))
      .catch((error: unknown) =>
        fail(error, codeOf(error) === 'ENOENT' ? 'it was removed while it was read' : describeSystemError(error)),
      );
    opened ??= now;
    const change =
      !now.isFile() || now.ino !== opened.ino
        ? 'was replaced'
        : now.size !== file.size
          ? `${now.size < file.size ? 'shrank' : 'grew'} from ${formatNumber(file.size)} to ${formatNumber(now.size)} bytes`
          : versionOf(now) !== file.version && 'was written to';
    if (change) throw new ReadError(`it ${change} during the run; wait until nothing is writing to it`);
  }

  async function fill(buffer: Buffer, offset: number, blocking = false): Promise<Buffer> {
    for (let filled = 0; filled < buffer.length; ) {
      signal?.throwIfAborted();
      const part = [buffer, filled, buffer.length - filled, offset + filled] as const;
      const call = async (): Promise<number> =>
        blocking ? readSync(handle.fd, ...part) : (await handle.read(...part)).bytesRead;
      const read = await retryWhileBusy(() => calls.run(call), signal).catch((error: unknown) =>
        fail(error, `at byte ${formatNumber(offset + filled)}, ${describeSystemError(error)}`),
      );
      if (read === 0) {
        await confirmUnchanged();
        throw new ReadError(
          `the drive gave only ${formatNumber(offset + filled)} of its ${formatNumber(file.size)} bytes`,
        );
      }
      filled += read;
    }
    return buffer;
  }

  /**
   * A block is read while the one before it is being used. But from the system's cache it is quicker for a worker
   * to read it itself, so a worker does that for as long as reads are that fast.
   */
  async function* range(from: number, to: number): AsyncGenerator<Buffer> {
    const take = (): Buffer => spareBlocks.pop() ?? allocateBlock(BLOCK_SIZE);
    let [filling, inUse] = [take(), take()];
    const start = (offset: number, blocking?: boolean): Promise<Buffer> =>
      fill(filling.subarray(0, Math.min(BLOCK_SIZE, to - offset)), offset, blocking);
    let next: Promise<Buffer> | undefined;
    let toReadAhead = isMainThread ? Number.POSITIVE_INFINITY : 0;
    let readMs = 0;
    try {
      for (let offset = from; offset < to; ) {
        const began = performance.now();
        const block = await (next ?? start(offset, !isMainThread));
        if (!next) readMs = updateAverage(readMs, performance.now() - began);
        if (!next && readMs > CACHED_READ_MS) toReadAhead += READ_AHEAD_BLOCKS;
        offset += block.length;
        next = undefined;
        if (toReadAhead > 0) {
          toReadAhead--;
          [filling, inUse] = [inUse, filling];
          next = start(offset);
          // The read is awaited later, or never if the consumer stops early.
          next.catch(() => {});
        }
        yield block;
      }
      await confirmUnchanged();
    } finally {
      await next?.catch(() => {});
      // A read that returns late must not fill a block of another file.
      if (!calls.hasAbandonedCall) spareBlocks.push(filling, inUse);
    }
  }

  await confirmUnchanged().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return {
    async read(offset, length) {
      const bytes = await fill(Buffer.allocUnsafe(length), offset);
      await confirmUnchanged();
      return bytes;
    },
    range,
    blocks: () => range(0, file.size),
    close,
  };
}
