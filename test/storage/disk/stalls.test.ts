// Drives that answer late, in part, or never.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { verify } from '../../../src/index.js';
import { createCallCounts, createCountedCalls, createStallDetector } from '../../../src/node/threads/call-counts.js';
import { statOnDisk } from '../../../src/storage/disk/list.js';
import { openOnDisk } from '../../../src/storage/disk/source.js';
import { countStuck } from '../../../src/storage/disk/stalls.js';
import { assetIn, buildDcp, codes, Folder, finding, findings } from '../../support/builder/vitest.js';
import { IS_WINDOWS, shelf, start } from '../../support/command.js';

const [PICTURE, SOUND] = ['picture_r1.mxf', 'sound_r1.mxf'];
const small = buildDcp();
const large = buildDcp({ frames: 30, picture: { sparse: true, frameSize: 1_300_000 } });

describe.skipIf(IS_WINDOWS)('the command', () => {
  function onBadDrive(fault: string, file: string, args: string[], seconds = '2') {
    const pipe = new Folder().path('pipe');
    execFileSync('mkfifo', [pipe]);
    const preload = JSON.stringify(fileURLToPath(new URL('bad-drive.cjs', import.meta.url)));
    const env = { BAD_DRIVE: fault, BAD_FILE: file, BAD_PIPE: pipe, REELCHECK_READ_TIMEOUT: seconds };
    // Only a command that hangs is ended in this way.
    const limit = { timeout: 60_000, killSignal: 'SIGUSR2' };
    return start([...args, '-f', 'json'], { env: { ...env, NODE_OPTIONS: `--require ${preload}` }, ...limit });
  }
  const ENDING =
    'execve' in process ? { status: 2 } : { signal: 'SIGKILL', stderr: expect.stringMatching(/would be 2/) };

  test.concurrent.each([
    ['open hangs', 'cpl.xml', small],
    ['read hangs', PICTURE, small],
    ['open hangs', PICTURE, large],
    ['read hangs', PICTURE, large],
    ['read-ahead hangs', PICTURE, large],
  ])('gives up a file, checks the rest and ends: %s, %s (%#)', async (fault, file, dcp) => {
    const result = await onBadDrive(fault, file, ['verify', dcp.dir, '--jobs', '1']).done;
    const report = JSON.parse(result.stdout);
    expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'file.unreadable']);
    expect(finding(report, 'file.unreadable')).toMatchObject({
      file,
      message: expect.stringMatching(/no answer.*2 seconds/),
    });
    expect(assetIn(report, SOUND).hash).toBe(dcp.hash(SOUND));
    expect(result.stderr).toContain(`no answer about ${dcp.path(file)} for 1 second.`);
    expect(result).toMatchObject(ENDING);
  });

  test('still writes its report when a whole share has gone', async () => {
    const folder = new Folder();
    const args = ['verify', shelf(40), '--jobs', '32', '-o', folder.path('report')];
    expect(await onBadDrive('open hangs', 'ASSETMAP', args, '1').done).toMatchObject(ENDING);
    const report = JSON.parse(folder.text('report'));
    expect([report.packages.length, ...new Set(codes(report))]).toEqual([40, 'file.unreadable']);
    expect(findings(report).at(-1).message).toMatch(/not tried, because 24 earlier reads got no answer/);
  });

  test('goes on with the other files while one waits, with no limit', async () => {
    const args = ['verify', large.dir, '--jobs', '2', '--progress', 'json'];
    const { child, done, until } = onBadDrive('read hangs', PICTURE, args, '0');
    await until(/"file":"[^"]*sound_r1/);
    child.kill('SIGTERM');
    expect(await done).toMatchObject({ signal: 'SIGTERM', stdout: '' });
  });

  test.each(['1', '2'])('diff names the side that is stuck, with --jobs %s', async (jobs) => {
    const copy = large.copy();
    const { stdout } = await onBadDrive('read hangs', copy.path(PICTURE), ['diff', large.dir, copy.dir, '-j', jobs])
      .done;
    expect(JSON.parse(stdout).unread).toMatchObject([{ side: 'b', file: PICTURE, code: 'file.unreadable' }]);
  });

  test('stops on Ctrl-C while a thread is stuck', async () => {
    const { child, done, until } = onBadDrive('read hangs', PICTURE, ['verify', large.dir], '6');
    await until(/no answer/);
    child.kill('SIGINT');
    expect(await done).toMatchObject({ signal: 'SIGINT', stdout: '' });
  });

  test('reads on from a short read in a thread', async () => {
    const { status, stdout, stderr } = await onBadDrive('short reads', PICTURE, ['verify', large.dir], '0').done;
    expect([status, stderr]).toEqual([0, 'short read in a thread\n']);
    expect(assetIn(JSON.parse(stdout), PICTURE).hash).toBe(large.hash(PICTURE));
  });
});

