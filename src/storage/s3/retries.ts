import { setTimeout } from 'node:timers/promises';
import { counted } from '../../words.js';
import { Fault } from './fault.js';
import type { Tuning } from './tuning.js';

/** Tries of a request whose fault is unlikely to pass. */
const FEW_TRIES = 3;

/** With this many objects given up in a row, the fault is the store's. */
const OBJECTS_FOR_OUTAGE = 4;

/** What the requests of a run have learnt of a bucket, so that a thousand files do not each wait out one outage. */
export class Health {
  /** Whether any request has succeeded. */
  reached = false;
  private readonly givenUp = new Set<string>();
  private last?: { fault: Fault; time: number };

  constructor(private readonly tuning: Tuning) {}

  get patienceMs(): number {
    return this.tuning.patienceMs / (this.givenUp.size > 0 ? 10 : 1);
  }

  succeeded(): void {
    this.reached = true;
    this.givenUp.clear();
  }

  gaveUp(key: string, fault: Fault): void {
    this.givenUp.add(key);
    this.last = { fault, time: performance.now() };
  }

  /** During an outage nothing is asked for. After a while the store is given another chance. */
  throwIfOut(): void {
    if (!this.last || this.givenUp.size < OBJECTS_FOR_OUTAGE) return;
    if (performance.now() - this.last.time > this.tuning.patienceMs) return;
    throw new Fault('lasting', `it was not tried, since the files before it all failed: ${this.last.fault.message}`);
  }
}

/** Decides whether, and when, one request is tried again. */
export class Retries {
  /** These three count from the last real headway. */
  private tries = 0;
  private bytes = 0;
  private failingSince?: number;
  /** These two count from the last byte. */
  private failures = 0;
  private stalls = 0;
  private advancing = false;

  constructor(
    private readonly key: string,
    private readonly health: Health,
    private readonly tuning: Tuning,
    private readonly signal: AbortSignal,
  ) {}

  /** Longer after each try that brought nothing, in case the store is only slow to begin. */
  get stallMs(): number {
    return this.tuning.stallMs * (1 + this.stalls / 2);
  }

  advanced(bytes: number): void {
    this.advancing = true;
    this.failures = 0;
    this.stalls = 0;
    this.bytes += bytes;
    if (this.bytes < this.tuning.headwayBytes) return;
    this.bytes = 0;
    this.tries = 0;
    this.failingSince = undefined;
    this.health.succeeded();
  }

  /** Waits until it is time for another try, or throws if there is to be none. */
  async after(fault: Fault): Promise<void> {
    this.signal.throwIfAborted();
    this.tries++;
    this.failingSince ??= performance.now() - (fault.kind === 'stalled' ? this.stallMs : 0);
    if (!this.mayPass(fault)) {
      const unlikely = fault.kind === 'stale' || fault.kind === 'unreachable';
      if (!unlikely || this.tries >= FEW_TRIES) throw fault;
    } else if (performance.now() - this.failingSince >= this.health.patienceMs) {
      this.health.gaveUp(this.key, fault);
      throw new Fault(fault.kind, `after ${counted(this.tries, 'try', 'tries')}, ${fault.message}`);
    }
    if (this.advancing) {
      this.advancing = false;
      return;
    }
    if (fault.kind === 'stalled') this.stalls++;
    const pause = Math.min(this.tuning.firstPauseMs * 2 ** this.failures++, this.tuning.longestPauseMs);
    // Jitter keeps the parts of a file from all coming back at the same moment.
    await setTimeout((pause * (1 + Math.random())) / 2, undefined, { signal: this.signal }).catch(() =>
      this.signal.throwIfAborted(),
    );
  }

  /** An endpoint that has never answered is more likely mistyped than down. */
  private mayPass({ kind }: Fault): boolean {
    return kind === 'passing' || kind === 'stalled' || (kind === 'unreachable' && this.health.reached);
  }
}
