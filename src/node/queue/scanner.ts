import { type Failure, ReadError, ReelcheckError, toFailure } from '../../base/errors.js';
import type { ContentKeys, ScanJob, Scanner, ScanResult } from '../../scan/job.js';
import { scan } from '../../scan/scan.js';
import { readStart, withSource } from '../../storage/source.js';
import type { Storage } from '../../storage/types.js';
import { Backlog, PendingScan } from './backlog.js';
import { RunChannel } from './channel.js';
import { connect, type RedisConnection } from './connection.js';
import type { Members } from './members.js';
import { ABANDONED, isFailure, PASSED_ON, readReply, readSender, readStatus, toUnreadable } from './messages.js';
import { QueueMonitor } from './monitor.js';
import { RetryPolicy } from './retry-policy.js';
import { endsWithin, type QueueTimings, TIMINGS } from './timings.js';

export interface QueueOptions {
  /** The run's own storage, used to tell a bad file from broken workers. Without it, only workers are blamed. */
  storage?: Storage;
  /** Keys are never sent. A file whose key is here counts as checked only if the worker had the same key. */
  keys?: ContentKeys;
  signal?: AbortSignal;
  notify?: (notice: string) => void;
}

/** Jobs kept in Redis for each file that the workers can read at once. */
const JOBS_PER_SLOT = 4;
const MIN_JOBS = 64;
const MAX_LOSSES = 10;
/** BullMQ's reason for a job that has outlived too many workers. */
const STALLED = 'job stalled more than allowable limit';
const OTHER_RELEASE = 'the workers are of another version; run the same release of reelcheck on every machine';

/** The run tries at least as much of a file as a worker reads before it first reports progress. */
const START_BYTES = 4 * 1024 * 1024;

/** Only a `ReadError` counts. A problem of this machine, such as its credentials, says nothing about the file. */
async function tryLocally(job: ScanJob, storage: Storage | undefined): Promise<Failure | undefined> {
  if (!storage) return undefined;
  try {
    if (job.depth === 'quick') await withSource(storage, job.file, (source) => scan(job, source));
    else await readStart(storage, job.file, START_BYTES);
  } catch (error) {
    if (error instanceof ReadError) return toFailure(error);
  }
  return undefined;
}

class QueueScanner implements Scanner {
  readonly #connection: RedisConnection;
  readonly #options: QueueOptions;
  readonly #channel: RunChannel;
  readonly #monitor: QueueMonitor;
  readonly #policy: RetryPolicy;
  readonly #backlog = new Backlog();
  readonly #abort = (): void => this.#end(this.#options.signal?.reason);
  #slots = 0;
  #sending: NodeJS.Immediate | undefined;
  #beatTimer: NodeJS.Timeout | undefined;
  #asking = false;
  /** Why Redis last failed to take jobs. */
  #refusal: string | undefined;
  #ended: { error: unknown } | undefined;

  constructor(connection: RedisConnection, options: QueueOptions, timings: QueueTimings) {
    this.#connection = connection;
    this.#options = options;
    this.#channel = new RunChannel(connection, timings);
    const notify = (notice: string): void => options.notify?.(notice);
    this.#monitor = new QueueMonitor(connection.safeUrl, timings, notify);
    this.#policy = new RetryPolicy(timings, notify, (job) => tryLocally(job, options.storage));
  }

  get capacity(): number {
    return Math.max(MIN_JOBS, this.#slots * JOBS_PER_SLOT);
  }

  async start(beat: number): Promise<void> {
    const members = await this.#channel.open({
      progress: (id, status) => this.#endOnError(() => this.#onStatus(id, status)),
      completed: (id, reply) => {
        if (reply !== ABANDONED) this.#endOnError(() => this.#onReply(id, reply));
      },
      failed: (id, reason) => {
        const message =
          reason === STALLED ? 'one worker after another died while reading it' : `on the worker: ${reason}`;
        const pending = this.#take(id);
        if (pending?.sent.size === 0) this.#settle(pending, toUnreadable(message.replace(/\.$/, '')));
      },
      gone: (id) => this.#endOnError(() => this.#resend(id)),
      error: (error) => this.#noteError(error),
    });
    if (this.#ended) return;
    this.#slots = members.slots;
    this.#policy.recordBeat(members);
    this.#beatTimer = setInterval(() => this.#endOnError(() => this.#beat()), beat);
    this.#options.signal?.addEventListener('abort', this.#abort);
  }

