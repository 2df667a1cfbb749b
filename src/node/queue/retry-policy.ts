// A failed read may be the fault of the file or of the machine, and the error seldom says which: a lost mount looks
// like a deleted file, and a wrong role like a forbidden object. So a file is blamed only if workers fail in the middle
// of it, or the run itself cannot begin to read it. Any other failure is treated as if there were no worker.

import type { Failure } from '../../base/errors.js';
import { formatDuration } from '../../base/words.js';
import type { ScanJob } from '../../scan/job.js';
import { describeWorker, type Members } from './members.js';
import type { ReplySender, ScanStatus } from './messages.js';
import type { QueueTimings } from './timings.js';

/** One worker's failure with one file. */
interface FailedAttempt {
  failure: Failure;
  /** Whether the same worker might do better another time. */
  isTransient: boolean;
  /** The worker had some of the file before its read failed. */
  isPartial: boolean;
  /** By `performance.now()`. */
  time: number;
}

/** The failed attempts to read one file. */
export class ScanHistory {
  /** Each worker's last attempt. */
  readonly attempts = new Map<string, FailedAttempt>();
  last?: FailedAttempt;
  tries = 0;
  partialTries = 0;
  /** The result of trying the file on the run's own machine. */
  own?: { isDone: boolean; failure?: Failure };
  hasWaited = false;
  /** The workers that are to leave the next try to others. */
  avoid: string[] = [];
}

interface WorkerRecord {
  /** Failures since the worker last read anything. */
  failures: number;
  hasRead: boolean;
  /** The kinds of trouble that have been reported to the user, and the worker's last notice. */
  reported: { failed?: boolean; stuck?: boolean; notice?: string };
}

/** Tries the start of a job on the run's own machine. It never rejects. */
type LocalTrial = (job: ScanJob) => Promise<Failure | undefined>;

/** A file is tried at least this often. The failures of this many workers also decide that it is bad. */
const MIN_TRIES = 3;
/** The pause before another try grows to this many times the first. */
const MAX_BACKOFF_FACTOR = 10;

/** A worker that fails this many reads in a row seems broken. */
const FAILURES_OF_BROKEN_WORKER = 8;

/** Follows the workers of one run, and decides what becomes of a file that one of them could not read. */
export class RetryPolicy {
  readonly #timings: QueueTimings;
  readonly #notify: (notice: string) => void;
  readonly #tryLocally: LocalTrial;
  readonly #records = new Map<string, WorkerRecord>();
  #live = new Set<string>();
  /** Heartbeats for which there have been only workers of another version. */
  #allForeign = 0;
  /** Heartbeats since files began to wait for a healthy worker. All files share one wait. */
  #waited: number | undefined;

  constructor(timings: QueueTimings, notify: (notice: string) => void, tryLocally: LocalTrial) {
    this.#timings = timings;
    this.#notify = notify;
    this.#tryLocally = tryLocally;
  }

  /** False once the run has had a worker of its own version: it then waits for that one to come back. */
  get hasOnlyForeignWorkers(): boolean {
    return this.#records.size === 0 && this.#allForeign * this.#timings.beat >= this.#timings.withoutHealthyWorker;
  }

