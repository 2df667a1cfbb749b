import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  connect,
  eventually,
  expectSameBytes,
  failureOf,
  gather,
  PART,
  putRandom,
  readAll,
  useS3,
} from '../../support/s3/harness.js';
import { SLOW_DOWN } from '../../support/s3/relay.js';

const s3 = useS3();

describe('reading', () => {
  test.each([0, 1, PART - 1, PART, PART + 1, 20 * PART + 7])('fetches each of %i bytes once', async (size) => {
    const { bytes, file } = await putRandom(s3.server, size);
    const storage = connect();
    expectSameBytes(await readAll(storage, file), bytes);
    expect(s3.relay.bytes()).toBe(size);
    expect(storage.traffic()).toEqual({ bytes: size, requests: Math.ceil(size / PART) });
    expect(s3.relay.requests.map(({ headers }) => headers['if-match'])).toEqual(
      Array(Math.ceil(size / PART)).fill(file.version),
    );
  });

  test('opening asks for nothing, and a range is one request', async () => {
    const { bytes, file } = await putRandom(s3.server, 5 * PART);
    const source = await connect().open(file);
    expect(await source.read(9, 0)).toHaveLength(0);
    expect(s3.relay.requests).toEqual([]);
    expectSameBytes(await source.read(1000, 500), bytes.subarray(1000, 1500));
    expect(s3.relay.requests.map(({ headers }) => headers.range)).toEqual(['bytes=1000-1499']);
  });

  test('gives parts in order though they arrive out of it, over connections that are kept', async () => {
    const { bytes, file } = await putRandom(s3.server, 30 * PART);
    s3.relay.rule = ({ start }) => ({ latencyMs: 40 - ((start / PART) % 4) * 12 });
    expectSameBytes(await readAll(connect(), file), bytes);
    expect(s3.relay.mostActive).toBeGreaterThan(1);
    expect(s3.relay.connections).toBeLessThanOrEqual(8);
  });

  test('a store without ETags is held to the time of the last change', async () => {
    const { bytes, file } = await putRandom(s3.server, 2 * PART);
    s3.relay.rule = ({ kind }) => ({
      responseHeaders: { etag: undefined },
      rewrite: kind === 'list' ? (xml) => xml.replace(/<ETag>.*?<\/ETag>/g, '') : undefined,
    });
    const storage = connect();
    const entry = (await storage.list('s3://films')).get('random.mxf');
    const listed = entry?.type === 'file' ? entry.file : file;
    expectSameBytes(await readAll(storage, listed), bytes);
    expect(s3.relay.requests.at(-1)?.headers['if-match']).toBeUndefined();
    s3.relay.rule = () => ({ responseHeaders: { etag: undefined, 'last-modified': new Date(0).toUTCString() } });
    await expect(readAll(storage, listed)).rejects.toThrow('replaced');
  });

  test('an ETag that a proxy has marked as weak is the same ETag', async () => {
    const { bytes, file } = await putRandom(s3.server, PART);
    s3.relay.rule = () => ({ responseHeaders: { etag: `W/${file.version}` } });
    expectSameBytes(await readAll(connect(), file), bytes);
  });
});

