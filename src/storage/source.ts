// Ways to read a `ByteSource` that do not depend on where its bytes are.
import type { ByteSource, Storage, StoredFile } from './types.js';

export async function withSource<T>(
  storage: Pick<Storage, 'open'>,
  file: StoredFile,
  use: (source: ByteSource) => Promise<T>,
): Promise<T> {
  const source = await storage.open(file);
  try {
    return await use(source);
  } finally {
    await source.close();
  }
}

/** The first `length` bytes of a file, or all of it. */
export async function readStart(storage: Storage, file: StoredFile, length = file.size): Promise<Buffer> {
  if (file.size === 0) return Buffer.alloc(0);
  return withSource(storage, file, (source) => source.read(0, Math.min(length, file.size)));
}

export function createMemorySource(bytes: Uint8Array): ByteSource {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    read: async (offset, length) => buffer.subarray(offset, offset + length),
    async *blocks() {
      yield buffer;
    },
    close: async () => {},
  };
}
