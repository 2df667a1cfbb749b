import { readdirSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { buildApp } from 'fauxqs';

/** fauxqs takes no request body of 11 MiB or more. */
const UPLOAD_PART_BYTES = 8 * 1024 * 1024;

export interface S3Server {
  /** `http://127.0.0.1:port` */
  url: string;
  /** Stores an object at `s3://bucket/key`, making the bucket if need be. */
  put(location: string, body: Buffer | string): Promise<void>;
  /** Stores every file below a folder under `s3://bucket/prefix`, and returns that location. */
  upload(folder: string, location: string): Promise<string>;
  remove(location: string): Promise<void>;
  close(): Promise<void>;
}

/** Variables with which the AWS SDK finds dummy credentials, this endpoint, and nothing of the machine's own. */
export function awsEnvironment(endpoint: string): Record<string, string> {
  const nowhere = path.join(import.meta.dirname, 'no-such-file');
  return {
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: '',
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: '',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: nowhere,
    AWS_SHARED_CREDENTIALS_FILE: nowhere,
    AWS_SESSION_TOKEN: '',
    AWS_PROFILE: '',
    AWS_DEFAULT_PROFILE: '',
    AWS_REGION: '',
    AWS_DEFAULT_REGION: '',
    AWS_CA_BUNDLE: '',
    AWS_WEB_IDENTITY_TOKEN_FILE: '',
    AWS_CONTAINER_CREDENTIALS_FULL_URI: '',
    AWS_CONTAINER_CREDENTIALS_RELATIVE_URI: '',
  };
}

/**
 * An S3 server in this process, which holds its objects in memory and checks no signature.
 * It sorts keys by locale but pages by code unit, so keep to lower case in a listing of over 1,000 keys.
 */
export async function startS3Server(): Promise<S3Server> {
  const app = buildApp({ logger: false });
  await app.listen({ host: '127.0.0.1', port: 0 });
  const url = `http://127.0.0.1:${(app.server.address() as AddressInfo).port}`;
  const buckets = new Set<string>();

  async function send(method: string, target: string, body?: Buffer | string): Promise<Response> {
    const headers = body !== undefined ? { 'content-type': 'application/octet-stream' } : undefined;
    const response = await fetch(`${url}/${target}`, { method, body, headers });
    if (!response.ok) throw new Error(`${method} ${target}: ${response.status} ${await response.text()}`);
    return response;
  }

  const targetOf = (location: string): string =>
    location.slice('s3://'.length).split('/').map(encodeURIComponent).join('/');

  async function putInParts(target: string, body: Buffer): Promise<void> {
    const begun = await (await send('POST', `${target}?uploads`)).text();
    const upload = `${target}?uploadId=${/<UploadId>(.*?)</.exec(begun)?.[1]}`;
    let parts = '';
    for (let at = 0, number = 1; at < body.length; at += UPLOAD_PART_BYTES, number++) {
      const { headers } = await send(
        'PUT',
        `${upload}&partNumber=${number}`,
        body.subarray(at, at + UPLOAD_PART_BYTES),
      );
      parts += `<Part><PartNumber>${number}</PartNumber><ETag>${headers.get('etag')}</ETag></Part>`;
    }
    await send('POST', upload, `<CompleteMultipartUpload>${parts}</CompleteMultipartUpload>`);
  }

  async function put(location: string, body: Buffer | string): Promise<void> {
    const target = targetOf(location);
    const [bucket = ''] = target.split('/');
    if (!buckets.has(bucket)) await send('PUT', bucket);
    buckets.add(bucket);
    if (body.length > UPLOAD_PART_BYTES) await putInParts(target, typeof body === 'string' ? Buffer.from(body) : body);
    else await send('PUT', target, body);
  }

  return {
    url,
    put,
    async upload(folder, location) {
      for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
        if (entry.isDirectory()) continue;
        const file = path.join(entry.parentPath, entry.name);
        await put(`${location}/${path.relative(folder, file).replaceAll(path.sep, '/')}`, readFileSync(file));
      }
      return location;
    },
    async remove(location) {
      await send('DELETE', targetOf(location));
    },
    close: () => app.close(),
  };
}
