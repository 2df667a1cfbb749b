import { pluralize } from '../../base/words.js';
import type { CircuitBreaker } from './circuit-breaker.js';
import { isRetryable, S3Fault } from './fault.js';
import { pause } from './watchdog.js';

/** Tries of a request whose fault is probably permanent. */
const MAX_DOUBTFUL_TRIES = 3;

/** A request is given up after this many outages with no progress between them. */
const MAX_OUTAGES = 5;

/** Decides whether, and when, one request is tried again. */
export class RetryState {
  readonly #key: string;
  readonly #breaker: CircuitBreaker;
  readonly #signal: AbortSignal;
  /** These five are reset each time that `minProgressBytes` have arrived. */
  #outages = 0;
  #onLastTry = false;
  #tries = 0;
  #bytes = 0;
  #failingSince?: number;
  /** These two are reset by any byte. */
  #failures = 0;
  #stalls = 0;
  #advancing = false;
  #recoveries: number;

  constructor(key: string, breaker: CircuitBreaker, signal: AbortSignal) {
    this.#key = key;
    this.#breaker = breaker;
    this.#signal = signal;
    this.#recoveries = breaker.recoveries;
  }

  /** The stall timeout grows after each try that brought nothing, in case the store is only slow to begin. */
  get stallMs(): number {
    return this.#breaker.tuning.stallMs * (1 + this.#stalls / 2);
  }

  /** Returns true each time that `minProgressBytes` have arrived. */
  recordBytes(bytes: number): boolean {
    this.#advancing = true;
    this.#failures = 0;
    this.#stalls = 0;
    this.#bytes += bytes;
    if (this.#bytes < this.#breaker.tuning.minProgressBytes) return false;
    this.#bytes = 0;
    this.#tries = 0;
    this.#failingSince = undefined;
    this.#outages = 0;
    this.#onLastTry = false;
    return true;
  }

  /** Waits until it is time for another try, or throws if there is to be none. */
  async waitOrThrow(fault: S3Fault): Promise<void> {
    this.#signal.throwIfAborted();
    this.#tries++;
    this.#failingSince ??= performance.now() - (fault.kind === 'stalled' ? this.stallMs : 0);
    const failingMs = performance.now() - this.#failingSince;
    if (!isRetryable(fault, this.#breaker.hasSucceeded)) {
      const unlikely = ['clock-skew', 'expired', 'unreachable'].includes(fault.kind);
      if (!unlikely || this.#tries >= MAX_DOUBTFUL_TRIES) throw fault;
    } else if (failingMs >= this.#breaker.retryBudgetMs && !(await this.#mayTryAgain(fault))) {
      this.#breaker.recordFailure(this.#key, fault);
      const remedy = fault.message.includes('; ') ? '' : '; try again later';
      throw new S3Fault(fault.kind, `after ${pluralize(this.#tries, 'try', 'tries')}, ${fault.message}${remedy}`);
    }
    if (this.#advancing) {
      this.#advancing = false;
      return;
    }
    if (fault.kind === 'stalled') this.#stalls++;
    const { firstPauseMs, maxPauseMs } = this.#breaker.tuning;
    await pause(Math.min(firstPauseMs * 2 ** this.#failures++, maxPauseMs), this.#signal);
  }

  /** Time spent in an outage does not count against the retry budget. */
  async #mayTryAgain(fault: S3Fault): Promise<boolean> {
    const breaker = this.#breaker;
    if (this.#recoveries === breaker.recoveries) {
      if (this.#onLastTry || !(await breaker.isServing(this.#key, fault, this.#signal))) return false;
    }
    // The store may have come back between the last try and the probe, so there is always one more.
    this.#onLastTry = this.#recoveries === breaker.recoveries;
    if (this.#onLastTry) return true;
    this.#recoveries = breaker.recoveries;
    this.#failingSince = undefined;
    this.#failures = 0;
    return ++this.#outages <= MAX_OUTAGES;
  }
}
