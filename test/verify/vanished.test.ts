import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { buildDcp, Folder } from '../support/builder/vitest.js';

const placesOf = ({ findings }) => findings.map(({ code, file }) => [code, file]);

async function audit() {
  const [shelf, journal] = [new Folder(), new Folder().path('audit.journal')];
  buildDcp({ dir: shelf.path('2024/film') });
  buildDcp({ dir: shelf.path('2024/film "2" é'.replaceAll('"', process.platform === 'win32' ? '' : '"')) });
  const lost = buildDcp({ dir: shelf.path('2025/lost'), standard: 'interop', subtitles: true });
  expect(placesOf(await verify(shelf.dir, { journal }))).toEqual([]);
  return { shelf, journal, lost };
}

test('a package that is gone is named once, in every run, until it is back', async () => {
  const { shelf, journal, lost } = await audit();
  const away = new Folder().path('away');
  renameSync(lost.dir, away);
  const report = await verify(shelf.dir, { journal });
  expect([report.verdict, placesOf(report)]).toEqual(['pass', [['package.vanished', lost.dir]]]);
  expect((await verify(shelf.dir, { journal, strict: true, quick: true })).verdict).toBe('fail');
  expect(await verify(shelf.dir, { journal, ignore: 'package.vanished' })).toMatchObject({ findings: [], ignored: 1 });
  renameSync(away, lost.dir);
  expect(placesOf(await verify(shelf.dir, { journal }))).toEqual([]);
});

test('so is one whose folder was emptied, and each of a folder of several', async () => {
  const { shelf, journal } = await audit();
  rmSync(shelf.path('2024'), { recursive: true });
  mkdirSync(shelf.path('2024/film'), { recursive: true });
  const { findings } = await verify(shelf.dir, { journal });
  expect(findings.map(({ file }) => file)).toEqual([shelf.path('2024/film'), expect.stringMatching(/film "?2"? é$/)]);
});

test('a package outside the location, or one that only lost files, has not vanished', async () => {
  const { shelf, journal, lost } = await audit();
  rmSync(lost.path('subtitle_r1'), { recursive: true });
  expect(placesOf(await verify(shelf.dir, { journal }))).toEqual([]);
  rmSync(lost.dir, { recursive: true });
  expect(placesOf(await verify(shelf.path('2024'), { journal }))).toEqual([]);
});

test.skipIf(process.platform === 'win32')('a drive that is not mounted is unreadable, and no loss', async () => {
  const { shelf, journal } = await audit();
  rmSync(shelf.path('2025'), { recursive: true });
  symlinkSync('unmounted', shelf.path('2025'));
  expect(placesOf(await verify(shelf.dir, { journal }))).toEqual([['file.unreadable', shelf.path('2025')]]);
});
