import { Readable } from 'node:stream';
import { type _Object, GetObjectCommand, HeadObjectCommand, ListObjectsV2Command } from '@aws-sdk/client-s3';
import { LIMITS } from '../../base/limits.js';
import type { Entry, Listing, StoredFile } from '../types.js';
import type { Bucket } from './bucket.js';
import { S3Fault, type S3FaultKind, statusOf, toNotS3Fault } from './fault.js';
import { createObjectProbe } from './range.js';
import { toVersion, type VersionFields } from './version.js';

interface ListedObject {
  key: string;
  file: StoredFile;
}

function toStoredFile(bucket: Bucket, key: string, size: number | undefined, object: VersionFields): StoredFile {
  if (size === undefined || !Number.isSafeInteger(size) || size < 0) throw toNotS3Fault(bucket.store);
  const file = { location: `s3://${bucket.name}/${key}`, size, version: toVersion(object) };
  if (size > 0) bucket.breaker.addProbe(key, createObjectProbe({ ...file, bucket, key }));
  return file;
}

/** Keys are asked for URL-encoded, as XML cannot hold them all. A store that complies writes a space as `+`. */
function decodeKey({ Key = '' }: _Object, encoded: boolean): string {
  return encoded ? (new URLSearchParams(`key=${Key.replaceAll('&', '%26')}`).get('key') ?? Key) : Key;
}

/** Every object whose key begins with `prefix`. A page may be empty and still not be the last. */
async function* listObjects(bucket: Bucket, prefix: string, pageSize?: number): AsyncGenerator<ListedObject> {
  const tokens = new Set<string>();
  for (let token: string | undefined; ; ) {
    const input = { ...bucket.input, Prefix: prefix, MaxKeys: pageSize, ContinuationToken: token };
    const page = await bucket.request({
      action: 's3:ListBucket',
      async send(client, options) {
        const answer = await client.send(new ListObjectsV2Command({ ...input, EncodingType: 'url' }), options);
        // The SDK takes an empty body, or any web page that is well-formed, for an empty listing.
        if (answer.IsTruncated === undefined && !answer.Name && !answer.Contents) throw toNotS3Fault(bucket.store);
        return answer;
      },
    });
    for (const object of page.Contents ?? []) {
      const key = decodeKey(object, page.EncodingType === 'url');
      if (key.startsWith(prefix)) yield { key, file: toStoredFile(bucket, key, object.Size, object) };
    }
    token = page.NextContinuationToken;
    if (!(page.IsTruncated ?? token)) return;
    // Half a listing would make files look missing.
    if (!token || tokens.has(token)) {
      throw new S3Fault(
        'permanent',
        'the store does not give the next page of its listing; it must support ListObjectsV2',
      );
    }
    tokens.add(token);
  }
}

async function findFirstObject(bucket: Bucket, prefix: string): Promise<ListedObject | undefined> {
  for await (const object of listObjects(bucket, prefix, 1)) return object;
  return undefined;
}

/** Returns a fault of one of these kinds instead of throwing it. */
function catchFaults<T>(kinds: S3FaultKind[], work: Promise<T>): Promise<T | S3Fault> {
  return work.catch((error: unknown) => {
    if (error instanceof S3Fault && kinds.includes(error.kind)) return error;
    throw error;
  });
}

/** A 400 for a HEAD has no body to say whether it is transient. So a GET follows, and only its headers are used. */
async function headObject(bucket: Bucket, key: string): Promise<StoredFile> {
  const input = { ...bucket.input, Key: key };
  const answer = await bucket.request<VersionFields & { ContentLength?: number }>({
    action: 's3:GetObject',
    send: (client, options) =>
      client.send(new HeadObjectCommand(input), options).catch(async (error: unknown) => {
        if (statusOf(error) !== 400) throw error;
        bucket.context.traffic.requests++;
        const whole = await client.send(new GetObjectCommand(input), options);
        if (whole.Body instanceof Readable) whole.Body.destroy();
        return whole;
      }),
  });
  return toStoredFile(bucket, key, answer.ContentLength, answer);
}

/** The listing comes first: most locations are prefixes, and a refused HEAD has no body to say why. */
export async function statInBucket(bucket: Bucket, key: string): Promise<Entry | undefined> {
  if (key === '') return findFirstObject(bucket, '').then(() => ({ type: 'folder' }));
  const below = await catchFaults(['denied'], findFirstObject(bucket, `${key}/`));
  if (below && !(below instanceof S3Fault)) return { type: 'folder' };
  const file = await catchFaults(['denied', 'absent', 'permanent'], headObject(bucket, key));
  if (!(file instanceof S3Fault)) return { type: 'file', file };
  if (below) throw below;
  if (file.kind === 'absent') return undefined;
  // Unless the whole bucket may be listed, S3 denies a key that is not there just as it does one that is.
  const listed = await catchFaults(['denied'], findFirstObject(bucket, key));
  if (listed instanceof S3Fault) return { type: 'unreadable', message: `either nothing is there, or ${file.message}` };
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
  for await (const { key, file } of listObjects(bucket, prefix)) {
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
