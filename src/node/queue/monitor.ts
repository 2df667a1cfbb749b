import { duration } from '../../base/duration.js';
import { ReelcheckError } from '../../base/errors.js';
import type { Members } from './members.js';
import type { QueueTimings } from './timings.js';

/** A server is given this many beats to answer before the user is told. */
const QUIET_BEATS = 3;
const REMIND_EVERY_BEATS = 60;

/**
 * Tells the user when Redis or the workers are missing, and throws when they have been for too long.
 * Time is counted in beats, so that a coordinator that was itself suspended blames nobody.
 */
export class QueueMonitor {
  readonly #server: string;
  readonly #timings: QueueTimings;
  readonly #notify: (notice: string) => void;
  #unanswered = 0;
  #unattended = 0;
  /** What last went wrong, in words. */
  lastError: string | undefined;

  constructor(server: string, timings: QueueTimings, notify: (notice: string) => void) {
    this.#server = server;
    this.#timings = timings;
    this.#notify = notify;
  }

  /** Once a beat. */
  recordBeat(): void {
    const { beat, withoutRedis } = this.#timings;
    const cause = this.lastError ?? 'it does not answer';
    if (++this.#unanswered * beat > withoutRedis) {
      throw new ReelcheckError(`Redis at ${this.#server} could not be used for ${duration(withoutRedis)}: ${cause}.`);
    }
    if (this.#unanswered !== QUIET_BEATS + 1) return;
    this.#notify(`Redis at ${this.#server} cannot be used: ${cause}. Waiting up to ${duration(withoutRedis)} for it.`);
  }

  /** A job has left Redis this many beats ago, and the event stream has not said so. */
  checkSilence(beats: number): void {
    const { beat, withoutRedis } = this.#timings;
    if (beats * beat <= withoutRedis) return;
    throw new ReelcheckError(`Redis at ${this.#server} has passed on no results for ${duration(withoutRedis)}.`);
  }

  /** `hasWork`: files are waiting. */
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
    if (left <= 0) throw new ReelcheckError(`No worker took jobs for ${duration(withoutWorker)}. ${advice}`);
    // Not at the first beat: after a restart of Redis, the workers are as quick to come back as this run was.
    if (this.#unattended++ % REMIND_EVERY_BEATS !== 1) return;
    // Beside those of another release, the wait may be cut short.
    const wait = foreign.workers ? '' : `Waiting up to ${duration(left)} for one. `;
    this.#notify(`No worker is taking jobs. ${wait}${advice}`);
  }
}
