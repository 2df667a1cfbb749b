import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { lines, reelcheck } from '../support/command.js';

test('the last line of a pass keeps what limits it, beside what is needed to play', async () => {
  const version = buildDcp({ encrypted: true, signed: true, versionOf: buildDcp({ encrypted: true }) });
  const { stdout } = await reelcheck('verify', version.dir, '--quick', '--ignore', 'cpl.external-asset');
  expect(lines(stdout).at(-1)).toBe(
    'PASS  Quick check. 1 ignored. Version file (VF): needs its original (OV) and a KDM.',
  );
});

test('a composition that fails is shown among many that pass', async () => {
  const { stdout } = await reelcheck('verify', buildDcp({ compositions: 14 }).delete('sound9_r1.mxf').dir);
  expect(stdout).toMatch(/Test Card 9\n(.+\n)*? +Verdict +fail/i);
});

test('keys are not said to be needless when the encrypted files are missing', async () => {
  const { stdout } = await reelcheck(
    'verify',
    buildDcp({ encrypted: true }).delete('picture_r1.mxf').delete('sound_r1.mxf').dir,
  );
  expect(stdout).toMatch(/Keys +A KDM is needed/);
});

test('the last line of a shelf gives the cause of its verdict', async () => {
  const shelf = new Folder().write('a.rar', 'x');
  buildDcp({ dir: shelf.path('A') });
  buildDcp({ dir: shelf.path('VF'), versionOf: buildDcp({ seed: 2 }) });
  const { stdout } = await reelcheck('verify', shelf.dir);
  expect(lines(stdout).at(-1)).toBe('INCOMPLETE  1 place could not be read. 1 needs its original (OV).');
});

test('the last line says that a package of the journal is missing', async () => {
  const [shelf, journal] = [new Folder(), new Folder().path('audit.journal')];
  buildDcp({ dir: shelf.path('VF'), versionOf: buildDcp({ dir: shelf.path('OV') }) });
  buildDcp({ dir: shelf.path('gone'), seed: 2 });
  await reelcheck('verify', shelf.dir, '--journal', journal);
  rmSync(shelf.path('gone'), { recursive: true });
  const { stdout } = await reelcheck('verify', shelf.dir, '--journal', journal);
  expect(lines(stdout).at(-1)).toBe('PASS  Of 2 packages, 2 passed. 1 package missing. 1 needs its original (OV).');
});
