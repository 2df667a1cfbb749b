import type { Job } from 'bullmq';
import { messageOf } from '../../base/errors.js';
import { formatBytes } from '../../base/words.js';
import type { ContentKeys, ScanResult } from '../../scan/job.js';
import { isS3 } from '../../storage/location.js';
import type { RedisConnection } from './connection.js';
import { isAlive, type Members } from './members.js';
import type { ScanReply, ScanRequest, ScanStatus } from './messages.js';
import { ABANDONED, createReply, PASSED_ON, readRequest, toUnreadable } from './messages.js';
import { confine, type Root } from './roots.js';
import type { ScannerPool } from './scanner-pool.js';
import type { QueueTimings } from './timings.js';

/** The data of a job is not trusted until `readRequest` has checked it. */
export type QueueJob = Job<unknown>;

export interface ProcessorOptions {
  /** The name of this worker. */
  name: string;
  roots: Root[];
  scanners: ScannerPool;
  keys?: ContentKeys;
  timings: QueueTimings;
  log(line: string): void;
}

const CANCEL_REASONS = {
  stopping: 'the worker is stopping',
  abandoned: 'its run has ended',
  lost: 'Redis no longer lists it as a job of this worker',
};

interface ActiveScan {
  request: ScanRequest;
  reporter: StatusReporter;
  stop: AbortController;
  ended: Promise<unknown>;
}

/** Reports the status of one file to its run: at most once a beat, and only if it has advanced or is stuck. */
class StatusReporter {
  bytes = 0;
  readonly #send: (status: Omit<ScanStatus, 'worker'>) => void;
  readonly #timer: NodeJS.Timeout;
  #reportedBytes = 0;
  #idleBeats = 0;
  #stuck = false;

  constructor({ beat, stuck }: QueueTimings, send: (status: Omit<ScanStatus, 'worker'>) => void) {
    this.#send = send;
    this.#timer = setInterval(() => {
      this.#idleBeats = this.bytes > this.#reportedBytes ? 0 : this.#idleBeats + 1;
      this.#stuck = this.#idleBeats * beat >= stuck;
      this.#reportedBytes = this.bytes;
      if (this.#idleBeats === 0 || this.#stuck) this.notify();
    }, beat);
  }

  advance(bytes: number): void {
    this.bytes += bytes;
  }

  notify(notice?: string): void {
    this.#send({ bytes: this.bytes, stuck: this.#stuck, notice });
  }

  end(): void {
    clearInterval(this.#timer);
  }
}

/** What a worker does with each job that BullMQ gives it. */
export class JobProcessor {
  readonly #connection: RedisConnection;
  readonly #options: ProcessorOptions;
  readonly #scans = new Map<string | undefined, ActiveScan>();
  readonly #pauses = new WeakMap<QueueJob, number>();
  #runs = new Set<string>();
  #workers = new Set<string>();
  /** Jobs passed on since a file was last read. */
  #passes = 0;
  #stopping = false;

  constructor(connection: RedisConnection, options: ProcessorOptions) {
    this.#connection = connection;
    this.#options = options;
  }

