import { on } from 'node:events';
import { Readable } from 'node:stream';
import { GetObjectCommand, type GetObjectCommandOutput } from '@aws-sdk/client-s3';
import { formatNumber, pluralize } from '../../base/words.js';
import type { StoredFile } from '../types.js';
import type { Bucket } from './bucket.js';
import type { Probe } from './circuit-breaker.js';
import { REPLACED, S3Fault, type S3FaultKind } from './fault.js';
import { RetryState } from './retries.js';
import { isOtherVersion, toEtag } from './version.js';
import type { Watchdog } from './watchdog.js';

export interface StoredObject extends StoredFile {
  bucket: Bucket;
  key: string;
}

/** `end` is exclusive. */
export interface ObjectRange {
  start: number;
  end: number;
}

interface Wanted extends ObjectRange {
  /** If the store begins before `start`, up to this many bytes are skipped. */
  maxSkipped: number;
}

/** The store sent the whole object for a range, and the range is too far in, or cannot be found in it for certain. */
export class RangeIgnoredFault extends S3Fault {
  constructor() {
    super(
      'permanent',
      'the store ignores Range, so it cannot serve part of a file; use a copy, or a verify without --quick',
    );
  }
}

function toReplyFault(what: string, kind: S3FaultKind = 'transient'): S3Fault {
  return new S3Fault(kind, `the store sent ${what}; check the store, and any proxy in front of it`);
}

/** Which bytes of the object a response holds. Throws unless it is sure to hold the first byte that is wanted. */
function findSentRange(answer: GetObjectCommandOutput, object: StoredObject, wanted: ObjectRange): ObjectRange {
  const { ContentRange: range, ContentLength: length } = answer;
  if (isOtherVersion(object.version, answer)) throw new S3Fault('permanent', REPLACED);
  if (range === undefined) {
    // Nothing ties this body to the object. It may be a proxy's own page.
    if (length === undefined && !answer.ETag) throw toReplyFault('bytes without saying of what');
    // With no length either, a body is only sure to begin at the start if that is what was asked for.
    if (length === undefined && wanted.start > 0) throw new RangeIgnoredFault();
    if (length === undefined || length === object.size) return { start: 0, end: object.size };
    throw toReplyFault(`${pluralize(length, 'byte')} of the ${formatNumber(object.size)} without saying which`);
  }
  const match = /^bytes[ =](\d+)-(\d+)\/(\d+|\*)$/i.exec(range);
  if (!match) throw toReplyFault('a Content-Range that cannot be read');
  if (match[3] !== '*' && Number(match[3]) !== object.size) throw new S3Fault('permanent', REPLACED);
  const sent = { start: Number(match[1]), end: Number(match[2]) + 1 };
  if (sent.start > wanted.start || sent.end <= wanted.start || sent.end > object.size) {
    const [got, asked] = [formatNumber(sent.start), formatNumber(wanted.start)];
    throw toReplyFault(`the wrong range, from byte ${got} instead of ${asked}`);
  }
  if (length !== undefined && length !== sent.end - sent.start) {
    throw toReplyFault(`${pluralize(length, 'byte')} for a range of ${formatNumber(sent.end - sent.start)}`);
  }
  return sent;
}

/** The stream's own iterator joins waiting chunks into new buffers, and drops those that came just before a cut. */
function readChunks(body: Readable, signal: AbortSignal): AsyncIterable<[Buffer]> {
  return on(body, 'data', { signal, close: ['end', 'close'], highWaterMark: 16 }) as AsyncIterable<[Buffer]>;
}

/** One request, which may bring only the first part of what is wanted. */
async function* fetchOnce(object: StoredObject, wanted: Wanted, watchdog: Watchdog): AsyncGenerator<Buffer> {
  const { bucket } = object;
  const command = new GetObjectCommand({
    ...bucket.input,
    Key: object.key,
    Range: `bytes=${wanted.start}-${wanted.end - 1}`,
    IfMatch: toEtag(object.version),
  });
  const answer = await bucket.send(
    { action: 's3:GetObject', send: (client, options) => client.send(command, options) },
    watchdog,
  );
  const body = answer.Body;
  if (!(body instanceof Readable)) throw toReplyFault('no body');
  try {
    const sent = findSentRange(answer, object, wanted);
    if (answer.ContentRange === undefined && wanted.end - wanted.start < object.size) bucket.ignoresRange = true;
    if (wanted.start - sent.start > wanted.maxSkipped) throw new RangeIgnoredFault();
    let at = sent.start;
    for await (const [chunk] of readChunks(body, watchdog.signal)) {
      bucket.context.traffic.bytes += chunk.length;
      if (at + chunk.length > sent.end) throw toReplyFault('more bytes than it said', 'permanent');
      const useful = chunk.subarray(Math.max(0, wanted.start - at), wanted.end - at);
      at += chunk.length;
      watchdog.suspend(chunk.length);
      if (useful.length > 0) yield useful;
      watchdog.resume();
      // A body that ends here anyway is read to its end, which keeps the connection for the next request.
      if (at >= wanted.end && sent.end > wanted.end) return;
    }
    if (at < sent.end) throw toReplyFault('too few bytes');
  } finally {
    body.destroy();
  }
}

/** A probe that asks for the first byte. The object must not be empty. */
export function createObjectProbe(object: StoredObject): Probe {
  return object.bucket.createProbe('s3:GetObject', async (watchdog) => {
    for await (const _ of fetchOnce(object, { start: 0, end: 1, maxSkipped: 0 }, watchdog)) break;
  });
}

/** Exactly the bytes of a range, in order. If a body is cut or stalls, the next request starts after its last byte. */
export async function* fetchRange(object: StoredObject, wanted: Wanted, signal: AbortSignal): AsyncGenerator<Buffer> {
  const { start, end } = wanted;
  const { bucket } = object;
  const retries = new RetryState(object.key, bucket.breaker, signal);
  const probe = createObjectProbe(object);
  for (let at = start; at < end; ) {
    const current = await bucket.beginAttempt(retries, signal);
    try {
      for await (const chunk of fetchOnce(object, { ...wanted, start: at }, current.watchdog)) {
        at += chunk.length;
        if (retries.recordBytes(chunk.length)) bucket.breaker.recordSuccess(object.key, probe);
        yield chunk;
      }
    } catch (error) {
      const fault = bucket.failAttempt(error, 's3:GetObject', current);
      if (at < end || fault.kind === 'permanent') await retries.waitOrThrow(fault);
    } finally {
      current.watchdog.end();
    }
  }
  if (end > start) bucket.breaker.recordSuccess(object.key, probe);
}

/** Fills `buffer` with the bytes from `start`, within the run's limit on requests. */
export function fetchInto(
  buffer: Buffer,
  object: StoredObject,
  start: number,
  maxSkipped: number,
  signal: AbortSignal,
): Promise<Buffer> {
  return object.bucket.context.limit(async () => {
    let filled = 0;
    for await (const chunk of fetchRange(object, { start, end: start + buffer.length, maxSkipped }, signal)) {
      filled += chunk.copy(buffer, filled);
    }
    return buffer;
  });
}
