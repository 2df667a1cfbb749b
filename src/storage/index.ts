import { listOnDisk, statOnDisk } from './disk/list.js';
import { openOnDisk } from './disk/source.js';
import { onLongWait } from './disk/stalls.js';
import { isS3 } from './location.js';
import type { ByteSource, S3Options, Storage, StoredFile } from './types.js';

/** Disk and S3 behind one face, for one run. The AWS SDK is loaded at the first `s3://` location. */
export function createStorage(
  options: S3Options = {},
  signal?: AbortSignal,
  notify?: (notice: string) => void,
): Storage {
  if (signal && notify) onLongWait(notify, signal);
  let loading: Promise<Storage> | undefined;
  let loaded: Storage | undefined;
  const s3 = (): Promise<Storage> => {
    loading ??= import('./s3/index.js').then(({ createS3Storage }) => {
      loaded = createS3Storage(options, signal, {}, notify);
      return loaded;
    });
    return loading;
  };
  return {
    stat: async (location) => (isS3(location) ? (await s3()).stat(location) : statOnDisk(location)),
    list: async (folder) => (isS3(folder) ? (await s3()).list(folder) : listOnDisk(folder, signal)),
    open: async (file) => (isS3(file.location) ? (await s3()).open(file) : openOnDisk(file, signal)),
    traffic: () => loaded?.traffic(),
    close: () => loaded?.close(),
  };
}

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
