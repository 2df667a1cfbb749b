// Opening a file that another program holds, or that is no longer a file.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { verify } from '../../../src/index.js';
import { TimedCalls } from '../../../src/storage/disk/calls.js';
import { openHandle } from '../../../src/storage/disk/open.js';
import { buildDcp, codes, finding } from '../../support/builder/vitest.js';
import { IS_WINDOWS, launch, start } from '../../support/command.js';

const PICTURE = 'picture_r1.mxf';
const small = buildDcp();
const large = buildDcp({ frames: 40, picture: { sparse: true, frameSize: 1_000_000 } });

afterEach(() => vi.unstubAllEnvs());

/** Holds a write lease. When asked for it, it says so, and lets go after a pause: for good, or to take it again. */
const HOLDER = `
import fcntl, os, signal, sys, time
fd = os.open(sys.argv[1], os.O_RDWR)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
while True:
    fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_WRLCK)
    print('held', flush=True)
    signal.sigwait([signal.SIGIO])
    print('asked', flush=True)
    time.sleep(float(sys.argv[2]))
    fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    if sys.argv[3] == 'once': break
`;
const canLease = process.platform === 'linux' && spawnSync('python3', ['-V']).status === 0;

describe.runIf(canLease)('a lease (needs Linux and python3)', () => {
  async function lease(file: string, seconds: number, times = 'once') {
    const holder = launch('python3', ['-c', HOLDER, file, String(seconds), times]);
    onTestFinished(async () => {
      holder.child.kill();
      await holder.done;
    });
    await holder.until(/held/);
    return holder;
  }

  const CASES = [
    ['a playlist', small, 'cpl.xml'],
    ['a small track file', small, PICTURE],
    ['a track file that a thread reads', large, PICTURE],
  ];

  test.each(CASES)('on %s is waited for', async (_, dcp, file) => {
    const holder = await lease(dcp.path(file), 0.3);
    expect(codes(await verify(dcp.dir))).toEqual([]);
    expect((await holder.done).stdout).toContain('asked');
  });

  test.each(CASES)('on %s does not hold up Ctrl-C, or the signal', async (_, dcp, file) => {
    const first = await lease(dcp.path(file), 600);
    const { child, done } = start(['verify', dcp.dir]);
    await first.until(/asked/);
    child.kill('SIGINT');
    expect(await done).toMatchObject({ signal: 'SIGINT', stdout: '' });
    first.child.kill();
    await first.done;

    const second = await lease(dcp.path(file), 600);
    const controller = new AbortController();
    void second.until(/asked/).then(() => controller.abort('enough'));
    await expect(verify(dcp.dir, { signal: controller.signal })).rejects.toBe('enough');
  });

  test('that outlasts the tries is waited for by the system', async () => {
    const file = small.path(PICTURE);
    await lease(file, 0.5, 'again');
    const handle = await openHandle(file, new TimedCalls(file), undefined, 20);
    expect((await handle.stat()).size).toBe(small.size(PICTURE));
    await handle.close();
  });
});

test.skipIf(IS_WINDOWS).each([
  ['small', small],
  ['large', large],
])('a pipe that takes the place of a %s file after the listing is not waited for', async (_, base) => {
  vi.stubEnv('REELCHECK_READ_TIMEOUT', '10');
  const dcp = base.copy();
  let swapped = false;
  const onProgress = () => {
    if (!swapped) execFileSync('mkfifo', [dcp.delete(PICTURE).path(PICTURE)]);
    swapped = true;
  };
  // Lets go of any thread that did wait.
  onTestFinished(() => closeSync(openSync(dcp.path(PICTURE), constants.O_RDWR)));
  const report = await verify(dcp.dir, { onProgress });
  expect(codes(report)).toEqual(['file.unreadable']);
  expect(finding(report, 'file.unreadable').message).toMatch(/was replaced/);
});
