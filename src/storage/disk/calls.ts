// The main thread's calls to the file system, each with a time limit.
import { messageOf, ReadError, ReelcheckError } from '../../base/errors.js';
import { pluralize } from '../../base/words.js';
import { countStuck, type DiskWait, watchWait } from './stalls.js';

/** How the calls for one open file are made. */
export interface DiskCalls {
  /** `discard` gets a result that arrives after the wait was given up. */
  run<T>(call: () => T | Promise<T>, discard?: (late: T) => void): Promise<T>;
  /** Stops waiting for the pending calls. */
  cancel(): void;
  /** Whether a call that was given up may still be using the file, and its buffer. */
  readonly hasAbandonedCall: boolean;
}

/** Node makes the calls in a small pool of threads. A run leaves some free, so that it can still write its report. */
const POOL_SIZE = Number(process.env.UV_THREADPOOL_SIZE) || 4;
const MAX_CALLS = Math.max(1, Math.floor(POOL_SIZE * 0.75));

/** Calls that wait for a thread. A call is timed only once it starts, so a slow file does not time out the others. */
const queued = new Map<DiskWait, () => void>();
/** Started calls, with their files. A call stays here until it returns, even if its run has ended. */
const running = new Map<DiskWait, string>();

/** Refuses new calls when many are stuck. On a lost share, each file would wait for its timeout and lose a thread. */
export function findRefusal(): ReadError | undefined {
  const [ofLiveRuns, ofPool] = [countStuck(({ signal }) => !signal?.aborted), countStuck((each) => running.has(each))];
  if (ofLiveRuns < MAX_CALLS && ofPool < POOL_SIZE) return undefined;
  const reads = pluralize(Math.max(ofLiveRuns, ofPool), 'earlier read');
  return new ReadError(`it was not tried, because ${reads} got no answer; check the drive or the share`);
}

function startQueued(): void {
  const busy = new Set<DiskWait['signal']>();
  for (const [{ signal }, start] of queued) {
    if (running.size >= POOL_SIZE) return;
    if (busy.has(signal)) continue;
    if ([...running.keys()].filter((each) => each.signal === signal).length < MAX_CALLS) start();
    else busy.add(signal);
  }
}

/** What a queued call waits for, if the pool is full. Only the first queued call of each run reports it. */
function describeBlocker(wait: DiskWait): string | undefined {
  if (running.size < POOL_SIZE) return undefined;
  for (const each of queued.keys()) {
    if (each === wait) break;
    if (each.signal === wait.signal) return undefined;
  }
  const [oldest] = running.values();
  return `${oldest} (this and other earlier reads hold all ${POOL_SIZE} of Node's threads for files)`;
}

/** Waits, with a time limit, for a free thread. With the pool full, even a listing would wait silently for ever. */
export async function waitForPool(signal: AbortSignal): Promise<void> {
  if (running.size < POOL_SIZE) return;
  await new TimedCalls('', signal)
    .run(() => {})
    .catch((error: unknown) => {
      throw new ReelcheckError(`Cannot start the job: ${messageOf(error)}.`);
    });
}

export class TimedCalls implements DiskCalls {
  hasAbandonedCall = false;
  readonly #location: string;
  readonly #signal: AbortSignal | undefined;
  readonly #pending = new Set<(error: unknown) => void>();

  constructor(location: string, signal?: AbortSignal) {
    this.#location = location;
    this.#signal = signal;
  }

  run<T>(call: () => T | Promise<T>, discard?: (late: T) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const refusal = findRefusal();
      if (refusal) throw refusal;
      const giveUp = (error: unknown): void => {
        if (!this.#pending.delete(giveUp)) return;
        if (queued.delete(wait)) unwatch();
        else this.hasAbandonedCall = true;
        reject(error);
      };
      const stalledOn = (): string | undefined => {
        if (!queued.has(wait)) return this.#location;
        const late = findRefusal();
        if (late) giveUp(late);
        return late ? undefined : describeBlocker(wait);
      };
      const start = async (): Promise<void> => {
        queued.delete(wait);
        running.set(wait, this.#location);
        try {
          const result = await call();
          if (this.#pending.has(giveUp)) resolve(result);
          else discard?.(result);
        } catch (error) {
          reject(error);
        }
        this.#pending.delete(giveUp);
        unwatch();
        running.delete(wait);
        startQueued();
      };
      const wait: DiskWait = { signal: this.#signal, stalledOn, giveUp };
      const unwatch = watchWait(wait);
      this.#pending.add(giveUp);
      queued.set(wait, start);
      startQueued();
    });
  }

  cancel(): void {
    for (const giveUp of this.#pending) giveUp(new ReadError('it was closed while it was read'));
  }
}
