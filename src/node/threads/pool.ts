import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import pLimit, { type LimitFunction } from 'p-limit';
import { messageOf, ReadError } from '../../base/errors.js';
import { findRefusal } from '../../storage/disk/calls.js';
import { StallError, watchWait } from '../../storage/disk/stalls.js';
import { isS3 } from '../../storage/location.js';
import type { Storage, StoredFile } from '../../storage/types.js';
import { type CallCounts, createCallCounts, createStallDetector } from './call-counts.js';
import { servePort } from './port.js';
import { startThread } from './start-thread.js';

/** What a thread is sent for each task. `thread-side.ts` shows how it is used. */
export interface ThreadTask<Input> {
  input: Input;
  /** Takes counts of bytes read. */
  progress: MessagePort;
  /** By location, for each file that the thread cannot open by itself. */
  ports: Map<string, MessagePort>;
  calls: CallCounts;
}

/** A thread ends at once when it is told to, unless it is waiting for a drive. */
const MAX_CLOSE_MS = 1000;

/** Worker threads that run one of `src/node/workers`. None is started until there is a task for it. */
export class ThreadPool<Input, Output> {
  readonly #worker: string;
  readonly #limit: LimitFunction;
  readonly #storage: Storage;
  readonly #signal: AbortSignal | undefined;
  readonly #all = new Set<Worker>();
  #idle: Worker[] = [];
  #closed = false;

  constructor(worker: string, size: number, storage: Storage, signal?: AbortSignal) {
    this.#worker = worker;
    this.#limit = pLimit(size);
    this.#storage = storage;
    this.#signal = signal;
  }

  /** The task reads `files`, and `transfer` has the ports in `input`. A dead or stuck thread is a `ReadError`. */
  async run(
    input: Input,
    files: StoredFile[],
    onBytes?: (bytes: number) => void,
    transfer: MessagePort[] = [],
    signal = this.#signal,
  ): Promise<Output> {
    const progress = new MessageChannel();
    progress.port1.on('message', (bytes: number) => onBytes?.(bytes));
    const ports = new Map<string, MessagePort>();
    const stops: (() => Promise<void>)[] = [];
    try {
      for (const file of files) {
        if (!isS3(file.location) || ports.has(file.location)) continue;
        const { port1, port2 } = new MessageChannel();
        stops.push(servePort(port1, await this.#storage.open(file)));
        ports.set(file.location, port2);
      }
      const calls = createCallCounts(files.map(({ location }) => location));
      const task = { input, progress: progress.port2, ports, calls };
      return await this.#limit(() => this.#dispatch(task, [progress.port2, ...ports.values(), ...transfer], signal));
    } finally {
      progress.port1.close();
      await Promise.all(stops.map((stop) => stop()));
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    const ended = Promise.all([...this.#all].map((thread) => thread.terminate()));
    await Promise.race([ended, setTimeout(MAX_CLOSE_MS, undefined, { ref: false })]);
  }

  async #dispatch(task: ThreadTask<Input>, transfer: MessagePort[], signal: AbortSignal | undefined): Promise<Output> {
    signal?.throwIfAborted();
    const refusal = task.calls.locations.every(isS3) ? undefined : findRefusal();
    if (refusal) throw refusal;
    const stalled = new AbortController();
    const unwatch = watchWait({
      signal: this.#signal,
      stalledOn: createStallDetector(task.calls),
      giveUp: (error) => stalled.abort(error),
    });
    const stop = (): void => stalled.abort();
    signal?.addEventListener('abort', stop);
    let thread = this.#idle.pop();
    try {
      thread ??= this.#start();
      thread.postMessage(task, transfer);
      const [output] = await once(thread, 'message', { signal: stalled.signal });
      unwatch();
      this.#idle.push(thread);
      return output;
    } catch (error) {
      // The watch goes on for as long as a read keeps the thread from ending.
      void Promise.resolve(thread?.terminate()).then(unwatch);
      signal?.throwIfAborted();
      if (!(stalled.signal.reason instanceof StallError)) {
        throw new ReadError(`the thread that was reading it died: ${messageOf(error)}`);
      }
      if (thread) this.#all.delete(thread);
      throw stalled.signal.reason;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  #start(): Worker {
    if (this.#closed) throw new Error('the run has ended');
    const thread = startThread(this.#worker);
    this.#all.add(thread);
    thread.on('exit', (code) => {
      this.#all.delete(thread);
      this.#idle = this.#idle.filter((each) => each !== thread);
      thread.emit('error', new Error(`it ended with code ${code}`));
    });
    return thread;
  }
}
