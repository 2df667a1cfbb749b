import { constants, type Stats } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { ReadError } from '../errors.js';
import { grouped } from '../words.js';
import { versionOf } from './disk-list.js';
import { causeOf, codeOf } from './system-error.js';
import type { ByteSource, StoredFile } from './types.js';

export const BLOCK_SIZE = 2 * 1024 * 1024;

/** Blocks are handed from file to file, so that a thousand files do not leave a thousand for the collector. */
const spareBlocks: Buffer[] = [];

async function openHandle(location: string): Promise<FileHandle> {
  for (let attempt = 0; ; attempt++) {
    try {
      // Without O_NONBLOCK, a pipe put in the file's place since it was listed would hang the run.
      return await fs.open(location, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    } catch (error) {
      // Our own other files may be what uses up the limit, and they close soon.
      if (attempt < 5 && ['EMFILE', 'ENFILE'].includes(codeOf(error) ?? '')) await setTimeout(20 << attempt);
      else throw new ReadError(codeOf(error) === 'ENOENT' ? 'it was removed during the run' : causeOf(error));
    }
  }
}

export async function openOnDisk(file: StoredFile, signal?: AbortSignal): Promise<ByteSource> {
  const handle = await openHandle(file.location);
  let opened: Stats | undefined;

  async function confirmUnchanged(): Promise<void> {
    const now = await (opened ? fs.stat(file.location) : handle.stat()).catch((error: unknown) => {
      throw new ReadError(codeOf(error) === 'ENOENT' ? 'it was removed while it was read' : causeOf(error));
    });
    opened ??= now;
    const change =
      !now.isFile() || now.ino !== opened.ino
        ? 'was replaced'
        : now.size !== file.size
          ? `${now.size < file.size ? 'shrank' : 'grew'} from ${grouped(file.size)} to ${grouped(now.size)} bytes`
          : versionOf(now) !== file.version && 'was written to';
    if (change) throw new ReadError(`it ${change} during the run; wait until nothing is writing to it`);
  }

  async function fill(buffer: Buffer, offset: number): Promise<Buffer> {
    for (let filled = 0; filled < buffer.length; ) {
      signal?.throwIfAborted();
      const at = offset + filled;
      const { bytesRead } = await handle.read(buffer, filled, buffer.length - filled, at).catch((error: unknown) => {
        throw new ReadError(`at byte ${grouped(at)}, ${causeOf(error)}`);
      });
      if (bytesRead === 0) {
        await confirmUnchanged();
        throw new ReadError(`the drive gave only ${grouped(at)} of its ${grouped(file.size)} bytes`);
      }
      filled += bytesRead;
    }
    return buffer;
  }

  /** One block is read while the one before it is being used. */
  async function* blocks(): AsyncGenerator<Buffer> {
    const take = (): Buffer => spareBlocks.pop() ?? Buffer.allocUnsafeSlow(BLOCK_SIZE);
    let [filling, inUse] = [take(), take()];
    const start = (offset: number): Promise<Buffer> => {
      const read = fill(filling.subarray(0, Math.min(BLOCK_SIZE, file.size - offset)), offset);
      // It is awaited later, or not at all if the reader stops early.
      read.catch(() => {});
      return read;
    };
    let next = start(0);
    try {
      for (let offset = 0; offset < file.size; ) {
        const block = await next;
        offset += block.length;
        [filling, inUse] = [inUse, filling];
        next = start(offset);
        yield block;
      }
      await confirmUnchanged();
    } finally {
      await next.catch(() => {});
      spareBlocks.push(filling, inUse);
    }
  }

  await confirmUnchanged().catch(async (error: unknown) => {
    await handle.close();
    throw error;
  });
  return {
    async read(offset, length) {
      const bytes = await fill(Buffer.allocUnsafe(length), offset);
      await confirmUnchanged();
      return bytes;
    },
    blocks,
    close: () => handle.close().catch(() => {}),
  };
}
