import { describe, expect, test } from 'vitest';
import {
  connect,
  expectSameBytes,
  failureOf,
  firstFew,
  impatientWith,
  PART,
  putRandom,
  readAll,
  useS3,
} from '../../support/s3/harness.js';
import { ACCESS_DENIED, SLOW_DOWN, type Treatment } from '../../support/s3/relay.js';

const s3 = useS3();
const IGNORE_RANGE: Treatment = { requestHeaders: { range: undefined } };

async function expectUnreadable(work: Promise<unknown>, words: RegExp) {
  const error = await failureOf(work);
  expect(error.name).toBe('ReadError');
  expect(error.message).toMatch(words);
}

describe('a fault that passes', () => {
  test.each<[string, Treatment]>([
    ['is cut', { cutAfter: 1000 }],
    ['stalls', { stallAfter: 1000 }],
    ['ends early', { endAfter: 1000 }],
  ])('a body that %s is resumed from its last byte', async (_, treatment) => {
    const { bytes, file } = await putRandom(s3.server, PART);
    s3.relay.rule = firstFew(2, treatment);
    const storage = connect({}, treatment.stallAfter ? { stallMs: 1500 } : {});
    expectSameBytes(await readAll(storage, file), bytes);
    expect(s3.relay.requests.map(({ start, headers }) => [start, headers['if-match']])).toEqual(
      [0, 1000, 2000].map((start) => [start, file.version]),
    );
    expect(storage.traffic()).toEqual({ requests: 3, bytes: PART });
  });

  test.each<[string, Treatment]>([
    ['503', SLOW_DOWN],
    ['429', { answer: { status: 429 } }],
    ['400 ThrottlingException', { answer: { status: 400, code: 'ThrottlingException' } }],
    ['400 KMS.ThrottlingException', { answer: { status: 400, code: 'KMS.ThrottlingException' } }],
    ['400 RequestLimitExceeded', { answer: { status: 400, code: 'RequestLimitExceeded' } }],
    ['403 RequestThrottled', { answer: { status: 403, code: 'RequestThrottled' } }],
    ['400 KMS.KMSInternalException', { answer: { status: 400, code: 'KMS.KMSInternalException' } }],
    ['500', { answer: { status: 500, code: 'InternalError' } }],
    ["a gateway's page", { answer: { status: 504, body: '<html><hr>Timed out' } }],
    ['RequestTimeout', { answer: { status: 400, code: 'RequestTimeout' } }],
    ["a proxy's page", { answer: { status: 200, body: '<html>Please log in</html>' } }],
    ['a reset', { reset: true }],
    ['silence', { hang: true }],
    ['a drip', { bytesPerSecond: 1 }],
    ['a wrong range', { requestHeaders: { range: `bytes=${9 * PART + 1}-` } }],
  ])('%s is followed by another try', async (_, treatment) => {
    const { bytes, file } = await putRandom(s3.server, 10 * PART);
    s3.relay.rule = firstFew(6, treatment);
    expectSameBytes(await readAll(connect({}, { stallMs: 300 }), file), bytes);
  });

  test('a file gets through though every connection is cut', async () => {
    const { bytes, file } = await putRandom(s3.server, 5 * PART);
    s3.relay.rule = () => ({ cutAfter: 5000 });
    expectSameBytes(await readAll(connect(), file), bytes);
    expect(s3.relay.bytes()).toBe(file.size);
  });

  test('pauses grow, so a throttling store is asked only a few times', async () => {
    const { file } = await putRandom(s3.server, PART);
    s3.relay.rule = () => SLOW_DOWN;
    await failureOf(readAll(connect({}, { firstPauseMs: 10, maxPauseMs: 1000, retryBudgetMs: 300 }), file));
    expect(s3.relay.requests.length).toBeLessThanOrEqual(8);
  });

  test('a store that is slow to begin is given longer', async () => {
    const { bytes, file } = await putRandom(s3.server, PART);
    s3.relay.rule = () => ({ latencyMs: 150 });
    expectSameBytes(await readAll(connect({}, { stallMs: 100 }), file), bytes);
  });
});

