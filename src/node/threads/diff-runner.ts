import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import pLimit from 'p-limit';
import type { HashAlgorithm, Hashes } from '../../base/digest.js';
import { toFailure } from '../../base/errors.js';
import type { DiffRunner, DiffTask, TaskFile, TaskOutcome, TaskResults } from '../../diff/task.js';
import { runTask } from '../../diff/task.js';
import type { DiffEntry } from '../../fingerprint/input.js';
import type { Run } from '../../scan/run.js';
import { StallError } from '../../storage/disk/stalls.js';
import { isS3 } from '../../storage/location.js';
import type { StoredFile } from '../../storage/types.js';
import { ThreadPool } from './pool.js';
import { MIN_TASK_BYTES, MIN_THREAD_BYTES } from './start-thread.js';

/** Reads and hashes the second file of a pair, and serves it to the thread that compares. */
export interface FeedTask {
  name: 'feed';
  file: StoredFile;
  algorithms: HashAlgorithm[];
  port: MessagePort;
}

/** A task with a `port` has its second file from a `FeedTask`. */
export type DiffThreadInput = FeedTask | (DiffTask & { port?: MessagePort });
export type DiffThreadResult = TaskOutcome<TaskResults[keyof TaskResults] | Hashes>;

/** A pair with this much more than a thread's share of the bytes would keep the other threads waiting. */
const MAX_SHARE_FACTOR = 1.2;

function toTaskFile({ size, bytes, file, fingerprint, declared }: DiffEntry): TaskFile {
  return { size, bytes, file, fingerprint, declared };
}

const listFiles = (entries: DiffEntry[]): StoredFile[] =>
  entries.flatMap(({ file, bytes }) => (file && !bytes ? file : []));
const countBytes = (entries: DiffEntry[]): number => listFiles(entries).reduce((sum, { size }) => sum + size, 0);

function listAlgorithms(entries: DiffEntry[]): HashAlgorithm[] {
  const declared = entries.flatMap((entry) => entry.declared.map(({ algorithm }) => algorithm));
  return [...new Set<HashAlgorithm>(['sha1', ...declared])];
}

/** `b` is the file of the second side, if there is one. */
function toFailedOutcome(error: unknown, b: StoredFile | undefined): TaskOutcome<never> {
  return { failure: toFailure(error), side: error instanceof StallError && error.location === b?.location ? 'b' : 'a' };
}

/** Runs the largest task first, since the run cannot end before it does. */
export class ThreadRunner implements DiffRunner {
  readonly #run: Run;
  readonly #jobs: number;
  readonly #threads: ThreadPool<DiffThreadInput, DiffThreadResult>;

  constructor(run: Run, jobs: number) {
    this.#run = run;
    this.#jobs = jobs;
    // A task and the one that feeds it must never wait for one another's thread.
    this.#threads = new ThreadPool('diff', 2 * jobs, run.storage, run.signal);
  }

  async fingerprint(entries: DiffEntry[]): Promise<void> {
    const algorithms = listAlgorithms(entries);
    const wanted = entries
      .filter(({ fingerprint, failure }) => !fingerprint && !failure)
      .map((entry): [DiffEntry] => [entry]);
    await this.#runLargestFirst(wanted, async ([entry], total, onBytes) => {
      const task = { name: 'fingerprint', file: toTaskFile(entry), algorithms } as const;
      const outcome = await this.#perform(task, [entry], total, onBytes);
      if (outcome.failure) entry.failure = outcome.failure;
      else entry.fingerprint = outcome.value;
    });
  }

  compare(pairs: [DiffEntry, DiffEntry][]): Promise<TaskOutcome<TaskResults['compare']>[]> {
    return this.#runLargestFirst(pairs, (pair, total, onBytes) => {
      const [a, b] = pair;
      const task = { name: 'compare', a: toTaskFile(a), b: toTaskFile(b), algorithms: listAlgorithms(pair) } as const;
      const [, file] = a.fingerprint || b.fingerprint ? [] : listFiles(pair);
      const threads = Math.min(this.#jobs, availableParallelism());
      const share = Math.max(MIN_THREAD_BYTES, (MAX_SHARE_FACTOR * total) / threads);
      return file && !isS3(file.location) && countBytes(pair) > share
        ? this.#compareInTwoThreads(task, a, file, onBytes)
        : this.#perform(task, pair, total, onBytes);
    });
  }

  close(): Promise<void> {
    return this.#threads.close();
  }

  async #runLargestFirst<Entries extends DiffEntry[], T>(
    all: Entries[],
    work: (entries: Entries, total: number, onBytes: (bytes: number) => void) => Promise<T>,
  ): Promise<T[]> {
    const total = countBytes(all.flat());
    const queue = all.map((entries, index) => {
      const unread = countBytes(entries.filter(({ fingerprint }) => !fingerprint));
      const meter = this.#run.progress.file(entries[0]?.path ?? '', unread);
      return { entries, index, size: countBytes(entries), meter };
    });
    const results = new Array<T>(all.length);
    await pLimit(this.#jobs).map(
      queue.sort((x, y) => y.size - x.size),
      async ({ entries, index, meter }) => {
        this.#run.signal.throwIfAborted();
        results[index] = await work(entries, total, meter.onBytes);
        meter.done();
      },
    );
    return results;
  }

  async #perform<T extends DiffTask>(
    task: T,
    entries: DiffEntry[],
    total: number,
    onBytes: (bytes: number) => void,
  ): Promise<TaskOutcome<TaskResults[T['name']]>> {
    const outcome =
      total < MIN_THREAD_BYTES || countBytes(entries) < MIN_TASK_BYTES
        ? await runTask(task, { storage: this.#run.storage, onBytes })
        : await this.#threads
            .run(task, listFiles(entries), onBytes)
            .catch((error: unknown) => toFailedOutcome(error, entries[1]?.file));
    return outcome as TaskOutcome<TaskResults[T['name']]>;
  }

  /** Once two files differ each needs its own hash, and one thread would take twice as long as two. */
  async #compareInTwoThreads(
    task: Extract<DiffTask, { name: 'compare' }>,
    a: DiffEntry,
    file: StoredFile,
    onBytes: (bytes: number) => void,
  ): Promise<TaskOutcome<TaskResults['compare']>> {
    const { port1, port2 } = new MessageChannel();
    const feeding = { name: 'feed', file, algorithms: task.algorithms, port: port1 } as const;
    // Neither can go on without the other, so a thread that dies or is stuck stops both.
    const stop = new AbortController();
    const signal = AbortSignal.any([this.#run.signal, stop.signal]);
    try {
      const [compared, fed] = (await Promise.all([
        this.#threads.run({ ...task, port: port2 }, listFiles([a]), onBytes, [port2], signal),
        this.#threads.run(feeding, [file], undefined, [port1], signal),
      ])) as [TaskOutcome<TaskResults['compare']>, TaskOutcome<Hashes>];
      if (!compared.failure && !fed.failure) compared.value.b.hashes = fed.value;
      return compared;
    } catch (error) {
      stop.abort();
      return toFailedOutcome(error, file);
    }
  }
}
