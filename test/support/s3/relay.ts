import { once } from 'node:events';
import http, { type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout } from 'node:timers/promises';

/** A request that came to the relay. */
export interface Seen {
  kind: 'list' | 'head' | 'get';
  /** Decoded, without the bucket. Empty for a listing. */
  key: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  /** The first byte that Range asks for. */
  start: number;
  /** Bytes of the body that have been passed on. */
  bytes: number;
}

/** What the relay does to one request. With nothing set, it passes it on as it is. */
export interface Treatment {
  /** Before anything else is done. */
  latencyMs?: number;
  /** For this connection alone. */
  bytesPerSecond?: number;
  /** Answers in the store's place: with an S3 error, which has `details` as further elements, or with `body`. */
  answer?: { status: number; code?: string; details?: Record<string, string>; body?: string; headers?: object };
  /** Never answers. */
  hang?: boolean;
  /** Closes the connection without an answer. */
  reset?: boolean;
  /** After this many bytes of the body: closes the connection, falls silent, or ends the body as if it were whole. */
  cutAfter?: number;
  stallAfter?: number;
  endAfter?: number;
  /** Headers to replace, or with undefined to remove. */
  requestHeaders?: IncomingHttpHeaders;
  responseHeaders?: IncomingHttpHeaders;
  /** Changes a body of text. */
  rewrite?: (body: string) => string;
}

export type Rule = (request: Seen) => Treatment | undefined | Promise<Treatment | undefined>;

export interface Relay {
  /** `http://127.0.0.1:port` */
  url: string;
  /** May be changed at any time. */
  rule: Rule;
  requests: Seen[];
  connections: number;
  /** Requests under way now, and the most that there have been. */
  active: number;
  mostActive: number;
  /** Bytes of objects passed on: of all, or of those whose keys end in this. */
  bytes(keyEnd?: string): number;
  close(): Promise<void>;
}

export const SLOW_DOWN: Treatment = { answer: { status: 503, code: 'SlowDown' } };
export const ACCESS_DENIED: Treatment = { answer: { status: 403, code: 'AccessDenied' } };

function describe(request: IncomingMessage): Seen {
  const [path = '', query] = (request.url ?? '').split('?');
  const key = decodeURIComponent(path.split('/').slice(2).join('/'));
  return {
    kind: request.method === 'HEAD' ? 'head' : key === '' ? 'list' : 'get',
    key,
    query: new URLSearchParams(query),
    headers: request.headers,
    start: Number(/\d+/.exec(request.headers.range ?? '')?.[0] ?? 0),
    bytes: 0,
  };
}

function merged(...layers: (IncomingHttpHeaders | undefined)[]): IncomingHttpHeaders {
  const all: IncomingHttpHeaders = Object.assign({}, ...layers);
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

function answer(response: ServerResponse, given: NonNullable<Treatment['answer']>): void {
  const elements = Object.entries({ Code: given.code, Message: 'Refused by the relay.', ...given.details });
  const error = `<Error>${elements.map(([name, text]) => `<${name}>${text}</${name}>`).join('')}</Error>`;
  response.writeHead(given.status, { 'content-type': 'application/xml', ...given.headers });
  response.end(given.body ?? (given.code ? error : ''));
}

async function passOn(
  from: IncomingMessage,
  to: ServerResponse,
  treatment: Treatment,
  seen: Seen,
  signal: AbortSignal,
): Promise<void> {
  const { cutAfter, stallAfter, endAfter, rewrite, bytesPerSecond } = treatment;
  const unsized = rewrite || endAfter !== undefined ? { 'content-length': undefined } : undefined;
  to.writeHead(from.statusCode ?? 502, merged(from.headers, unsized, treatment.responseHeaders)).flushHeaders();
  const body = rewrite ? [Buffer.from(rewrite(Buffer.concat(await from.toArray()).toString()))] : from;
  const most = cutAfter ?? stallAfter ?? endAfter ?? Number.POSITIVE_INFINITY;
  const began = performance.now();
  for await (const whole of body as AsyncIterable<Buffer>) {
    const chunk = whole.subarray(0, Math.min(whole.length, most - seen.bytes));
    const early = bytesPerSecond
      ? began + ((seen.bytes + chunk.length) / bytesPerSecond) * 1000 - performance.now()
      : 0;
    if (early > 0) await setTimeout(early, undefined, { signal });
    seen.bytes += chunk.length;
    if (!to.write(chunk)) await once(to, 'drain', { signal });
    if (chunk.length === whole.length) continue;
    if (cutAfter !== undefined) to.socket?.end();
    if (endAfter === undefined) return;
    break;
  }
  to.end();
}

/** An HTTP relay on the loopback address, in front of the path-style S3 server at `upstream`. */
export async function startRelay(upstream: string, rule: Rule = () => undefined): Promise<Relay> {
  const agent = new http.Agent({ keepAlive: true });
  const { hostname, port } = new URL(upstream);

  async function serve(request: IncomingMessage, response: ServerResponse, signal: AbortSignal): Promise<void> {
    const seen = describe(request);
    relay.requests.push(seen);
    const treatment = (await relay.rule(seen)) ?? {};
    if (treatment.latencyMs) await setTimeout(treatment.latencyMs, undefined, { signal });
    if (treatment.hang) return;
    if (treatment.reset) return void response.destroy();
    if (treatment.answer) return answer(response, treatment.answer);
    const headers = merged(request.headers, treatment.requestHeaders);
    const onward = http.request({ hostname, port, path: request.url, method: request.method, headers, agent, signal });
    onward.on('error', () => response.destroy());
    const [from] = await once(onward.end(), 'response');
    await passOn(from, response, treatment, seen, signal);
  }

  const server = http.createServer((request, response) => {
    const gone = new AbortController();
    relay.mostActive = Math.max(relay.mostActive, ++relay.active);
    response.on('close', () => {
      relay.active--;
      if (!response.writableEnded) gone.abort();
    });
    serve(request, response, gone.signal).catch(() => response.destroy());
  });
  server.on('connection', () => relay.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const relay: Relay = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    rule,
    requests: [],
    connections: 0,
    active: 0,
    mostActive: 0,
    bytes: (keyEnd = '') =>
      relay.requests.reduce(
        (sum, { kind, key, bytes }) => sum + (kind === 'get' && key.endsWith(keyEnd) ? bytes : 0),
        0,
      ),
    async close() {
      agent.destroy();
      server.close();
      server.closeAllConnections();
    },
  };
  return relay;
}
