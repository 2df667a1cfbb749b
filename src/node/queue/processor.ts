import type { Job } from 'bullmq';
import { messageOf } from '../../base/errors.js';
import { formatBytes } from '../../base/words.js';
import type { ContentKeys, ScanResult } from '../../scan/job.js';
import { isS3 } from '../../storage/location.js';
import type { Link } from './link.js';
import { ABANDONED, PASSED, type Reply, type Request, readRequest, replyOf, type Status, unread } from './messages.js';
import { type Company, isAlive } from './presence.js';
import type { Readers } from './readers.js';
import { admit, type Root } from './roots.js';
import type { Timings } from './timings.js';

export interface ProcessorOptions {
  /** This worker's. */
  name: string;
  roots: Root[];
  readers: Readers;
  keys?: ContentKeys;
  timings: Timings;
  log(line: string): void;
}

/** Why a file is put down unfinished. */
const REASONS = {
  stopping: 'the worker is stopping',
  abandoned: 'its run has ended',
  lost: 'Redis no longer has it down to this worker',
};

interface Task {
  request: Request;
  reporter: Reporter;
  stop: AbortController;
  ended: Promise<unknown>;
}

/** Tells a run how one of its files is getting on: at most once a beat, and only when there is news or it is stuck. */
class Reporter {
  bytes = 0;
  readonly #worker: string;
  readonly #send: (status: Status) => void;
  readonly #timer: NodeJS.Timeout;
  #told = 0;
  #idleBeats = 0;
  #stuck = false;

  constructor(worker: string, { beat, stuck }: Timings, send: (status: Status) => void) {
    this.#worker = worker;
    this.#send = send;
    this.#timer = setInterval(() => {
      this.#idleBeats = this.bytes > this.#told ? 0 : this.#idleBeats + 1;
      this.#stuck = this.#idleBeats * beat >= stuck;
      this.#told = this.bytes;
      if (this.#idleBeats === 0 || this.#stuck) this.notify();
    }, beat);
  }

  advance(bytes: number): void {
    this.bytes += bytes;
  }

  notify(notice?: string): void {
    this.#send({ worker: this.#worker, bytes: this.bytes, stuck: this.#stuck, notice });
  }

  end(): void {
    clearInterval(this.#timer);
  }
}

/** What a worker does with each job that BullMQ gives it. */
export class Processor {
  readonly #link: Link;
  readonly #options: ProcessorOptions;
  readonly #tasks = new Map<string | undefined, Task>();
  readonly #pauses = new WeakMap<Job<unknown>, number>();
  #runs = new Set<string>();
  #workers = new Set<string>();
  /** Jobs passed on since a file was last read. */
  #passes = 0;
  #stopping = false;

  constructor(link: Link, options: ProcessorOptions) {
    this.#link = link;
    this.#options = options;
  }

  async process(job: Job<unknown>, token: string | undefined): Promise<Reply | typeof ABANDONED | typeof PASSED> {
    const request = readRequest(job.data);
    if (typeof request === 'string') {
      this.#options.log(`Refused a job: ${request}.`);
      return replyOf(unread(request));
    }
    if (!this.#runs.has(request.run) && !(await isAlive(this.#link.redis, request.run))) return ABANDONED;
    if (this.#isForAnother(request)) {
      this.#pauses.set(job, Math.min(2 ** this.#passes++, this.#options.timings.beat));
      return PASSED;
    }
    const earlier = this.#tasks.get(job.id);
    // A job that stalled can come back to the worker that still has it. BullMQ renews locks by job Id, and would stop
    // renewing this one's when the earlier one ends.
    earlier?.stop.abort(REASONS.lost);
    await earlier?.ended.catch(() => {});
    if (earlier || this.#stopping) return this.#handBack(job, token);

    const { name, keys, timings, log } = this.#options;
    const stop = new AbortController();
    const reporter = new Reporter(name, timings, (status) => {
      if (this.#link.redis.status === 'ready') job.updateProgress({ ...status }).catch(() => {});
    });
    const ended = this.#read(request, stop.signal, reporter);
    this.#tasks.set(job.id, { request, reporter, stop, ended });
    try {
      const result = await ended;
      return replyOf(result, keys, { worker: name, reach: reporter.bytes > 0 ? 'bytes' : undefined });
    } catch {
      log(`Left ${request.job.file.location} unfinished: ${stop.signal.reason}.`);
      if (stop.signal.reason === REASONS.abandoned) return ABANDONED;
      if (stop.signal.reason === REASONS.lost) throw new this.#link.bullmq.WaitingError();
      return this.#handBack(job, token);
    } finally {
      reporter.end();
      this.#tasks.delete(job.id);
    }
  }

  /**
   * BullMQ gives a job to whoever asks next, and a broken worker is always free. So once it has passed a job on, it
   * stays away for this many milliseconds, longer each time, which leaves that job to the others.
   */
  pauseAfter(job: Job<unknown>): number | undefined {
    return this.#pauses.get(job);
  }

  /** Puts down the files of runs that have gone. Only those in hand before the question was asked are judged by it. */
  async keepTo(asking: Promise<Company>): Promise<void> {
    const tasks = [...this.#tasks.values()];
    ({ runs: this.#runs, workers: this.#workers } = await asking);
    for (const { request, stop } of tasks) if (!this.#runs.has(request.run)) stop.abort(REASONS.abandoned);
  }

  /** Passes on what S3 has to say to the runs that wait for it. */
  notify(notice: string): void {
    this.#options.log(notice);
    for (const { request, reporter } of this.#tasks.values()) {
      if (isS3(request.job.file.location)) reporter.notify(notice);
    }
  }

  lose(jobIds: string[]): void {
    for (const id of jobIds) this.#tasks.get(id)?.stop.abort(REASONS.lost);
  }

  /** Hands back every file: one can take hours, and whoever sent SIGTERM will not wait. */
  stop(): void {
    this.#stopping = true;
    for (const { stop } of this.#tasks.values()) stop.abort(REASONS.stopping);
  }

  /** To the front of the queue, without counting an attempt. */
  async #handBack(job: Job<unknown>, token: string | undefined): Promise<never> {
    await job.moveToWait(token);
    throw new this.#link.bullmq.WaitingError();
  }

  #isForAnother({ avoid }: Request): boolean {
    return !!avoid?.includes(this.#options.name) && [...this.#workers].some((worker) => !avoid.includes(worker));
  }

  /** Rejects only when `signal` aborts. */
  async #read({ job }: Request, signal: AbortSignal, reporter: Reporter): Promise<ScanResult> {
    const { roots, readers, log } = this.#options;
    const { location, size } = job.file;
    const started = performance.now();
    let result: ScanResult;
    try {
      const file = await admit(job.file, roots, signal);
      if (!file) {
        log(`Refused ${location}: it is under no root.`);
        return unread('the worker refused it, as it is under no --root of that worker once links are resolved');
      }
      result = await readers.scan({ ...job, file }, signal, (bytes) => reporter.advance(bytes));
    } catch (error) {
      // Such as a lost mount, or no credentials.
      result = unread(`on the worker: ${messageOf(error).replace(/\.$/, '')}`);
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
