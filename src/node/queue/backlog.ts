import type { ScanJob, ScanResult } from '../../scan/job.js';
import { ScanHistory } from './retry-policy.js';

/** A file whose result a run waits for. */
export class PendingScan {
  /** Bytes reported as progress so far. A second worker counts from zero again. */
  reportedBytes = 0;
  losses = 0;
  readonly history = new ScanHistory();
  /** A file has more than one job only while a worker is stuck on it. */
  readonly sent = new Set<SentJob>();

  constructor(
    readonly job: ScanJob,
    readonly resolve: (result: ScanResult) => void,
    readonly reject: (error: unknown) => void,
    readonly onBytes?: (bytes: number) => void,
  ) {}

  /** The workers that have failed with this file, or are stuck on it. */
  get workersToAvoid(): string[] {
    return [...new Set([...this.history.avoid, ...[...this.sent].flatMap(({ stuckOn }) => stuckOn ?? [])])];
  }
}

/** One job in Redis. */
interface SentJob {
  id: string;
  pending: PendingScan;
  /** Beats for which the job has been missing from Redis, with no result. Undefined until it has been added. */
  absences?: number;
  stuckOn?: string;
}

/** Where each unfinished file of a run is: not yet sent, in Redis, or failed and not yet due for another try. */
export class Backlog {
  readonly sent = new Map<string, SentJob>();
  readonly failed = new Set<PendingScan>();
  readonly #waiting: PendingScan[] = [];
  #sorted = true;
  #lastId = 0;

  get isEmpty(): boolean {
    return this.#waiting.length + this.sent.size + this.failed.size === 0;
  }

  add(pending: PendingScan): void {
    this.#waiting.push(pending);
    this.#sorted = false;
  }

  /** The largest of those not yet sent, as many as bring the jobs in Redis up to `capacity`. */
  takeLargest(capacity: number): PendingScan[] {
    if (!this.#sorted) this.#waiting.sort((a, b) => a.job.file.size - b.job.file.size);
    this.#sorted = true;
    const room = Math.min(capacity - this.sent.size, this.#waiting.length);
    return room > 0 ? this.#waiting.splice(-room).reverse() : [];
  }

  markSent(pending: PendingScan): SentJob {
    const sent = { id: String(++this.#lastId), pending };
    this.sent.set(sent.id, sent);
    pending.sent.add(sent);
    return sent;
  }

  takeSent(id: string): PendingScan | undefined {
    const sent = this.sent.get(id);
    this.sent.delete(id);
    sent?.pending.sent.delete(sent);
    return sent?.pending;
  }

  takeAll(): PendingScan[] {
    const all = [...this.#waiting.splice(0), ...this.failed, ...[...this.sent.values()].map(({ pending }) => pending)];
    this.failed.clear();
    this.sent.clear();
    return all;
  }
}
