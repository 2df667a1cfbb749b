import { on } from 'node:events';
import { Readable } from 'node:stream';
import { GetObjectCommand, type GetObjectCommandOutput } from '@aws-sdk/client-s3';
import { formatNumber, pluralize } from '../../base/words.js';
import type { StoredFile } from '../types.js';
import type { Bucket } from './bucket.js';
import { Fault, REPLACED } from './fault.js';
import type { Probe } from './health.js';
import { Retries } from './retries.js';
import { etagOf, isOtherVersion } from './version.js';
import type { Watchdog } from './watchdog.js';

export interface StoredObject extends StoredFile {
  bucket: Bucket;
  key: string;
}

/** `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** The store sent the whole object for a range, and the range is too far in, or cannot be found in it for certain. */
export class RangeIgnored extends Fault {
  constructor() {
    super(
      'lasting',
      'the store ignores Range, so it cannot serve part of a file; use a copy, or a verify without --quick',
    );
  }
}

function misfit(what: string): Fault {
  return new Fault('passing', `the store sent ${what}; check the store, and any proxy in front of it`);
}

/** Which bytes of the object an answer holds. It is refused unless it is sure to hold the first that is wanted. */
function spanOf(answer: GetObjectCommandOutput, object: StoredObject, wanted: Span): Span {
  const { ContentRange: range, ContentLength: length } = answer;
  if (isOtherVersion(object.version, answer)) throw new Fault('lasting', REPLACED);
  if (range === undefined) {
    // A proxy's own page, say, which nothing ties to the object.
    if (length === undefined && !answer.ETag) throw misfit('bytes without saying of what');
    // With no length either, a body is only sure to begin at the start if that is what was asked for.
    if (length === undefined && wanted.start > 0) throw new RangeIgnored();
    if (length === undefined || length === object.size) return { start: 0, end: object.size };
    throw misfit(`${pluralize(length, 'byte')} of the ${formatNumber(object.size)} without saying which`);
  }
  const match = /^bytes[ =](\d+)-(\d+)\/(\d+|\*)$/i.exec(range);
  if (!match) throw misfit('a Content-Range that cannot be read');
  if (match[3] !== '*' && Number(match[3]) !== object.size) throw new Fault('lasting', REPLACED);
  const sent = { start: Number(match[1]), end: Number(match[2]) + 1 };
  if (sent.start > wanted.start || sent.end <= wanted.start || sent.end > object.size) {
    throw misfit(`the wrong range, from byte ${formatNumber(sent.start)} instead of ${formatNumber(wanted.start)}`);
  }
  if (length !== undefined && length !== sent.end - sent.start) {
    throw misfit(`${pluralize(length, 'byte')} for a range of ${formatNumber(sent.end - sent.start)}`);
  }
  return sent;
}

/** The stream's own iterator joins waiting chunks into new buffers, and drops those that came just before a cut. */
function chunksOf(body: Readable, signal: AbortSignal): AsyncIterable<[Buffer]> {
  return on(body, 'data', { signal, close: ['end', 'close'], highWaterMark: 16 }) as AsyncIterable<[Buffer]>;
}

/** One request, which may bring only the first part of what is wanted. */
async function* fetchOnce(
  object: StoredObject,
  wanted: Span,
  mostSkipped: number,
  watchdog: Watchdog,
): AsyncGenerator<Buffer> {
  const { bucket } = object;
  const command = new GetObjectCommand({
    ...bucket.input,
    Key: object.key,
    Range: `bytes=${wanted.start}-${wanted.end - 1}`,
    IfMatch: etagOf(object.version),
  });
  const answer = await bucket.send(
    { action: 's3:GetObject', send: (client, options) => client.send(command, options) },
    watchdog,
  );
  const body = answer.Body;
  if (!(body instanceof Readable)) throw misfit('no body');
  try {
    const sent = spanOf(answer, object, wanted);
    if (answer.ContentRange === undefined && wanted.end - wanted.start < object.size) bucket.ignoresRange = true;
    if (wanted.start - sent.start > mostSkipped) throw new RangeIgnored();
    let at = sent.start;
    for await (const [chunk] of chunksOf(body, watchdog.signal)) {
      bucket.run.traffic.bytes += chunk.length;
      if (at + chunk.length > sent.end) throw new Fault('lasting', misfit('more bytes than it said').message);
      const useful = chunk.subarray(Math.max(0, wanted.start - at), wanted.end - at);
      at += chunk.length;
      watchdog.rest(chunk.length);
      if (useful.length > 0) yield useful;
      watchdog.wake();
      // A body that ends here anyway is read to its end, which keeps the connection for the next request.
      if (at >= wanted.end && sent.end > wanted.end) return;
    }
    if (at < sent.end) throw misfit('too few bytes');
  } finally {
    body.destroy();
  }
}

/** Asks for the first byte of an object that has one. */
export function probeOf(object: StoredObject): Probe {
  return object.bucket.probeWith('s3:GetObject', async (watchdog) => {
    for await (const _ of fetchOnce(object, { start: 0, end: 1 }, 0, watchdog)) break;
  });
}

/**
 * Exactly the bytes of a span, in order. A body that is cut or stalls is taken up again from its last byte.
 * If the store begins before the span, up to `mostSkipped` bytes are passed over.
 */
export async function* fetchSpan(
  object: StoredObject,
  { start, end }: Span,
  mostSkipped: number,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  const { bucket } = object;
  const retries = new Retries(object.key, bucket.health, signal);
  const probe = probeOf(object);
  for (let at = start; at < end; ) {
    const current = await bucket.begin(retries, signal);
    try {
      for await (const chunk of fetchOnce(object, { start: at, end }, mostSkipped, current.watchdog)) {
        at += chunk.length;
        if (retries.advanced(chunk.length)) bucket.health.succeeded(object.key, probe);
        yield chunk;
      }
    } catch (error) {
      const fault = bucket.faultOf(error, 's3:GetObject', current);
      if (at < end || fault.kind === 'lasting') await retries.after(fault);
    } finally {
      current.watchdog.end();
    }
  }
  if (end > start) bucket.health.succeeded(object.key, probe);
}

/** Fills `buffer` with the bytes from `start`, under the run's bound on requests. */
export function fill(
  buffer: Buffer,
  object: StoredObject,
  start: number,
  mostSkipped: number,
  signal: AbortSignal,
): Promise<Buffer> {
  return object.bucket.run.limit(async () => {
    let filled = 0;
    for await (const chunk of fetchSpan(object, { start, end: start + buffer.length }, mostSkipped, signal)) {
      filled += chunk.copy(buffer, filled);
    }
    return buffer;
  });
}