  async process(job: QueueJob, token?: string): Promise<ScanReply | typeof ABANDONED | typeof PASSED_ON> {
    const request = readRequest(job.data);
    if (typeof request === 'string') {
      this.#options.log(`Refused a job: ${request}.`);
      return createReply(toUnreadable(request));
    }
    if (!this.#runs.has(request.run) && !(await isAlive(this.#connection.redis, request.run))) return ABANDONED;
    if (this.#isForAnother(request)) {
      this.#pauses.set(job, Math.min(2 ** this.#passes++, this.#options.timings.beat));
      return PASSED_ON;
    }
    const earlier = this.#scans.get(job.id);
    // A job that stalled can come back to the worker that still has it. BullMQ renews locks by job Id, and would stop
    // renewing this one's when the earlier one ends.
    earlier?.stop.abort(CANCEL_REASONS.lost);
    await earlier?.ended.catch(() => {});
    if (earlier || this.#stopping) return this.#handBack(job, token);

    const { name, keys, timings, log } = this.#options;
    const stop = new AbortController();
    const reporter = new StatusReporter(timings, (status) => {
      if (this.#connection.redis.status === 'ready') job.updateProgress({ worker: name, ...status }).catch(() => {});
    });
    const ended = this.#read(request, stop.signal, reporter);
    this.#scans.set(job.id, { request, reporter, stop, ended });
    try {
      const result = await ended;
      return createReply(result, keys, { worker: name, reach: reporter.bytes > 0 ? 'bytes' : undefined });
    } catch {
      log(`Left ${request.job.file.location} unfinished: ${stop.signal.reason}.`);
      if (stop.signal.reason === CANCEL_REASONS.abandoned) return ABANDONED;
      if (stop.signal.reason === CANCEL_REASONS.lost) throw new this.#connection.bullmq.WaitingError();
      return this.#handBack(job, token);
    } finally {
      reporter.end();
      this.#scans.delete(job.id);
    }
  }

  /**
   * How long to pause after this job. BullMQ gives a job to whoever asks next, and a broken worker is always free. So a
   * worker that has passed a job on pauses, longer each time, to let another take it.
   */
  getPauseMs(job: QueueJob): number | undefined {
    return this.#pauses.get(job);
  }

  /** Cancels the jobs of runs that have gone. A job that starts after the heartbeat was sent is left alone. */
  async cancelOrphanedJobs(asking: Promise<Members>): Promise<void> {
    const scans = [...this.#scans.values()];
    ({ runs: this.#runs, workers: this.#workers } = await asking);
    for (const { request, stop } of scans) if (!this.#runs.has(request.run)) stop.abort(CANCEL_REASONS.abandoned);
  }

  /** Passes a notice about S3 on to the runs that are reading from it. */
  notify(notice: string): void {
    this.#options.log(notice);
    for (const { request, reporter } of this.#scans.values()) {
      if (isS3(request.job.file.location)) reporter.notify(notice);
    }
  }

  cancelLostJobs(jobIds: string[]): void {
    for (const id of jobIds) this.#scans.get(id)?.stop.abort(CANCEL_REASONS.lost);
  }

  /** Hands every job back to the queue. A file can take hours, and whoever sent SIGTERM will not wait. */
  stop(): void {
    this.#stopping = true;
    for (const { stop } of this.#scans.values()) stop.abort(CANCEL_REASONS.stopping);
  }

  /** Moves a job to the front of the queue, without counting an attempt. */
  async #handBack(job: QueueJob, token?: string): Promise<never> {
    await job.moveToWait(token);
    throw new this.#connection.bullmq.WaitingError();
  }

  #isForAnother({ avoid }: ScanRequest): boolean {
    return !!avoid?.includes(this.#options.name) && [...this.#workers].some((worker) => !avoid.includes(worker));
  }

  /** Rejects only when `signal` aborts. */
  async #read({ job }: ScanRequest, signal: AbortSignal, reporter: StatusReporter): Promise<ScanResult> {
    const { roots, scanners, log } = this.#options;
    const { location, size } = job.file;
    const started = performance.now();
    let result: ScanResult;
    try {
      const file = await confine(job.file, roots, signal);
      if (!file) {
        log(`Refused ${location}: it is under no root.`);
        return toUnreadable('the worker refused it, as it is under no --root of that worker once links are resolved');
      }
      result = await scanners.scan({ ...job, file }, signal, (bytes) => reporter.advance(bytes));
    } catch (error) {
      // The error may be the worker's own, such as a lost mount or missing credentials.
      result = toUnreadable(`on the worker: ${messageOf(error).replace(/\.$/, '')}`);
    }
    const { failure } = result;
    if (failure) {
      signal.throwIfAborted();
      log(`Could not read ${location}: ${failure.message}`);
    } else {
      this.#passes = 0;
      log(`Scanned ${location} (${formatBytes(size)}) in ${((performance.now() - started) / 1000).toFixed(1)} s.`);
    }
    return result;
  }
}
