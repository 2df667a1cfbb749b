import { setMaxListeners } from 'node:events';
import type { CommonOptions } from '../api/options.js';
import { ProgressMeter } from '../scan/progress.js';
import { waitForPool } from '../storage/disk/calls.js';
import { createStorage } from '../storage/index.js';
import type { Storage } from '../storage/types.js';

/** What lasts for one call of the library. */
export interface Run {
  storage: Storage;
  /** Aborted by the caller's signal, and when the call ends, so that an error in one file stops the reading of all. */
  signal: AbortSignal;
  /** The storage's notices go through it. */
  progress: ProgressMeter;
}

export async function withRun<T>(
  { signal, s3, onProgress }: CommonOptions,
  work: (run: Run) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  signal?.addEventListener('abort', abort);
  // Every file and request in flight listens.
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
