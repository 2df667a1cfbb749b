// Locations as people give them, and folders as people fill them.
import { renameSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { diff, inspect, verify } from '../../src/index.js';
import { buildDcp, buildImf, buildTrack, codes, Folder, finding } from '../support/builder/vitest.js';
import { IS_WINDOWS, reelcheck } from '../support/command.js';

const [PICTURE, SOUND] = ['picture_r1.mxf', 'sound_r1.mxf'];
const damage = (dcp, file = SOUND) => dcp.flip(file, dcp.frame(file, 3).valueOffset + 900);
const paths = ({ assets }) => assets.map(({ path }) => path).sort();

test.each([
  '@Recycle',
  '#recycle',
  '.recycle',
  'Network Trash Folder',
  '.stversions',
  '#snapshot',
  '~snapshot',
  '.zfs',
])('a package in %s is checked only if it is named', async (bin) => {
  const shelf = new Folder().write(`${bin}/cut.zip`, 'PK\x03\x04');
  buildDcp({ dir: shelf.path('Recycled') });
  const old = buildDcp({ dir: shelf.path(`${bin}/OLD`) }).delete(SOUND);
  expect(await verify(shelf.dir)).toMatchObject({ verdict: 'pass', packages: [{ location: shelf.path('Recycled') }] });
  expect(codes(await verify(old.dir))).toEqual(['file.missing']);
});

describe('a location', () => {
  const { dir } = buildDcp({ dir: new Folder().path('été #1, 100% a%20b') });
  const url = pathToFileURL(dir).href;

  test.each([`${dir}"`, `"${dir}"`, `'${dir}' `, `“${dir}”`, url, `"${url}/"`, `file://${dir}`])(
    'may be typed as people do (%#)',
    async (typed) => {
      expect(await verify(typed)).toMatchObject({ verdict: 'pass', packages: [{ location: dir }] });
      expect((await inspect(typed)).location).toBe(dir);
      expect((await diff(typed, dir)).identical).toBe(true);
      expect((await reelcheck('verify', typed, '-o', `${dir}/report.txt`)).stderr).toContain('inside the package');
    },
  );

  test.skipIf(IS_WINDOWS)('keeps a quote that is part of its name, and is never made of nothing', async () => {
    const quoted = buildDcp({ dir: `${dir}"x'` });
    expect((await verify(quoted.dir)).packages[0].location).toBe(quoted.dir);
    await expect(verify('""')).rejects.toThrow('no file or folder');
    await expect(verify('file://server/share')).rejects.toThrow('not a path on this machine');
  });

  test.runIf(process.platform === 'linux')('in Latin-1 is refused with the cause', async () => {
    const shelf = new Folder();
    const name = Buffer.from(shelf.path('f\xeate'), 'latin1');
    renameSync(buildDcp().dir, name);
    await expect(verify(name.toString())).rejects.toThrow('not valid UTF-8');
    expect(finding(await verify(shelf.dir), 'file.unreadable').message).toContain('not valid UTF-8');
    renameSync(name, shelf.path('fete'));
  });
});

describe('two asset maps in one folder', () => {
  function shared() {
    const [dcp, other] = [buildDcp(), buildDcp({ standard: 'interop', seed: 'other' })];
    for (const { file } of other.assets) dcp.write(`other_${file}`, other.read(file));
    dcp.write('ASSETMAP', other.text('ASSETMAP').replaceAll('<Path>', '<Path>other_'));
    return dcp.write('VOLINDEX', other.read('VOLINDEX'));
  }

  test('are two packages, and neither finds the files of the other foreign', async () => {
    const dcp = shared();
    const report = await verify([dcp.dir, dcp.dir], { strict: true });
    expect(report).toMatchObject({ verdict: 'pass', packages: [{ standard: 'smpte' }, { standard: 'interop' }] });
    expect((await diff(dcp.dir, shared().dir)).identical).toBe(true);

    damage(dcp, `other_${SOUND}`).write('notes', 'x');
    expect((await verify(dcp.dir)).packages.map((each) => codes(each))).toEqual([['file.foreign'], ['file.hash']]);
    for (const file of ['ASSETMAP', 'other_pkl.xml', 'other_cpl.xml', `other_${SOUND}`]) {
      expect(codes(await verify(dcp.path(file)))).toEqual(['file.hash']);
    }
    expect((await diff(dcp.dir, shared().delete('VOLINDEX').dir)).differences).toHaveLength(3);
  });

  test('are two, if the second is cut short or has only its packing list left', async () => {
    const verdicts = async ({ dir }) => (await verify(dir)).packages.map((each) => [each.verdict, codes(each)[0]]);
    const cut = shared();
    expect(await verdicts(cut.write('ASSETMAP', cut.read('ASSETMAP').subarray(0, 600)))).toEqual([
      ['pass', undefined],
      ['fail', 'xml.malformed'],
    ]);
    const emptied = shared().delete('other_cpl.xml').delete(`other_${PICTURE}`).delete(`other_${SOUND}`);
    expect(await verdicts(emptied)).toEqual([
      ['pass', undefined],
      ['fail', 'file.missing'],
    ]);
  });

  test('may be a version file and its original', async () => {
    const dcp = buildDcp();
    const version = buildDcp({ versionOf: dcp });
    for (const { file } of version.assets) dcp.write(`vf_${file}`, version.read(file));
    dcp.write('ASSETMAP', version.text('ASSETMAP.xml').replaceAll('<Path>', '<Path>vf_'));
    const ignore = 'assetmap.name';
    expect(await verify(dcp.dir, { strict: true, ignore })).toMatchObject({ verdict: 'pass', packages: [{}, {}] });
    const { packages } = await verify(damage(dcp, PICTURE).dir, { ignore });
    expect(packages.map((each) => codes(each))).toEqual([['file.hash'], ['file.hash']]);
  });

  test('are one, if the second has only an old packing list of its own', async () => {
    const dcp = buildDcp();
    dcp.write('ASSETMAP', dcp.text('ASSETMAP.xml').replace('pkl.xml', 'old.xml')).write('old.xml', dcp.read('pkl.xml'));
    expect(await verify(dcp.dir)).toMatchObject({ verdict: 'pass', packages: [{}] });
  });

  test('are one, if the second is a copy, stale or empty', async () => {
    const map = buildDcp().text('ASSETMAP.xml');
    for (const second of [map, map.replaceAll('<Path>', '<Path>old_'), '']) {
      const report = await verify(buildDcp().write('ASSETMAP', second).dir);
      expect([codes(report), report.packages.length]).toEqual([['file.foreign'], 1]);
    }
  });
});

describe('a track file as the location', () => {
  test.each([
    ['a DCP', () => buildDcp({ signed: true })],
    ['an IMF package', () => buildImf()],
    ['a packing list alone', () => buildDcp().delete('ASSETMAP.xml')],
  ])('is compared with %s, whose other files are left alone', async (_, build) => {
    const built = build().delete(PICTURE).write('notes', 'x');
    const report = await verify(built.path(SOUND), { strict: true });
    expect([report.verdict, paths(report.packages[0])]).toEqual(['pass', expect.arrayContaining([SOUND])]);
    expect(codes(await verify(built.flip(SOUND, 50_000).path(SOUND)))).toEqual(['file.hash']);
  });

  test('is found in a sub-folder, and by its Id under another name', async () => {
    const dcp = damage(buildDcp()).rename(SOUND, `audio/${SOUND}`).edit('ASSETMAP.xml', `>${SOUND}`, `>audio/${SOUND}`);
    expect(codes(await verify(dcp.path(`audio/${SOUND}`)))).toEqual(['file.hash']);
    expect(codes(await verify(dcp.rename(`audio/${SOUND}`, 'copy').path('copy')))).toEqual(['file.hash']);
  });

  test('that nothing lists is checked by itself, and the report says so', async () => {
    const { folder, file, path } = buildTrack({ seed: 'alone' });
    for (const location of [path, buildDcp().write('other.mxf', folder.read(file)).path('other.mxf')]) {
      const report = await verify(location);
      expect([report.verdict, codes(report)]).toEqual(['pass', ['pkl.no-hash']]);
    }
    folder.truncate(file, folder.frame(file, 5).valueOffset);
    expect(codes(await verify(path))).toEqual(['mxf.truncated', 'pkl.no-hash']);
    folder.write(file, Buffer.alloc(5000));
    expect(codes(await verify(path))).toEqual(['mxf.malformed', 'pkl.no-hash']);
  });

  test.each(['smpte', 'interop', 'imf'])('of %s shows its own standard', async (standard) => {
    expect((await verify(buildTrack({ standard }).path)).packages[0].standard).toBe(standard);
  });
});

describe('a CPL with no asset map', () => {
  function scattered() {
    const dcp = buildDcp({ dir: new Folder().path('FILM') });
    for (const file of ['ASSETMAP.xml', 'VOLINDEX.xml', 'pkl.xml']) dcp.delete(file);
    return dcp.rename('cpl.xml', 'lists/cpl.xml').rename(PICTURE, 'video/p.mxf').rename(SOUND, 'audio/s.mxf');
  }

  test.each(['', 'lists/cpl.xml'])('has its track files from the folders beside it: "%s"', async (path) => {
    const dcp = damage(scattered(), 'audio/s.mxf');
    const report = await verify(dcp.path(path));
    expect(codes(report)).toEqual(['assetmap.missing', 'file.hash']);
    expect(report.packages.map((each) => [each.location, paths(each)])).toEqual([
      [dcp.dir, ['audio/s.mxf', 'lists/cpl.xml', 'video/p.mxf']],
    ]);
  });

  test('takes nothing from another copy, and no folder of other track files', async () => {
    const dcp = scattered().delete('audio');
    buildDcp({ dir: dcp.path('copy') }).delete('ASSETMAP.xml');
    const { folder, file } = buildTrack({ seed: 'other' });
    dcp.write('other/a.mxf', folder.read(file));
    expect((await verify(dcp.dir)).packages.map(({ location }) => location).sort()).toEqual(
      ['', 'copy', 'other'].map((name) => dcp.path(name)),
    );
    expect(codes(await verify(dcp.path('lists/cpl.xml')))).toEqual(['assetmap.missing', 'cpl.external-asset']);
  });
});

test('a film may be named Recycler, as the bin of old Windows is', async () => {
  const shelf = new Folder();
  for (const name of ['a/Recycler', 'b/RECYCLER/S-1-5-21-1/Dc1']) buildDcp({ dir: shelf.path(name) });
  expect((await verify(shelf.dir)).packages.map(({ location }) => location)).toEqual([shelf.path('a/Recycler')]);
});

test('verify points from a subtitle document to inspect', async () => {
  const file = new Folder().write('a.xml', '<?xml version="1.0"?><DCSubtitle/>').path('a.xml');
  await expect(verify(file)).rejects.toThrow('"reelcheck inspect" describes it');
});
