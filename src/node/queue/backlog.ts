import type { ScanJob, ScanResult } from '../../scan/job.js';
import type { History } from './retry-policy.js';

/** A file whose result a run waits for. */
export interface Pending {
  job: ScanJob;
  onBytes?: (bytes: number) => void;
  resolve(result: ScanResult): void;
  reject(error: unknown): void;
  /** Bytes told of so far: a second worker starts again from none. */
  told: number;
  losses: number;
  history: History;
  /** It has more than one only while a worker is stuck on it. */
  sent: Set<Sent>;
}

/** One job in Redis. */
interface Sent {
  id: string;
  pending: Pending;
  /** Beats for which Redis has not had the job, with no word of its end. Undefined until it has been added. */
  absences?: number;
  stuckOn?: string;
}

/** The workers that have failed with a file, or are stuck on it. */
export function workersToAvoid({ history, sent }: Pending): string[] {
  return [...new Set([...history.avoid, ...[...sent].flatMap(({ stuckOn }) => stuckOn ?? [])])];
}

/** Where each unfinished file of a run is: not yet sent, in Redis, or failed and not yet due for another try. */
export class Backlog {
  readonly sent = new Map<string, Sent>();
  readonly failed = new Set<Pending>();
  readonly #waiting: Pending[] = [];
  #sorted = true;
  #lastId = 0;

  get isEmpty(): boolean {
    return this.#waiting.length + this.sent.size + this.failed.size === 0;
  }

  add(pending: Pending): void {
    this.#waiting.push(pending);
    this.#sorted = false;
  }

  /** The largest of those not yet sent, as many as bring the jobs in Redis up to `capacity`. */
  takeLargest(capacity: number): Pending[] {
    if (!this.#sorted) this.#waiting.sort((a, b) => a.job.file.size - b.job.file.size);
    this.#sorted = true;
    const room = Math.min(capacity - this.sent.size, this.#waiting.length);
    return room > 0 ? this.#waiting.splice(-room).reverse() : [];
  }

  markSent(pending: Pending): Sent {
    const sent = { id: String(++this.#lastId), pending };
    this.sent.set(sent.id, sent);
    pending.sent.add(sent);
    return sent;
  }

  /** Forgets a job, and gives its file. */
  takeSent(id: string): Pending | undefined {
    const sent = this.sent.get(id);
    this.sent.delete(id);
    sent?.pending.sent.delete(sent);
    return sent?.pending;
  }

  takeAll(): Pending[] {
    const all = [...this.#waiting.splice(0), ...this.failed, ...[...this.sent.values()].map(({ pending }) => pending)];
    this.failed.clear();
    this.sent.clear();
    return all;
  }
}
