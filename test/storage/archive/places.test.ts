// Members in S3, in a journal, on a queue, and before the write guard.
import { utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { diff, fingerprint, verify } from '../../../src/index.js';
import { createStorage } from '../../../src/node/run.js';
import { membersOf, writeTar, writeZip } from '../../support/archives.js';
import { buildDcp, codes, Folder } from '../../support/builder/vitest.js';
import { reelcheck } from '../../support/command.js';
import { describeWithRedis, useRedis, useRun, useWorker } from '../../support/queue/harness.js';
import { useS3 } from '../../support/s3/harness.js';

const dcp = buildDcp();
const deflated = (built) => writeZip(membersOf(built, 'FILM/', { method: 8 }));

describe('in S3', () => {
  const s3 = useS3();
  const large = buildDcp({ frames: 48, picture: { frameSize: 750_000, sparse: true } });

  test.each([
    ['stored.zip', () => writeZip(membersOf(large))],
    ['deflated.zip', () => deflated(large)],
    ['a.tar', () => writeTar(membersOf(large))],
  ])('%s is read by ranges', async (name, write) => {
    const [shelf, bytes] = [`s3://films/shelf-${name}-1`, write()];
    await s3.server.put(`${shelf}/${name}`, bytes);
    const full = await verify(shelf);
    expect(full).toMatchObject({ verdict: 'pass', packages: [{ location: `${shelf}/${name}/FILM` }] });
    expect(full.s3.bytes).toBeLessThan(bytes.length + 500_000);
    const quick = await verify(`${shelf}/${name}/FILM/cpl.xml`, { quick: true });
    expect(quick.verdict).toBe('pass');
    if (name !== 'deflated.zip') expect(quick.s3.bytes).toBeLessThan(500_000);
    expect((await diff(`${shelf}/${name}`, large.dir)).identical).toBe(true);
  });
});

test('a journal answers for members until their archive is replaced', async () => {
  const good = writeZip(membersOf(dcp));
  const shelf = new Folder().write('a.zip', good);
  const journal = new Folder().path('journal');
  const check = () => {
    utimesSync(shelf.path('a.zip'), 1000, 1000);
    return verify(shelf.dir, { journal });
  };
  expect((await check()).packages[0].coverage.fromJournal).toBe(0);
  expect((await verify(shelf.dir, { journal })).packages[0].coverage.fromJournal).toBe(2);
  shelf.flip('a.zip', good.indexOf('FILM/sound_r1.mxf') + 50_000);
  expect(codes(await check())).toEqual(['file.hash']);
  buildDcp({ dir: shelf.delete('a.zip').path('other') });
  expect(codes(await verify(shelf.dir, { journal }))).toEqual(['package.vanished']);
});

test('no output replaces an archive', async () => {
  const shelf = new Folder().write('a.zip', deflated(dcp)).write('b', writeTar(membersOf(dcp)));
  const before = [shelf.hash('a.zip'), shelf.hash('b')];
  const refusal = 'it is an archive, which is never written over';
  await expect(verify(shelf.dir, { journal: shelf.path('b') })).rejects.toThrow(refusal);
  await expect(fingerprint(shelf.path('a.zip/FILM'), { output: shelf.path('a.zip') })).rejects.toThrow(refusal);
  expect((await reelcheck('verify', shelf.dir, '--output', shelf.path('a.zip'))).stderr).toContain(refusal);
  expect((await reelcheck('verify', shelf.dir, '--output', shelf.path('a.zip/FILM/r.txt'))).status).toBe(2);
  expect((await reelcheck('verify', shelf.path('a.zip'), '--output', shelf.path('r.txt'))).status).toBe(0);
  expect([shelf.hash('a.zip'), shelf.hash('b')]).toEqual(before);
});

describeWithRedis('a worker', () => {
  test('reads members, but only of archives under its roots', async () => {
    const { url } = await useRedis();
    const shelf = new Folder().write('a.zip', deflated(dcp)).write('b.tar', writeTar(membersOf(dcp)));
    const worker = await useWorker({ queue: url, roots: [shelf.dir] });
    expect(await verify(shelf.dir, { queue: url })).toMatchObject({ verdict: 'pass', packages: [{}, {}] });
    expect(worker.scanned()).toBe(4);

    const elsewhere = new Folder().write('a.zip', deflated(dcp));
    const { file } = await createStorage().stat(elsewhere.path('a.zip/FILM/cpl.xml'));
    const job = { file: { ...file, location: shelf.path('a.zip') }, depth: 'full', algorithms: ['sha1'], mxf: false };
    expect((await (await useRun(url)).scan(job)).failure.message).toContain('under no --root');
  });
});
