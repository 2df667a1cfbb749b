import { mkdirSync, symlinkSync, utimesSync } from 'node:fs';
import { Queue, QueueEvents, Worker } from 'bullmq';
import { expect, it, onTestFinished } from 'vitest';
import { heartbeat, PREFIX, QUEUE_NAME, toRedisKey } from '../../../src/node/queue/members.js';
import { VERSION } from '../../../src/node/queue/messages.js';
import { createStorage } from '../../../src/node/run.js';
import { frameFactsOf } from '../../../src/scan/job.js';
import { buildDcp, buildTrack, Folder, seededId } from '../../support/builder/vitest.js';
import { jobFor, keyMap, localScanner, timeless } from '../../support/jobs.js';
import { describeWithRedis, eventually, useRedis, useRun, useWorker } from '../../support/queue/harness.js';

function numberedFiles(count: number, text = 'file') {
  const folder = new Folder();
  const names = Array.from({ length: count }, (_, i) => `${i}.bin`);
  for (const name of names) folder.write(name, `${text} ${name}`);
  return {
    dir: folder.dir,
    jobs: names.map((name) => jobFor(folder.path(name))),
    hashes: names.map((name) => folder.hash(name)),
  };
}

describeWithRedis('a queue', () => {
  it('gives the facts of a local scan, at either depth', async () => {
    const { url } = await useRedis();
    const dcp = buildDcp({ subtitles: true, aux: true, atmos: true });
    dcp.truncate('sound_r1.mxf', dcp.frame('sound_r1.mxf', 9).valueOffset + 5);
    await Promise.all([1, 2].map(() => useWorker({ queue: url, roots: [dcp.dir] })));
    const [run, local] = [await useRun(url), localScanner()];
    for (const { file } of dcp.assets) {
      for (const depth of ['full', 'quick'] as const) {
        const job = jobFor(dcp.path(file), { depth, algorithms: ['sha1', 'sha512'], metadata: true, spans: 'digests' });
        const result = await run.scan(job);
        expect(result.failure).toBeUndefined();
        expect(timeless(result)).toEqual(timeless(await local.scan(job)));
      }
    }
  });

  it('keeps two runs apart, and holds nothing of one that has finished', async () => {
    const { url, client } = await useRedis();
    const [a, b] = [numberedFiles(150, 'first'), numberedFiles(150, 'second')];
    const workers = await Promise.all([1, 2].map(() => useWorker({ queue: url, roots: [a.dir, b.dir] })));
    const [first, second] = [await useRun(url), await useRun(url)];
    const hashesOf = (run: typeof first, { jobs }: typeof a) =>
      Promise.all(jobs.map(async (job) => (await run.scan(job)).facts?.hashes.sha1));
    expect(await Promise.all([hashesOf(first, a), hashesOf(second, b)])).toEqual([a.hashes, b.hashes]);
    expect(workers.reduce((sum, worker) => sum + worker.scanned(), 0)).toBe(300);

    await first.close();
    const [remaining = '', ...others] = await client.zrange(toRedisKey('runs'), 0, '-1');
    expect(others).toEqual([]);
    const events = (await client.xrange(toRedisKey('events'), '-', '+')).map(([, event]) => event);
    expect(events.filter((event) => event.includes('jobId') && !event.join().includes(remaining))).toEqual([]);
    expect(await hashesOf(second, a)).toEqual(a.hashes);

    await second.close();
    await Promise.all(workers.map((worker) => worker.stop()));
    expect(await client.keys('*')).toEqual([]);
  });

  it('says that there is no worker, and goes on when one comes', async () => {
    const { url } = await useRedis();
    const { dir, jobs, hashes } = numberedFiles(1);
    // A worker on another database of the server is no help.
    await useWorker({ queue: `${url}/1`, roots: [dir] });
    const run = await useRun(url);
    const results = Promise.all(jobs.map((job) => run.scan(job)));
    await eventually(() =>
      expect(run.notices[0]).toMatch(/^No worker is taking jobs.*reelcheck worker --queue redis:/),
    );
    await useWorker({ queue: url, roots: [dir] });
    expect((await results)[0]?.facts?.hashes.sha1).toBe(hashes[0]);
  });

  it('gives up when no worker comes, and takes its jobs away', async () => {
    const { url, client } = await useRedis();
    const run = await useRun(url, {}, { withoutWorker: 200 });
    await expect(Promise.all(numberedFiles(100).jobs.map((job) => run.scan(job)))).rejects.toThrow(
      /^No worker took jobs/,
    );
    await run.close();
    expect(await client.keys('*')).toEqual([]);
  });

  it("rejects with the signal's reason", async () => {
    const { url } = await useRedis();
    const stop = new AbortController();
    const run = await useRun(url, { signal: stop.signal });
    const results = Promise.all(numberedFiles(2).jobs.map((job) => run.scan(job)));
    stop.abort(new Error('enough'));
    await expect(results).rejects.toThrow('enough');
  });

  it('tries a failed read again, and then gives the failure of a local scan', async () => {
    const { url, client } = await useRedis();
    const folder = new Folder().write('a.bin', 'short');
    const job = jobFor(folder.path('a.bin'));
    folder.append('a.bin', ' and longer');
    await useWorker({ queue: url, roots: [folder.dir] });
    const result = await (await useRun(url, { storage: createStorage() })).scan(job);
    expect(result.failure?.message).toMatch(/grew from 5 to 16 bytes/);
    expect(result).toEqual(await localScanner().scan(job));
    const events = await client.xrange(toRedisKey('events'), '-', '+');
    expect(events.filter(([, [, name]]) => name === 'active')).toHaveLength(3);
  });

  it('takes a modification time that the coordinator sees rounded, but not another one', async () => {
    const { url } = await useRedis();
    const location = new Folder().write('a.bin', 'a').path('a.bin');
    utimesSync(location, 1_700_000_001.75, 1_700_000_001.75);
    await useWorker({ queue: url, roots: [location] });
    const run = await useRun(url);
    const seenAt = (version: string) => run.scan(jobFor(location, { file: { location, size: 1, version } }));
    expect((await seenAt('1700000001000')).facts).toBeDefined();
    expect((await seenAt('1700000001321.5')).failure?.message).toMatch(/was written to/);
  });

  it('has a worker read only under its roots, once links are resolved', async () => {
    const { url } = await useRedis();
    const top = new Folder().write('root/in.bin', 'in').write('root-2/out.bin', 'out');
    mkdirSync(top.path('root/sub'));
    symlinkSync(top.path('root-2/out.bin'), top.path('root/leaves.bin'));
    symlinkSync(top.path('root-2'), top.path('root/folder'), 'dir');
    symlinkSync(top.path('root/in.bin'), top.path('root/sub/stays.bin'));
    symlinkSync(top.path('root'), top.path('alias'), 'dir');
    const worker = await useWorker({ queue: url, roots: [top.path('alias'), 's3://films/in'] });
    const run = await useRun(url);

    for (const name of ['root/in.bin', 'alias/in.bin', 'root/sub/stays.bin']) {
      expect((await run.scan(jobFor(top.path(name)))).facts?.hashes.sha1, name).toBe(top.hash('root/in.bin'));
    }
    const outside = jobFor(top.path('root-2/out.bin'));
    const names = ['root-2/out.bin', 'root/leaves.bin', 'root/folder/out.bin', 'root/../root-2/out.bin', 'no-such.bin'];
    const others = ['in.bin', 's3://films/inside/a', 's3://films/in/../a', 's3://films-2/in/a'];
    for (const location of [...names.map((name) => `${top.dir}/${name}`), ...others]) {
      const { failure } = await run.scan({ ...outside, file: { ...outside.file, location } });
      expect(failure, location).toEqual({ kind: 'unreadable', message: expect.stringMatching(/under no --root/) });
    }
    expect(worker.scanned()).toBe(3);
  });

  it('has a worker refuse jobs of another form or version, and carry on', async () => {
    const { url, client } = await useRedis();
    const job = jobFor(new Folder().write('a.bin', 'a').path('a.bin'));
    await useWorker({ queue: url, roots: [job.file.location] });
    await heartbeat(client, 'runs', 'run', 60_000);
    const options = { connection: client, prefix: PREFIX };
    const [queue, events] = [
      new Queue(QUEUE_NAME, options),
      new QueueEvents(QUEUE_NAME, { ...options, lastEventId: '0' }),
    ];
    onTestFinished(async () => void (await Promise.all([queue.close(), events.close()])));
    const answerTo = async (data: unknown) => (await (await queue.add('scan', data)).waitUntilFinished(events)).result;
    const sound = { version: VERSION, run: 'run', job };

    expect((await answerTo({ ...sound, version: '0.1' })).failure.message).toMatch(/takes only jobs of version/);
    expect((await answerTo([1])).failure.message).toMatch(/malformed at the top/);
    expect((await answerTo({ ...sound, job: { ...job, depth: 9 } })).failure.message).toMatch(/at job\.depth/);
    expect((await answerTo(sound)).facts.hashes.sha1).toBe('hvfkN/qlp/zhXR3cuerq6jd2Z7g=');
  });

  it('takes an answer that is malformed for a failed read', async () => {
    const { url, client } = await useRedis();
    const answer = { version: VERSION, result: { facts: { hashes: {}, measuredAt: '2026-01-01T00:00:00Z' } } };
    const other = new Worker(QUEUE_NAME, async () => answer, { connection: client, prefix: PREFIX });
    onTestFinished(() => other.close(true));
    const { failure } = await (await useRun(url)).scan(jobFor(buildTrack().path));
    expect(failure).toEqual({ kind: 'unreadable', message: "the worker's answer lacks the sha1 hash" });
  });

  it("sends no key, and counts a file as checked only with the run's own key", async () => {
    const { url, client } = await useRedis();
    const dcp = buildDcp({ encrypted: true });
    const job = jobFor(dcp.path('picture_r1.mxf'));
    const wrong = dcp.keys.map((key) => ({ ...key, key: Buffer.from(seededId('wrong').slice(-16)) }));
    const monitor = await client.monitor();
    onTestFinished(() => monitor.disconnect());
    let traffic = '';
    monitor.on('monitor', (_, args) => {
      traffic += args.join(' ');
    });
    const [keyed, keyless] = [await useRun(url, { keys: keyMap(dcp.keys) }), await useRun(url)];

    const without = await useWorker({ queue: url, roots: [dcp.dir] });
    expect((await keyed.scan(job)).failure?.message).toMatch(/the worker has no key for urn:uuid:/);
    expect(frameFactsOf((await keyless.scan(job)).facts?.mxf)).toEqual({
      checked: 24,
      faults: [],
      sizes: expect.anything(),
    });
    await without.stop();
    const mistaken = await useWorker({ queue: url, roots: [dcp.dir], keys: dcp.keysFile(wrong) });
    expect((await keyed.scan(job)).failure?.message).toMatch(/the worker has another key/);
    await mistaken.stop();
    await useWorker({ queue: url, roots: [dcp.dir], ...dcp.kdmFiles() });
    expect(frameFactsOf((await keyed.scan(job)).facts?.mxf).authenticated).toBe(24);
    expect(frameFactsOf((await keyless.scan(job)).facts?.mxf).authenticated).toBe(24);

    await eventually(() => expect(traffic).toContain('"authenticated":24'));
    for (const { key } of dcp.keys) {
      for (const encoding of ['hex', 'base64'] as const) expect(traffic).not.toContain(key.toString(encoding));
    }
  });
});
