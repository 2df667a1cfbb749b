import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { buildDcp, Folder, tempDir } from '../support/builder/vitest.js';
import { lines, reelcheck, unwrapped, widest } from '../support/command.js';

const good = buildDcp();
const copy = new Folder();
cpSync(good.dir, copy.dir, { recursive: true });
copy
  .flip('picture_r1.mxf', good.frame('picture_r1.mxf', 7).valueOffset + 900)
  .edit('cpl.xml', '<Duration>24', '<Duration>23');

test('a package is identical to itself', async () => {
  const { status, stdout } = await reelcheck('diff', good.dir, good.dir);
  expect(status).toBe(0);
  expect(lines(stdout).at(-1)).toMatch(/^IDENTICAL/);
});

test('each difference has its cause and place, and the right copy is named', async () => {
  const { status, stdout } = await reelcheck('diff', good.dir, copy.dir);
  expect(status).toBe(1);
  expect(unwrapped(stdout)).toMatch(
    /bit-flip .* At frame 7 Plays in reel 1 at 00:00:00:07 .*A matches its packing list; B does not/,
  );
  expect(unwrapped(stdout)).toMatch(/xml-values .*Duration A 24 B 23/);
  expect(lines(stdout).at(-1)).toBe('DIFFERENT  2 differences in 2 files. B does not match its packing list.');
  expect(widest(stdout)).toBeLessThanOrEqual(80);
});

test('a side that is not there is exit 2', async () => {
  expect(await reelcheck('diff', good.dir, copy.path('absent'))).toMatchObject({ status: 2, stdout: '' });
});

test.each([
  ['fingerprint', '--output'],
  ['verify', '--fingerprint'],
])('what %s %s writes stands in for the package', async (command, flag) => {
  const file = path.join(tempDir(), 'film.fingerprint');
  const made = await reelcheck(command, good.dir, flag, file);
  expect(made).toMatchObject({ status: 0, stdout: expect.not.stringContaining('WARNING') });
  const { status, stdout } = await reelcheck('diff', file, copy.dir);
  expect(status).toBe(1);
  expect(unwrapped(stdout)).toMatch(/\(a fingerprint\).* changed .* At frame 7 /);
});

test('the fingerprint of a bad copy comes with a warning', async () => {
  const { stdout } = await reelcheck('fingerprint', copy.dir, '--output', path.join(tempDir(), 'film.fingerprint'));
  expect(unwrapped(stdout)).toMatch(/picture_r1.mxf.* WARNING .*bad copy/);
});
