import { renameSync } from 'node:fs';
import fs from 'node:fs/promises';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Job } from 'bullmq';
import { expect, it, onTestFinished, vi } from 'vitest';
import { connect as connectQueue } from '../../../src/node/queue/connection.js';
import { type Members, PREFIX } from '../../../src/node/queue/members.js';
import { createRequest, PASSED_ON, VERSION } from '../../../src/node/queue/messages.js';
import { JobProcessor, type ProcessorOptions } from '../../../src/node/queue/processor.js';
import type { WorkerOptions } from '../../../src/node/queue/worker.js';
import { createStorage } from '../../../src/node/run.js';
import type { ScanJob, Scanner } from '../../../src/scan/job.js';
import { TUNING } from '../../../src/storage/s3/context.js';
import { buildDcp, Folder, tempDir } from '../../support/builder/vitest.js';
import { jobFor, keyMap } from '../../support/jobs.js';
import { BRISK, describeWithRedis, eventually, useRedis, useRun, useWorker } from '../../support/queue/harness.js';
import { freePort } from '../../support/queue/processes.js';
import { connect, putRandom, useS3 } from '../../support/s3/harness.js';
import { ACCESS_DENIED, type Seen, type Treatment } from '../../support/s3/relay.js';

const roots = ['s3://films'];
/** The relay knows a worker by the region that it signs for. */
const BROKEN = { s3: { region: 'broken' } };
const isBroken = ({ headers }: Seen) => headers.authorization?.includes('/broken/') ?? true;
const refuse = (status: number, code: string): Treatment => ({ answer: { status, code } });

async function failuresOf(run: Scanner, jobs: ScanJob[]) {
  return (await Promise.all(jobs.map((job) => run.scan(job)))).flatMap(({ failure }) => failure?.message ?? []);
}

