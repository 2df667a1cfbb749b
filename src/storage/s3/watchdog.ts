import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { S3Fault } from './fault.js';

/** Rejects with the signal's reason, even if `work` takes no notice of the signal. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason);
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

/** Waits a random time from half of this to all of it, so that requests that failed together do not retry together. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep((milliseconds * (1 + Math.random())) / 2, undefined, { signal }).catch(() => signal.throwIfAborted());
}

/** Aborts when its parent does, until it is unlinked. `AbortSignal.any` would stay attached to a long-lived parent. */
export class LinkedAbortController extends AbortController {
  readonly #parent: AbortSignal | undefined;
  readonly #follow = (): void => this.abort(this.#parent?.reason);

  constructor(parent?: AbortSignal) {
    super();
    this.#parent = parent;
    setMaxListeners(0, this.signal);
    if (parent?.aborted) this.#follow();
    else parent?.addEventListener('abort', this.#follow);
  }

  override abort(reason?: unknown): void {
    this.unlink();
    super.abort(reason);
  }

  unlink(): void {
    this.#parent?.removeEventListener('abort', this.#follow);
  }
}

/** The timer restarts only after this many bytes, so that a body that barely trickles counts as stalled. */
const MIN_LIVE_BYTES = 1024;

/** Aborts one request when it has been waited for too long. The SDK has no time limit for a body. */
export class Watchdog extends LinkedAbortController {
  readonly #timer: NodeJS.Timeout;
  #suspended = false;
  #overdue = false;
  #bytes = 0;

  constructor(parent: AbortSignal, milliseconds: number) {
    super(parent);
    this.#timer = setTimeout(() => {
      this.#overdue = true;
      if (this.#suspended) return;
      this.abort(new S3Fault('stalled', 'the connection stalled; check the network and the store, and run again'));
    }, milliseconds);
  }

  /** Call this while a consumer handles the bytes that have come, since that time is not the store's fault. */
  suspend(bytes: number): void {
    this.#bytes += bytes;
    this.#suspended = true;
  }

  resume(): void {
    this.#suspended = false;
    if (this.#bytes < MIN_LIVE_BYTES && !this.#overdue) return;
    this.#bytes = 0;
    this.#overdue = false;
    this.#timer.refresh();
  }

  end(): void {
    clearTimeout(this.#timer);
    this.unlink();
  }
}
