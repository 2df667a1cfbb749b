import { setTimeout } from 'node:timers/promises';
import type { KeyOptions, S3Options } from '../../api/options.js';
import { ReelcheckError } from '../../base/errors.js';
import { formatList, pluralize } from '../../base/words.js';
import { loadContentKeys } from '../keys.js';
import { createStorage, withRun } from '../run.js';
import { chooseJobs } from '../threads/local-scanner.js';
import { connect, type RedisConnection } from './connection.js';
import { createWorkerName, heartbeat, type Members, PREFIX, QUEUE_NAME } from './members.js';
import { JobProcessor, type QueueJob } from './processor.js';
import { resolveRoots } from './roots.js';
import { ScannerPool } from './scanner-pool.js';
import { endsWithin, type QueueTimings, TIMINGS } from './timings.js';

export interface WorkerOptions extends KeyOptions {
  /** A `redis://` URL. */
  queue: string;
  /** The folders and S3 prefixes that jobs may name files under. */
  roots: string[];
  /** Files read at once. */
  jobs?: number;
  s3?: S3Options;
  /** Stops the worker: it hands its files back, and the promise resolves. */
  signal?: AbortSignal;
  log?: (line: string) => void;
}

/** A file is given up when this many workers have died while reading it, since it may be what kills them. */
const MAX_STALLS = 3;

/** Starts taking jobs, and returns the function that stops it. */
function consume(
  { bullmq, redis }: RedisConnection,
  processor: JobProcessor,
  concurrency: number,
  timings: QueueTimings,
  onError: (error: Error) => void,
): () => Promise<void> {
  class ScanWorker extends bullmq.Worker<unknown> {
    override async processJob(job: QueueJob, token: string, mayFetch = () => true): Promise<QueueJob | undefined> {
      const next = await super.processJob(job, token, () => !processor.getPauseMs(job) && mayFetch());
      const pause = processor.getPauseMs(job);
      if (pause) await setTimeout(pause);
      return next ?? undefined;
    }

    /** `close` alone would wait for ever if Redis has gone. */
    async stop(): Promise<void> {
      await endsWithin(timings.leave, this.close(redis.status !== 'ready'));
      await this.lockManager.close();
      await this.getBackend().close(true);
    }
  }
  const worker = new ScanWorker(QUEUE_NAME, (job, token) => processor.process(job, token), {
    connection: redis,
    prefix: PREFIX,
    concurrency,
    lockDuration: timings.lock,
    // A lock must be nearly new whenever an outage begins.
    lockRenewTime: Math.min(2 * timings.beat, timings.lock / 2),
    stalledInterval: timings.stalledCheck,
    maxStalledCount: MAX_STALLS,
    runRetryDelay: timings.beat,
    drainDelay: timings.beat / 1000,
  });
  worker.on('error', onError);
  worker.on('lockRenewalFailed', (jobIds) => processor.cancelLostJobs(jobIds));
  return () => worker.stop();
}

/** Takes scan jobs from the queue until `signal` aborts. Once it has started, it waits out any outage of Redis. */
export async function runWorker(options: WorkerOptions, timings = TIMINGS): Promise<void> {
  const { signal, log = () => {} } = options;
  const roots = await resolveRoots(options.roots);
  const jobs = chooseJobs(options.jobs, options.roots);
  const keys = await withRun({ s3: options.s3 }, ({ storage }) => loadContentKeys(options, storage));
  const connection = await connect(options.queue, timings, signal).catch((error: unknown) => {
    if (!signal?.aborted) throw error;
  });
  if (!connection) return;
  const { redis, safeUrl } = connection;
  const name = createWorkerName(jobs);
  const members = await heartbeat(redis, 'workers', name, timings.lease).catch((error: unknown) => {
    connection.close();
    throw new ReelcheckError(`Cannot use Redis at ${safeUrl}: ${connection.explain(error)}.`);
  });

  let lastError: string | undefined;
  const onError = (error: unknown): void => {
    // Each attempt to reconnect is an error, twice a second.
    if (lastError === connection.explain(error) || signal?.aborted) return;
    lastError = connection.explain(error);
    log(`Trouble with Redis at ${safeUrl}: ${lastError}. The worker continues.`);
  };
  redis.on('ready', () => {
    lastError = undefined;
    log(`Connected to ${safeUrl} again.`);
  });

  const reading = new AbortController();
  const storage = createStorage(options.s3, reading.signal, (notice) => processor.notify(notice));
  const scanners = new ScannerPool(storage, keys);
  const processor: JobProcessor = new JobProcessor(connection, { name, roots, scanners, keys, timings, log });
  await processor.cancelOrphanedJobs(Promise.resolve(members));
  const stopConsuming = consume(connection, processor, jobs, timings, onError);
  const under = formatList(roots.map(({ real }) => real));
  log(`Taking jobs from ${safeUrl}, ${pluralize(jobs, 'file')} at a time, under ${under}.`);

  let hasForeignRun = false;
  async function beat(): Promise<Members> {
    const now = await heartbeat(redis, 'workers', name, timings.lease);
    if (now.foreign.runs && !hasForeignRun)
      log('A run of another release of reelcheck is on the queue. This worker cannot take its jobs.');
    hasForeignRun = now.foreign.runs;
    return now;
  }

  let beating = false;
  while (!signal?.aborted) {
    await setTimeout(timings.beat, undefined, { signal }).catch(() => {});
    if (beating || signal?.aborted) continue;
    beating = true;
    void processor
      .cancelOrphanedJobs(beat())
      .catch(onError)
      .finally(() => {
        beating = false;
      });
  }

  const stopped = stopConsuming();
  processor.stop();
  reading.abort();
  await stopped;
  if (redis.status === 'ready') await endsWithin(timings.leave, heartbeat(redis, 'workers', name, 0).catch(onError));
  connection.close();
  await scanners.close();
  storage.close();
  log('Stopped.');
}
