// A worker to be killed, with timings that the command has no option for. Its argument is JSON.
import { runWorker } from '../../../src/node/queue/worker.js';

const { options, timings } = JSON.parse(process.argv[2] ?? '');
await runWorker({ ...options, log: console.error }, timings);
