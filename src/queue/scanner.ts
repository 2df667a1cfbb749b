import { ReelcheckError } from '../errors.js';
import type { ContentKeys, ScanJob, Scanner, ScanResult } from '../scan/job.js';
import { Channel } from './channel.js';
import { connect, type Link } from './link.js';
import { ABANDONED, readReply, unread } from './messages.js';
import { TIMINGS, type Timings, within } from './timings.js';
import { Watch } from './watch.js';

export interface QueueOptions {
  /** Never sent. A file whose key is here counts as checked only if the worker had the same. */
  keys?: ContentKeys;
  signal?: AbortSignal;
  notify?: (notice: string) => void;
}

/** Jobs kept in Redis, for each file that the workers can read at once and at the least. */
const JOBS_A_SLOT = 4;
const FEWEST_JOBS = 64;
const MOST_LOSSES = 10;
/** BullMQ's reason for a job that has outlived too many workers. */
const STALLED = 'job stalled more than allowable limit';

interface Pending {
  job: ScanJob;
  onBytes?: (bytes: number) => void;
  resolve(result: ScanResult): void;
  reject(error: unknown): void;
  /** Bytes told of so far: a second worker starts again from none. */
  told: number;
  /** Beats for which Redis has not had the job, with no word of its end. Undefined until it has been added. */
  absences?: number;
  losses: number;
}

class QueueScanner implements Scanner {
  readonly #link: Link;
  readonly #options: QueueOptions;
  readonly #channel: Channel;
  readonly #watch: Watch;
  readonly #waiting: Pending[] = [];
  readonly #sent = new Map<string, Pending>();
  readonly #abort = (): void => this.#end(this.#options.signal?.reason);
  #sorted = true;
  #lastId = 0;
  #slots = 0;
  #sending: NodeJS.Immediate | undefined;
  #heart: NodeJS.Timeout | undefined;
  #asking = false;
  /** Why Redis last failed to take jobs. */
  #refusal: string | undefined;
  #ended: { error: unknown } | undefined;

  constructor(link: Link, options: QueueOptions, timings: Timings) {
    this.#link = link;
    this.#options = options;
    this.#channel = new Channel(link, timings);
    this.#watch = new Watch(link.shown, timings, (notice) => options.notify?.(notice));
  }

  get capacity(): number {
    return Math.max(FEWEST_JOBS, this.#slots * JOBS_A_SLOT);
  }

  async start(beat: number): Promise<void> {
    const { slots } = await this.#channel.open({
      progress: (id, bytes) => this.#guarded(() => this.#progress(id, bytes)),
      completed: (id, reply) => {
        if (reply !== ABANDONED) this.#settle(id, (job) => readReply(reply, job, this.#options.keys));
      },
      failed: (id, reason) => {
        const message =
          reason === STALLED ? 'one worker after another died while reading it' : `on the worker: ${reason}`;
        this.#settle(id, () => unread(message.replace(/\.$/, '')));
      },
      gone: (id) => this.#guarded(() => this.#resend(id)),
      error: (error) => this.#note(error),
    });
    if (this.#ended) return;
    this.#slots = slots;
    this.#heart = setInterval(() => this.#guarded(() => this.#beat()), beat);
    this.#options.signal?.addEventListener('abort', this.#abort);
  }

  scan(job: ScanJob, onBytes?: (bytes: number) => void): Promise<ScanResult> {
    return new Promise((resolve, reject) => {
      this.#options.signal?.throwIfAborted();
      if (this.#ended) throw this.#ended.error;
      this.#wait({ job, onBytes, resolve, reject, told: 0, losses: 0 });
    });
  }

  close(): Promise<void> {
    this.#end(new ReelcheckError('The run has ended.'));
    return this.#channel.close();
  }

  #wait(pending: Pending): void {
    this.#waiting.push(pending);
    this.#sorted = false;
    this.#sendSoon();
  }

