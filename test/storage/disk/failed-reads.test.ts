import { spawnSync } from 'node:child_process';
import { renameSync, utimesSync } from 'node:fs';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { verify } from '../../../src/index.js';
import { assetIn, buildDcp, buildImf, codes, finding, tempDir } from '../../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const SOUND = 'sound_r1.mxf';
const systemError = (code) => Object.assign(new Error(code), { code });
const realOpen = fs.open;

afterEach(() => vi.restoreAllMocks());

/** Puts `read` between the product and one file. It is given the real read and its arguments. */
function intercept(path, read) {
  vi.spyOn(fs, 'open').mockImplementation(async (name, ...rest) => {
    const handle = await realOpen(name, ...rest);
    const real = handle.read.bind(handle);
    if (name === path) handle.read = (...args) => read(real, ...args);
    return handle;
  });
}

async function expectOnlyUnreadable(dcp, message, options = {}) {
  const report = await verify(dcp.dir, { strict: true, ...options });
  expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'file.unreadable']);
  expect(finding(report, 'file.unreadable').message).toMatch(message);
  expect(assetIn(report, SOUND).hash).toBe(dcp.hash(SOUND));
}

const several = () => buildDcp({ picture: { frameSize: 400_000 } });

test.each([
  ['shrinks', (dcp) => dcp.truncate(PICTURE, 5e6), /shrank/],
  ['grows', (dcp) => dcp.append(PICTURE, 'more'), /grew/],
  ['is written to', (dcp) => utimesSync(dcp.flip(PICTURE, 9e6).path(PICTURE), 1, 1), /written to/],
  ['is replaced', (dcp) => renameSync(dcp.copy().path(PICTURE), dcp.path(PICTURE)), /replaced/],
  ['is removed', (dcp) => dcp.delete(PICTURE), /removed/],
])('a file that %s while it is read is not called damaged', async (_, change, message) => {
  const dcp = several();
  let changed = false;
  intercept(dcp.path(PICTURE), (read, ...args) => {
    if (args[3] > 0 && !changed) change(dcp);
    changed ||= args[3] > 0;
    return read(...args);
  });
  await expectOnlyUnreadable(dcp, message);
});

test('a read error part-way', async () => {
  const dcp = several();
  intercept(dcp.path(PICTURE), (read, ...args) => (args[3] > 3e6 ? Promise.reject(systemError('EIO')) : read(...args)));
  await expectOnlyUnreadable(dcp, /at byte [\d,]+, the drive gave an input\/output error/);
});

test('short reads are read on from', async () => {
  const dcp = several();
  intercept(dcp.path(PICTURE), (read, buffer, at, length, position) =>
    read(buffer, at, Math.min(length, 70_001), position),
  );
  expect(codes(await verify(dcp.dir))).toEqual([]);
});

test.each([PICTURE, 'cpl.xml', 'pkl.xml', 'ASSETMAP.xml'])('denied permission for %s', async (file) => {
  const dcp = buildDcp();
  vi.spyOn(fs, 'open').mockImplementation((name, ...rest) =>
    name === dcp.path(file) ? Promise.reject(systemError('EACCES')) : realOpen(name, ...rest),
  );
  await expectOnlyUnreadable(dcp, /permission is denied/);
});

test('a folder that cannot be listed may hide a package', async () => {
  const shelf = tempDir();
  for (const name of ['open', 'shut']) buildDcp({ dir: join(shelf, name) });
  const { readdir } = fs;
  vi.spyOn(fs, 'readdir').mockImplementation((name, ...rest) =>
    name === join(shelf, 'shut') ? Promise.reject(systemError('EACCES')) : readdir(name, ...rest),
  );
  expect(await verify(shelf)).toMatchObject({
    verdict: 'incomplete',
    findings: [{ code: 'file.unreadable' }],
    packages: [{ verdict: 'pass' }],
  });
});

