// The entry point of every thread. It runs the module named in `workerData` on each task. An error ends the thread.
import { createRequire } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import type { ThreadTask } from '../threads/pool.js';

const work: (task: ThreadTask<unknown>) => Promise<unknown> = createRequire(import.meta.url)(workerData).default;

parentPort?.on('message', async (task: ThreadTask<unknown>) => parentPort?.postMessage(await work(task)));
