import type { Job } from 'bullmq';
import { messageOf, toFailure } from '../errors.js';
import type { ContentKeys, ScanResult } from '../scan/job.js';
import { byteSize } from '../words.js';
import type { Link } from './link.js';
import { ABANDONED, type Reply, type Request, readRequest, replyOf, unread } from './messages.js';
import { isAlive } from './presence.js';
import type { Readers } from './readers.js';
import { admit, type Root } from './roots.js';

export interface ProcessorOptions {
  roots: Root[];
  readers: Readers;
  keys?: ContentKeys;
  /** In milliseconds. */
  progressEvery: number;
  log(line: string): void;
}

/** Why a file is put down unfinished. */
const REASONS = {
  stopping: 'the worker is stopping',
  abandoned: 'its run has ended',
  lost: 'Redis no longer has it down to this worker',
};

interface Task {
  run: string;
  stop: AbortController;
  ended: Promise<unknown>;
}

/** What a worker does with each job that BullMQ gives it. */
export class Processor {
  readonly #link: Link;
  readonly #options: ProcessorOptions;
  readonly #tasks = new Map<string | undefined, Task>();
  #runs = new Set<string>();
  #stopping = false;

  constructor(link: Link, options: ProcessorOptions) {
    this.#link = link;
    this.#options = options;
  }

  /** A throw has BullMQ try the job again. */
  async process(job: Job<unknown>, token: string | undefined): Promise<Reply | typeof ABANDONED> {
    const request = readRequest(job.data);
    if (typeof request === 'string') {
      this.#options.log(`Refused a job: ${request}.`);
      return replyOf(unread(request));
    }
    if (!this.#runs.has(request.run) && !(await isAlive(this.#link.redis, request.run))) return ABANDONED;
    const earlier = this.#tasks.get(job.id);
    // A job that stalled can come back to the worker that still has it. BullMQ renews locks by job Id, and would stop
    // renewing this one's when the earlier one ends.
    earlier?.stop.abort(REASONS.lost);
    await earlier?.ended.catch(() => {});
    if (earlier || this.#stopping) return this.#handBack(job, token);

    const stop = new AbortController();
    const ended = this.#read(job, request, stop.signal);
    this.#tasks.set(job.id, { run: request.run, stop, ended });
    try {
      return replyOf(await ended, this.#options.keys);
    } catch (error) {
      const { location } = request.job.file;
      if (!stop.signal.aborted) {
        this.#options.log(`Could not read ${location}: ${messageOf(error)}`);
        throw new Error(messageOf(error));
      }
      this.#options.log(`Left ${location} unfinished: ${stop.signal.reason}.`);
      if (stop.signal.reason === REASONS.abandoned) return ABANDONED;
      if (stop.signal.reason === REASONS.lost) throw new this.#link.bullmq.WaitingError();
      return this.#handBack(job, token);
    } finally {
      this.#tasks.delete(job.id);
    }
  }

  /** Puts down the files of runs that have gone. Only those in hand before the question was asked are judged by it. */
  async keepTo(asking: Promise<Set<string>>): Promise<void> {
    const tasks = [...this.#tasks.values()];
    this.#runs = await asking;
    for (const { run, stop } of tasks) if (!this.#runs.has(run)) stop.abort(REASONS.abandoned);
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

  async #read(job: Job<unknown>, request: Request, signal: AbortSignal): Promise<ScanResult> {
    const { roots, readers, progressEvery, log } = this.#options;
    const { location, size } = request.job.file;
    const started = performance.now();
    let [bytes, told] = [0, started];
    const onBytes = (more: number): void => {
      bytes += more;
      if (performance.now() - told < progressEvery || this.#link.redis.status !== 'ready') return;
      told = performance.now();
      job.updateProgress(bytes).catch(() => {});
    };

    let result: ScanResult;
    try {
      const file = await admit(request.job.file, roots);
      if (!file) {
        log(`Refused ${location}: it is under no root.`);
        return unread('the worker refused it, as it is under no --root of that worker once links are resolved');
      }
      result = await readers.scan({ ...request.job, file }, signal, onBytes);
    } catch (error) {
      result = { failure: toFailure(error) };
    }
    if (result.facts) {
      log(`Scanned ${location} (${byteSize(size)}) in ${((performance.now() - started) / 1000).toFixed(1)} s.`);
      return result;
    }
    signal.throwIfAborted();
    // The fault may be this machine's alone, or may pass. The last attempt's failure is the answer.
    const isLast = job.attemptsMade + 1 >= (job.opts.attempts ?? 1);
    if (result.failure.kind === 'unreadable' && !isLast) throw new Error(result.failure.message);
    log(`Could not read ${location}: ${result.failure.message}`);
    return result;
  }
}