  #sendSoon(): void {
    this.#sending ??= setImmediate(() => this.#send());
  }

  /** The largest first, and only enough to keep the workers busy, so that another run on the queue gets its turn. */
  #send(): void {
    this.#sending = undefined;
    if (!this.#sorted) this.#waiting.sort((a, b) => a.job.file.size - b.job.file.size);
    this.#sorted = true;
    const room = Math.min(this.capacity - this.#sent.size, this.#waiting.length);
    if (room <= 0) return;
    const jobs = this.#waiting
      .splice(-room)
      .reverse()
      .map((pending) => {
        const id = String(++this.#lastId);
        this.#sent.set(id, pending);
        return { id, job: pending.job, pending };
      });
    // Any that Redis did not take are found to be absent, and sent again.
    this.#channel
      .add(jobs)
      .catch((error: unknown) => {
        this.#refusal = this.#link.explain(error);
      })
      .finally(() => {
        for (const { pending } of jobs) pending.absences = 0;
      });
  }

  #progress(id: string, bytes: unknown): void {
    const pending = this.#sent.get(id);
    if (!pending || typeof bytes !== 'number' || bytes <= pending.told || bytes > pending.job.file.size) return;
    pending.onBytes?.(bytes - pending.told);
    pending.told = bytes;
  }

  #settle(id: string, resultOf: (job: ScanJob) => ScanResult): void {
    const pending = this.#sent.get(id);
    if (!pending) return;
    this.#sent.delete(id);
    pending.resolve(resultOf(pending.job));
    this.#sendSoon();
  }

  #beat(): void {
    this.#watch.asked();
    if (this.#asking) return;
    this.#asking = true;
    const added = [...this.#sent].filter(([, { absences }]) => absences !== undefined).map(([id]) => id);
    Promise.all([this.#channel.announce(), this.#channel.lookFor(added)])
      .then(
        ([{ slots }, absent]) => this.#guarded(() => this.#review(slots, absent)),
        (error: unknown) => this.#note(error),
      )
      .finally(() => {
        this.#asking = false;
      });
  }

  /** BullMQ recovers a job from a dead worker, but not from a Redis that has forgotten it. */
  #resend(id: string): void {
    const pending = this.#sent.get(id);
    if (!pending) return;
    if (++pending.losses >= MOST_LOSSES) {
      const cause = this.#refusal ?? 'check that it keeps running and evicts no keys';
      throw new ReelcheckError(`Redis at ${this.#link.shown} lost the same job ${MOST_LOSSES} times: ${cause}.`);
    }
    this.#sent.delete(id);
    this.#wait({ ...pending, absences: undefined });
  }

  #review(slots: number, absent: Set<string>): void {
    if (this.#ended) return;
    this.#slots = slots;
    for (const id of absent) {
      const pending = this.#sent.get(id);
      if (!pending) continue;
      pending.absences = (pending.absences ?? 0) + 1;
      this.#watch.unheardFor(pending.absences);
    }
    this.#watch.answered(slots === 0 && this.#sent.size + this.#waiting.length > 0);
    this.#sendSoon();
  }

  #note(error: unknown): void {
    this.#watch.trouble = this.#link.explain(error);
  }

  /** For timers and events, which have no caller to throw to. */
  #guarded(act: () => void): void {
    try {
      act();
    } catch (error) {
      this.#end(error);
    }
  }

  #end(error: unknown): void {
    this.#ended ??= { error };
    clearInterval(this.#heart);
    this.#options.signal?.removeEventListener('abort', this.#abort);
    for (const { reject } of [...this.#waiting.splice(0), ...this.#sent.values()]) reject(error);
    this.#sent.clear();
  }
}

/** A scanner whose jobs are read by `reelcheck worker` processes. `queue` is a `redis://` URL. */
export async function openQueue(queue: string, options: QueueOptions = {}, timings = TIMINGS): Promise<Scanner> {
  const link = await connect(queue, timings, options.signal);
  const scanner = new QueueScanner(link, options, timings);
  try {
    if (!(await within(timings.connect, scanner.start(timings.beat)))) throw new Error('it does not answer');
    return scanner;
  } catch (error) {
    await scanner.close();
    throw new ReelcheckError(`Cannot use Redis at ${link.shown}: ${link.explain(error)}.`);
  }
}
