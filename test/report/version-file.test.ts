import { expect, test } from 'vitest';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { reelcheck } from '../support/command.js';

const original = buildDcp();
const version = buildDcp({ versionOf: original });

test('a version file is not green in HTML while the bytes of its original were not read', async () => {
  const shelf = await reelcheck('verify', version.dir, buildDcp({ seed: 2 }).dir, '--format', 'html');
  expect(shelf.stdout).toContain('<span class="tag caution">pass</span>');
  expect(shelf.stdout).toContain('(incomplete)');
  const file = new Folder().path('ov.fp');
  await reelcheck('fingerprint', original.dir, '--output', file);
  const alone = await reelcheck('verify', version.dir, '--ov', file, '--format', 'html');
  expect(alone.stdout).toMatch(/<header class="caution"/);
});

test('the totals of a shelf count a borrowed file once', async () => {
  const { stdout } = await reelcheck('verify', version.dir, original.dir);
  const files = original.assets.length + version.assets.length;
  expect(stdout).toContain(`${files} of ${files} files hashed`);
  expect(stdout).toContain('24 of 24 picture frames');
});

test('--ov is not advised when it was given, and an unreadable original is shown once', async () => {
  expect((await reelcheck('verify', version.dir, '--ov', new Folder().dir)).stdout).toMatch(/not found with --ov/);
  const { stdout } = await reelcheck('verify', version.dir, '--ov', new Folder().write('a.rar', 'x').path('a.rar'));
  expect(stdout.match(/file\.unreadable/g)).toHaveLength(1);
});