test.runIf(process.platform !== 'win32')('with few files allowed open, a run is never a failure', () => {
  const shelf = tempDir();
  for (let seed = 0; seed < 20; seed++) buildDcp({ dir: join(shelf, `${seed}`), seed, sound: { channels: 2 } });
  const script = 'ulimit -n 48; exec "$0" bin/reelcheck.js verify "$1" --jobs 64 --format json';
  const { status, stdout } = spawnSync('sh', ['-c', script, process.execPath, shelf], { encoding: 'utf8' });
  const report = JSON.parse(stdout);
  expect(report.packages).toHaveLength(20);
  expect(codes(report).filter((code) => code !== 'file.unreadable')).toEqual([]);
  expect(status).toBe(codes(report).length > 0 ? 2 : 0);
});

describe('--recheck', () => {
  const frameByte = (dcp) => dcp.frame(PICTURE, 3).end - 100;

  test('tells a connection that garbles one read from damage', async () => {
    const dcp = buildDcp();
    let reads = 0;
    intercept(dcp.path(PICTURE), async (read, buffer, ...args) => {
      const result = await read(buffer, ...args);
      if (reads++ === 0) buffer[frameByte(dcp)] ^= 1;
      return result;
    });
    await expectOnlyUnreadable(dcp, /two reads gave different hashes.*cable/, { recheck: true });
  });

  test('confirms damage, and says what can hide a bad connection', async () => {
    const dcp = buildDcp();
    expect(
      finding(await verify(dcp.flip(PICTURE, frameByte(dcp)).dir, { recheck: true }), 'file.hash').message,
    ).toMatch(/second read.*cache/);
  });
});

test('each byte is read once, however many playlists and lists name its file', async () => {
  const dcp = buildDcp({ compositions: 3, separatePackingLists: true, picture: { frameSize: 200_000 } });
  let bytes = 0;
  intercept(dcp.path(PICTURE), (read, ...args) => {
    bytes += args[2];
    return read(...args);
  });
  await verify(dcp.dir);
  expect(bytes).toBe(dcp.size(PICTURE));
  bytes = 0;
  await verify(dcp.dir, { quick: true });
  expect(bytes).toBeLessThan(32 * 1024);
});

describe('in threads', () => {
  const large = buildDcp({ reels: 2, frames: [40, 30], picture: { frameSize: 1_000_000 } });

  async function watchingThreads(onThread, work) {
    process.on('worker', onThread);
    try {
      return await work();
    } finally {
      process.off('worker', onThread);
    }
  }

  test('the largest file goes first, and progress ends at its total', async () => {
    const seen = [];
    const report = await verify(large.dir, { jobs: 1, onProgress: (progress) => seen.push(progress) });
    expect(codes(report)).toEqual([]);
    expect([...new Set(seen.flatMap(({ file }) => file ?? []))]).toEqual(
      [PICTURE, 'picture_r2.mxf', SOUND, 'sound_r2.mxf'].map((file) => large.path(file)),
    );
    expect(seen.at(-1)).toMatchObject({ bytes: seen.at(-1).totalBytes, packages: 1, totalPackages: 1 });
  });

  test('no more start than there is work for', async () => {
    const onThread = vi.fn();
    await watchingThreads(onThread, () => verify(buildDcp().dir, { jobs: 16 }));
    expect(onThread).toHaveBeenCalledTimes(0);
    await watchingThreads(onThread, () => verify(large.dir, { jobs: 16 }));
    expect(onThread.mock.calls.length).toBeGreaterThan(0);
    expect(onThread.mock.calls.length).toBeLessThanOrEqual(4);
  });

  test('one that dies costs its own file only', async () => {
    let first = true;
    const kill = (thread) => {
      if (first) void thread.terminate();
      first = false;
    };
    await watchingThreads(kill, () => expectOnlyUnreadable(large, /thread that was reading it died/, { jobs: 1 }));
  });

  test('the signal stops the run, with its reason', async () => {
    const controller = new AbortController();
    const run = watchingThreads(
      () => controller.abort('enough'),
      () => verify(large.dir, { signal: controller.signal }),
    );
    await expect(run).rejects.toBe('enough');
  });
});

test('a head start on a large file is dropped if the file is not wanted, or not with SHA-1', async () => {
  const imp = buildImf({ hashAlgorithm: 'sha256', picture: { frameSize: 1_500_000 } });
  const report = await verify(imp.write('stray.mxf', imp.read(PICTURE)).dir);
  expect(codes(report)).toEqual(['file.foreign']);
  expect(assetIn(report, PICTURE).hash).toBe(imp.hash(PICTURE, 'sha256'));
});
