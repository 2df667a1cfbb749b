import { ReadError, ReelcheckError } from '../../base/errors.js';
import type { RangedSource } from '../types.js';
import type { S3Tuning } from './context.js';
import { S3Fault } from './fault.js';
import { fetchInto, fetchRange, type ObjectRange, RangeIgnoredFault, type StoredObject } from './range.js';
import { LinkedAbortController } from './watchdog.js';

/**
 * Limits a run's buffered bytes, and shares them evenly among the files being read. A file with no buffer may always
 * take one, so a paused consumer that holds all the rest cannot block another.
 */
export class PartPool {
  readers = 0;
  #taken = 0;
  readonly #spare: Buffer[] = [];

  constructor(readonly tuning: S3Tuning) {}

  allows(held: number): boolean {
    const { parts } = this.tuning;
    return held === 0 || (this.#taken < parts && held < parts / this.readers);
  }

  take(length: number): Buffer {
    this.#taken++;
    return (length === this.tuning.partBytes && this.#spare.pop()) || Buffer.allocUnsafeSlow(length);
  }

  give(buffer: Buffer): void {
    this.#taken--;
    const { parts, partBytes } = this.tuning;
    if (buffer.length === partBytes && this.#taken + this.#spare.length < parts) this.#spare.push(buffer);
  }
}

/** Fetches several ranges at once, and yields them in order. */
async function* readInParts(
  object: StoredObject,
  { start, end }: ObjectRange,
  pool: PartPool,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  const stop = new LinkedAbortController(signal);
  const parts: { buffer: Buffer; filled: Promise<unknown> }[] = [];
  let next = start;

  function fetchMore(): void {
    while (next < end && pool.allows(parts.length)) {
      const buffer = pool.take(Math.min(pool.tuning.partBytes, end - next));
      // If one part fails permanently, the file cannot be read, so the other parts stop too.
      const filled = fetchInto(buffer, object, next, 0, stop.signal).catch((error: unknown) => stop.abort(error));
      parts.push({ buffer, filled });
      next += buffer.length;
    }
  }

  pool.readers++;
  try {
    fetchMore();
    for (let part = parts[0]; part; part = parts[0]) {
      await part.filled;
      stop.signal.throwIfAborted();
      yield part.buffer;
      parts.shift();
      pool.give(part.buffer);
      fetchMore();
    }
  } finally {
    pool.readers--;
    stop.abort();
    // A buffer is free only once nothing can write to it.
    for (const { buffer, filled } of parts) void filled.then(() => pool.give(buffer));
  }
}

/** Fetches the object from its first byte in one request, and yields the range. It holds a request slot only while it waits. */
async function* readInOneStream(
  object: StoredObject,
  { start, end }: ObjectRange,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  const chunks = fetchRange(object, { start: 0, end, maxSkipped: Number.POSITIVE_INFINITY }, signal);
  try {
    for (let at = 0; ; ) {
      const { done, value } = await object.bucket.context.limit(() => chunks.next());
      signal.throwIfAborted();
      if (done) return;
      if (at + value.length > start) yield value.subarray(Math.max(0, start - at));
      at += value.length;
    }
  } finally {
    await chunks.return(undefined);
  }
}

/** A range of the object in order. A block is valid until the next is asked for. */
async function* readRange(
  object: StoredObject,
  { start, end }: ObjectRange,
  pool: PartPool,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  let given = start;
  try {
    if (!object.bucket.ignoresRange) {
      for await (const block of readInParts(object, { start, end }, pool, signal)) {
        given += block.length;
        yield block;
      }
    }
  } catch (error) {
    if (!(error instanceof RangeIgnoredFault)) throw error;
  }
  if (given < end) yield* readInOneStream(object, { start: given, end }, signal);
}

/** Whether a fault ends the run. After one success, a lost network or login only fails the files that are left. */
function isFatal({ kind }: S3Fault, { bucket }: StoredObject): boolean {
  const ofTheSetUp = kind === 'no-credentials' || kind === 'bad-credentials' || kind === 'unreachable';
  return kind === 'no-bucket' || (ofTheSetUp && !bucket.breaker.hasSucceeded);
}

export function openObject(object: StoredObject, pool: PartPool): RangedSource {
  const { signal, tuning } = object.bucket.context;
  const stop = new LinkedAbortController(signal);

  function fail(error: unknown): never {
    signal.throwIfAborted();
    if (!(error instanceof S3Fault)) throw error;
    if (isFatal(error, object)) throw new ReelcheckError(`Cannot read ${object.location}: ${error.message}.`);
    throw new ReadError(error.message);
  }

  async function* range(start: number, end: number): AsyncGenerator<Buffer> {
    try {
      yield* readRange(object, { start, end }, pool, stop.signal);
    } catch (error) {
      fail(error);
    }
  }

  return {
    read: (offset, length) =>
      fetchInto(Buffer.allocUnsafeSlow(length), object, offset, tuning.maxSkippedBytes, stop.signal).catch(fail),
    range,
    blocks: () => range(0, object.size),
    close: async () => stop.abort(new ReadError('it was closed while it was read')),
  };
}
