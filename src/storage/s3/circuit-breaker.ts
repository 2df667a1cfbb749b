import { formatDuration } from '../../base/words.js';
import type { S3Context, S3Tuning } from './context.js';
import { isRetryable, S3Fault } from './fault.js';
import { pause, unlessAborted } from './watchdog.js';

/** A cheap request that the store should serve. Gives the fault, if it does not. */
export type Probe = () => Promise<S3Fault | undefined>;

/** The key under which a listing or a HEAD is recorded. No object has an empty key. */
export const LOOK_UP = '';

/** Objects kept to probe with: the first that were seen, and the latest two. */
const MAX_PROBES = 4;

/** The breaker trips when this many objects are given up in a row, and no probe shows that the store works. */
const MAX_GIVEN_UP_WITHOUT_PROBE = 4;
/** With this many it trips whatever the probes say: a store may go on listing objects that it cannot deliver. */
const MAX_GIVEN_UP = 100;

/** The wait for an outage to end is this many times `retryBudgetMs`. */
const OUTAGE_BUDGETS = 20;

/**
 * Stops a run's requests to a bucket that is down. A request that keeps failing may have met a bad object or an outage,
 * and a probe tells which. All requests wait out an outage together.
 */
export class CircuitBreaker {
  hasSucceeded = false;
  /** How many outages have been waited out. */
  recoveries = 0;
  readonly tuning: S3Tuning;
  readonly #location: string;
  readonly #context: S3Context;
  readonly #givenUp = new Set<string>();
  /** Probes of objects by key, and of the latest look-up. There are none once the store has been given up. */
  readonly #objects = new Map<string, Probe>();
  #lookUp: Probe | undefined;
  #diagnosis: Promise<void> | undefined;
  #inOutage = false;
  #tripped: { fault: S3Fault; time: number } | undefined;

  constructor(bucket: string, context: S3Context) {
    this.tuning = context.tuning;
    this.#location = `s3://${bucket}`;
    this.#context = context;
  }

  get retryBudgetMs(): number {
    return this.tuning.retryBudgetMs / (this.#givenUp.size > 0 ? 10 : 1);
  }

  get #hasProbe(): boolean {
    return this.#lookUp !== undefined || this.#objects.size > 0;
  }

  /** Keeps a probe of an object that has been listed or read, or of a look-up that has succeeded. */
  addProbe(key: string, probe: Probe): void {
    if (key === LOOK_UP) this.#lookUp = probe;
    else this.#objects.set(key, probe);
    if (this.#objects.size > MAX_PROBES) this.#objects.delete([...this.#objects.keys()].at(-3) ?? key);
  }

  recordSuccess(key: string, probe: Probe): void {
    this.hasSucceeded = true;
    this.addProbe(key, probe);
    this.#givenUp.clear();
    this.#tripped = undefined;
  }

  recordFailure(key: string, fault: S3Fault): void {
    this.#givenUp.add(key);
    if (this.#givenUp.size < (this.#hasProbe ? MAX_GIVEN_UP : MAX_GIVEN_UP_WITHOUT_PROBE)) return;
    this.#tripped = { fault, time: performance.now() };
  }

  /** Waits during an outage, and throws if the breaker has tripped. After `retryBudgetMs`, requests may try again. */
  async admit(signal: AbortSignal): Promise<void> {
    if (this.#inOutage && this.#diagnosis) await unlessAborted(this.#diagnosis, signal);
    if (!this.#tripped || performance.now() - this.#tripped.time > this.tuning.retryBudgetMs) return;
    const { message } = this.#tripped.fault;
    throw new S3Fault('permanent', `it was not tried, since the files before it all failed: ${message}`);
  }

  /** For a request that has used up its retry budget. Waits out any outage, and says whether the store works. */
  async isServing(key: string, fault: S3Fault, signal: AbortSignal): Promise<boolean> {
    this.#diagnosis ??= this.#diagnose(() => this.#probe(key, fault)).finally(() => {
      this.#diagnosis = undefined;
      this.#inOutage = false;
    });
    await unlessAborted(this.#diagnosis, signal);
    return this.#hasProbe;
  }

  /**
   * Gives the fault, if the store serves no request like the one that fails. Only other objects can show that: the
   * same one may have gone bad, and a store may go on listing while it delivers nothing.
   */
  async #probe(key: string, { kind }: S3Fault): Promise<S3Fault | undefined> {
    const others = [...this.#objects].flatMap(([other, probe]) => (other === key ? [] : probe));
    const own = this.#objects.get(key);
    // With no other object, the kind of fault decides: throttling never affects just one object.
    const fallback = kind === 'throttled' ? (own ?? this.#lookUp) : (this.#lookUp ?? own);
    const probes = others.length === 0 || (key === LOOK_UP && fallback) ? [fallback] : others;
    const faults = await Promise.all(probes.map((probe) => probe?.()));
    // A permanent fault proves nothing, since the object may have been replaced.
    return faults.includes(undefined) ? undefined : faults.find((fault) => fault && isRetryable(fault, true));
  }

  async #diagnose(probe: () => Promise<S3Fault | undefined>): Promise<void> {
    const { tuning, signal, notify } = this.#context;
    let fault = await probe();
    if (!fault) return;
    this.#inOutage = true;
    const limit = tuning.retryBudgetMs * OUTAGE_BUDGETS;
    const deadline = performance.now() + limit;
    notify(`${this.#location} cannot be read: ${fault.message}. Waiting up to ${formatDuration(limit)} for it.`);
    while (fault && performance.now() < deadline) {
      await pause(tuning.maxPauseMs, signal);
      fault = await probe();
    }
    if (!fault) {
      this.recoveries++;
      this.#givenUp.clear();
      notify(`${this.#location} can be read again.`);
    } else {
      this.#objects.clear();
      this.#lookUp = undefined;
      this.#tripped = { fault, time: performance.now() };
      notify(`${this.#location} has not come back, so the files that are left are not read.`);
    }
  }
}
