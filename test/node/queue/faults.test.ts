import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { toRedisKey } from '../../../src/node/queue/members.js';
import { type QueueTimings, TIMINGS } from '../../../src/node/queue/timings.js';
import type { ScanJob } from '../../../src/scan/job.js';
import { Folder } from '../../support/builder/vitest.js';
import { jobFor } from '../../support/jobs.js';
import {
  describeWithRedis,
  eventually,
  useDoomedWorker,
  useRedis,
  useRun,
  useWorker,
} from '../../support/queue/harness.js';
import { freePort } from '../../support/queue/processes.js';
import { putRandom, useS3 } from '../../support/s3/harness.js';

const roots = ['s3://films'];
const SHA1_OF_512_MIB_OF_ZEROES = 'WwiEksn0d49Am3rmFHfewSTJkDM=';

describeWithRedis('a queue in trouble', () => {
  const s3 = useS3();
  let job: ScanJob;
  let sha1: string;

  /** Keeps a worker in the middle of its file until it is released. */
  function holdReads() {
    let release = () => {};
    const released = new Promise<undefined>((resolve) => {
      release = () => resolve(undefined);
    });
    s3.relay.rule = () => released;
    onTestFinished(release);
    const reached = (count = 1) => eventually(() => expect(s3.relay.requests.length).toBeGreaterThanOrEqual(count));
    return { release, reached };
  }

  beforeEach(async () => {
    const { file, bytes } = await putRandom(s3.server, 10_000);
    job = { file, depth: 'full', algorithms: ['sha1'], mxf: false };
    sha1 = new Folder().write('a', bytes).hash('a');
  });

  it('has the object of a killed worker taken up by another', async () => {
    const { url } = await useRedis();
    const reads = holdReads();
    const doomed = await useDoomedWorker({ queue: url, roots });
    const result = (await useRun(url)).scan(job);
    await reads.reached();
    await doomed.stop('SIGKILL');
    const other = await useWorker({ queue: url, roots });
    reads.release();
    expect((await result).facts?.hashes.sha1).toBe(sha1);
    expect(other.scanned()).toBe(1);
  });

  it('has the file of a killed worker taken up by another, and counts its bytes once', async () => {
    const { url } = await useRedis();
    const size = 512 * 1024 * 1024;
    const folder = new Folder().write('sparse.bin', '').truncate('sparse.bin', size);
    const doomed = await useDoomedWorker({ queue: url, roots: [folder.dir] });
    let told = 0;
    const result = (await useRun(url)).scan(jobFor(folder.path('sparse.bin')), (bytes) => {
      told += bytes;
      doomed.signal('SIGKILL');
    });
    await doomed.exited;
    await useWorker({ queue: url, roots: [folder.dir] });
    expect((await result).facts?.hashes.sha1).toBe(SHA1_OF_512_MIB_OF_ZEROES);
    expect(told).toBeLessThanOrEqual(size);
  });

  it('has a worker that is stopped hand its file back at once', async () => {
    const { url, client } = await useRedis();
    const reads = holdReads();
    const first = await useWorker({ queue: url, roots });
    const result = (await useRun(url)).scan(job);
    await reads.reached();
    await first.stop();
    expect([await client.llen(toRedisKey('wait')), await client.llen(toRedisKey('active'))]).toEqual([1, 0]);
    reads.release();
    await useWorker({ queue: url, roots });
    expect((await result).facts?.hashes.sha1).toBe(sha1);
  });

  it('has a worker put down the file of a run that has ended', async () => {
    const { url, client } = await useRedis();
    const reads = holdReads();
    const worker = await useWorker({ queue: url, roots });
    const run = await useRun(url);
    const ended = expect(run.scan(job)).rejects.toThrow('The run has ended.');
    await reads.reached();
    await run.close();
    await ended;
    await eventually(() => expect(worker.lines.at(-1)).toMatch(/unfinished: its run has ended/));
    await worker.stop();
    expect(await client.keys('*')).toEqual([]);
  });

  it.each([
    ['forgets everything', []],
    ['keeps its data', ['--appendonly', 'yes', '--appendfsync', 'always']],
  ])('finishes after a restart of a Redis that %s', async (_, args) => {
    const redis = await useRedis(args);
    const reads = holdReads();
    await Promise.all([1, 2].map(() => useWorker({ queue: redis.url, roots })));
    const run = await useRun(redis.url);
    const results = Promise.all([1, 2, 3, 4, 5].map(() => run.scan(job)));
    await reads.reached(2);
    await redis.kill();
    await eventually(() => expect(run.notices.join()).toMatch(/cannot be used/));
    reads.release();
    await redis.restart();
    expect((await results).map(({ facts }) => facts?.hashes.sha1)).toEqual(Array(5).fill(sha1));
  });

  it('has a worker that has lost its lock put the file down, and take it again', async () => {
    const { url, client } = await useRedis();
    const reads = holdReads();
    const worker = await useWorker({ queue: url, roots, jobs: 2 });
    const result = (await useRun(url)).scan(job);
    await reads.reached();
    await client.del(await client.keys(toRedisKey('*:lock')));
    await eventually(() => expect(worker.lines.join()).toMatch(/unfinished: Redis no longer/));
    reads.release();
    expect((await result).facts?.hashes.sha1).toBe(sha1);
  });

  it('has a worker keep its file through a pause of Redis that the run sits out', async () => {
    // The real timings, four times as fast.
    const timings = Object.fromEntries(
      Object.entries(TIMINGS).map(([name, time]) => [name, time / 4]),
    ) as Partial<QueueTimings>;
    const redis = await useRedis();
    const reads = holdReads();
    const worker = await useWorker({ queue: redis.url, roots }, timings);
    const result = (await useRun(redis.url, {}, { ...timings, withoutRedis: 60_000 })).scan(job);
    await reads.reached();
    redis.signal('SIGSTOP');
    await setTimeout((0.75 * TIMINGS.withoutRedis) / 4);
    redis.signal('SIGCONT');
    const [lock = 'none'] = await redis.client.keys(toRedisKey('*:lock'));
    const left = await redis.client.pttl(lock);
    expect(left).toBeGreaterThan(0);
    reads.release();
    expect((await result).facts?.hashes.sha1).toBe(sha1);
    expect(worker.lines.join()).not.toMatch(/unfinished/);
    expect(s3.relay.requests).toHaveLength(1);
    // A lock is up to three beats old when a pause begins, and a run notices the pause a beat late.
    expect(Math.min(TIMINGS.lock, TIMINGS.lease)).toBeGreaterThan(TIMINGS.withoutRedis + 4 * TIMINGS.beat);
  });

  it.each(['SIGKILL', 'SIGSTOP'] as const)('ends the run, and stops a worker, after Redis gets %s', async (signal) => {
    const redis = await useRedis();
    const reads = holdReads();
    const worker = await useWorker({ queue: redis.url, roots }, { leave: 200 });
    const run = await useRun(redis.url, {}, { withoutRedis: 1500, leave: 200 });
    const ended = expect(run.scan(job)).rejects.toThrow(/^Redis at redis:\/\/127.0.0.1:\d+ could not be used for/);
    await reads.reached();
    redis.signal(signal);
    await ended;
    await run.close();
    await worker.stop();
    expect(worker.lines.at(-1)).toBe('Stopped.');
  });

  it('ends the run when Redis is out of memory', async () => {
    const { url, client } = await useRedis();
    const run = await useRun(url, {}, { withoutRedis: 1500 });
    await client.config('SET', 'maxmemory', '1');
    await expect(run.scan(job)).rejects.toThrow(/OOM command not allowed/);
  });

  it("reports a worker's trouble with the store as a failed read", async () => {
    const { url } = await useRedis();
    s3.relay.rule = () => ({ answer: { status: 403, code: 'InvalidAccessKeyId' } });
    await useWorker({ queue: url, roots });
    const { failure } = await (await useRun(url)).scan(job);
    expect(failure).toEqual({ kind: 'unreadable', message: expect.stringContaining('InvalidAccessKeyId') });
  });

  it('says why Redis cannot be used, and never gives the password', async () => {
    const { port } = await useRedis(['--requirepass', 'right/one']);
    const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    onTestFinished(() => void silent.close());
    await once(silent, 'listening');
    const refusal = (url: string, timings = {}) => useRun(url, {}, timings).then(String, (error) => error.message);

    expect(await refusal(`redis://:wrong-one@127.0.0.1:${port}`)).toMatch(
      new RegExp(`^Cannot use Redis at redis://127.0.0.1:${port}: WRONGPASS`),
    );
    expect(await refusal(`redis://127.0.0.1:${port}`)).toMatch(/NOAUTH/);
    expect(await refusal(`redis://:right%2Fone@127.0.0.1:${port}/99`)).toMatch(/\/99: ERR DB index is out of range\.$/);
    const closed = await freePort();
    expect(await refusal(`redis://me:secret@127.0.0.1:${closed}`)).toBe(
      `Cannot use Redis at redis://127.0.0.1:${closed}: nothing is listening there (ECONNREFUSED).`,
    );
    const mute = `redis://127.0.0.1:${(silent.address() as AddressInfo).port}`;
    expect(await refusal(mute, { connect: 200 })).toMatch(/: it does not answer\.$/);

    await useWorker({ queue: `redis://:right%2Fone@127.0.0.1:${port}/2`, roots });
    vi.stubEnv('REELCHECK_QUEUE_PASSWORD', 'right/one');
    expect((await (await useRun(`redis://127.0.0.1:${port}/2`)).scan(job)).facts?.hashes.sha1).toBe(sha1);
  });
});
