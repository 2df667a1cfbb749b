import path from 'node:path';
import { Redis } from 'ioredis';
import { afterAll, describe, expect, onTestFinished, vi } from 'vitest';
import { openQueue, type QueueOptions } from '../../../src/node/queue/scanner.js';
import type { QueueTimings } from '../../../src/node/queue/timings.js';
import { runWorker, type WorkerOptions } from '../../../src/node/queue/worker.js';
import { hasRedis, killAll, type RedisServer, start, startRedis } from './processes.js';

afterAll(killAll);

/** Quick to notice and slow to give up, so that a busy machine fails no test. A test shortens what it is about. */
export const BRISK: QueueTimings = {
  beat: 50,
  lease: 60_000,
  lock: 60_000,
  stalledCheck: 200,
  backoff: 10,
  stuck: 60_000,
  withoutHealthyWorker: 200,
  connect: 60_000,
  leave: 20_000,
  withoutRedis: 60_000,
  withoutWorker: 60_000,
};

export function describeWithRedis(name: string, tests: () => void) {
  const found = hasRedis();
  // Written directly, since vitest shows no console output of a file whose tests are all skipped.
  if (!found) process.stderr.write(`Skipped the tests of "${name}": redis-server is not installed.\n`);
  describe.skipIf(!found)(name, tests);
}

export function eventually<T>(check: () => T | Promise<T>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}

/** A server for this test alone, and a connection for looking into it. */
export async function useRedis(args?: string[]): Promise<RedisServer & { client: Redis }> {
  const server = await startRedis(args);
  const client = new Redis(server.url, { lazyConnect: true, maxRetriesPerRequest: null }).on('error', () => {});
  onTestFinished(() => {
    client.disconnect();
    return server.close();
  });
  return { ...server, client };
}

/** A worker in this process, once it is taking jobs. */
export async function useWorker(options: WorkerOptions, timings: Partial<QueueTimings> = {}) {
  const lines: string[] = [];
  const stopping = new AbortController();
  const ended = runWorker(
    { jobs: 1, ...options, signal: stopping.signal, log: (line) => lines.push(line) },
    { ...BRISK, ...timings },
  );
  const stop = () => {
    stopping.abort();
    return ended;
  };
  onTestFinished(stop);
  await Promise.race([ended, eventually(() => expect(lines[0]).toMatch(/^Taking jobs/))]);
  return { lines, stop, scanned: () => lines.filter((line) => line.startsWith('Scanned')).length };
}

/** A worker in a process of its own, whose files are given to another a second after it dies. */
export async function useDoomedWorker(options: WorkerOptions) {
  const settings = JSON.stringify({ options: { jobs: 1, ...options }, timings: { ...BRISK, lock: 1000 } });
  const worker = start(process.execPath, [
    '--import',
    'tsx',
    path.join(import.meta.dirname, 'brisk-worker.ts'),
    settings,
  ]);
  onTestFinished(async () => void (await worker.stop('SIGKILL')));
  await worker.says(/Taking jobs/);
  return worker;
}

export async function useRun(queue: string, options: QueueOptions = {}, timings: Partial<QueueTimings> = {}) {
  const notices: string[] = [];
  const scanner = await openQueue(
    queue,
    { notify: (each) => notices.push(each), ...options },
    { ...BRISK, ...timings },
  );
  onTestFinished(() => scanner.close());
  return Object.assign(scanner, { notices });
}