describeWithRedis('a queue with broken workers', () => {
  const s3 = useS3();

  function putObjects(count: number): Promise<ScanJob[]> {
    return Promise.all(
      Array.from({ length: count }, async (_, i) => {
        const { file } = await putRandom(s3.server, 1000, `s3://films/${i}`);
        return { file, depth: 'full', algorithms: ['sha1'], mxf: false };
      }),
    );
  }

  const FAULTS: [string, () => Promise<Partial<WorkerOptions>>, Treatment | undefined, RegExp][] = [
    ['expired credentials', async () => BROKEN, refuse(400, 'ExpiredToken'), /credentials have expired/],
    ['wrong credentials', async () => BROKEN, refuse(403, 'InvalidAccessKeyId'), /does not accept the credentials/],
    ['a role with no rights', async () => BROKEN, ACCESS_DENIED, /access is denied/],
    ['an unknown profile', async () => ({ s3: { profile: 'absent' } }), undefined, /profile absent/],
    [
      'a dead endpoint',
      async () => ({ s3: { endpointUrl: `http://127.0.0.1:${await freePort()}` } }),
      undefined,
      /cannot be reached/,
    ],
    ['a wrong root', async () => ({ roots: ['s3://other'] }), undefined, /under no --root/],
  ];

  it.each(FAULTS)('loses no file to four with %s, beside a sound one that is slow', async (_, options, treatment) => {
    const [{ url }, jobs] = [await useRedis(), await putObjects(10)];
    s3.relay.rule = (request) => (isBroken(request) ? treatment : { latencyMs: 100 });
    for (let i = 0; i < 4; i++) await useWorker({ queue: url, roots, ...(await options()) });
    const sound = await useWorker({ queue: url, roots });
    const run = await useRun(url);
    expect(await failuresOf(run, jobs)).toEqual([]);
    expect(sound.scanned()).toBe(10);
    expect(run.notices[0]).toMatch(/^The worker on .* \(process \d+\) could not read s3:..films.*Others will try\.$/);
  });

  it.each(FAULTS)('ends with the cause when all have %s', async (_, options, treatment, cause) => {
    const [{ url }, jobs] = [await useRedis(), await putObjects(3)];
    s3.relay.rule = () => treatment;
    for (let i = 0; i < 2; i++) await useWorker({ queue: url, roots, ...(await options()) });
    expect(await failuresOf(await useRun(url), jobs)).toEqual(Array(3).fill(expect.stringMatching(cause)));
  });

  it('waits for a sound worker to join, and for a mount to come back', async () => {
    const { url } = await useRedis();
    const top = new Folder().write('mount/a.bin', 'a');
    const job = jobFor(top.path('mount/a.bin'));
    await useWorker({ queue: url, roots: [tempDir()] });
    const run = await useRun(url, {}, { withoutHealthyWorker: 60_000 });
    const first = run.scan(job);
    await eventually(() => expect(run.notices.join()).toMatch(/No worker could read .*under no --root.*Waiting up to/));
    const sound = await useWorker({ queue: url, roots: [top.path('mount')] });
    expect((await first).failure).toBeUndefined();

    renameSync(top.path('mount'), top.path('away'));
    const second = run.scan(job);
    await eventually(() =>
      expect(sound.lines.filter((line) => /it is not there/.test(line)).length).toBeGreaterThan(3),
    );
    renameSync(top.path('away'), top.path('mount'));
    expect((await second).failure).toBeUndefined();
  });

  it.each([
    ['whose keys expired in the run', 1],
    ['that never worked', 0],
  ])('loses no file while the sound worker restarts beside one %s', async (_, reads) => {
    const [{ url }, [first, second, ...jobs]] = [await useRedis(), await putObjects(6)];
    const run = await useRun(url, { storage: connect() });
    await useWorker({ queue: url, roots, ...BROKEN });
    if (reads) await run.scan(first);
    s3.relay.rule = (request) => (isBroken(request) ? refuse(400, 'ExpiredToken') : undefined);
    const sound = await useWorker({ queue: url, roots });
    await run.scan(second);
    await sound.stop();
    const failures = failuresOf(run, jobs);
    await Promise.race([failures, eventually(() => expect(run.notices.at(-1)).toMatch(/^No worker could read/))]);
    await setTimeout(5 * BRISK.withoutHealthyWorker);
    await useWorker({ queue: url, roots });
    expect(await failures).toEqual([]);
    expect(run.notices.at(-1)).toMatch(/renew them\. Waiting up to (60 seconds|1 minute)/);
  });

  it('loses no file to three workers without its key, while the one that has it is busy', async () => {
    const { url } = await useRedis();
    const [dcp, [other]] = [buildDcp({ encrypted: true }), await putObjects(1)];
    const keyed = await useWorker({ queue: url, roots: [...roots, dcp.dir], keys: dcp.keysFile() });
    const run = await useRun(url, { keys: keyMap(dcp.keys), storage: createStorage() });
    const allHaveFailed = () => eventually(() => expect(run.notices.length).toBeGreaterThan(2));
    s3.relay.rule = () => allHaveFailed().then(() => undefined);
    const busy = run.scan(other);
    await eventually(() => expect(s3.relay.requests).toHaveLength(1));
    for (let i = 0; i < 3; i++) await useWorker({ queue: url, roots: [dcp.dir] });
    expect(await failuresOf(run, [jobFor(dcp.path('picture_r1.mxf'))])).toEqual([]);
    await busy;
    expect(keyed.scanned()).toBe(2);
  });

  it('does not hold a file that it leaves to others while it pauses', async () => {
    const [{ url }, [job]] = [await useRedis(), await putObjects(1)];
    const connection = await connectQueue(url, BRISK);
    onTestFinished(() => connection.close());
    const processor = new JobProcessor(connection, { name: 'broken', timings: BRISK } as ProcessorOptions);
    const members = { runs: new Set(['run']), workers: new Set(['broken', 'sound']) } as Members;
    await processor.cancelOrphanedJobs(Promise.resolve(members));
    const passed = { data: createRequest('run', job, ['broken']) } as Job;
    expect(await Promise.race([processor.process(passed, ''), setImmediate('held')])).toBe(PASSED_ON);
    expect(processor.getPauseMs(passed)).toBeGreaterThan(0);
  });

  it('loses no file to workers whose roots lack one folder, though they read from another', async () => {
    const { url } = await useRedis();
    const top = new Folder();
    const jobs = Array.from({ length: 40 }, (_, i) => jobFor(top.write(`${i % 2}/${i}`, 'x').path(`${i % 2}/${i}`)));
    for (let i = 0; i < 4; i++) await useWorker({ queue: url, roots: [top.path('0')] });
    await useWorker({ queue: url, roots: [top.dir] });
    expect(await failuresOf(await useRun(url), jobs)).toEqual([]);
  });

  it('ends when a mount gives no answer', async () => {
    const { url } = await useRedis();
    const job = jobFor(new Folder().write('a.bin', 'a').path('a.bin'));
    await useWorker({ queue: url, roots: [job.file.location] });
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '0.1');
    let answer = () => {};
    const answered = new Promise<string>((resolve) => {
      answer = () => resolve('');
    });
    const spy = vi.spyOn(fs, 'realpath').mockReturnValue(answered);
    onTestFinished(() => {
      spy.mockRestore();
      answer();
    });
    expect((await (await useRun(url)).scan(job)).failure?.message).toMatch(/gave no answer|got no answer/);
  });

  it('gives an encrypted file to the worker that has its key', async () => {
    const { url } = await useRedis();
    const dcp = buildDcp({ encrypted: true, reels: 3 });
    await useWorker({ queue: url, roots: [dcp.dir] });
    await useWorker({ queue: url, roots: [dcp.dir], keys: dcp.keysFile() });
    const jobs = dcp.assets.filter(({ track }) => track).map(({ file }) => jobFor(dcp.path(file)));
    expect(await failuresOf(await useRun(url, { keys: keyMap(dcp.keys) }), jobs)).toEqual([]);
  });

  it("gives a file that is really unreadable its own cause, not the broken worker's", async () => {
    const [{ url }, jobs] = [await useRedis(), await putObjects(6)];
    s3.relay.rule = (request) => {
      if (isBroken(request)) return refuse(400, 'ExpiredToken');
      return request.key === '0' ? refuse(403, 'InvalidObjectState') : undefined;
    };
    await useWorker({ queue: url, roots, ...BROKEN });
    await useWorker({ queue: url, roots });
    const run = await useRun(url, { storage: connect() }, { withoutHealthyWorker: 60_000 });
    expect(await failuresOf(run, jobs)).toEqual([expect.stringContaining('archive storage class')]);
    expect(run.notices.join()).not.toContain('Waiting');
  });

  it('offers the file of a worker that waits out an outage to another, and tells the user', async () => {
    const [{ url }, [first, second]] = [await useRedis(), await putObjects(2)];
    if (!first || !second) throw new Error('no jobs');
    const { retryBudgetMs } = TUNING;
    TUNING.retryBudgetMs = 1500;
    const held = await useWorker({ queue: url, roots, ...BROKEN }, { stuck: 200 });
    const run = await useRun(url);
    await run.scan(first).finally(() => Object.assign(TUNING, { retryBudgetMs }));
    s3.relay.rule = (request) => (isBroken(request) ? { reset: true } : undefined);
    const result = run.scan(second);
    await eventually(() => expect(run.notices.join()).toMatch(/has read nothing of.* says: s3:..films cannot be read/));
    await useWorker({ queue: url, roots });
    expect((await result).failure).toBeUndefined();
    expect(held.lines.join()).not.toMatch(/Could not read|unfinished/);
  });

  it.each([
    ['the first release', `${PREFIX}:workers`, '1/id'],
    ['a later release', `${PREFIX}:versions`, '9.9 workers'],
  ])('says so when the only workers are of %s, and passes over them beside its own', async (_, key, member) => {
    const [{ url, client }, jobs] = [await useRedis(), await putObjects(2)];
    await client.zadd(key, Date.now() + 600_000, member);
    const run = await useRun(url);
    for (const job of jobs) expect((await run.scan(job)).failure?.message).toMatch(/of another version; run the same/);
    expect(run.notices).toEqual([expect.stringMatching(/^No worker is taking jobs. Those .* of another release/)]);
    await useWorker({ queue: url, roots });
    expect(await failuresOf(await useRun(url), jobs)).toEqual([]);
  });

  it('says which versions are there, for as long as they are', async () => {
    const { url, client } = await useRedis();
    const worker = await useWorker({ queue: url, roots });
    const run = await useRun(url);
    const versions = async () => (await client.zrange(`${PREFIX}:versions`, 0, '-1')).sort();
    expect(await versions()).toEqual([`${VERSION} runs`, `${VERSION} workers`]);
    await worker.stop();
    expect(await versions()).toEqual([`${VERSION} runs`]);
    await run.close();
    expect(await versions()).toEqual([]);
  });

  it('has a worker say that a run is of another release', async () => {
    const { url, client } = await useRedis();
    await client.zadd(`${PREFIX}:runs`, Date.now() + 600_000, 'id');
    const { lines } = await useWorker({ queue: url, roots });
    await eventually(() => expect(lines.slice(1)).toEqual([expect.stringMatching(/^A run of another release/)]));
  });
});