describe('the library', () => {
  const realOpen = fs.open;
  afterEach(() => {
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
  });

  /** Each read of the picture waits for `delay` first. Returns the picture's handles. */
  function delayReads(dcp, delay: () => Promise<unknown>) {
    const handles = [];
    vi.spyOn(fs, 'open').mockImplementation(async (name, ...rest) => {
      const handle = await realOpen(name, ...rest);
      const read = handle.read.bind(handle);
      if (name !== dcp.path(PICTURE)) return handle;
      handle.read = (...args) => delay().then(() => read(...args));
      handles.push(handle);
      return handle;
    });
    return handles;
  }

  function held() {
    let release: (value?: unknown) => void;
    const promise = new Promise((resolve) => {
      release = resolve;
    });
    return { wait: () => promise, release };
  }

  test('the limit is for one read, not for the file', async () => {
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '1.5');
    const dcp = buildDcp({ picture: { frameSize: 600_000 } });
    delayReads(dcp, () => setTimeout(300));
    expect(codes(await verify(dcp.dir))).toEqual([]);
  });

  test('tells of a slow recall, and waits for it', async () => {
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '3');
    const recall = held();
    delayReads(small, recall.wait);
    const report = await verify(small.dir, {
      onProgress: ({ notice }) => notice?.includes(PICTURE) && recall.release(),
    });
    expect(report.verdict).toBe('pass');
  });

  test('forgets a read that it gave up once that returns, and has closed the file', async () => {
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '1');
    const late = held();
    const handles = delayReads(small, late.wait);
    expect([codes(await verify(small.dir)), countStuck()]).toEqual([['file.unreadable'], 1]);
    late.release();
    await vi.waitFor(() => expect([countStuck(), ...handles.map(({ fd }) => fd)]).toEqual([0, -1]), 10_000);
  });

  test('the signal stops a run that is waiting', async () => {
    const [controller, never] = [new AbortController(), held()];
    delayReads(small, () => {
      controller.abort('enough');
      return never.wait();
    });
    await expect(verify(small.dir, { signal: controller.signal })).rejects.toBe('enough');
    never.release();
  });

  /** Leaves this many reads behind, each of a run that has been stopped. Returns what lets them end. */
  async function abandonReads(count: number) {
    const [dcp, never] = [buildDcp(), held()];
    let controller: AbortController;
    const handles = delayReads(dcp, () => {
      controller.abort('enough');
      return never.wait();
    });
    for (let i = 0; i < count; i++) {
      controller = new AbortController();
      await expect(verify(dcp.dir, { signal: controller.signal })).rejects.toBe('enough');
    }
    onTestFinished(() => {
      never.release();
      return vi.waitFor(() => expect([countStuck(), handles.some(({ fd }) => fd >= 0)]).toEqual([0, false]), 10_000);
    });
    return never.release;
  }

  test('goes on beside the hung reads of earlier runs, within their limit and past it', async () => {
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '3');
    await abandonReads(3);
    expect((await verify(small.dir)).verdict).toBe('pass');
    await vi.waitFor(() => expect(countStuck()).toBe(3), 30_000);
    expect((await verify(small.dir)).verdict).toBe('pass');
  });

  test('says why it waits when they hold every thread, before it lists anything', async () => {
    const release = await abandonReads(4);
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '4');
    const stat = vi.spyOn(fs, 'stat');
    const told = [];
    const onProgress = ({ notice }) => notice && told.push([notice, stat.mock.calls.length]) && release();
    expect((await verify(small.dir, { onProgress })).verdict).toBe('pass');
    expect(told).toEqual([[expect.stringMatching(/picture_r1.mxf .*earlier reads hold all 4 of Node's threads/), 0]]);
  });

  test('does not start when they are all past their limit', async () => {
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '2');
    await abandonReads(4);
    await vi.waitFor(() => expect(countStuck()).toBe(4), 30_000);
    await expect(verify(small.dir)).rejects.toThrow(/^Cannot start the job: .*4 earlier reads got no answer/);
  });

  test('closing a file ends the wait for its read, as a queue worker needs', async () => {
    const never = held();
    delayReads(small, never.wait);
    const source = await openOnDisk((await statOnDisk(small.path(PICTURE))).file);
    const reading = expect(source.read(0, 16)).rejects.toThrow(/closed while it was read/);
    await source.close();
    await reading;
    never.release();
  });

  test('a limit that is no number is refused', async () => {
    vi.stubEnv('REELCHECK_READ_TIMEOUT', '2h');
    await expect(verify(small.dir)).rejects.toThrow(/must be a number of seconds/);
  });
});

test('a thread is stalled only while a call is in hand and none returns', async () => {
  const counts = createCallCounts(['a', 'b']);
  const stalledOn = createStallDetector(counts);
  expect(stalledOn()).toBeUndefined();
  await createCountedCalls(counts, 'a').run(async () => {
    expect(stalledOn()).toBe('a');
    await createCountedCalls(counts, 'b').run(() => expect(stalledOn()).toBe('b'));
    expect([stalledOn(), stalledOn()]).toEqual([undefined, 'a']);
  });
  expect([stalledOn(), stalledOn()]).toEqual([undefined, undefined]);
});
