import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

/** Starting a thread takes as long as hashing this much, so a run with fewer bytes starts none. */
export const MIN_THREAD_BYTES = 32 * 1024 * 1024;
/** Handing a file to a running thread costs about as much as hashing this. */
export const MIN_TASK_BYTES = 512 * 1024;

const spares = new Map<string, Worker>();

/** Keeps an early thread for the first run that wants one. Until then, it does not keep the process alive. */
export function keepSpare(worker: string, thread: Worker): void {
  spares.set(worker, thread);
  thread.once('exit', () => spares.delete(worker)).unref();
}

/** A thread that runs one of `src/node/workers`. */
export function startThread(worker: string): Worker {
  const spare = spares.get(worker);
  if (spare) {
    spares.delete(worker);
    spare.ref();
    return spare;
  }
  // The workers are always the built ones, also when this file runs from source.
  const { resolve } = createRequire(import.meta.url);
  // Flags meant for the caller's entry point, such as --input-type, would stop a thread from starting.
  const thread = new Worker(resolve('#workers/thread'), { workerData: resolve(`#workers/${worker}`), execArgv: [] });
  // Between tasks there is no other listener, and an error with no listener ends the process.
  return thread.on('error', () => {});
}
