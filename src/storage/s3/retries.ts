import { pluralize } from '../../base/words.js';
import { Fault, isTransient } from './fault.js';
import type { Health } from './health.js';
import { pause } from './watchdog.js';

/** Tries of a request whose fault is unlikely to pass. */
const FEW_TRIES = 3;

/** A store that comes back this often, and never for long enough to bring a request further, is not waited for. */
const MAX_OUTAGES = 5;

/** Decides whether, and when, one request is tried again. */
export class Retries {
  readonly #key: string;
  readonly #health: Health;
  readonly #signal: AbortSignal;
  /** These count from the last real headway. */
  #outages = 0;
  #onLastTry = false;
  #tries = 0;
  #bytes = 0;
  #failingSince?: number;
  /** These two count from the last byte. */
  #failures = 0;
  #stalls = 0;
  #advancing = false;
  #recoveries: number;

  constructor(key: string, health: Health, signal: AbortSignal) {
    this.#key = key;
    this.#health = health;
    this.#signal = signal;
    this.#recoveries = health.recoveries;
  }

  /** Longer after each try that brought nothing, in case the store is only slow to begin. */
  get stallMs(): number {
    return this.#health.tuning.stallMs * (1 + this.#stalls / 2);
  }

  /** Returns whether these bytes make real headway. */
  advanced(bytes: number): boolean {
    this.#advancing = true;
    this.#failures = 0;
    this.#stalls = 0;
    this.#bytes += bytes;
    if (this.#bytes < this.#health.tuning.headwayBytes) return false;
    this.#bytes = 0;
    this.#tries = 0;
    this.#failingSince = undefined;
    this.#outages = 0;
    this.#onLastTry = false;
    return true;
  }

  /** Waits until it is time for another try, or throws if there is to be none. */
  async after(fault: Fault): Promise<void> {
    this.#signal.throwIfAborted();
    this.#tries++;
    this.#failingSince ??= performance.now() - (fault.kind === 'stalled' ? this.stallMs : 0);
    if (!isTransient(fault, this.#health.reached)) {
      const unlikely = ['stale', 'expired', 'unreachable'].includes(fault.kind);
      if (!unlikely || this.#tries >= FEW_TRIES) throw fault;
    } else if (
      performance.now() - this.#failingSince >= this.#health.patienceMs &&
      !(await this.#deservesMore(fault))
    ) {
      this.#health.gaveUp(this.#key, fault);
      const remedy = fault.message.includes('; ') ? '' : '; try again later';
      throw new Fault(fault.kind, `after ${pluralize(this.#tries, 'try', 'tries')}, ${fault.message}${remedy}`);
    }
    if (this.#advancing) {
      this.#advancing = false;
      return;
    }
    if (fault.kind === 'stalled') this.#stalls++;
    const { firstPauseMs, longestPauseMs } = this.#health.tuning;
    await pause(Math.min(firstPauseMs * 2 ** this.#failures++, longestPauseMs), this.#signal);
  }

  /** Time spent in an outage is not held against the object. */
  async #deservesMore(fault: Fault): Promise<boolean> {
    const health = this.#health;
    if (this.#recoveries === health.recoveries) {
      if (this.#onLastTry || !(await health.isServing(this.#key, fault, this.#signal))) return false;
    }
    // The store may have come back between the last try and the probe, so there is always one more.
    this.#onLastTry = this.#recoveries === health.recoveries;
    if (this.#onLastTry) return true;
    this.#recoveries = health.recoveries;
    this.#failingSince = undefined;
    this.#failures = 0;
    return ++this.#outages <= MAX_OUTAGES;
  }
}
