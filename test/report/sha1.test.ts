import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { buildDcp, buildImf, Folder } from '../support/builder/vitest.js';
import { IS_WINDOWS, lines, onPath, reelcheck } from '../support/command.js';

const list = async (...args) => lines((await reelcheck('verify', ...args, '--format', 'sha1')).stdout);

test('sha1sum checks a shelf by its list, and sees a later change', async ({ skip }) => {
  skip(IS_WINDOWS || !onPath('sha1sum'), 'it needs sha1sum');
  const shelf = new Folder();
  const original = buildDcp({ dir: shelf.path('a film') });
  buildDcp({ dir: shelf.path('new\nline\\/VF'), versionOf: original });
  const file = new Folder().path('shelf.sha1');
  expect((await reelcheck('verify', shelf.dir, '--output', file)).status).toBe(0);
  const check = () => spawnSync('sha1sum', ['--check', '--strict', file], { cwd: shelf.dir, encoding: 'utf8' });
  expect(check().status).toBe(0);
  expect(lines(check().stdout)).toHaveLength(7);
  original.flip('sound_r1.mxf', 20_000);
  expect(check().stdout).toContain('a film/sound_r1.mxf: FAILED');
});

test('a damaged file, a missing one and one with another hash get a comment', async () => {
  const dcp = buildDcp().flip('sound_r1.mxf', 20_000).delete('picture_r1.mxf');
  expect(await list(dcp.dir)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^# reelcheck .*verdict: fail$/),
      `${Buffer.from(dcp.hash('cpl.xml'), 'base64').toString('hex')}  cpl.xml`,
      '# does not match its packing list: sound_r1.mxf',
      '# not read: picture_r1.mxf',
    ]),
  );
  expect(await list(buildDcp().dir, '--quick')).toContain('# not read: sound_r1.mxf');
  expect(await list(buildImf({ hashAlgorithm: 'sha256' }).dir)).toContain('# hashed with sha256: cpl.xml');
});
