// The main thread's calls to the file system, each with a time limit.
import { ReadError } from '../errors.js';
import { counted } from '../words.js';
import { stuckCount, watch } from './stalls.js';

/** How the calls for one open file are made. */
export interface DiskCalls {
  /** `discard` is given a result that comes when nobody is waiting for it any more. */
  run<T>(call: () => T | Promise<T>, discard?: (late: T) => void): Promise<T>;
  /** Stops waiting for the calls in hand. */
  cancel(): void;
  /** Whether a call that was given up may still be using the file, and its buffer. */
  readonly hasStray: boolean;
}

/** Node makes the calls in a small pool of threads. Some are kept free, so that a report can still be written. */
const MAX_CALLS = Math.max(1, Math.floor((Number(process.env.UV_THREADPOOL_SIZE) || 4) * 0.75));

/** On a share that has gone, every file would wait out its limit in turn, and leave one more thread behind. */
export function refusalIfStuck(): ReadError | undefined {
  if (stuckCount() < MAX_CALLS) return undefined;
  const reads = counted(stuckCount(), 'earlier read');
  return new ReadError(`it was not tried, because ${reads} got no answer; check the drive or the share`);
}

/** A call's time starts with its turn, so that one slow file does not use up the time of those behind it. */
const queued = new Set<() => void>();
let running = 0;

function startQueued(): void {
  for (const start of queued) {
    if (running >= MAX_CALLS) return;
    start();
  }
}

export class TimedCalls implements DiskCalls {
  hasStray = false;
  readonly #location: string;
  readonly #signal: AbortSignal | undefined;
  readonly #inHand = new Set<(error: unknown) => void>();

  constructor(location: string, signal?: AbortSignal) {
    this.#location = location;
    this.#signal = signal;
  }

  run<T>(call: () => T | Promise<T>, discard?: (late: T) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const refusal = refusalIfStuck();
      if (refusal) throw refusal;
      const giveUp = (error: unknown): void => {
        if (!this.#inHand.delete(giveUp)) return;
        if (queued.delete(start)) unwatch();
        else this.hasStray = true;
        reject(error);
      };
      const stalledOn = (): string | undefined => {
        if (!queued.has(start)) return this.#location;
        const late = refusalIfStuck();
        if (late) giveUp(late);
        return undefined;
      };
      const start = async (): Promise<void> => {
        queued.delete(start);
        running++;
        try {
          const result = await call();
          if (this.#inHand.has(giveUp)) resolve(result);
          else discard?.(result);
        } catch (error) {
          reject(error);
        }
        this.#inHand.delete(giveUp);
        unwatch();
        running--;
        startQueued();
      };
      const unwatch = watch({ signal: this.#signal, stalledOn, giveUp });
      this.#inHand.add(giveUp);
      queued.add(start);
      startQueued();
    });
  }

  cancel(): void {
    for (const giveUp of this.#inHand) giveUp(new ReadError('it was closed while it was read'));
  }
}
