// A failed read may be the file's fault or the machine's, and the error seldom says which: a lost mount looks like a
// deleted file, and a wrong role like a forbidden object. So a file is blamed only if workers fail in the middle of it,
// or the run itself cannot begin to read it. Any other failure is as if there were no worker.
import { duration } from '../../base/duration.js';
import type { Failure } from '../../base/errors.js';
import type { ScanJob } from '../../scan/job.js';
import type { Sender, Status } from './messages.js';
import { type Company, describeWorker } from './presence.js';
import type { Timings } from './timings.js';

/** One worker's failure with one file. */
interface Attempt {
  failure: Failure;
  /** Whether the same worker might do better another time. */
  mayPass: boolean;
  /** The worker had some of the file before its read failed. */
  isPartial: boolean;
  /** By `performance.now()`. */
  time: number;
}

/** How one file has fared. */
export class History {
  /** Each worker's last attempt. */
  readonly attempts = new Map<string, Attempt>();
  last?: Attempt;
  tries = 0;
  partialTries = 0;
  /** The run's own try. */
  own?: { isDone: boolean; failure?: Failure };
  hasWaited = false;
  /** The workers that are to leave the next try to others. */
  avoid: string[] = [];
}

interface WorkerRecord {
  /** Since it last read anything. */
  failures: number;
  hasRead: boolean;
  /** The kinds of trouble that the user has been told of, and its last notice. */
  told: { failed?: boolean; stuck?: boolean; notice?: string };
}

/** Tries the start of a job on the run's own machine. It never rejects. */
type TryHere = (job: ScanJob) => Promise<Failure | undefined>;

/** The fewest tries of a file, and the number of workers whose failure settles it. */
const TRIES = 3;
/** The pause before another try grows to this many times the first. */
const MAX_BACKOFFS = 10;

/** A worker that fails this many reads in a row seems broken. */
const FAILURES_OF_BROKEN_WORKER = 8;

/** Follows the workers of one run, and decides what becomes of a file that one of them could not read. */
export class RetryPolicy {
  readonly #timings: Timings;
  readonly #notify: (notice: string) => void;
  readonly #tryHere: TryHere;
  readonly #records = new Map<string, WorkerRecord>();
  #live = new Set<string>();
  /** Beats for which there have been only workers of another version. */
  #allForeign = 0;
  /** Beats since files began to wait for a sound worker. They wait together, not each in turn. */
  #waited: number | undefined;

  constructor(timings: Timings, notify: (notice: string) => void, tryHere: TryHere) {
    this.#timings = timings;
    this.#notify = notify;
    this.#tryHere = tryHere;
  }

  /** A run that has had workers of its own version waits for them as for any that have left. */
  get hasOnlyForeignWorkers(): boolean {
    return this.#records.size === 0 && this.#allForeign * this.#timings.beat >= this.#timings.withoutSoundWorker;
  }

