import { createHash, randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, vi } from 'vitest';
import type { S3Options } from '../../../src/api/options.js';
import type { S3Tuning } from '../../../src/storage/s3/context.js';
import { createS3Storage } from '../../../src/storage/s3/index.js';
import type { ByteSource, Storage, StoredFile } from '../../../src/storage/types.js';
import { type Relay, type Rule, type Seen, startRelay, type Treatment } from './relay.js';
import { awsEnvironment, type S3Server, startS3Server } from './server.js';

export const PART = 64 * 1024;

/** Small parts and short pauses. The time limits are long, so that a busy machine fails no test. */
export const BRISK: Partial<S3Tuning> = {
  requests: 4,
  parts: 6,
  partBytes: PART,
  minProgressBytes: PART / 4,
  firstPauseMs: 1,
  maxPauseMs: 20,
};

/** For a test of giving up. Only where silence is expected is it cut short, lest a busy machine pass for a stall. */
export function impatientWith({ hang, stallAfter }: Treatment = {}): Partial<S3Tuning> {
  return hang || stallAfter !== undefined ? { retryBudgetMs: 250, stallMs: 100 } : { retryBudgetMs: 250 };
}

export function setEnvironment(variables: Record<string, string>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

/** One server for a file of tests, and for each test a new relay in front of it, which the environment points to. */
export function useS3() {
  const s3 = {} as { server: S3Server; relay: Relay };
  beforeAll(async () => {
    s3.server = await startS3Server();
  });
  beforeEach(async () => {
    s3.relay = await startRelay(s3.server.url);
    setEnvironment(awsEnvironment(s3.relay.url));
  });
  afterEach(async () => {
    vi.unstubAllEnvs();
    await s3.relay.close();
  });
  afterAll(() => s3.server.close());
  return s3;
}

export function connect(options: S3Options = {}, tuning: Partial<S3Tuning> = {}, signal?: AbortSignal) {
  const notices: string[] = [];
  const storage = createS3Storage(options, signal, { ...BRISK, ...tuning }, (notice) => notices.push(notice));
  onTestFinished(() => storage.close());
  return { ...storage, notices };
}

export function temporaryFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'reelcheck-s3-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A new object of random bytes, described without a request through the relay. */
export async function putRandom(server: S3Server, size: number, location = 's3://films/random.mxf') {
  const bytes = randomBytes(size);
  await server.put(location, bytes);
  const file: StoredFile = { location, size, version: `"${createHash('md5').update(bytes).digest('hex')}"` };
  return { bytes, file };
}

export async function gather(source: ByteSource) {
  const blocks = [];
  for await (const block of source.blocks()) blocks.push(Buffer.from(block));
  return Buffer.concat(blocks);
}

export async function readAll(storage: Storage, file: StoredFile) {
  return gather(await storage.open(file));
}

/** Quicker than `toEqual`, and with a shorter complaint. */
export function expectSameBytes(actual: Buffer, expected: Buffer) {
  expect(actual.length).toBe(expected.length);
  expect(actual.equals(expected)).toBe(true);
}

export function failureOf(work: Promise<unknown>): Promise<Error> {
  return work.then(
    () => expect.unreachable('it should have failed'),
    (error) => error,
  );
}

/** Treats the first `count` requests that match, and passes on the rest. */
export function firstFew(count: number, treatment: Treatment, matches = (_: Seen) => true): Rule {
  let left = count;
  return (request) => (matches(request) && left-- > 0 ? treatment : undefined);
}

export function eventually(check: () => void) {
  return vi.waitFor(check, { timeout: 20_000, interval: 10 });
}
