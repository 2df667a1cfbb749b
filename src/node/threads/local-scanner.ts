import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import type { MessagePort } from 'node:worker_threads';
import pLimit from 'p-limit';
import { ReelcheckError, toFailure } from '../../base/errors.js';
import type { ContentKeys, ScanJob, Scanner, ScanResult } from '../../scan/job.js';
import { runScan } from '../../scan/scan.js';
import { isOnSlowDrive } from '../../storage/disk/drive.js';
import { isS3 } from '../../storage/location.js';
import type { Storage } from '../../storage/types.js';
import { ThreadPool } from './pool.js';
import { MIN_TASK_BYTES, MIN_THREAD_BYTES } from './start-thread.js';

export interface ScanInput {
  job: ScanJob;
  keys?: ContentKeys;
  /** For a job that takes stills: see `serveStills`. */
  stills?: MessagePort;
}

type OnBytes = (bytes: number) => void;

interface EarlyScan {
  result: Promise<ScanResult>;
  stop: AbortController;
  onBytes: OnBytes;
  /** Bytes that were read before the scan was asked for. */
  unreportedBytes: number;
}

interface LocalOptions {
  /** Files read at once. */
  jobs: number;
  keys?: ContentKeys;
  signal?: AbortSignal;
}

/** Eight threads hash faster than all but the rarest storage can feed them, and each costs memory. */
const MAX_DEFAULT_JOBS = 8;
/** A file that has to come from tape must not keep the rest of its package waiting. */
const MAX_HEAD_START_MS = 1000;

/** The number of files to read at once: the user's, or one that suits the processors and the drives. */
export function chooseJobs(jobs: number | undefined, locations: string[]): number {
  if (jobs !== undefined) {
    if (!Number.isInteger(jobs) || jobs < 1)
      throw new ReelcheckError(`jobs must be a whole number from 1, not ${jobs}.`);
    return jobs;
  }
  if (locations.some((location) => !isS3(location) && isOnSlowDrive(location))) return 1;
  // A read from S3 mostly waits, so it is worth having more of them than there are processors.
  return locations.some(isS3) ? MAX_DEFAULT_JOBS : Math.min(availableParallelism(), MAX_DEFAULT_JOBS);
}

/** Scans on this machine: the largest waiting file first, since the run cannot end before it does. */
export function createLocalScanner(storage: Storage, { jobs, keys, signal }: LocalOptions): Scanner {
  const threads = new ThreadPool<ScanInput, ScanResult>('scan', jobs, storage, signal);
  const limit = pLimit(jobs);
  const waiting: { size: number; run(): Promise<void> }[] = [];
  let sorted = true;
  let bytesAsked = 0;
  let closed = false;
  const anticipated = new Map<string, EarlyScan>();

  async function run(job: ScanJob, onBytes: OnBytes | undefined, stop: AbortSignal | undefined): Promise<ScanResult> {
    stop?.throwIfAborted();
    if (closed) throw new ReelcheckError('The run has ended.');
    const stills = job.plan?.stills && (await import('./stills.js'));
    if (job.depth === 'quick' || bytesAsked < MIN_THREAD_BYTES || job.file.size < MIN_TASK_BYTES) {
      return runScan(job, storage, { keys, takeStill: stills?.takeStill, onBlock: (block) => onBytes?.(block.length) });
    }
    const served = stills?.serveStills();
    return threads
      .run({ job, keys, stills: served?.port }, [job.file], onBytes, served && [served.port], stop)
      .catch((error: unknown) => ({ failure: toFailure(error) }))
      .finally(served?.close);
  }

  function runLargest(): Promise<void> | undefined {
    if (!sorted) waiting.sort((a, b) => a.size - b.size);
    sorted = true;
    return waiting.pop()?.run();
  }

  function enqueue(job: ScanJob, onBytes?: OnBytes, stop = signal): Promise<ScanResult> {
    return new Promise((resolve, reject) => {
      bytesAsked += job.file.size;
      waiting.push({ size: job.file.size, run: () => run(job, onBytes, stop).then(resolve, reject) });
      sorted = false;
      void limit(runLargest);
    });
  }

  /** Resolves when the first bytes have been read, or none will be. */
  function startEarly(job: ScanJob): Promise<unknown> {
    return new Promise((begun) => {
      const stop = new AbortController();
      const either = signal ? AbortSignal.any([signal, stop.signal]) : stop.signal;
      const early: EarlyScan = {
        stop,
        result: enqueue(job, (bytes) => early.onBytes(bytes), either),
        unreportedBytes: 0,
        onBytes(bytes) {
          early.unreportedBytes += bytes;
          begun(undefined);
        },
      };
      early.result.then(begun, begun);
      anticipated.set(JSON.stringify(job), early);
    });
  }

  return {
    capacity: jobs,
    scan(job, onBytes) {
      const early = anticipated.get(JSON.stringify(job));
      if (!early) return enqueue(job, onBytes);
      anticipated.delete(JSON.stringify(job));
      early.onBytes = (bytes) => onBytes?.(bytes);
      early.onBytes(early.unreportedBytes);
      return early.result;
    },
    async anticipate(likely) {
      const large = likely
        .filter(({ file }) => file.size >= MIN_THREAD_BYTES)
        .sort((a, b) => b.file.size - a.file.size);
      const begun = Promise.all(large.slice(0, jobs).map(startEarly));
      await Promise.race([begun, setTimeout(MAX_HEAD_START_MS, undefined, { ref: false })]);
      return () => {
        for (const { stop } of anticipated.values()) stop.abort();
        anticipated.clear();
      };
    },
    release: () => void threads.close(),
    close() {
      closed = true;
      return threads.close();
    },
  };
}
