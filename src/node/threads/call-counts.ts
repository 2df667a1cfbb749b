// A thread that is stuck in a read can run no timer, so it counts its calls where the main thread can see them.
import type { DiskCalls } from '../../storage/disk/calls.js';

/** Indexes into `counts`: the calls that have returned, the file of the newest call, and each file's pending calls. */
const [RETURNED, NEWEST, PENDING] = [0, 1, 2];

export interface CallCounts {
  locations: string[];
  counts: Int32Array;
}

export function createCallCounts(locations: string[]): CallCounts {
  const bytes = (PENDING + locations.length) * Int32Array.BYTES_PER_ELEMENT;
  return { locations, counts: new Int32Array(new SharedArrayBuffer(bytes)) };
}

/** The thread's side. It has no time limit of its own: the main thread ends a thread that is stuck. */
export function createCountedCalls({ locations, counts }: CallCounts, location: string): DiskCalls {
  const file = locations.indexOf(location);
  if (file < 0) throw new Error(`${location} is not among the files of the task`);
  return {
    hasAbandonedCall: false,
    cancel() {},
    async run(call) {
      Atomics.store(counts, NEWEST, file);
      Atomics.add(counts, PENDING + file, 1);
      try {
        return await call();
      } finally {
        Atomics.sub(counts, PENDING + file, 1);
        Atomics.add(counts, RETURNED, 1);
      }
    },
  };
}

/** The main thread's side. The function names the file waited for, if no call has returned since its last use. */
export function createStallDetector({ locations, counts }: CallCounts): () => string | undefined {
  let seen = 0;
  return () => {
    const before = seen;
    seen = Atomics.load(counts, RETURNED);
    if (seen !== before) return undefined;
    // A read that blocks the thread also keeps it from seeing that an earlier one has returned.
    const files = [Atomics.load(counts, NEWEST), ...locations.keys()];
    return locations[files.find((file) => Atomics.load(counts, PENDING + file) > 0) ?? -1];
  };
}