  hasOtherThan(workers: string[]): boolean {
    return [...this.#live].some((worker) => !workers.includes(worker));
  }

  beat({ workers, foreign }: Company): void {
    this.#live = workers;
    for (const worker of workers) this.#record(worker);
    this.#allForeign = foreign.workers ? this.#allForeign + 1 : 0;
    if (this.#waited !== undefined) this.#waited++;
  }

  /** `history` is that of a file which the worker has finished. */
  served(worker: string, history?: History): void {
    const record = this.#record(worker);
    // The wait is over, and the next trouble gets one of its own.
    if (history?.hasWaited || !record.hasRead) this.#waited = undefined;
    record.failures = 0;
    record.hasRead = true;
  }

  heard({ worker, stuck, notice }: Status, location: string): void {
    const { told } = this.#record(worker);
    if (notice !== undefined) {
      if (notice !== told.notice) this.#notify(`${describeWorker(worker)} says: ${notice}`);
      told.notice = notice;
    } else if (stuck) {
      const what = `has read nothing of ${location} for ${duration(this.#timings.stuck)}`;
      if (!told.stuck) this.#notify(`${describeWorker(worker)} ${what}. Any other worker may take its files too.`);
      told.stuck = true;
    } else this.served(worker);
  }

  failed({ worker, reach }: Sender, location: string, failure: Failure, mayPass: boolean, history: History): void {
    const record = this.#record(worker);
    record.failures++;
    if (!record.told.failed && this.hasOtherThan([worker])) {
      record.told.failed = true;
      this.#notify(`${describeWorker(worker)} could not read ${location}: ${failure.message}. Others will try.`);
    }
    const isPartial = mayPass && reach === 'bytes';
    history.last = { failure, mayPass, isPartial, time: performance.now() };
    history.attempts.set(worker, history.last);
    history.tries++;
    if (isPartial) history.partialTries++;
  }

  /** Send the file again now, ask again at the next beat, or give it up with this failure. */
  decide(job: ScanJob, history: History): 'send' | 'wait' | Failure {
    const { attempts, last, tries } = history;
    const tried = [...attempts.keys()];
    const hopeful = tried.filter((worker) => this.#live.has(worker) && attempts.get(worker)?.mayPass);
    const partial = hopeful.filter((worker) => attempts.get(worker)?.isPartial);
    const hasUntried = this.#live.size === 0 || this.hasOtherThan(tried);
    // Once all have tried, it goes back to those that came furthest.
    const again = partial.length > 0 ? partial : hopeful;
    history.avoid = tried.filter((worker) => hasUntried || !again.includes(worker));
    if (!last) return 'send';
    if (last.isPartial && history.partialTries >= TRIES && (partial.length >= TRIES || !hasUntried))
      return last.failure;

    // With many workers, each file must not go round them all.
    const seemsBroken = (worker: string): boolean => this.#record(worker).failures >= FAILURES_OF_BROKEN_WORKER;
    const allSeemBroken = tried.length >= TRIES && this.#live.size > 0 && [...this.#live].every(seemsBroken);
    const hasWitnesses = tried.filter((worker) => this.#record(worker).hasRead).length >= TRIES;
    if (hasUntried && !allSeemBroken && !hasWitnesses) return 'send';
    const isDue = performance.now() - last.time >= this.#timings.backoff * Math.min(tries, MAX_BACKOFFS);
    const retry = hasUntried || (again.length > 0 && isDue) ? 'send' : 'wait';
    if (partial.length > 0 || (again.length > 0 && tries < TRIES)) return retry;

    if (!history.own) {
      history.own = { isDone: false };
      void this.#tryHere(job).then((failure) => Object.assign(history, { own: { isDone: true, failure } }));
    }
    if (!history.own.isDone) return 'wait';
    if (history.own.failure) return history.own.failure;
    if (hasUntried && !allSeemBroken) return 'send';
    return this.#waitsForWorker(job.file.location, history, last.failure) ? retry : last.failure;
  }

  /** A sound worker may join, or a broken one be mended. Without a sign that any was sound, the set-up is wrong. */
  #waitsForWorker(location: string, history: History, { message }: Failure): boolean {
    const { beat, withoutWorker, withoutSoundWorker } = this.#timings;
    const hasHadSound = [...this.#records].some(
      ([worker, { hasRead, failures }]) =>
        (hasRead || failures === 0) && history.attempts.get(worker)?.mayPass !== false,
    );
    const limit = hasHadSound ? withoutWorker : withoutSoundWorker;
    if (this.#waited === undefined) {
      this.#notify(`No worker could read ${location}: ${message}. Waiting up to ${duration(limit)} for one that can.`);
    }
    this.#waited ??= 0;
    history.hasWaited = true;
    return this.#waited * beat < limit;
  }

  #record(worker: string): WorkerRecord {
    const record = this.#records.get(worker) ?? { failures: 0, hasRead: false, told: {} };
    this.#records.set(worker, record);
    return record;
  }
}