  scan(job: ScanJob, onBytes?: (bytes: number) => void): Promise<ScanResult> {
    return new Promise((resolve, reject) => {
      this.#options.signal?.throwIfAborted();
      if (this.#ended) throw this.#ended.error;
      if (this.#policy.hasOnlyForeignWorkers) resolve(toUnreadable(OTHER_RELEASE));
      else this.#enqueue(new PendingScan(job, resolve, reject, onBytes));
    });
  }

  close(): Promise<void> {
    this.#end(new ReelcheckError('The run has ended.'));
    return this.#channel.close();
  }

  #enqueue(pending: PendingScan): void {
    this.#backlog.add(pending);
    this.#sendSoon();
  }

  /** Sends the largest files first, and only enough to keep the workers busy, so that other runs get their turn. */
  #sendSoon(): void {
    this.#sending ??= setImmediate(() => {
      this.#sending = undefined;
      this.#add(this.#backlog.takeLargest(this.capacity));
    });
  }

  #add(files: PendingScan[]): void {
    if (files.length === 0) return;
    const jobs = files.map((pending) => {
      const sent = this.#backlog.markSent(pending);
      return { id: sent.id, job: pending.job, avoid: pending.workersToAvoid, sent };
    });
    // A job that Redis did not take is later found to be absent, and is sent again.
    this.#channel
      .add(jobs)
      .catch((error: unknown) => {
        this.#refusal = this.#connection.explain(error);
      })
      .finally(() => {
        for (const { sent } of jobs) sent.absences = 0;
      });
  }

  #onStatus(id: string, data: unknown): void {
    const [sent, status] = [this.#backlog.sent.get(id), readStatus(data)];
    if (!sent || !status) return;
    const { pending, stuckOn } = sent;
    const { file } = pending.job;
    this.#policy.recordStatus(status, file.location);
    sent.stuckOn = status.stuck ? status.worker : undefined;
    if (status.stuck) {
      // The stuck worker keeps what it has hashed, in case its store comes back first.
      const allStuck = [...pending.sent].every((each) => each.stuckOn);
      if (allStuck && this.#policy.hasOtherThan(pending.workersToAvoid)) this.#add([pending]);
    } else if (stuckOn) {
      for (const other of pending.sent) if (other !== sent) this.#withdraw(other.id);
    }
    if (status.bytes <= pending.reportedBytes || status.bytes > file.size) return;
    pending.onBytes?.(status.bytes - pending.reportedBytes);
    pending.reportedBytes = status.bytes;
  }

  /** Removes a job from the queue, unless a worker has already taken it. */
  #withdraw(id: string): void {
    this.#channel.remove(id).catch((error: unknown) => this.#noteError(error));
  }

  #take(id: string): PendingScan | undefined {
    this.#sendSoon();
    return this.#backlog.takeSent(id);
  }

  #onReply(id: string, reply: unknown): void {
    const pending = this.#take(id);
    if (!pending) return;
    const { location } = pending.job.file;
    const [result, sender] = [readReply(reply, pending.job, this.#options.keys), readSender(reply)];
    if (reply === PASSED_ON) {
      this.#retry(pending);
    } else if (sender && result.failure?.kind === 'unreadable') {
      this.#policy.recordFailure(sender, location, result.failure, isFailure(reply), pending.history);
      this.#retry(pending);
    } else {
      if (sender) this.#policy.recordSuccess(sender.worker, pending.history);
      this.#settle(pending, result);
    }
  }

  #retry(pending: PendingScan): void {
    if (pending.sent.size > 0) return;
    const next = this.#policy.decide(pending.job, pending.history);
    this.#backlog.failed.delete(pending);
    if (next === 'wait') this.#backlog.failed.add(pending);
    else if (next === 'send') this.#enqueue(pending);
    else this.#settle(pending, { failure: next });
  }

  #settle(pending: PendingScan, result: ScanResult): void {
    for (const { id } of pending.sent) {
      this.#take(id);
      this.#withdraw(id);
    }
    pending.resolve(result);
  }

  #beat(): void {
    this.#monitor.recordBeat();
    if (this.#asking) return;
    this.#asking = true;
    const added = [...this.#backlog.sent].filter(([, { absences }]) => absences !== undefined).map(([id]) => id);
    Promise.all([this.#channel.heartbeat(), this.#channel.findAbsent(added)])
      .then(
        ([members, absent]) => this.#endOnError(() => this.#onHeartbeat(members, absent)),
        (error: unknown) => this.#noteError(error),
      )
      .finally(() => {
        this.#asking = false;
      });
  }

  /** BullMQ recovers a job from a dead worker, but not from a Redis that has forgotten it. */
  #resend(id: string): void {
    const pending = this.#take(id);
    if (!pending || pending.sent.size > 0) return;
    this.#enqueue(pending);
    if (++pending.losses >= MAX_LOSSES) {
      const cause = this.#refusal ?? 'check that it keeps running and evicts no keys';
      throw new ReelcheckError(`Redis at ${this.#connection.safeUrl} lost the same job ${MAX_LOSSES} times: ${cause}.`);
    }
  }

  #onHeartbeat(members: Members, absent: Set<string>): void {
    if (this.#ended) return;
    this.#slots = members.slots;
    this.#policy.recordBeat(members);
    for (const id of absent) {
      const sent = this.#backlog.sent.get(id);
      if (!sent) continue;
      sent.absences = (sent.absences ?? 0) + 1;
      this.#monitor.checkSilence(sent.absences);
    }
    for (const pending of [...this.#backlog.failed]) this.#retry(pending);
    if (this.#policy.hasOnlyForeignWorkers)
      for (const { resolve } of this.#backlog.takeAll()) resolve(toUnreadable(OTHER_RELEASE));
    this.#monitor.recordAnswer(members, !this.#backlog.isEmpty);
    this.#sendSoon();
  }

  #noteError(error: unknown): void {
    this.#monitor.lastError = this.#connection.explain(error);
  }

  /** Timers and events have no caller to throw to, so an error in one ends the run. */
  #endOnError(act: () => void): void {
    try {
      act();
    } catch (error) {
      this.#end(error);
    }
  }

  #end(error: unknown): void {
    this.#ended ??= { error };
    clearInterval(this.#beatTimer);
    this.#options.signal?.removeEventListener('abort', this.#abort);
    for (const { reject } of this.#backlog.takeAll()) reject(error);
  }
}

/** A scanner whose jobs are read by `reelcheck worker` processes. `queue` is a `redis://` URL. */
export async function openQueue(queue: string, options: QueueOptions = {}, timings = TIMINGS): Promise<Scanner> {
  const connection = await connect(queue, timings, options.signal);
  const scanner = new QueueScanner(connection, options, timings);
  try {
    if (!(await endsWithin(timings.connect, scanner.start(timings.beat)))) throw new Error('it does not answer');
    return scanner;
  } catch (error) {
    await scanner.close();
    throw new ReelcheckError(`Cannot use Redis at ${connection.safeUrl}: ${connection.explain(error)}.`);
  }
}
