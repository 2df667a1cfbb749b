import type { ContentKeys, ScanJob, Scanner, ScanResult } from '../../scan/job.js';
import type { Storage } from '../../storage/types.js';
import { createLocalScanner } from '../threads/local-scanner.js';

/** The storage outlives any one job, so a job's reads are ended by closing what it has open. */
function closeOnAbort(signal: AbortSignal, storage: Storage): Storage {
  return {
    ...storage,
    async open(file) {
      const source = await storage.open(file);
      const close = (): Promise<void> => {
        signal.removeEventListener('abort', close);
        return source.close();
      };
      signal.addEventListener('abort', close);
      if (signal.aborted) await close();
      return { read: (offset, length) => source.read(offset, length), blocks: () => source.blocks(), close };
    },
  };
}

/** Keeps a scanner for each active job, so that one job can be stopped while the others go on. */
export class ScannerPool {
  readonly #storage: Storage;
  readonly #keys: ContentKeys | undefined;
  readonly #idle: { scanner: Scanner; stop: AbortController }[] = [];

  constructor(storage: Storage, keys: ContentKeys | undefined) {
    this.#storage = storage;
    this.#keys = keys;
  }

  async scan(job: ScanJob, signal: AbortSignal, onBytes: (bytes: number) => void): Promise<ScanResult> {
    signal.throwIfAborted();
    const reader = this.#idle.pop() ?? this.#create();
    const abort = (): void => reader.stop.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      return await reader.scanner.scan(job, onBytes);
    } finally {
      signal.removeEventListener('abort', abort);
      if (signal.aborted) await reader.scanner.close();
      else this.#idle.push(reader);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map(({ scanner }) => scanner.close()));
  }

  #create(): { scanner: Scanner; stop: AbortController } {
    const stop = new AbortController();
    const storage = closeOnAbort(stop.signal, this.#storage);
    return { scanner: createLocalScanner(storage, { jobs: 1, keys: this.#keys, signal: stop.signal }), stop };
  }
}