  hasOtherThan(workers: string[]): boolean {
    return [...this.#live].some((worker) => !workers.includes(worker));
  }

  recordBeat({ workers, foreign }: Members): void {
    this.#live = workers;
    for (const worker of workers) this.#recordOf(worker);
    this.#allForeign = foreign.workers ? this.#allForeign + 1 : 0;
    if (this.#waited !== undefined) this.#waited++;
  }

  /** `history` is that of a file which the worker has finished. */
  recordSuccess(worker: string, history?: ScanHistory): void {
    const record = this.#recordOf(worker);
    // The wait is over, so the next trouble starts a new one.
    if (history?.hasWaited || !record.hasRead) this.#waited = undefined;
    record.failures = 0;
    record.hasRead = true;
  }

  recordStatus({ worker, stuck, notice }: ScanStatus, location: string): void {
    const { reported } = this.#recordOf(worker);
    if (notice !== undefined) {
      if (notice !== reported.notice) this.#notify(`${describeWorker(worker)} says: ${notice}`);
      reported.notice = notice;
    } else if (stuck) {
      const what = `has read nothing of ${location} for ${formatDuration(this.#timings.stuck)}`;
      if (!reported.stuck) this.#notify(`${describeWorker(worker)} ${what}. Any other worker may take its files too.`);
      reported.stuck = true;
    } else this.recordSuccess(worker);
  }

  recordFailure(
    { worker, reach }: ReplySender,
    location: string,
    failure: Failure,
    isTransient: boolean,
    history: ScanHistory,
  ): void {
    const record = this.#recordOf(worker);
    record.failures++;
    if (!record.reported.failed && this.hasOtherThan([worker])) {
      record.reported.failed = true;
      this.#notify(`${describeWorker(worker)} could not read ${location}: ${failure.message}. Others will try.`);
    }
    const isPartial = isTransient && reach === 'bytes';
    history.last = { failure, isTransient, isPartial, time: performance.now() };
    history.attempts.set(worker, history.last);
    history.tries++;
    if (isPartial) history.partialTries++;
  }

  /** Decides to send the file again now, to decide again at the next heartbeat, or to give it up with a failure. */
  decide(job: ScanJob, history: ScanHistory): 'send' | 'wait' | Failure {
    const { attempts, last, tries } = history;
    const tried = [...attempts.keys()];
    const retryable = tried.filter((worker) => this.#live.has(worker) && attempts.get(worker)?.isTransient);
    const partial = retryable.filter((worker) => attempts.get(worker)?.isPartial);
    const hasUntried = this.#live.size === 0 || this.hasOtherThan(tried);
    // Once all workers have tried, the file goes back to those that read some of it, if any did.
    const again = partial.length > 0 ? partial : retryable;
    history.avoid = tried.filter((worker) => hasUntried || !again.includes(worker));
    if (!last) return 'send';
    if (last.isPartial && history.partialTries >= MIN_TRIES && (partial.length >= MIN_TRIES || !hasUntried))
      return last.failure;

    // With many workers, it would take too long to try each file on all of them.
    const seemsBroken = (worker: string): boolean => this.#recordOf(worker).failures >= FAILURES_OF_BROKEN_WORKER;
    const allSeemBroken = tried.length >= MIN_TRIES && this.#live.size > 0 && [...this.#live].every(seemsBroken);
    const hasWitnesses = tried.filter((worker) => this.#recordOf(worker).hasRead).length >= MIN_TRIES;
    if (hasUntried && !allSeemBroken && !hasWitnesses) return 'send';
    const isDue = performance.now() - last.time >= this.#timings.backoff * Math.min(tries, MAX_BACKOFF_FACTOR);
    const retry = hasUntried || (again.length > 0 && isDue) ? 'send' : 'wait';
    if (partial.length > 0 || (again.length > 0 && tries < MIN_TRIES)) return retry;

    if (!history.own) {
      history.own = { isDone: false };
      void this.#tryLocally(job).then((failure) => Object.assign(history, { own: { isDone: true, failure } }));
    }
    if (!history.own.isDone) return 'wait';
    if (history.own.failure) return history.own.failure;
    if (hasUntried && !allSeemBroken) return 'send';
    return this.#waitsForWorker(job.file.location, history, last.failure) ? retry : last.failure;
  }

  /** A healthy worker may join, or a broken one be fixed. If none was ever healthy, the set-up is probably wrong. */
  #waitsForWorker(location: string, history: ScanHistory, { message }: Failure): boolean {
    const { beat, withoutWorker, withoutHealthyWorker } = this.#timings;
    const hasHadHealthy = [...this.#records].some(
      ([worker, { hasRead, failures }]) =>
        (hasRead || failures === 0) && history.attempts.get(worker)?.isTransient !== false,
    );
    const limit = hasHadHealthy ? withoutWorker : withoutHealthyWorker;
    if (this.#waited === undefined) {
      this.#notify(
        `No worker could read ${location}: ${message}. Waiting up to ${formatDuration(limit)} for one that can.`,
      );
    }
    this.#waited ??= 0;
    history.hasWaited = true;
    return this.#waited * beat < limit;
  }

  #recordOf(worker: string): WorkerRecord {
    const record = this.#records.get(worker) ?? { failures: 0, hasRead: false, reported: {} };
    this.#records.set(worker, record);
    return record;
  }
}
