import { isIP } from 'node:net';
import type { Redis, RedisOptions } from 'ioredis';
import { messageOf, ReelcheckError } from '../../base/errors.js';
import { codeOf } from '../../storage/system-error.js';
import { endsWithin, type QueueTimings } from './timings.js';

type BullMq = typeof import('bullmq');

/** A connection to Redis that reconnects by itself. BullMQ duplicates it for its blocking commands. */
export interface RedisConnection {
  bullmq: BullMq;
  redis: Redis;
  /** The URL without its user and password. */
  safeUrl: string;
  /** Describes an error, with any password removed. */
  explain(error: unknown): string;
  /** Ends the connection and its copies at once, and for good. */
  close(): void;
}

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'there is no such host',
  ETIMEDOUT: 'it does not answer',
};

interface RedisAddress {
  /** The URL without its user and password: the only form that a message may hold. */
  safeUrl: string;
  host: string;
  port: number;
  db: number;
  tls: boolean;
  username?: string;
  password?: string;
}

/** Reads a Redis URL. A bad one is not quoted, since there is no telling which part of it is the password. */
export function parseAddress(queue: string): RedisAddress {
  try {
    const url = new URL(queue);
    const plain = /^rediss?:$/.test(url.protocol) && /^(\/\d{0,9})?$/.test(url.pathname) && !url.search && !url.hash;
    if (!plain || !url.hostname) throw new TypeError();
    const [port, db] = [Number(url.port || 6379), Number(url.pathname.slice(1))];
    return {
      safeUrl: `${url.protocol}//${url.hostname}:${port}${db > 0 ? `/${db}` : ''}`,
      host: url.hostname.replace(/^\[(.*)\]$/, '$1'),
      port,
      db,
      tls: url.protocol === 'rediss:',
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || process.env.REELCHECK_QUEUE_PASSWORD || undefined,
    };
  } catch {
    throw new ReelcheckError(
      'The queue must be a URL of the form redis://[user:password@]host[:port][/database], or rediss://… for TLS. ' +
        'Percent-encode any / ? # or % in the password.',
    );
  }
}

async function loadPeers(): Promise<[BullMq, { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if (!codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new ReelcheckError(
      'A queue needs two packages that are not installed with reelcheck. ' +
        'Install them beside it: npm install bullmq@6 ioredis (add -g if reelcheck was installed so).',
    );
  }
}

/** If Redis was down, BullMQ may reconnect a duplicate that it has just closed, and so keep the process alive. */
function openClosable(Client: typeof Redis, options: RedisOptions): Pick<RedisConnection, 'redis' | 'close'> {
  const all: Redis[] = [];
  let closed = false;
  function open(changes?: RedisOptions): Redis {
    const redis = new Client({ ...options, ...changes });
    const connect = redis.connect.bind(redis);
    all.push(redis);
    // Without a listener, an error is printed with its stack.
    redis.on('error', () => {});
    const connectIfOpen = () => (closed ? Promise.reject(new Error('Connection is closed.')) : connect());
    return Object.assign(redis, { duplicate: open, connect: connectIfOpen });
  }
  return {
    redis: open(),
    close() {
      closed = true;
      for (const redis of all) redis.disconnect();
    },
  };
}

/** Fails if Redis cannot be used now. The caller must wait out any later outage. */
export async function connect(queue: string, timings: QueueTimings, signal?: AbortSignal): Promise<RedisConnection> {
  const { safeUrl, tls, ...server } = parseAddress(queue);
  const [bullmq, { Redis }] = await loadPeers();
  signal?.throwIfAborted();
  const explain = (error: unknown): string => {
    const code = codeOf(error) ?? '';
    const message = CAUSES[code] ? `${CAUSES[code]} (${code})` : messageOf(error) || code;
    // Redis quotes the arguments of a command that it does not know.
    const unquoted = message.replace(/,? with args beginning with.*/s, '').replace(/\.$/, '');
    return server.password ? unquoted.replaceAll(server.password, '***') : unquoted;
  };
  const { redis, close } = openClosable(Redis, {
    ...server,
    tls: tls ? { servername: isIP(server.host) ? undefined : server.host } : undefined,
    lazyConnect: true,
    // Commands wait out an outage, as BullMQ requires.
    maxRetriesPerRequest: null,
    retryStrategy: () => timings.beat / 2,
    keepAlive: 10_000,
    disconnectTimeout: 100,
  });
  // The first error is kept, because `connect` rejects with only "the connection closed".
  let cause: unknown;
  redis.on('error', (error) => {
    cause ??= error;
  });
  signal?.addEventListener('abort', close);
  try {
    // Unless asked, ioredis carries on in database 0 when the one named is not there.
    const ready = redis.connect().then(() => (server.db > 0 ? redis.select(server.db) : redis.ping()));
    if (!(await endsWithin(timings.connect, ready))) throw new Error(CAUSES.ETIMEDOUT);
  } catch (error) {
    close();
    signal?.throwIfAborted();
    throw new ReelcheckError(`Cannot use Redis at ${safeUrl}: ${explain(cause ?? error)}.`);
  } finally {
    signal?.removeEventListener('abort', close);
  }
  return { bullmq, redis, safeUrl, explain, close };
}
