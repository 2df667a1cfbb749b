import { Readable } from 'node:stream';
import { type _Object, GetObjectCommand, HeadObjectCommand, ListObjectsV2Command } from '@aws-sdk/client-s3';
import { LIMITS } from '../../base/limits.js';
import type { Entry, Listing, StoredFile } from '../types.js';
import type { Bucket } from './bucket.js';
import { Fault, type FaultKind, notS3, statusOf } from './fault.js';
import { probeOf } from './range.js';
import { type Described, versionOf } from './version.js';

interface Listed {
  key: string;
  file: StoredFile;
}

function fileOf(bucket: Bucket, key: string, size: number | undefined, object: Described): StoredFile {
  if (size === undefined || !Number.isSafeInteger(size) || size < 0) throw notS3(bucket.place);
  const file = { location: `s3://${bucket.name}/${key}`, size, version: versionOf(object) };
  if (size > 0) bucket.health.remember(key, probeOf({ ...file, bucket, key }));
  return file;
}

/** Keys are asked for encoded, as XML cannot hold them all. A store that complies says so, and writes a space as `+`. */
function keyOf({ Key = '' }: _Object, encoded: boolean): string {
  return encoded ? (new URLSearchParams(`key=${Key.replaceAll('&', '%26')}`).get('key') ?? Key) : Key;
}

/** Every object whose key begins with `prefix`. A page may be empty and still not be the last. */
async function* objects(bucket: Bucket, prefix: string, pageSize?: number): AsyncGenerator<Listed> {
  const tokens = new Set<string>();
  for (let token: string | undefined; ; ) {
    const input = { ...bucket.input, Prefix: prefix, MaxKeys: pageSize, ContinuationToken: token };
    const page = await bucket.ask({
      action: 's3:ListBucket',
      async send(client, options) {
        const answer = await client.send(new ListObjectsV2Command({ ...input, EncodingType: 'url' }), options);
        // The SDK takes an empty body, or any web page that is well-formed, for an empty listing.
        if (answer.IsTruncated === undefined && !answer.Name && !answer.Contents) throw notS3(bucket.place);
        return answer;
      },
    });
    for (const object of page.Contents ?? []) {
      const key = keyOf(object, page.EncodingType === 'url');
      if (key.startsWith(prefix)) yield { key, file: fileOf(bucket, key, object.Size, object) };
    }
    token = page.NextContinuationToken;
    if (!(page.IsTruncated ?? token)) return;
    // Half a listing would make files look missing.
    if (!token || tokens.has(token)) {
      throw new Fault(
        'lasting',
        'the store does not lead on to the next page of its listing; it must support ListObjectsV2',
      );
    }
    tokens.add(token);
  }
}

async function firstObject(bucket: Bucket, prefix: string): Promise<Listed | undefined> {
  for await (const object of objects(bucket, prefix, 1)) return object;
  return undefined;
}

/** Gives a fault of these kinds as the result. */
async function allowing<T>(kinds: FaultKind[], work: Promise<T>): Promise<T | Fault> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof Fault && kinds.includes(error.kind)) return error;
    throw error;
  }
}

/** A HEAD's 400 has no body to say whether it will pass. So the same is asked by GET, of which only the headers are used. */
async function head(bucket: Bucket, key: string): Promise<StoredFile> {
  const input = { ...bucket.input, Key: key };
  const answer = await bucket.ask<Described & { ContentLength?: number }>({
    action: 's3:GetObject',
    send: (client, options) =>
      client.send(new HeadObjectCommand(input), options).catch(async (error: unknown) => {
        if (statusOf(error) !== 400) throw error;
        bucket.run.traffic.requests++;
        const whole = await client.send(new GetObjectCommand(input), options);
        if (whole.Body instanceof Readable) whole.Body.destroy();
        return whole;
      }),
  });
  return fileOf(bucket, key, answer.ContentLength, answer);
}

/** The listing comes first: most locations are prefixes, and a refused HEAD has no body to say why. */
export async function statInBucket(bucket: Bucket, key: string): Promise<Entry | undefined> {
  if (key === '') return firstObject(bucket, '').then(() => ({ type: 'folder' }));
  const below = await allowing(['denied'], firstObject(bucket, `${key}/`));
  if (below && !(below instanceof Fault)) return { type: 'folder' };
  const file = await allowing(['denied', 'absent', 'lasting'], head(bucket, key));
  if (!(file instanceof Fault)) return { type: 'file', file };
  if (below) throw below;
  if (file.kind === 'absent') return undefined;
  // Unless the whole bucket may be listed, S3 denies a key that is not there just as it does one that is.
  const listed = await allowing(['denied'], firstObject(bucket, key));
  if (listed instanceof Fault) return { type: 'unreadable', message: `either nothing is there, or ${file.message}` };
  return listed?.key === key ? { type: 'file', file: listed.file } : undefined;
}

/** Some tools mark a folder with an empty object of the folder's own name, with no slash. */
function dropBareMarkers(listing: Listing): void {
  for (const path of listing.keys()) {
    for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
      const entry = listing.get(path.slice(0, slash));
      if (entry?.type === 'file' && entry.file.size === 0) listing.delete(path.slice(0, slash));
    }
  }
}

/** `prefix` is empty, or ends in a slash. */
export async function listInBucket(bucket: Bucket, prefix: string): Promise<Listing> {
  const listing: Listing = new Map();
  for await (const { key, file } of objects(bucket, prefix)) {
    if (key.endsWith('/') || (file.size === 0 && key.endsWith('_$folder$'))) continue;
    const path = key.slice(prefix.length);
    const folders = path.split('/').slice(0, -1);
    if (folders.length <= LIMITS.folderDepth) listing.set(path, { type: 'file', file });
    else {
      const message = `folders are more than ${LIMITS.folderDepth} deep`;
      listing.set(folders.slice(0, LIMITS.folderDepth + 1).join('/'), { type: 'limit', message });
    }
  }
  dropBareMarkers(listing);
  return listing;
}
