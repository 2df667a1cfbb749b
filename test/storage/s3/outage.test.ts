import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import type { StoredFile } from '../../../src/storage/types.js';
import {
  connect,
  eventually,
  expectSameBytes,
  failureOf,
  PART,
  putRandom,
  readAll,
  useS3,
} from '../../support/s3/harness.js';
import { SLOW_DOWN, type Treatment } from '../../support/s3/relay.js';

const s3 = useS3();
const RESET: Treatment = { reset: true };
const another = (file: StoredFile, i: number) => ({ ...file, location: `${file.location}.${i}` });
const keysAsked = () => new Set(s3.relay.requests.map(({ key }) => key)).size;

/** A storage that the store has served one object. */
async function served(retryBudgetMs: number, signal?: AbortSignal) {
  const { bytes, file } = await putRandom(s3.server, PART);
  const storage = connect({}, { retryBudgetMs }, signal);
  await readAll(storage, file);
  return { storage, bytes, file };
}

describe('an outage of a store that has served the run', () => {
  test.each<[string, Treatment]>([
    ['resets', RESET],
    ['503', SLOW_DOWN],
    ['silence', { hang: true }],
    ['empty bodies', { cutAfter: 0 }],
  ])('of %s is waited out, and each file goes on from its last byte', async (_, treatment) => {
    const objects = await Promise.all([1, 2, 3, 4, 5, 6].map((i) => putRandom(s3.server, 5 * PART, `s3://films/${i}`)));
    const storage = connect({}, { retryBudgetMs: 600, stallMs: treatment.hang ? 700 : 60_000 });
    let cuts = 0;
    s3.relay.rule = () => {
      if (s3.relay.requests.length <= 8 || storage.notices.length > 0) return undefined;
      return cuts++ < 2 ? { cutAfter: 1000 } : treatment;
    };
    await Promise.all(objects.map(async ({ file, bytes }) => expectSameBytes(await readAll(storage, file), bytes)));
    expect(storage.notices).toEqual([
      expect.stringMatching(/^s3:\/\/films cannot be read: .*\. Waiting up to 12 seconds for it\.$/),
      's3://films can be read again.',
    ]);
    // A probe takes one byte.
    const probed = (storage.traffic()?.bytes ?? 0) - 30 * PART;
    expect([1, 2, 3, 4]).toContain(probed);
  });

  test('is probed for single bytes, while the files wait, and the signal ends the wait', async () => {
    const stop = new AbortController();
    const { storage, file } = await served(1000, stop.signal);
    s3.relay.rule = () => RESET;
    const failures = Promise.all([1, 2, 3, 4, 5, 6].map((i) => failureOf(readAll(storage, another(file, i)))));
    await eventually(() => expect(storage.notices).toHaveLength(1));
    await eventually(() =>
      expect(s3.relay.requests.slice(-20).map(({ headers }) => headers.range)).toEqual(Array(20).fill('bytes=0-0')),
    );
    const reason = new Error('enough');
    stop.abort(reason);
    expect(await failures).toEqual(Array(6).fill(reason));
    expect(storage.notices).toHaveLength(1);
  });

  test('is waited out by a listing too', async () => {
    const { storage } = await served(300);
    s3.relay.rule = () => (storage.notices.length === 0 ? RESET : undefined);
    expect((await storage.list('s3://films')).has('random.mxf')).toBe(true);
  });

  test('that does not end is waited for only once, and the store gets another chance later', async () => {
    const { storage, bytes, file } = await served(100);
    s3.relay.rule = () => RESET;
    for (let i = 0; i < 100; i++) await expect(readAll(storage, another(file, i))).rejects.toThrow(/was cut/);
    expect(storage.notices.slice(1)).toEqual([
      's3://films has not come back, so the files that are left are not read.',
    ]);
    expect(keysAsked()).toBeLessThan(50);
    s3.relay.rule = () => undefined;
    await setTimeout(150);
    expectSameBytes(await readAll(storage, file), bytes);
  });

  test('is not inferred from bad objects, however they lie among good ones', async () => {
    const { storage, bytes, file } = await served(100);
    s3.relay.rule = ({ key }) => (key.endsWith('.mxf') ? undefined : SLOW_DOWN);
    for (let i = 0; i < 10; i++) await expect(readAll(storage, another(file, i))).rejects.toThrow(/^after \d+ tries/);
    expectSameBytes(await readAll(storage, file), bytes);
    expect(storage.notices).toEqual([]);
  });

  test.each([
    ['among others', ['a', 'z']],
    ['alone', []],
  ])('is not inferred from an object that goes bad half way, %s', async (_, others) => {
    const folder = `s3://rot${others.length}`;
    for (const other of others) await putRandom(s3.server, PART, `${folder}/${other}`);
    const { file } = await putRandom(s3.server, 20 * PART, `${folder}/bad`);
    const storage = connect({}, { retryBudgetMs: 200 });
    await storage.list(folder);
    let isBad = false;
    s3.relay.rule = ({ key, start }) => {
      isBad ||= start > 10 * PART;
      return isBad && key === 'bad' ? { answer: { status: 500, code: 'InternalError' } } : undefined;
    };
    await expect(readAll(storage, file)).rejects.toThrow(/^after \d+ tries, the store failed.*try again later$/);
    expect(storage.notices).toEqual([]);
  });

  test.each<[string, number, Treatment]>([
    ['throttles', 1, { answer: { status: 400, code: 'KMS.ThrottlingException' } }],
    ['throttles', 6, { answer: { status: 400, code: 'KMS.ThrottlingException' } }],
    ['fails', 6, { answer: { status: 500, code: 'InternalError' } }],
  ])('that lists, but %s every read from the first, is waited out (%i objects)', async (_, count, treatment) => {
    const folder = `s3://listed${count}`;
    const objects = await Promise.all(
      Array.from({ length: count }, (_, i) => putRandom(s3.server, PART, `${folder}/${i}`)),
    );
    const storage = connect({}, { retryBudgetMs: 300 });
    await storage.list(folder);
    s3.relay.rule = ({ kind }) => (kind === 'get' && storage.notices.length === 0 ? treatment : undefined);
    await Promise.all(objects.map(async ({ file, bytes }) => expectSameBytes(await readAll(storage, file), bytes)));
    expect(storage.notices[0]).toMatch(/\)\. Waiting up to/);
  });
});

test('a store that has never answered is not waited for, nor asked for every file', async () => {
  const { file } = await putRandom(s3.server, PART);
  s3.relay.rule = () => SLOW_DOWN;
  const storage = connect({}, { retryBudgetMs: 1000 });
  for (let i = 0; i < 100; i++) await expect(readAll(storage, another(file, i))).rejects.toThrow(/throttling/);
  expect(keysAsked()).toBeLessThan(10);
  expect(storage.notices).toEqual([]);
});

test('a store that lists, but delivers nothing, is not asked for every file', async () => {
  const { file } = await putRandom(s3.server, PART);
  const storage = connect({}, { retryBudgetMs: 300, requests: 16 });
  await storage.list('s3://films');
  s3.relay.rule = ({ kind }) => (kind === 'get' ? SLOW_DOWN : undefined);
  const failures = await Promise.all(
    Array.from({ length: 300 }, (_, i) => failureOf(readAll(storage, another(file, i)))),
  );
  expect(failures.at(-1)?.message).toMatch(/^it was not tried.*throttling/);
  expect(keysAsked()).toBeLessThan(200);
});
