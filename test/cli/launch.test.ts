import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startEarlyThread } from '../../src/cli/launch.js';
import { keepSpare, startThread } from '../../src/node/threads/start-thread.js';
import { buildDcp } from '../support/builder/vitest.js';
import { reelcheck } from '../support/command.js';

const large = buildDcp({ picture: { sparse: true, frameSize: 1_300_000 }, frames: 30 });

test('a thread that is started early is used once', async () => {
  const thread = startEarlyThread(['verify', large.dir, '--strict']);
  keepSpare('scan', thread);
  const [first, second] = [startThread('scan'), startThread('scan')];
  await Promise.all([first.terminate(), second.terminate()]);
  expect([first === thread, second === thread]).toEqual([true, false]);
});

test.each([
  ['a small package', ['verify', buildDcp().dir]],
  ['a quick check', ['verify', large.dir, '--quick']],
  ['a queue', ['verify', large.dir, '--queue=redis://127.0.0.1:9']],
  ['another command', ['inspect', large.dir]],
  ['a folder that is not there', ['verify', large.path('absent')]],
])('none is started for %s', (_, args) => {
  expect(startEarlyThread(args)).toBeUndefined();
});

test('one that is never used does not keep the command from ending', async () => {
  expect(await reelcheck('verify', large.dir, '--ignore', 'no.such-code')).toMatchObject({ status: 2, stdout: '' });
});

test('the bundle is ASCII, which Node loads sooner', () => {
  expect(readFileSync(new URL('../../dist/cli.cjs', import.meta.url), 'latin1').match(/.{20}[\x80-\xff]/g)).toBeNull();
});
