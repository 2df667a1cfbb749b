import { openOnDisk } from '../../storage/disk/source.js';
import type { Storage } from '../../storage/types.js';
import { portSource } from './port.js';
import { countedCalls } from './pulse.js';
import type { ThreadTask } from './threads.js';

const REPORT_EVERY_MS = 100;

/** How a worker opens the files of its task. */
export function storageOf({ ports, pulse }: ThreadTask<unknown>): Pick<Storage, 'open'> {
  return {
    async open(file) {
      const port = ports.get(file.location);
      return port ? portSource(port) : openOnDisk(file, undefined, countedCalls(pulse, file.location));
    },
  };
}

/** How a worker counts the bytes that it has read. The first are told at once; the last few may go untold. */
export function progressOf({ progress }: ThreadTask<unknown>): (bytes: number) => void {
  let untold = 0;
  let told = Number.NEGATIVE_INFINITY;
  return (bytes) => {
    untold += bytes;
    if (performance.now() - told < REPORT_EVERY_MS) return;
    progress.postMessage(untold);
    [untold, told] = [0, performance.now()];
  };
}
