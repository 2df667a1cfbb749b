// One thread decodes the stills of all scans in the process, so that there is one decoder in memory.
import { once } from 'node:events';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import pLimit from 'p-limit';
import type { StillResult, StillTaker } from '../../base/still.js';
import { UNDECODABLE } from '../../still/index.js';
import { startThread } from './start-thread.js';

/** A frame takes a twentieth of a second, but the thread may have to wait long for a processor. */
const MAX_DECODE_MS = 20_000;
const MAX_IDLE_MS = 5000;

/** A thread that dies or hangs is replaced, and its frame gets no still. */
export function createStillTaker(maxMs = MAX_DECODE_MS): StillTaker {
  const limit = pLimit(1);
  let thread: Worker | undefined;
  let idle: NodeJS.Timeout | undefined;
  const stop = (): void => {
    void thread?.terminate();
    thread = undefined;
  };
  return (request) =>
    limit(async (): Promise<StillResult> => {
      clearTimeout(idle);
      const signal = AbortSignal.timeout(maxMs);
      try {
        thread ??= startThread('still');
        thread.ref();
        thread.postMessage(request, [request.frame.buffer]);
        const [result] = await once(thread, 'message', { signal });
        thread.unref();
        idle = setTimeout(stop, MAX_IDLE_MS).unref();
        return result;
      } catch {
        stop();
        return signal.aborted ? { fault: 'took too long to decode' } : UNDECODABLE;
      }
    });
}

export const takeStill = createStillTaker();

/** Gives the port through which a scanning thread asks for stills, and the function that closes it. */
export function serveStills(): { port: MessagePort; close(): void } {
  const { port1, port2 } = new MessageChannel();
  // Stills are made in the order in which they are asked for, so a reply needs no number.
  port1.on('message', async (request) => port1.postMessage(await takeStill(request)));
  return { port: port2, close: () => port1.close() };
}
