import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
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

/** Worker threads that run one of `src/workers`. None is started until there is a task for it. */
export class Threads<Input, Output> {
  readonly #worker: string;
  readonly #size: number;
  readonly #storage: Storage;
  readonly #signal: AbortSignal | undefined;
  #pool: Promise<Piscina<ThreadTask<Input>, Output>> | undefined;

  constructor(worker: string, size: number, storage: Storage, signal?: AbortSignal) {
    this.#worker = worker;
    this.#size = size;
    this.#storage = storage;
    this.#signal = signal;
  }

  /** `files` are those that the task reads, and `transfer` the ports in `input`. A thread that dies is a `ReadError`. */
  async run(
    input: Input,
    files: StoredFile[],
    onBytes?: (bytes: number) => void,
    transfer: MessagePort[] = [],
  ): Promise<Output> {
    this.#pool ??= this.#start();
    const pool = await this.#pool;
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
      const transferList = [progress.port2, ...ports.values(), ...transfer];
      return await pool
        .run({ input, progress: progress.port2, ports }, { transferList, signal: this.#signal })
        .catch((error: unknown) => {
          this.#signal?.throwIfAborted();
          throw new ReadError(`the thread that was reading it died: ${messageOf(error)}`);
        });
    } finally {
      progress.port1.close();
      await Promise.all(stops.map((stop) => stop()));
    }
  }

  async close(): Promise<void> {
    await (await this.#pool)?.destroy();
  }

  async #start(): Promise<Piscina<ThreadTask<Input>, Output>> {
    const { Piscina } = await import('piscina');
    const pool = new Piscina<ThreadTask<Input>, Output>({
      // The workers are always the built ones, also when this file runs from source.
      filename: createRequire(import.meta.url).resolve(`#workers/${this.#worker}`),
      minThreads: 0,
      maxThreads: this.#size,
      idleTimeout: 60_000,
      // A thread's reads are asynchronous, so it must never block on the pool's own wait.
      atomics: 'disabled',
      recordTiming: false,
      // Flags meant for the caller's entry point, such as --input-type, would stop a thread from starting.
      execArgv: [],
    });
    // A thread that dies between tasks is replaced; unheard, the event would end the process.
    pool.on('error', () => {});
    return pool;
  }
}
