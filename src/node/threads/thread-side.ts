import type { MessagePort } from 'node:worker_threads';
import type { StillResult, StillTaker } from '../../base/still.js';
import { openFileOrMember } from '../../storage/archive/member.js';
import { openOnDisk } from '../../storage/disk/source.js';
import type { Storage } from '../../storage/types.js';
import { createCountedCalls } from './call-counts.js';
import type { ThreadTask } from './pool.js';
import { createPortSource } from './port.js';

const REPORT_EVERY_MS = 100;

/** Opens a task's files: through the main thread if they have a port, and otherwise from disk. */
export function createTaskStorage({ ports, calls }: ThreadTask<unknown>): Pick<Storage, 'open'> {
  return {
    async open(file) {
      const port = ports.get(file.location);
      if (port) return createPortSource(port);
      return openFileOrMember(file, (stored) =>
        openOnDisk(stored, undefined, createCountedCalls(calls, file.location)),
      );
    },
  };
}

/** Reports bytes read to the main thread. The first are reported at once, and the last few may never be. */
export function createByteReporter({ progress }: ThreadTask<unknown>): (bytes: number) => void {
  let unreportedBytes = 0;
  let reportedAt = Number.NEGATIVE_INFINITY;
  return (bytes) => {
    unreportedBytes += bytes;
    if (performance.now() - reportedAt < REPORT_EVERY_MS) return;
    progress.postMessage(unreportedBytes);
    [unreportedBytes, reportedAt] = [0, performance.now()];
  };
}

/** The thread's end of a `serveStills`. */
export function createStillAsker(port: MessagePort): StillTaker {
  const waiting: ((result: StillResult) => void)[] = [];
  port.on('message', (result: StillResult) => waiting.shift()?.(result));
  return (request) =>
    new Promise((resolve) => {
      waiting.push(resolve);
      port.postMessage(request, [request.frame.buffer]);
    });
}
