import { setTimeout } from 'node:timers/promises';
import type { Job } from 'bullmq';
import type { KeyOptions, S3Options } from '../../api/options.js';
import { ReelcheckError } from '../../base/errors.js';
import { formatList, pluralize } from '../../base/words.js';
import { loadKeys } from '../keys.js';
import { createStorage } from '../run.js';
import { chooseJobs } from '../threads/local.js';
import { connect, type Link } from './link.js';
import { announce, type Company, nameWorker, PREFIX, QUEUE_NAME } from './presence.js';
import { Processor } from './processor.js';
import { Readers } from './readers.js';
import { resolveRoots } from './roots.js';
import { TIMINGS, type Timings, within } from './timings.js';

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

/** A file that has had this many workers die under it is given up: it may be what kills them. */
const MAX_STALLS = 3;

/** Starts taking jobs, and returns the function that stops it. */
function consume(
  { bullmq, redis }: Link,
  processor: Processor,
  concurrency: number,
  timings: Timings,
  onError: (error: Error) => void,
): () => Promise<void> {
  class ScanWorker extends bullmq.Worker<unknown> {
    override async processJob(
      job: Job<unknown>,
      token: string,
      mayFetch = () => true,
    ): Promise<Job<unknown> | undefined> {
      const next = await super.processJob(job, token, () => !processor.pauseAfter(job) && mayFetch());
      const pause = processor.pauseAfter(job);
      if (pause) await setTimeout(pause);
      return next ?? undefined;
    }

    /** `close` waits for Redis, without end if it has gone. */
    async stop(): Promise<void> {
      await within(timings.leave, this.close(redis.status !== 'ready'));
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
  worker.on('lockRenewalFailed', (jobIds) => processor.lose(jobIds));
  return () => worker.stop();
}

/** Takes scan jobs from the queue until `signal` aborts. Once it has started, it sits out any outage of Redis. */
export async function runWorker(options: WorkerOptions, timings = TIMINGS): Promise<void> {
  const { signal, log = () => {} } = options;
  const roots = await resolveRoots(options.roots);
  const jobs = chooseJobs(options.jobs, options.roots);
  const { keys } = await loadKeys(options);
  const link = await connect(options.queue, timings, signal).catch((error: unknown) => {
    if (!signal?.aborted) throw error;
  });
  if (!link) return;
  const { redis, shown } = link;
  const name = nameWorker(jobs);
  const company = await announce(redis, 'workers', name, timings.presence).catch((error: unknown) => {
    link.close();
    throw new ReelcheckError(`Cannot use Redis at ${shown}: ${link.explain(error)}.`);
  });

  let trouble: string | undefined;
  const onError = (error: unknown): void => {
    // Each attempt to reconnect is an error, twice a second.
    if (trouble === link.explain(error) || signal?.aborted) return;
    trouble = link.explain(error);
    log(`Trouble with Redis at ${shown}: ${trouble}. The worker carries on.`);
  };
  redis.on('ready', () => {
    trouble = undefined;
    log(`Connected to ${shown} again.`);
  });

  const reading = new AbortController();
  const storage = createStorage(options.s3, reading.signal, (notice) => processor.notify(notice));
  const readers = new Readers(storage, keys);
  const processor: Processor = new Processor(link, { name, roots, readers, keys, timings, log });
  await processor.keepTo(Promise.resolve(company));
  const stopConsuming = consume(link, processor, jobs, timings, onError);
  const under = formatList(roots.map(({ real }) => real));
  log(`Taking jobs from ${shown}, ${pluralize(jobs, 'file')} at a time, under ${under}.`);

  let hasForeignRun = false;
  async function beat(): Promise<Company> {
    const now = await announce(redis, 'workers', name, timings.presence);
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
      .keepTo(beat())
      .catch(onError)
      .finally(() => {
        beating = false;
      });
  }

  const stopped = stopConsuming();
  processor.stop();
  reading.abort();
  await stopped;
  if (redis.status === 'ready') await within(timings.leave, announce(redis, 'workers', name, 0).catch(onError));
  link.close();
  await readers.close();
  storage.close();
  log('Stopped.');
}
