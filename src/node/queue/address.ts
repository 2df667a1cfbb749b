import { ReelcheckError } from '../../base/errors.js';

export interface Address {
  /** The URL without its user and password: the only form that a message may hold. */
  shown: string;
  host: string;
  port: number;
  db: number;
  tls: boolean;
  username?: string;
  password?: string;
}

/** Reads a Redis URL. A bad one is not quoted, since there is no telling which part of it is the password. */
export function parseAddress(queue: string): Address {
  try {
    const url = new URL(queue);
    const plain = /^rediss?:$/.test(url.protocol) && /^(\/\d{0,9})?$/.test(url.pathname) && !url.search && !url.hash;
    if (!plain || !url.hostname) throw new TypeError();
    const [port, db] = [Number(url.port || 6379), Number(url.pathname.slice(1))];
    return {
      shown: `${url.protocol}//${url.hostname}:${port}${db > 0 ? `/${db}` : ''}`,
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
