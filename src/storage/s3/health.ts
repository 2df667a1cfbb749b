import { duration } from '../../duration.js';
import { Fault } from './fault.js';
import type { Tuning } from './tuning.js';
import { pause, unlessAborted } from './watchdog.js';

/** Repeats, as cheaply as it can, a request that has succeeded. Gives the fault, if the store does not serve it now. */
export type Probe = () => Promise<Fault | undefined>;

export interface HealthSetting {
  tuning: Tuning;
  signal: AbortSignal;
  notify(notice: string): void;
}

/** With this many objects given up in a row, and no probe to say otherwise, the fault is the store's. */
const OBJECTS_FOR_OUTAGE = 4;
/** With this many it is the store's whatever the probe says: a store may go on listing what it cannot deliver. */
const MAX_GIVEN_UP = 100;

/** An outage is waited out for this many times the patience with one request. */
const OUTAGE_PATIENCES = 20;

/**
 * What the requests of a run have learnt of a bucket. A request that keeps failing may have met a bad object or an
 * outage, and a probe tells which. All requests wait out an outage together.
 */
export class Health {
  /** Whether any request has succeeded. */
  reached = false;
  /** How many outages have been waited out. */
  recoveries = 0;
  readonly #location: string;
  readonly #setting: HealthSetting;
  readonly #givenUp = new Set<string>();
  /** Of the first success and of the latest. None once the store has been given up. */
  #probes: { first: Probe; latest: Probe } | undefined;
  #diagnosis: Promise<void> | undefined;
  #inOutage = false;
  #lost: { fault: Fault; time: number } | undefined;

  constructor(bucket: string, setting: HealthSetting) {
    this.#location = `s3://${bucket}`;
    this.#setting = setting;
  }

  get patienceMs(): number {
    return this.#setting.tuning.patienceMs / (this.#givenUp.size > 0 ? 10 : 1);
  }

  succeeded(probe: Probe): void {
    this.reached = true;
    this.#probes = { first: this.#probes?.first ?? probe, latest: probe };
    this.#givenUp.clear();
    this.#lost = undefined;
  }

  gaveUp(key: string, fault: Fault): void {
    this.#givenUp.add(key);
    if (this.#givenUp.size < (this.#probes ? MAX_GIVEN_UP : OBJECTS_FOR_OUTAGE)) return;
    this.#lost = { fault, time: performance.now() };
  }

  /** Waits during an outage, and throws if the store has been given up. After a while it gets another chance. */
  async admit(signal: AbortSignal): Promise<void> {
    if (this.#inOutage && this.#diagnosis) await unlessAborted(this.#diagnosis, signal);
    if (!this.#lost || performance.now() - this.#lost.time > this.#setting.tuning.patienceMs) return;
    throw new Fault('lasting', `it was not tried, since the files before it all failed: ${this.#lost.fault.message}`);
  }

  /** For a request that is out of patience. Waits out an outage if there is one, and says whether the store serves. */
  async isServing(signal: AbortSignal): Promise<boolean> {
    this.#diagnosis ??= this.#diagnose().finally(() => {
      this.#diagnosis = undefined;
      this.#inOutage = false;
    });
    await unlessAborted(this.#diagnosis, signal);
    return this.#probes !== undefined;
  }

  async #diagnose(): Promise<void> {
    const { tuning, signal, notify } = this.#setting;
    const probes = this.#probes;
    let fault = await probes?.latest();
    if (!probes || !fault) return;
    this.#inOutage = true;
    const limit = tuning.patienceMs * OUTAGE_PATIENCES;
    const deadline = performance.now() + limit;
    notify(`${this.#location} cannot be read: ${fault.message}. Waiting up to ${duration(limit)} for it.`);
    while (fault && performance.now() < deadline) {
      await pause(tuning.longestPauseMs, signal);
      fault = await this.#probes?.latest();
    }
    if (!fault) {
      this.recoveries++;
      this.#givenUp.clear();
      notify(`${this.#location} can be read again.`);
    } else if (await probes.first()) {
      this.#probes = undefined;
      this.#lost = { fault, time: performance.now() };
      notify(`${this.#location} has not come back, so the files that are left are not read.`);
    } else {
      // The probe's own object has gone bad, which must not cost the others.
      this.#probes = { first: probes.first, latest: probes.first };
      notify(`${this.#location} can be read, but not all of its objects.`);
    }
  }
}
