import type { Progress } from '../api/options.js';
import type { Storage } from '../storage/types.js';

/** What all the work of one call of the library shares. */
export interface Run {
  storage: Storage;
  /** Aborted by the caller's signal, and when the call ends, so that an error in one file stops the reading of all. */
  signal: AbortSignal;
  /** The storage's notices go through it. */
  progress: ProgressMeter;
}

/** Counts a run's bytes and packages. Until a package is opened, all that is in its folder is expected to be read. */
export class ProgressMeter {
  readonly #listener: ((progress: Progress) => void) | undefined;
  readonly #state: Progress = { bytes: 0, totalBytes: 0, packages: 0, totalPackages: 0 };

  constructor(listener?: (progress: Progress) => void) {
    this.#listener = listener;
  }

  expect(packages: number, bytes: number): void {
    this.#state.totalPackages += packages;
    this.#state.totalBytes += bytes;
    this.#notify();
  }

  /** Removes a package's estimate from the total, because `file` will now count each of its files exactly. */
  opened(bytes: number): void {
    this.#state.totalBytes -= bytes;
  }

  /** Follows one file. `done` counts the bytes that were not read, so that the total is reached. */
  file(location: string, size: number): { onBytes(bytes: number): void; done(): void } {
    let left = size;
    this.#state.totalBytes += size;
    const onBytes = (bytes: number): void => {
      this.#state.bytes += Math.min(bytes, left);
      this.#state.file = location;
      left -= Math.min(bytes, left);
      this.#notify();
    };
    return { onBytes, done: () => onBytes(left) };
  }

  finished(): void {
    this.#state.packages++;
    this.#notify();
  }

  notice(notice: string): void {
    this.#listener?.({ ...this.#state, notice });
  }

  #notify(): void {
    this.#listener?.({ ...this.#state });
  }
}
