import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Piscina } from 'piscina';
import { messageOf, ReadError } from '../errors.js';
import { isS3 } from '../storage/location.js';
import type { Storage, StoredFile } from '../storage/types.js';
import { servePort } from './port.js';

/** What a worker is handed: see `thread-side.ts` for how it uses it. */
export interface ThreadTask<Input> {
  input: Input;
  /** Takes counts of bytes read. */
  progress: MessagePort;
  /** By location, for each file that the thread cannot open by itself. */
  ports: Map<string, MessagePort>;
}

/**
 * Worker threads that run one of `src/workers`. None is started until there is a task for it.
 * Each is a pool of one: in a larger pool, a task waits for ever if the thread that was started for it dies in starting.
 */
export class Threads<Input, Output> {
  readonly #worker: string;
  readonly #limit: LimitFunction;
  readonly #storage: Storage;
  readonly #signal: AbortSignal | undefined;
  readonly #all = new Set<Piscina<ThreadTask<Input>, Output>>();
  readonly #idle: Piscina<ThreadTask<Input>, Output>[] = [];
  #closed = false;

  constructor(worker: string, size: number, storage: Storage, signal?: AbortSignal) {
    this.#worker = worker;
    this.#limit = pLimit(size);
    this.#storage = storage;
    this.#signal = signal;
  }

  /** `files` are those that the task reads, and `transfer` the ports in `input`. A thread that dies is a `ReadError`. */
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
      const task = { input, progress: progress.port2, ports };
      return await this.#limit(() => this.#inThread(task, [progress.port2, ...ports.values(), ...transfer], signal));
    } finally {
      progress.port1.close();
      await Promise.all(stops.map((stop) => stop()));
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#all].map((thread) => thread.destroy()));
  }

  async #inThread(
    task: ThreadTask<Input>,
    transferList: MessagePort[],
    signal: AbortSignal | undefined,
  ): Promise<Output> {
    let thread = this.#idle.pop();
    try {
      signal?.throwIfAborted();
      thread ??= this.#start();
      const output = await thread.run(task, { transferList, signal });
      this.#idle.push(thread);
      return output;
    } catch (error) {
      if (thread && this.#all.delete(thread)) await thread.destroy();
      signal?.throwIfAborted();
      throw new ReadError(`the thread that was reading it died: ${messageOf(error)}`);
    }
  }

  #start(): Piscina<ThreadTask<Input>, Output> {
    // Requiring it is quicker than importing it, and does not wait behind the reading of XML.
    const require = createRequire(import.meta.url);
    const { Piscina } = require('piscina') as typeof import('piscina');
    if (this.#closed) throw new Error('the run has ended');
    const thread = new Piscina<ThreadTask<Input>, Output>({
      // The workers are always the built ones, also when this file runs from source.
      filename: require.resolve(`#workers/${this.#worker}`),
      minThreads: 1,
      maxThreads: 1,
      // A thread's reads are asynchronous, so it must never block on the pool's own wait.
      atomics: 'disabled',
      recordTiming: false,
      // Flags meant for the caller's entry point, such as --input-type, would stop a thread from starting.
      execArgv: [],
    });
    // A thread that dies between tasks is replaced; unheard, the event would end the process.
    thread.on('error', () => {});
    this.#all.add(thread);
    return thread;
  }
}
