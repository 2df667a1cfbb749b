// How an output is written: a file whole or not at all, and a stream after what it holds.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { diff } from '../../src/index.js';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { BIN, IS_WINDOWS, launch, lines, reelcheck, start } from '../support/command.js';

const { dir } = buildDcp();
const EARLIER = 'an earlier line\n';

/** Runs a line of shell, in which `reelcheck` is the command and `$P` a package, beside a file named `log`. */
async function inShell(line: string) {
  const folder = new Folder().write('log', EARLIER);
  const env = { NODE: process.execPath, BIN, P: dir };
  const script = `reelcheck() { "$NODE" "$BIN" "$@"; }; ${line}`;
  return { folder, ...(await launch('sh', ['-c', script], { cwd: folder.dir, env }).done) };
}

describe.skipIf(IS_WINDOWS)('a file', () => {
  test.each(['verify "$P" -f json -o log', 'verify "$P" --fingerprint log', 'fingerprint "$P" -o log'])(
    'is left as it was if only a part can be written: %s',
    async (words) => {
      const { folder, status, stderr } = await inShell(`trap '' XFSZ; ulimit -f 1; reelcheck ${words}`);
      expect([status, stderr]).toEqual([2, expect.stringMatching(/Cannot write log: .*EFBIG/)]);
      expect([folder.text('log'), readdirSync(folder.dir)]).toEqual([EARLIER, ['log']]);
    },
  );

  test('is replaced where a link leads, with nothing left beside it', async () => {
    const { folder } = await inShell('ln -s log link; reelcheck verify "$P" -f json -o link');
    expect([JSON.parse(folder.text('log')).verdict, ...readdirSync(folder.dir)]).toEqual(['pass', 'link', 'log']);
  });
});

describe.runIf(process.platform === 'linux')('a stream', () => {
  test.each([
    'verify "$P" -o /dev/stdout >> log',
    'verify "$P" -o /dev/stderr 2>> log',
    'verify "$P" -o /dev/fd/3 3>> log',
    'verify "$P" -o /proc/self/fd/7 7>> log',
    'verify "$P" -o log >> log',
    'verify "$P" -o log 2>> log',
    'inspect "$P" -o /dev/fd/1 >> log',
    'inspect "$P/sound_r1.mxf" --klv -o /dev/fd/3 3>> log',
    'diff "$P" "$P" -o /proc/self/fd/2 2>> log',
  ])('keeps what it had, and gets the report once: %s', async (words) => {
    const { folder, status } = await inShell(`reelcheck ${words} -f json`);
    expect([status, folder.text('log').slice(0, EARLIER.length)]).toEqual([0, EARLIER]);
    expect(JSON.parse(folder.text('log').slice(EARLIER.length)).reportVersion).toBe(1);
  });

  test('goes on from where the report ends', async () => {
    const { folder } = await inShell('{ echo a >&3; reelcheck verify "$P" -o /dev/fd/3; echo z >&3; } 3> log');
    expect(folder.text('log')).toMatch(/^a\n.*\nPASS.*\nz\n$/s);
  });

  test('of another process is added to', async () => {
    const { folder } = await inShell('exec 4>> log; (reelcheck verify "$P" -o /proc/$$/fd/4 4>&-); true');
    expect(folder.text('log')).toMatch(/^an earlier line\n.*\nPASS/s);
  });

  test('that is full does not keep Ctrl-C from being heard', async () => {
    const pipe = new Folder().path('pipe');
    execFileSync('mkfifo', [pipe]);
    const [writer, reader] = [openSync(pipe, 'r+'), await open(pipe, 'r')];
    // The list of its packets is far more than a pipe holds.
    const long = buildDcp({ frames: 5000, sound: false, picture: { frameSize: 800 } });
    const args = ['inspect', long.path('picture_r1.mxf'), '--klv', '-o', '/dev/fd/3'];
    const { child, done } = start(args, {
      stdio: ['ignore', 'pipe', 'pipe', writer],
      timeout: 30_000,
      killSignal: 'SIGKILL',
    });
    closeSync(writer);
    await reader.read(Buffer.alloc(1), 0, 1);
    child.kill('SIGINT');
    expect((await done.finally(() => reader.close())).signal).toBe('SIGINT');
  });

  test('may be a socket, as a parent program gives', async () => {
    const { stdout } = await reelcheck('verify', dir, '-o', '/dev/stdout', '-f', 'json');
    expect(JSON.parse(stdout).verdict).toBe('pass');
  });

  test.each([
    'reelcheck fingerprint "$P" -o /dev/stdout >> log',
    'reelcheck verify "$P" --fingerprint /dev/stdout >> log',
    'reelcheck verify "$P" --fingerprint /dev/stdout | cat >> log',
    'reelcheck verify "$P" --fingerprint /dev/fd/3 3>> log >&2',
  ])('gets a sound fingerprint, and the summary is not mixed into it: %s', async (line) => {
    const { folder, stderr } = await inShell(line);
    expect([folder.text('log').slice(0, EARLIER.length), stderr]).toEqual([EARLIER, expect.stringMatching(/\w/)]);
    folder.splice('log', 0, EARLIER.length);
    expect((await diff(folder.path('log'), dir)).identical).toBe(true);
  });

  test.each([
    ['--journal /dev/stdout >> log', /a file of its own/],
    ['--journal log 2>&1 >> log', /a file of its own/],
    ['-o /dev/stdin < log', /EBADF/],
    ['-o /dev/fd/99', /no stream is open/],
    ['--keys log -o /dev/stdout >> log', /one of the files to be read/],
    ['-o /dev/stdout --fingerprint /dev/fd/1 >> log', /both name/],
  ])('is refused: %s', async (words, message) => {
    const { folder, status, stdout, stderr } = await inShell(`reelcheck verify "$P" ${words}`);
    expect([status, folder.text('log'), ...lines(stdout + stderr)]).toEqual([
      2,
      EARLIER,
      expect.stringMatching(message),
    ]);
  });
});