describe('the bound', () => {
  test('holds for all the files of a run together', async () => {
    const { bytes, file } = await putRandom(s3.server, 8 * PART);
    s3.relay.rule = () => ({ latencyMs: 20 });
    const storage = connect();
    for (const copy of await Promise.all(Array.from({ length: 10 }, () => readAll(storage, file)))) {
      expectSameBytes(copy, bytes);
    }
    expect(s3.relay.mostActive).toBe(4);
  });

  test('reads only so far ahead of a consumer that has paused, and keeps its block intact', async () => {
    const { bytes, file } = await putRandom(s3.server, 50 * PART);
    const storage = connect();
    const { value } = await (await storage.open(file)).blocks()[Symbol.asyncIterator]().next();
    await eventually(() => expect(storage.traffic()?.bytes).toBe(6 * PART));
    await setTimeout(50);
    expect(s3.relay.requests).toHaveLength(6);
    // Another file gets through, though the first has every buffer.
    expectSameBytes(await readAll(storage, file), bytes);
    expectSameBytes(value, bytes.subarray(0, PART));
  });

  test.each([
    ['honours', undefined],
    ['ignores', { requestHeaders: { range: undefined } }],
  ])('lets files be read in step, with ranges between, from a store that %s Range', async (_, treatment) => {
    const { bytes, file } = await putRandom(s3.server, 6 * PART);
    s3.relay.rule = () => treatment;
    const storage = connect({}, { requests: 1, parts: 1 });
    const source = await storage.open(file);
    const readers = [0, 1, 2].map(() => ({ blocks: source.blocks()[Symbol.asyncIterator](), got: [] as Buffer[] }));
    for (let busy = true; busy; ) {
      busy = false;
      for (const { blocks, got } of readers) {
        const { done, value } = await blocks.next();
        if (!done) got.push(Buffer.from(value));
        busy ||= !done;
      }
      expectSameBytes(await source.read(5, 5), bytes.subarray(5, 10));
    }
    for (const { got } of readers) expectSameBytes(Buffer.concat(got), bytes);
  });

  test('gets everything back from consumers that stop early and from reads that fail', async () => {
    const { file } = await putRandom(s3.server, 50 * PART);
    const storage = connect();
    s3.relay.rule = ({ start }) => ({ hang: start > 0 });
    for (let i = 0; i < 10; i++) {
      for await (const _ of (await storage.open(file)).blocks()) break;
      await failureOf(readAll(storage, { ...file, version: '"another"' }));
    }
    await eventually(() => expect(s3.relay.active).toBe(0));
    s3.relay.rule = () => undefined;
    const before = storage.traffic()?.requests ?? 0;
    await (await storage.open(file)).blocks()[Symbol.asyncIterator]().next();
    await eventually(() => expect(storage.traffic()?.requests).toBe(before + 6));
  });

  test('a slow consumer is not taken for a stalled store', async () => {
    const { file } = await putRandom(s3.server, 4 * PART);
    s3.relay.rule = () => ({ requestHeaders: { range: undefined } });
    const source = await connect({}, { stallMs: 2000 }).open(file);
    await source.read(0, 1);
    let size = 0;
    for await (const block of source.blocks()) {
      if (size === 0) await setTimeout(2200);
      size += block.length;
    }
    expect(size).toBe(file.size);
    expect(s3.relay.requests).toHaveLength(2);
  });
});

describe('stopping', () => {
  const UNHURRIED = { stallMs: 600_000, firstPauseMs: 600_000, maxPauseMs: 600_000 };

  test.each([
    ['an answer', { hang: true }],
    ['a body', { stallAfter: 100 }],
    ['the next try', SLOW_DOWN],
  ])("the signal ends every wait for %s, with the signal's reason", async (_, treatment) => {
    const { file } = await putRandom(s3.server, 50 * PART);
    s3.relay.rule = () => treatment;
    const controller = new AbortController();
    const storage = connect({}, UNHURRIED, controller.signal);
    const source = await storage.open(file);
    const work = [storage.list('s3://films'), source.read(0, 1000), gather(source), storage.stat(file.location)];
    await eventually(() => expect(s3.relay.requests).toHaveLength(4));
    const reason = new Error('enough');
    controller.abort(reason);
    for (const error of await Promise.all(work.map(failureOf))) expect(error).toBe(reason);
    expect(await failureOf(storage.open(file))).toBe(reason);
    await eventually(() => expect(s3.relay.active).toBe(0));
    expect(s3.relay.requests).toHaveLength(4);
  });

  test('closing a source ends its requests', async () => {
    const { file } = await putRandom(s3.server, 50 * PART);
    s3.relay.rule = () => ({ stallAfter: 100 });
    const source = await connect({}, UNHURRIED).open(file);
    const failure = failureOf(gather(source));
    await eventually(() => expect(s3.relay.active).toBe(4));
    await source.close();
    expect((await failure).name).toBe('ReadError');
    await eventually(() => expect(s3.relay.active).toBe(0));
  });

  test("nothing is left on the caller's signal", async () => {
    const { file } = await putRandom(s3.server, 20 * PART);
    const { signal } = new AbortController();
    const storage = connect({}, {}, signal);
    await readAll(storage, file);
    storage.close();
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});