describe('a store that bends the rules', () => {
  test.each<[string, Treatment]>([
    ['with a length', IGNORE_RANGE],
    ['without a length', { ...IGNORE_RANGE, responseHeaders: { 'content-length': undefined } }],
  ])('one that ignores Range %s is read in one stream', async (_, treatment) => {
    const { bytes, file } = await putRandom(s3.server, 60 * PART);
    s3.relay.rule = () => treatment;
    const storage = connect();
    expectSameBytes(await readAll(storage, file), bytes);
    const requests = storage.traffic()?.requests ?? 0;
    expect(requests).toBeLessThan(20);
    expectSameBytes(await readAll(storage, file), bytes);
    expect(storage.traffic()?.requests).toBe(requests + 1);
  });

  test('one that begins to ignore Range half way, and then cuts the stream, gives the right bytes', async () => {
    const { bytes, file } = await putRandom(s3.server, 30 * PART);
    let cuts = 2;
    s3.relay.rule = ({ start, headers }) => {
      if (start < 10 * PART && s3.relay.requests.length <= 10) return undefined;
      const cut = headers.range?.endsWith(`-${file.size - 1}`) && cuts-- > 0;
      return { ...IGNORE_RANGE, cutAfter: cut ? 20 * PART + 5 : undefined };
    };
    expectSameBytes(await readAll(connect(), file), bytes);
    expect(cuts).toBeLessThan(0);
  });

  test('a range is picked out of the whole object, unless it is far in', async () => {
    const { bytes, file } = await putRandom(s3.server, 10 * PART);
    s3.relay.rule = () => IGNORE_RANGE;
    const source = await connect({}, { maxSkippedBytes: 3 * PART }).open(file);
    expectSameBytes(await source.read(2 * PART + 3, 100), bytes.subarray(2 * PART + 3, 2 * PART + 103));
    await expectUnreadable(source.read(9 * PART, 100), /ignores Range.*without --quick/);
  });

  test.each([
    ['less than', (start: number) => `bytes=${start}-${start + 9999}`],
    ['more than', (start: number) => `bytes=${start}-`],
    ['from before', (start: number) => `bytes=${Math.max(0, start - 100)}-`],
  ])('one that sends %s the range, and says so, gives the right bytes', async (_, range) => {
    const { bytes, file } = await putRandom(s3.server, 5 * PART);
    s3.relay.rule = ({ start }) => ({ requestHeaders: { range: range(start) } });
    expectSameBytes(await readAll(connect(), file), bytes);
  });

  test.each<[Treatment, RegExp]>([
    [{ requestHeaders: { range: 'bytes=200-299' } }, /wrong range, from byte 200 instead of 100/],
    [{ requestHeaders: { range: 'bytes=0-99' } }, /wrong range, from byte 0 instead of 100/],
    [{ responseHeaders: { 'content-range': undefined } }, /100 bytes of the 1,000 without saying which/],
    [{ responseHeaders: { 'content-range': undefined, 'content-length': undefined } }, /ignores Range/],
    [{ responseHeaders: { 'content-range': 'some' } }, /Content-Range that cannot be read/],
    [{ responseHeaders: { 'content-length': '60' }, endAfter: 60 }, /60 bytes for a range of 100/],
    [{ ...IGNORE_RANGE, responseHeaders: { 'content-range': 'bytes 100-199/1000' } }, /1,000 bytes for a range/],
    [
      { ...IGNORE_RANGE, responseHeaders: { 'content-range': 'bytes 100-199/1000', 'content-length': undefined } },
      /more bytes than it said/,
    ],
    [{ endAfter: 0 }, /too few bytes/],
    [{ answer: { status: 200, body: '<html>Please log in</html>' } }, /without saying of what/],
  ])('bytes that may be the wrong ones are refused: %j', async (treatment, words) => {
    const { file } = await putRandom(s3.server, 1000);
    s3.relay.rule = () => treatment;
    await expectUnreadable((await connect({}, { retryBudgetMs: 100 }).open(file)).read(100, 100), words);
  });
});

describe('an object that cannot be read', () => {
  test.each<[string, number, Treatment | undefined]>([
    ['a store that honours If-Match', 20, undefined],
    ['one that ignores it', 20, { requestHeaders: { 'if-match': undefined } }],
    ['its size alone', 21, { requestHeaders: { 'if-match': undefined }, responseHeaders: { etag: undefined } }],
  ])('one that is replaced during the read is noticed through %s', async (_, parts, treatment) => {
    const { file } = await putRandom(s3.server, 20 * PART);
    s3.relay.rule = async ({ start }) => {
      if (start === 10 * PART) await putRandom(s3.server, parts * PART);
      return treatment;
    };
    await expectUnreadable(readAll(connect(), file), /replaced during the run; wait/);
  });

  test('one that is removed', async () => {
    const { file } = await putRandom(s3.server, PART);
    await s3.server.remove(file.location);
    await expectUnreadable(readAll(connect(), file), /removed during the run/);
  });

  const refuse = (status: number, code: string, details = {}) => ({ answer: { status, code, details } });

  test.each<[Treatment, RegExp]>([
    [
      refuse(403, 'InvalidObjectState', { StorageClass: 'DEEP_ARCHIVE' }),
      /archive storage class \(DEEP_ARCHIVE\); restore/,
    ],
    [ACCESS_DENIED, /access is denied \(403 AccessDenied\); allow s3:GetObject/],
    [refuse(403, 'AccessDenied', { Message: 'Not authorized to perform: kms:Decrypt' }), /allow kms:Decrypt/],
    [refuse(400, 'KMS.DisabledException'), /KMS key/],
    [refuse(400, 'InvalidRequest', { Message: 'Stored using a form of Server Side Encryption.' }), /SSE-C/],
  ])('a refusal is not tried again: %j', async (treatment, words) => {
    const { file } = await putRandom(s3.server, PART);
    s3.relay.rule = () => treatment;
    await expectUnreadable(readAll(connect(), file), words);
    expect(s3.relay.requests).toHaveLength(1);
  });

  test.each<[Treatment, RegExp]>([
    [SLOW_DOWN, /after \d+ tr\w+, the store is throttling requests.*\(503 SlowDown\); try again later/],
    [refuse(400, 'KMS.ThrottlingException'), /throttling requests.*\(400 KMS.ThrottlingException\)/],
    [{ hang: true }, /stalled/],
    [{ stallAfter: 0 }, /stalled/],
    [{ stallAfter: 10 }, /stalled/],
    [{ cutAfter: 0 }, /was cut/],
    [refuse(400, 'ExpiredToken'), /expired/],
  ])('a fault that does not end is given up: %j', async (treatment, words) => {
    const { file } = await putRandom(s3.server, 20 * PART);
    s3.relay.rule = () => treatment;
    await expectUnreadable(readAll(connect({}, impatientWith(treatment)), file), words);
  });

  test('a store that goes away costs the file; one that was never there ends the run', async () => {
    const { file } = await putRandom(s3.server, PART);
    const storage = connect({}, { retryBudgetMs: 50 });
    await storage.stat(file.location);
    await s3.relay.close();
    await expectUnreadable(readAll(storage, file), /cannot be reached/);
    expect((await failureOf(readAll(connect(), file))).name).toBe('ReelcheckError');
  });
});
