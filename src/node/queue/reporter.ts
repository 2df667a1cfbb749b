import type { Status } from './messages.js';
import type { Timings } from './timings.js';

/** Tells a run how one of its files is getting on: at most once a beat, and only when there is news or it is stuck. */
export class Reporter {
  bytes = 0;
  readonly #worker: string;
  readonly #send: (status: Status) => void;
  readonly #timer: NodeJS.Timeout;
  #told = 0;
  #idleBeats = 0;
  #stuck = false;

  constructor(worker: string, { beat, stuck }: Timings, send: (status: Status) => void) {
    this.#worker = worker;
    this.#send = send;
    this.#timer = setInterval(() => {
      this.#idleBeats = this.bytes > this.#told ? 0 : this.#idleBeats + 1;
      this.#stuck = this.#idleBeats * beat >= stuck;
      this.#told = this.bytes;
      if (this.#idleBeats === 0 || this.#stuck) this.notify();
    }, beat);
  }

  advance(bytes: number): void {
    this.bytes += bytes;
  }

  notify(notice?: string): void {
    this.#send({ worker: this.#worker, bytes: this.bytes, stuck: this.#stuck, notice });
  }

  end(): void {
    clearInterval(this.#timer);
  }
}
