import { setMaxListeners } from 'node:events';
import type { CommonOptions, S3Options } from '../api/options.js';
import { ProgressMeter, type Run } from '../scan/run.js';
import { withArchives } from '../storage/archive/index.js';
import { waitForPool } from '../storage/disk/calls.js';
import { listOnDisk, statOnDisk } from '../storage/disk/list.js';
import { openOnDisk } from '../storage/disk/source.js';
import { onLongWait } from '../storage/disk/stalls.js';
import { isS3 } from '../storage/location.js';
import type { RangedStorage, Storage } from '../storage/types.js';

/** One run's storage, for disk, S3 and the archives in either. The AWS SDK is loaded at the first `s3://` location. */
export function createStorage(
  options: S3Options = {},
  signal?: AbortSignal,
  notify?: (notice: string) => void,
): Storage {
  if (signal && notify) onLongWait(notify, signal);
  let loading: Promise<RangedStorage> | undefined;
  let loaded: RangedStorage | undefined;
  const s3 = (): Promise<RangedStorage> => {
    loading ??= import('../storage/s3/index.js').then(({ createS3Storage }) => {
      loaded = createS3Storage(options, signal, {}, notify);
      return loaded;
    });
    return loading;
  };
  return withArchives({
    stat: async (location) => (isS3(location) ? (await s3()).stat(location) : statOnDisk(location)),
    list: async (folder, depth) => (isS3(folder) ? (await s3()).list(folder) : listOnDisk(folder, signal, depth)),
    open: async (file) => (isS3(file.location) ? (await s3()).open(file) : openOnDisk(file, signal)),
    traffic: () => loaded?.traffic(),
    close: () => loaded?.close(),
  });
}

/** Builds a `Run`, and ends it when the work is done or has failed. */
export async function withRun<T>(
  { signal, s3, onProgress }: CommonOptions,
  work: (run: Run) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  signal?.addEventListener('abort', abort);
  // Every open file and every request adds a listener.
  setMaxListeners(0, controller.signal);
  const progress = new ProgressMeter(onProgress);
  const storage = createStorage(s3, controller.signal, (notice) => progress.notice(notice));
  try {
    await waitForPool(controller.signal);
    const result = await work({ storage, signal: controller.signal, progress });
    signal?.throwIfAborted();
    return result;
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
    controller.abort();
    storage.close();
  }
}
