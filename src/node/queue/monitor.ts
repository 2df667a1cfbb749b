import { ReelcheckError } from '../../base/errors.js';
import { formatDuration } from '../../base/words.js';
import type { Members } from './members.js';
import type { QueueTimings } from './timings.js';

/** Redis has this many beats to answer before the user is told. */
const QUIET_BEATS = 3;
const REMIND_EVERY_BEATS = 60;

/**
 * Tells the user when Redis or the workers are missing, and throws when they have been missing for too long. Time is
 * counted in beats, so that the time for which the run itself was suspended does not count.
 */
export class QueueMonitor {
  readonly #server: string;
  readonly #timings: QueueTimings;
  readonly #notify: (notice: string) => void;
  #unanswered = 0;
  #unattended = 0;
  lastError: string | undefined;

  constructor(server: string, timings: QueueTimings, notify: (notice: string) => void) {
    this.#server = server;
    this.#timings = timings;
    this.#notify = notify;
  }

  recordBeat(): void {
    const { beat, withoutRedis } = this.#timings;
    const cause = this.lastError ?? 'it does not answer';
    if (++this.#unanswered * beat > withoutRedis) {
      throw new ReelcheckError(
        `Redis at ${this.#server} could not be used for ${formatDuration(withoutRedis)}: ${cause}.`,
      );
    }
    if (this.#unanswered !== QUIET_BEATS + 1) return;
    this.#notify(
      `Redis at ${this.#server} cannot be used: ${cause}. Waiting up to ${formatDuration(withoutRedis)} for it.`,
    );
  }

  /** Throws if a job left Redis too many beats ago, and the event stream has still not said so. */
  checkSilence(beats: number): void {
    const { beat, withoutRedis } = this.#timings;
    if (beats * beat <= withoutRedis) return;
    throw new ReelcheckError(`Redis at ${this.#server} has delivered no results for ${formatDuration(withoutRedis)}.`);
  }

  /** `hasWork` says whether any files are waiting. */
  recordAnswer({ slots, foreign }: Members, hasWork: boolean): void {
    const { beat, withoutWorker } = this.#timings;
    if (this.#unanswered > QUIET_BEATS) this.#notify(`Redis at ${this.#server} is back.`);
    [this.#unanswered, this.lastError] = [0, undefined];
    if (slots > 0 || !hasWork) {
      if (slots > 0 && this.#unattended > 1) this.#notify('A worker has joined.');
      this.#unattended = 0;
      return;
    }
    const left = withoutWorker - this.#unattended * beat;
    const others = foreign.workers ? 'Those on the queue are of another release of reelcheck. ' : '';
    const advice = `${others}Start one with: reelcheck worker --queue ${this.#server} --root <location>`;
    if (left <= 0) throw new ReelcheckError(`No worker took jobs for ${formatDuration(withoutWorker)}. ${advice}`);
    // The first beat gives no notice: after Redis restarts, the workers reconnect about as quickly as this run.
    if (this.#unattended++ % REMIND_EVERY_BEATS !== 1) return;
    // With workers of another release on the queue, the wait may end sooner, so no time is promised.
    const wait = foreign.workers ? '' : `Waiting up to ${formatDuration(left)} for one. `;
    this.#notify(`No worker is taking jobs. ${wait}${advice}`);
  }
}
