import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { verify } from '../../../src/index.js';
import { toRedisKey } from '../../../src/node/queue/members.js';
import { buildDcp, codes, tempDir } from '../../support/builder/vitest.js';
import { describeWithRedis, eventually, useRedis, useWorker } from '../../support/queue/harness.js';
import { COMMAND, start, startCommand, startWorker } from '../../support/queue/processes.js';
import { buildShelf, journaled, judgement } from '../../support/reports.js';
import { useS3 } from '../../support/s3/harness.js';
import { ACCESS_DENIED } from '../../support/s3/relay.js';

describeWithRedis('verify --queue', () => {
  const s3 = useS3();

  it('gives the local report with two workers, on disk and on S3, and leaves Redis empty', async () => {
    const { url, client } = await useRedis();
    const shelf = buildShelf();
    const locations = [shelf, await s3.server.upload(shelf, 's3://archive/shelf')];
    const own = { AWS_ACCESS_KEY_ID: 'workers-own' };
    const workers = await Promise.all([1, 2].map(() => startWorker(url, locations, ['--jobs', '1'], own)));

    const run = startCommand(['verify', ...locations, '--queue', url, '--format', 'json']);
    expect(await run.exited, run.stderr).toBe(1);
    const byWorkers = s3.relay.requests.filter(({ headers }) => headers.authorization?.includes('workers-own'));
    expect(byWorkers.map(({ key }) => key)).toContain('shelf/smpte/picture_r2.mxf');
    expect(judgement(JSON.parse(run.stdout))).toEqual(judgement(await verify(locations)));

    expect(await Promise.all(workers.map((worker) => worker.stop('SIGTERM')))).toEqual([0, 0]);
    expect(await client.keys('*')).toEqual([]);
  });

  it('is incomplete when the workers may not read the package', async () => {
    const { url } = await useRedis();
    await useWorker({ queue: url, roots: [tempDir()] });
    const report = await verify(buildDcp().dir, { queue: url });
    expect([report.verdict, ...new Set(codes(report))]).toEqual(['incomplete', 'file.unreadable']);
  });

  it('says that there is no worker, and takes its jobs away on SIGTERM', async () => {
    const { url, client } = await useRedis();
    const run = startCommand(['verify', buildDcp().dir, '--queue', url, '--format', 'json']);
    await run.says(/No worker is taking jobs/);
    expect(await client.llen(toRedisKey('wait'))).toBe(2);
    expect(await run.stop('SIGTERM')).not.toBe(0);
    expect(run.stdout).toBe('');
    expect(await client.keys('*')).toEqual([]);
  });

  it("goes on from its journal after the coordinator is killed, and the dead run's jobs are dropped", async () => {
    const { url, client } = await useRedis();
    const location = await s3.server.upload(buildDcp({ reels: 2 }).dir, 's3://archive/film');
    const journal = path.join(tempDir(), 'audit.journal');
    s3.relay.rule = ({ key }) => (key.endsWith('picture_r2.mxf') && existsSync(journal) ? { hang: true } : undefined);
    const workers = await Promise.all([1, 2].map(() => useWorker({ queue: url, roots: [location] })));
    const killed = startCommand(['verify', location, '--queue', url, '--journal', journal]);
    await eventually(() => expect(readFileSync(journal, 'utf8').split('\n')).toHaveLength(5));
    await killed.stop('SIGKILL');

    // As if its lease had run out.
    const [run = ''] = await client.zrange(toRedisKey('runs'), 0, '-1');
    await client.zadd(toRedisKey('runs'), 1, run);
    await eventually(() => expect(workers.flatMap(({ lines }) => lines).join()).toMatch(/its run has ended/));
    s3.relay.rule = () => undefined;

    const resumed = await verify(location, { queue: url, journal });
    expect(journaled(resumed)).toEqual(['picture_r1.mxf', 'sound_r1.mxf', 'sound_r2.mxf']);
    expect(judgement(resumed)).toEqual(judgement(await verify(location)));
    await Promise.all(workers.map((worker) => worker.stop()));
    expect(await client.keys('*')).toEqual([]);
  });

  it('has a worker end on SIGTERM while a read hangs', async () => {
    const [{ url }, { dir }, pipe] = [await useRedis(), buildDcp(), path.join(tempDir(), 'pipe')];
    execFileSync('mkfifo', [pipe]);
    const NODE_OPTIONS = `--require ${JSON.stringify(path.join(import.meta.dirname, '../../storage/disk/bad-drive.cjs'))}`;
    const env = { BAD_DRIVE: 'open hangs', BAD_FILE: 'picture', BAD_PIPE: pipe, NODE_OPTIONS };
    const worker = await startWorker(url, [dir], ['--jobs', '2'], env);
    const run = startCommand(['verify', dir, '--queue', url]);
    await worker.says(/Scanned/);
    expect(await worker.stop('SIGTERM')).toBe('execve' in process ? 0 : null);
    expect(worker.stderr).toMatch(/picture_r1.mxf unfinished.*Stopped/s);
    await run.stop();
  });

  it('does not wait for another worker when the run itself cannot read a file', async () => {
    const { url } = await useRedis();
    const location = await s3.server.upload(buildDcp().dir, 's3://archive/denied');
    s3.relay.rule = ({ key }) => (key.endsWith('sound_r1.mxf') ? ACCESS_DENIED : undefined);
    await useWorker({ queue: url, roots: [location] });
    expect(codes(await verify(location, { queue: url }))).toEqual(['file.unreadable']);
  });

  it('exits with 2 when Redis has gone, and a worker still stops cleanly', async () => {
    const redis = await useRedis();
    const { dir } = buildDcp();
    const worker = await startWorker(redis.url, [dir]);
    await redis.kill();
    const run = startCommand(['verify', dir, '--queue', redis.url.replace('//', '//:hunter2@')]);
    expect(await run.exited).toBe(2);
    expect(run.stdout + run.stderr).toMatch(/^[^\n]*Cannot use Redis at redis:\/\/127.0.0.1:\d+: nothing[^\n]*\n$/);
    await worker.says(/Trouble with Redis/);
    expect(await worker.stop('SIGTERM')).toBe(0);
    expect(worker.stderr).not.toMatch(/^\s+at /m);
  });
});

it('says what to install where the packages of the queue are missing, and works without them', async () => {
  const [repository, copy] = [path.resolve(COMMAND, '../..'), tempDir()];
  for (const name of ['bin', 'dist', 'package.json']) {
    cpSync(path.join(repository, name), path.join(copy, name), { recursive: true });
  }
  mkdirSync(path.join(copy, 'node_modules'));
  for (const name of readdirSync(path.join(repository, 'node_modules'))) {
    if (name === 'bullmq' || name === 'ioredis' || name.startsWith('.')) continue;
    symlinkSync(path.join(repository, 'node_modules', name), path.join(copy, 'node_modules', name), 'junction');
  }
  const { dir } = buildDcp();
  const [plain, ...queued] = [
    ['verify', dir],
    ['verify', dir, '--queue', 'redis://127.0.0.1:9'],
    ['worker', '--root', dir, '--queue', 'redis://127.0.0.1:9'],
  ].map((args) => start(process.execPath, [path.join(copy, 'bin/reelcheck.js'), ...args]));
  expect(await plain?.exited).toBe(0);
  for (const run of queued) {
    expect(await run.exited).toBe(2);
    expect(run.stderr).toContain('npm install bullmq@6 ioredis');
  }
});
