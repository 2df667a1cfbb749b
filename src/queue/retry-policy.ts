// A failed read may be the file's fault or the machine's, and the error seldom says which: a lost mount looks like a
// deleted file, and a wrong role like a forbidden object. So a worker's failure is believed only as far as that worker
// is seen to read other things.
import { duration } from '../duration.js';
import type { Failure } from '../errors.js';
import { isS3 } from '../storage/location.js';
import type { Sender, Status } from './messages.js';
import { type Company, describeWorker } from './presence.js';
import type { Timings } from './timings.js';

/** One worker's failure with one file. */
export interface Attempt extends Sender {
  failure: Failure;
  /** Whether the same worker might do better another time. */
  mayPass: boolean;
  /** By `performance.now()`. */
  time: number;
}

interface WorkerRecord {
  /** Since it last read anything. */
  failures: number;
  /** When it last read from each store. */
  served: Map<string, number>;
  /** The kinds of trouble that the user has been told of, and its last notice. */
  told: { failed?: boolean; stuck?: boolean; notice?: string };
}

/** The fewest tries of a file, and the number of sound workers whose failure settles it. */
const TRIES = 3;

/** A worker that fails this many reads in a row seems broken. */
const FAILURES_OF_BROKEN_WORKER = 8;

/** A worker may reach one bucket and not another, or S3 and no disk. */
const storeOf = (location: string): string => (isS3(location) ? (location.split('/')[2] ?? '') : '/');

/** Follows the workers of one run, and decides what becomes of a file that one of them could not read. */
export class RetryPolicy {
  readonly #timings: Timings;
  readonly #notify: (notice: string) => void;
  readonly #records = new Map<string, WorkerRecord>();
  #live = new Set<string>();
  #hasHadWorker = false;
  /** Beats for which every worker has seemed broken, and for which there have been only those of another version. */
  #allBroken = 0;
  #allForeign = 0;
  /** Beats since files began to wait for a sound worker. They wait once, not each in turn. */
  #waited: number | undefined;

  constructor(timings: Timings, notify: (notice: string) => void) {
    this.#timings = timings;
    this.#notify = notify;
  }

  /** A run that has had workers of its own version waits for them as for any that have left. */
  get hasOnlyForeignWorkers(): boolean {
    return !this.#hasHadWorker && this.#isLong(this.#allForeign);
  }

  hasOtherThan(workers: string[]): boolean {
    return [...this.#live].some((worker) => !workers.includes(worker));
  }

  beat({ workers, foreign }: Company): void {
    const seemsBroken = (worker: string): boolean => this.#record(worker).failures >= FAILURES_OF_BROKEN_WORKER;
    this.#live = workers;
    this.#hasHadWorker ||= workers.size > 0;
    this.#allBroken = workers.size > 0 && [...workers].every(seemsBroken) ? this.#allBroken + 1 : 0;
    this.#allForeign = foreign.workers ? this.#allForeign + 1 : 0;
    if (this.#waited !== undefined) this.#waited++;
  }

  served(worker: string, location: string): void {
    const record = this.#record(worker);
    record.failures = 0;
    record.served.set(storeOf(location), performance.now());
    this.#allBroken = 0;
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
    } else this.served(worker, location);
  }

  failed({ worker, reach }: Sender, location: string, failure: Failure, mayPass: boolean): Attempt {
    const record = this.#record(worker);
    record.failures++;
    if (!record.told.failed && this.hasOtherThan([worker])) {
      record.told.failed = true;
      this.#notify(`${describeWorker(worker)} could not read ${location}: ${failure.message}. Others will try.`);
    }
    return { worker, reach, failure, mayPass, time: performance.now() };
  }

  /** Send the file again now, ask again at the next beat, or give it up with this failure. */
  decide(attempts: Attempt[], location: string): 'send' | 'wait' | Failure {
    const last = attempts.at(-1);
    if (!last) return 'send';
    const servedAt = ({ worker, reach }: Attempt): number | undefined =>
      reach === 'none' ? undefined : this.#record(worker).served.get(storeOf(location));
    // The worker had some of this file, or has had another from the same store since.
    const proven = attempts.filter((each) => each.reach === 'bytes' || (servedAt(each) ?? 0) > each.time);
    const credible = proven.at(-1) ?? attempts.findLast((each) => servedAt(each) !== undefined);
    const { failure } = credible ?? last;
    const tried = [...new Set(attempts.map(({ worker }) => worker))];
    if (new Set(proven.map(({ worker }) => worker)).size >= TRIES) return failure;
    // With many workers, all broken, each file must not go round them all.
    if (this.#isLong(this.#allBroken) && tried.length >= Math.min(TRIES, this.#live.size)) return failure;
    if (this.#live.size === 0 || this.hasOtherThan(tried)) return 'send';

    const pause = this.#timings.backoff * Math.min(attempts.length, TRIES);
    const retry = performance.now() - last.time >= pause ? 'send' : 'wait';
    if (last.mayPass && attempts.length < TRIES) return retry;
    if (credible || !last.mayPass) return failure;
    // No worker has shown that it can read from there. A sound one may join, or a mount may come back.
    if (this.#waited === undefined) {
      const wait = duration(this.#timings.withoutSoundWorker);
      this.#notify(`No worker could read ${location}: ${failure.message}. Waiting up to ${wait} for one that can.`);
    }
    this.#waited ??= 0;
    if (this.#isLong(this.#waited)) return failure;
    return last.reach === 'none' ? retry : 'wait';
  }

  #isLong(beats: number): boolean {
    return beats * this.#timings.beat >= this.#timings.withoutSoundWorker;
  }

  #record(worker: string): WorkerRecord {
    const record = this.#records.get(worker) ?? { failures: 0, served: new Map(), told: {} };
    this.#records.set(worker, record);
    return record;
  }
}
