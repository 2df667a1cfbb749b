// Progress, signals and pipes, off a terminal and on one.
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { buildDcp, buildTrack, tempDir } from '../support/builder/vitest.js';
import { BIN, faultyDcp, IS_WINDOWS, launch, lines, reelcheck, slowDcp, start, widest } from '../support/command.js';

const good = buildDcp();
const [HIDE_CURSOR, SHOW_CURSOR] = ['\u001b[?25l', '\u001b[?25h'];
const ESCAPE = '\u001b';
const COLOUR = new RegExp(`${ESCAPE}\\[[\\d;]*m`);

test('--progress json writes only JSON lines, and the last is complete', async () => {
  const { status, stderr } = await reelcheck('verify', good.dir, '--progress', 'json');
  const events = lines(stderr).map((line) => JSON.parse(line));
  const last = events.at(-1);
  expect(status).toBe(0);
  expect(last).toMatchObject({ type: 'progress', bytes: last.totalBytes, packages: 1, totalPackages: 1 });
  expect(last.bytes).toBeGreaterThanOrEqual(good.size('picture_r1.mxf') + good.size('sound_r1.mxf'));
});

describe('a closed pipe', () => {
  test('ends quietly, and the exit code is still the verdict', async () => {
    for (const [dcp, status] of [
      [good, 0],
      [faultyDcp(), 1],
    ]) {
      const { child, done } = start(['verify', dcp.dir]);
      child.stdout.destroy();
      expect(await done).toMatchObject({ status, stderr: '' });
    }
  });

  test('ends a list of packets quietly, as unfinished', async () => {
    const { child, done, until } = start([
      'inspect',
      '--klv',
      buildTrack({ kind: 'aux', frames: 30_000, frameSize: 20 }).path,
    ]);
    await until(/Offset/);
    child.stdout.destroy();
    expect(await done).toMatchObject({ status: 2, stderr: '' });
  });
});

test('a full disk under stdout is not a pass', async ({ skip }) => {
  skip(!existsSync('/dev/full'), 'there is no /dev/full');
  const full = openSync('/dev/full', 'w');
  const { status, stderr } = await start(['verify', good.dir], { stdio: ['ignore', full, 'pipe'] }).done;
  closeSync(full);
  expect(status).toBe(2);
  expect(lines(stderr)).toEqual([expect.stringContaining('Cannot write the report')]);
});

test.for(['SIGINT', 'SIGTERM'])('%s ends a run with no verdict and no file', async (signal, { skip }) => {
  skip(IS_WINDOWS, 'Windows cannot send a signal that is handled');
  const dir = tempDir();
  const { child, done, until } = start([
    'verify',
    slowDcp().dir,
    '--progress',
    'json',
    '-o',
    path.join(dir, 'report.json'),
  ]);
  await until(/"bytesPerSecond":[1-9]/);
  child.kill(signal);
  const result = await done;
  expect(result).toMatchObject({ signal, stdout: '' });
  expect(JSON.parse(lines(result.stderr).at(-1))).toMatchObject({ type: 'error' });
  expect(readdirSync(dir)).toEqual([]);
});

describe('on a terminal', () => {
  const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');
  beforeEach(({ skip }) => skip(!hasScript, "util-linux's script is not installed"));

  function onTerminal(args, { columns = 80, ...env } = {}) {
    const words = [process.execPath, BIN, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
    const command = `stty cols ${columns} rows 24; exec ${words.join(' ')}`;
    return launch('script', ['-qefc', command, '/dev/null'], {
      env: { SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: '', ...env },
    });
  }

  test('the verdict is in colour, unless NO_COLOR is set or the terminal is dumb', async () => {
    expect((await onTerminal(['verify', good.dir]).done).stdout).toContain('\u001b[1;32mPASS');
    const plain = await onTerminal(['verify', good.dir], { NO_COLOR: '1' }).done;
    expect(plain.stdout).toContain('PASS');
    expect(plain.stdout).not.toMatch(COLOUR);
    expect((await onTerminal(['verify', good.dir], { TERM: 'dumb' }).done).stdout).not.toContain(ESCAPE);
  });

  test('the report fits a narrow window', async () => {
    const args = ['verify', faultyDcp().dir, '--progress', 'none'];
    const { status, stdout } = await onTerminal(args, { columns: 50, NO_COLOR: '1' }).done;
    expect(status).toBe(1);
    expect(widest(stdout)).toBe(50);
  });

  test('progress has bytes, speed and time left, and Ctrl-C restores the cursor', async () => {
    const { child, done, until } = onTerminal(['verify', slowDcp().dir], { NO_COLOR: '1' });
    await until(/\d+% {2}[\d.]+ [MG]B of 28.8 GB {2}[\d.]+ [kMG]B\/s {2}\d+ (s|min) left/);
    child.stdin.write('\u0003');
    const { status, stdout } = await done;
    expect(status).toBe(130);
    expect(stdout).toContain(HIDE_CURSOR);
    expect(stdout.lastIndexOf(SHOW_CURSOR)).toBeGreaterThan(stdout.lastIndexOf(HIDE_CURSOR));
    expect(stdout).not.toMatch(COLOUR);
    expect(stdout).not.toMatch(/PASS|FAIL/);
  });
});
