import pLimit from 'p-limit';
import type { S3Options } from '../../api/options.js';
import { ReelcheckError } from '../../base/errors.js';
import { normalizeLocation } from '../location.js';
import type { RangedStorage } from '../types.js';
import { Bucket } from './bucket.js';
import { ClientPool } from './clients.js';
import { type S3Context, type S3Tuning, TUNING } from './context.js';
import { S3Fault } from './fault.js';
import { listInBucket, statInBucket } from './list.js';
import { resolveSettings } from './settings.js';
import { openObject, PartPool } from './source.js';
import { LinkedAbortController } from './watchdog.js';

/** As in the AWS CLI, the key is taken as written: it is not a URL, so `%20`, `+` and `?` mean themselves. */
function parseAddress(location: string): { bucket: string; key: string } {
  const [bucket = '', ...parts] = location.slice('s3://'.length).split('/');
  if (!/^[\w.-]{1,255}$/.test(bucket) || /^\.+$/.test(bucket)) {
    // The location is not repeated: some tools take s3://key:secret@bucket.
    throw new ReelcheckError(
      'An S3 location is s3://bucket/prefix, with only letters, digits, dots, hyphens and underscores in the name of the bucket.',
    );
  }
  return { bucket, key: parts.join('/') };
}

/** S3 storage for one run. Its requests share one limit, one traffic count and one signal. */
export function createS3Storage(
  options: S3Options,
  signal?: AbortSignal,
  overrides: Partial<S3Tuning> = {},
  notify: (notice: string) => void = () => {},
): RangedStorage {
  const tuning = { ...TUNING, ...overrides };
  const stop = new LinkedAbortController(signal);
  const context: S3Context = {
    tuning,
    signal: stop.signal,
    notify,
    limit: pLimit(tuning.requests),
    traffic: { requests: 0, bytes: 0 },
    requestPayer: options.requestPayer,
  };
  const pool = new PartPool(tuning);
  const buckets = new Map<string, Bucket>();
  let connecting: Promise<ClientPool> | undefined;

  async function getBucket(name: string): Promise<Bucket> {
    connecting ??= resolveSettings(options).then((settings) => new ClientPool(settings));
    const clients = await connecting.catch((error: unknown) => {
      // The failure is not cached, since a queue worker may still be running when its profile is fixed.
      connecting = undefined;
      throw error;
    });
    context.signal.throwIfAborted();
    const bucket = buckets.get(name) ?? new Bucket(name, context, clients);
    buckets.set(name, bucket);
    return bucket;
  }

  async function withBucket<T>(
    location: string,
    address: string,
    look: (bucket: Bucket, key: string) => Promise<T>,
  ): Promise<T> {
    const { bucket, key } = parseAddress(address);
    try {
      return await look(await getBucket(bucket), key);
    } catch (error) {
      context.signal.throwIfAborted();
      throw error instanceof S3Fault ? new ReelcheckError(`Cannot read ${location}: ${error.message}.`) : error;
    }
  }

  return {
    stat: (location) => withBucket(location, normalizeLocation(location), statInBucket),
    // A folder that ends in a slash has an empty name, which S3 allows.
    list: (folder) => withBucket(folder, `${folder}/`, listInBucket),
    async open(file) {
      const { bucket, key } = parseAddress(file.location);
      return openObject({ ...file, bucket: await getBucket(bucket), key }, pool);
    },
    traffic: () => ({ ...context.traffic }),
    close() {
      stop.abort(new ReelcheckError('The run has ended.'));
      connecting?.then(
        (clients) => clients.close(),
        // The caller that needed the clients has had the error.
        () => {},
      );
    },
  };
}
