import { ReadError, ReelcheckError } from '../../base/errors.js';
import type { ByteSource } from '../types.js';
import { Fault } from './fault.js';
import { fill, type StoredObject } from './range.js';
import { type PartPool, readThrough } from './read-ahead.js';
import { Scope } from './watchdog.js';

/** Once the store has served the run, a lost network or login costs the files that are left, but not the report. */
function concernsTheRun({ kind }: Fault, { bucket }: StoredObject): boolean {
  const ofTheSetUp = kind === 'no-credentials' || kind === 'bad-credentials' || kind === 'unreachable';
  return kind === 'no-bucket' || (ofTheSetUp && !bucket.health.reached);
}

export function openObject(object: StoredObject, pool: PartPool): ByteSource {
  const { run } = object.bucket;
  const scope = new Scope(run.signal);

  function fail(error: unknown): never {
    run.signal.throwIfAborted();
    if (!(error instanceof Fault)) throw error;
    if (concernsTheRun(error, object)) throw new ReelcheckError(`Cannot read ${object.location}: ${error.message}.`);
    throw new ReadError(error.message);
  }

  return {
    read: (offset, length) =>
      fill(Buffer.allocUnsafeSlow(length), object, offset, run.tuning.skipBytes, scope.signal).catch(fail),
    async *blocks(): AsyncGenerator<Buffer> {
      try {
        yield* readThrough(object, pool, scope.signal);
      } catch (error) {
        fail(error);
      }
    },
    close: async () => scope.abort(new ReadError('it was closed while it was read')),
  };
}
