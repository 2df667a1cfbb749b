import type { Progress } from '../api/options.js';
import type { Site } from '../package/find.js';

/** Counts a run's bytes and packages. Until a package is opened, all that is in its folder is expected to be read. */
export class ProgressMeter {
  readonly #listener: ((progress: Progress) => void) | undefined;
  readonly #state: Progress = { bytes: 0, totalBytes: 0, packages: 0, totalPackages: 0 };

  constructor(listener?: (progress: Progress) => void) {
    this.#listener = listener;
  }

  expect(sites: Site[]): void {
    this.#state.totalPackages += sites.length;
    for (const site of sites) this.#state.totalBytes += storedBytes(site);
    this.#tell();
  }

  /** The package's files are about to be given to `file`, which makes the estimate exact. */
  opened(site: Site): void {
    this.#state.totalBytes -= storedBytes(site);
  }

  /** Follows one file. Whatever of it is not read has been dealt with all the same when `done` is called. */
  file(location: string, size: number): { onBytes(bytes: number): void; done(): void } {
    let left = size;
    this.#state.totalBytes += size;
    const onBytes = (bytes: number): void => {
      this.#state.bytes += Math.min(bytes, left);
      this.#state.file = location;
      left -= Math.min(bytes, left);
      this.#tell();
    };
    return { onBytes, done: () => onBytes(left) };
  }

  finished(): void {
    this.#state.packages++;
    this.#tell();
  }

  notice(notice: string): void {
    this.#listener?.({ ...this.#state, notice });
  }

  #tell(): void {
    this.#listener?.({ ...this.#state });
  }
}

function storedBytes({ listing }: Site): number {
  return [...listing.values()].reduce((sum, entry) => sum + (entry.type === 'file' ? entry.file.size : 0), 0);
}
