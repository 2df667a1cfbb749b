import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inspect, ReelcheckError, verify } from '../../src/index.js';
import { buildDcp, buildImf, codes, Folder, tempDir } from '../support/builder/vitest.js';

const summary = (shelf, report) =>
  report.packages.map(({ location, verdict }) => [location.slice(shelf.length + 1).replaceAll('\\', '/'), verdict]);

test('every package below a folder is found: nested, of any standard, and with its asset map lost', async () => {
  const shelf = tempDir();
  buildDcp({ dir: join(shelf, 'a') });
  buildDcp({ dir: join(shelf, 'a/inner'), standard: 'interop' });
  buildImf({ dir: join(shelf, 'week 2/b') });
  buildDcp({ dir: join(shelf, 'week 2/c') })
    .delete('ASSETMAP.xml')
    .rename('sound_r1.mxf', 'audio/sound.mxf');
  buildDcp({ dir: join(shelf, '.Trashes/old') }).delete('cpl.xml');
  new Folder(shelf).write('notes.txt', 'x').write('kdms/list.xml', '<list/>');
  const report = await verify([shelf, join(shelf, 'a')], { strict: true });
  expect(summary(shelf, report)).toEqual([
    ['a', 'pass'],
    ['a/inner', 'pass'],
    ['week 2/b', 'pass'],
    ['week 2/c', 'fail'],
  ]);
  expect(codes(report)).toEqual(['assetmap.missing']);
});

test('a CPL as the location checks that composition only', async () => {
  const dcp = buildDcp({ compositions: 2 }).delete('sound2_r1.mxf').write('stray', '');
  const [first, second] = [await verify(dcp.path('cpl.xml')), await verify(dcp.path('cpl2.xml'))];
  expect([codes(first), codes(second)]).toEqual([[], ['file.missing']]);
  expect(first.packages[0].assets.map(({ path }) => path).sort()).toEqual([
    'cpl.xml',
    'picture_r1.mxf',
    'pkl.xml',
    'sound_r1.mxf',
  ]);
});

test('a loose CPL is not blamed for other documents in its folder', async () => {
  const dcp = buildDcp().rename('ASSETMAP.xml', 'old map.xml').edit('old map.xml', '</AssetMap>', '');
  expect(codes(await verify(dcp.path('cpl.xml')))).toEqual(['assetmap.missing']);
});

test('a CPL in a sub-folder is checked with its package', async () => {
  const dcp = buildDcp().rename('cpl.xml', 'lists/cpl.xml').edit('ASSETMAP.xml', '>cpl.xml', '>lists/cpl.xml');
  expect(await verify(dcp.path('lists/cpl.xml'), { strict: true })).toMatchObject({
    verdict: 'pass',
    packages: [{ location: dcp.dir }],
  });
});

test.each(['ASSETMAP.xml', 'pkl.xml'])('%s as the location stands for its package', async (file) => {
  const dcp = buildDcp().delete('sound_r1.mxf');
  expect(codes(await verify(dcp.path(file)))).toEqual(['file.missing']);
});

test.each([
  ['absent', /no file or folder/],
  ['notes/a.txt', /not a package/],
  ['notes', /No package was found/],
])('%s is refused in one line', async (path, message) => {
  const refusal = verify(buildDcp().write('notes/a.txt', 'x').path(path));
  await expect(refusal).rejects.toThrow(message);
  await expect(refusal).rejects.toBeInstanceOf(ReelcheckError);
});

test('inspect knows an MXF file by its content', async () => {
  const dcp = buildDcp().rename('sound_r1.mxf', 'sound').write('text', 'hello');
  expect(await inspect(dcp.path('sound'))).toMatchObject({ track: { essence: 'sound' } });
  await expect(inspect(dcp.path('text'))).rejects.toThrow(/not an MXF file/);
});

test.runIf(process.platform !== 'win32')('linked packages are found, and a link back up is not followed', async () => {
  const shelf = tempDir();
  symlinkSync(buildDcp().dir, join(shelf, 'linked'));
  mkdirSync(join(shelf, 'sub'));
  symlinkSync('..', join(shelf, 'sub/up'));
  expect(summary(shelf, await verify(shelf, { strict: true }))).toEqual([['linked', 'pass']]);
});

test('folders too deep to search make the run incomplete', async () => {
  const shelf = tempDir();
  buildDcp({ dir: join(shelf, ...Array(32).fill('d')) });
  expect((await verify(shelf)).verdict).toBe('pass');
  mkdirSync(join(shelf, ...Array(33).fill('e')), { recursive: true });
  expect(await verify(shelf)).toMatchObject({
    verdict: 'incomplete',
    findings: [{ code: 'limit.exceeded' }],
    packages: [{ verdict: 'pass' }],
  });
});

test.each([
  ['track files that are still all zeroes', 'b/picture.mxf', Buffer.alloc(5000)],
  ['an empty track file', 'b/PICTURE.MXF', ''],
  ["a server's error under a track file's name", 'b/sound.mxf', '<html>403</html>'],
  ['a track file that is still arriving', 'b/picture.mxf.filepart', Buffer.alloc(5000)],
  ["rsync's name for a file that is arriving", 'b/.picture.mxf.Xy12Ab', Buffer.alloc(5000)],
  ["a cloud drive's placeholder", 'b/.picture.mxf.icloud', 'bplist'],
  ['a volume index alone', 'b/VOLINDEX.xml', '<VolumeIndex/>'],
  ["a server's error under a playlist's name", 'b/CPL_1.xml', '<html>403</html>'],
  ['a playlist that is still all zeroes', 'b/CPL_feature.xml', Buffer.alloc(5000)],
])('a folder with %s is a package, and fails', async (_, file, data) => {
  const shelf = new Folder().write(file, data).write('c/._picture.mxf', 'x').write('c/picture.mxf.md5', 'x');
  shelf.write('c/cpl_report.xml', 'PASS').write('c/pkl_report.xml', '');
  buildDcp({ dir: shelf.path('a') });
  expect(summary(shelf.dir, await verify(shelf.dir))).toEqual([
    ['a', 'pass'],
    ['b', 'fail'],
  ]);
});

test.runIf(process.platform !== 'win32')('a link to nothing may hide a package, unless it is in one', async () => {
  const shelf = tempDir();
  buildDcp({ dir: join(shelf, 'a') });
  symlinkSync('unmounted/film', join(shelf, 'a/link'));
  expect(await verify(shelf)).toMatchObject({ verdict: 'pass', findings: [] });
  symlinkSync('unmounted/film', join(shelf, 'b'));
  expect(await verify(shelf)).toMatchObject({
    verdict: 'incomplete',
    findings: [{ code: 'file.unreadable', file: join(shelf, 'b') }],
    packages: [{ verdict: 'pass' }],
  });
});

test('a track file that cannot be matched is named when the lack of an asset map is ignored', async () => {
  const { dir } = new Folder().write('picture.mxf', Buffer.alloc(5000));
  expect(codes(await verify(dir))).toEqual(['assetmap.missing']);
  expect((await verify(dir, { ignore: 'assetmap.missing' })).packages[0].findings).toMatchObject([
    { code: 'file.foreign', severity: 'warning', file: 'picture.mxf' },
  ]);
});

test('an unfinished download is not taken for a renamed file', async () => {
  const report = await verify(buildDcp().rename('picture_r1.mxf', 'picture_r1.mxf.crdownload').dir);
  expect(report.packages[0].findings.find(({ code }) => code === 'file.missing')).not.toHaveProperty('actual');
});
