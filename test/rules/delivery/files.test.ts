import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { assetIn, buildDcp, buildImf, codes, finding, findings, tempDir } from '../../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const SOUND = 'sound_r1.mxf';
const MAP = 'ASSETMAP.xml';
const OTHER_HASH = 'AAECAwQFBgcICQoLDA0ODxAREhM=';
const posix = process.platform !== 'win32';

const entryOf = (dcp, file) => new RegExp(`<Asset>\\s*<Id>${dcp.id(file)}.*?</Asset>`, 's');
const flipped = (dcp) => dcp.flip(SOUND, dcp.frame(SOUND, 3).valueOffset + 9);

test.each([
  [
    'SMPTE',
    () =>
      buildDcp({ reels: 2, aux: true, atmos: true, subtitles: true, captions: true, markers: true, metadata: true }),
  ],
  ['Interop', () => buildDcp({ standard: 'interop', stereo: true, subtitles: true, signed: true })],
  ['several lists and playlists', () => buildDcp({ compositions: 3, separatePackingLists: true })],
  ['IMF with SHA-256', () => buildImf({ hashAlgorithm: 'sha256', subtitles: true })],
])('a good package passes strictly at both depths: %s', async (_, build) => {
  const built = build();
  const [full, quick] = [
    await verify(built.dir, { strict: true }),
    await verify(built.dir, { strict: true, quick: true }),
  ];
  expect([full.verdict, quick.verdict, ...codes(full), ...codes(quick)]).toEqual(['pass', 'pass']);
  for (const { file, hash, size } of built.assets.filter(({ role }) => role !== 'pkl')) {
    expect(assetIn(full, file)).toMatchObject({ hash, size });
    expect(assetIn(quick, file).hash).toBe(file.endsWith('.mxf') ? null : hash);
  }
  expect(JSON.parse(JSON.stringify(full))).toStrictEqual(full);
});

describe('the hash three ways', () => {
  const wrongIn = (dcp, document, hash = OTHER_HASH) => dcp.edit(document, dcp.asset(SOUND).hash, hash);
  /** Changes the CPL's hash of the sound, and the packing list's of the CPL to suit. */
  const wrongCpl = (dcp) => wrongIn(dcp, 'cpl.xml').edit('pkl.xml', dcp.asset('cpl.xml').hash, dcp.hash('cpl.xml'));

  test('the file is the odd one out', async () => {
    const dcp = flipped(buildDcp());
    const expected = {
      code: 'file.hash',
      action: 'recopy',
      file: SOUND,
      expected: dcp.asset(SOUND).hash,
      actual: dcp.hash(SOUND),
    };
    expect(findings(await verify(dcp.dir)).filter(({ severity }) => severity !== 'info')).toMatchObject([expected]);
  });

  test.each([
    ['the packing list is', (dcp) => wrongIn(dcp, 'pkl.xml'), ['pkl.hash'], ['cpl.hash']],
    ['the playlist is', wrongCpl, ['cpl.hash'], ['cpl.hash']],
    ['all differ', (dcp) => flipped(wrongCpl(dcp)), ['cpl.hash', 'file.hash'], ['cpl.hash']],
  ])('%s', async (_, change, full, quick) => {
    const { dir } = change(buildDcp());
    expect(codes(await verify(dir))).toEqual(full);
    expect(codes(await verify(dir, { quick: true }))).toEqual(quick);
  });

  test('with no hash in the packing list, the playlist decides; with none at all, the report says so', async () => {
    const dcp = buildDcp({ standard: 'interop' });
    const hash = `<Hash>${dcp.asset(SOUND).hash}</Hash>`;
    dcp.edit('pkl.xml', hash, ' '.repeat(hash.length));
    expect(codes(await verify(dcp.dir))).toEqual([]);
    expect(codes(await verify(flipped(dcp.copy()).dir))).toEqual(['file.hash']);
    expect(codes(await verify(dcp.edit('cpl.xml', hash, '').reseal().dir))).toEqual(['pkl.no-hash']);
  });

  test('an unknown algorithm leaves the job incomplete', async () => {
    const imp = buildImf().edit('pkl.xml', 'xmldsig#sha1', 'xmldsig#sha0');
    expect(await verify(imp.dir)).toMatchObject({ verdict: 'incomplete' });
  });
});

describe('one cause, one finding', () => {
  test('a short file keeps the finding that says where it ends', async () => {
    const dcp = buildDcp();
    const report = await verify(dcp.truncate(PICTURE, dcp.frame(PICTURE, 20).valueOffset + 5).dir);
    expect(codes(report)).toEqual(['file.size', 'mxf.truncated']);
    expect(finding(report, 'mxf.truncated')).toMatchObject({ action: 'recopy', editUnit: 20 });
  });

  test('a playlist sent in text mode is told as that', async () => {
    const report = await verify(buildDcp({ signed: true }).edit('cpl.xml', /\n/g, '\r\n').dir);
    expect(codes(report)).toEqual(['file.size']);
    expect(finding(report, 'file.size').message).toContain('text mode');
  });

  test('a playlist of zeroes is a bad copy, or else malformed', async () => {
    const dcp = buildDcp();
    dcp.zero('cpl.xml', 0, dcp.size('cpl.xml'));
    expect(codes(await verify(dcp.dir))).toEqual(['file.hash']);
    expect(codes(await verify(dcp.dir, { ignore: ['file.hash'] }))).toEqual(['xml.malformed']);
  });

  test('ignoring the size does not hide the hash', async () => {
    const report = await verify(buildDcp().append('cpl.xml', '\n').dir, { ignore: ['file.size'] });
    expect([report.ignored, ...codes(report)]).toEqual([1, 'file.hash']);
  });

  test.each([
    ['missing', (dcp) => dcp.delete('pkl.xml'), ['file.missing']],
    ['malformed', (dcp) => dcp.zero('pkl.xml', 300, 100), ['xml.malformed']],
  ])('a packing list that is %s', async (_, change, expected) => {
    expect(codes(await verify(change(buildDcp()).dir))).toEqual(expected);
  });
});

describe('the lists', () => {
  test.each([
    ['assetmap.unlisted', (dcp) => dcp.edit(MAP, entryOf(dcp, SOUND), '')],
    ['assetmap.length', (dcp) => dcp.edit(MAP, `>${dcp.size(SOUND)}<`, '>12<')],
    ['assetmap.entry', (dcp) => dcp.edit(MAP, '<PackingList>true', '<PackingList>false')],
    [
      'assetmap.entry',
      (dcp) =>
        dcp.edit(MAP, (xml) => xml.replace(entryOf(dcp, SOUND), (entry) => entry + entry.replace(SOUND, 'b.mxf'))),
    ],
    ['pkl.unlisted', (dcp) => dcp.edit('pkl.xml', entryOf(dcp, SOUND), '').reseal()],
    ['pkl.unlisted', (dcp) => dcp.edit('pkl.xml', entryOf(dcp, 'cpl.xml'), '').reseal()],
    ['pkl.unlisted', (dcp) => dcp.edit(MAP, entryOf(dcp, 'pkl.xml'), '').delete('pkl.xml')],
    ['pkl.type', (dcp) => dcp.edit('pkl.xml', 'application/mxf', 'text/xml').reseal()],
    ['pkl.type', (dcp) => dcp.edit('pkl.xml', 'text/xml', 'application/mxf').reseal()],
    ['file.identity', (dcp) => dcp.edit('pkl.xml', dcp.id('pkl.xml'), 'urn:uuid:0b5e7a1c-52c3-4f0e-9d6b-7c1f3a9e2d44')],
    ['xml.schema', (dcp) => dcp.write('cpl.xml', '<html>403</html>').reseal()],
    ['file.foreign', (dcp) => dcp.write('notes/read me.txt', 'hello')],
    ['assetmap.missing', (dcp) => dcp.rename(MAP, 'ASSETMAP (1).xml')],
    ['assetmap.missing', (dcp) => dcp.write(MAP, '<html/>')],
    ['xml.malformed', (dcp) => dcp.truncate(MAP, 500)],
  ])('%s (%#)', async (code, change) => {
    expect(codes(await verify(change(buildDcp()).dir))).toEqual([code]);
  });

  test('what systems and copying tools leave behind is info', async () => {
    const dcp = buildDcp();
    const litter = [
      '.DS_Store',
      `._${MAP}`,
      '$RECYCLE.BIN/S-1/desktop.ini',
      `${SOUND}.md5`,
      'SHA1SUMS',
      'ascmhl/0001.mhl',
    ];
    for (const file of litter) dcp.write(file, 'x');
    const report = await verify(dcp.dir, { strict: true });
    expect(report.verdict).toBe('pass');
    expect(findings(report, 'file.foreign')).toHaveLength(litter.length);
  });

  test('an asset in several chunks is not checked, and not called damaged', async () => {
    const report = await verify(buildDcp().edit(MAP, /<Chunk>\s*<Path>sound.*?<\/Chunk>/s, '$&$&').dir);
    expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'limit.exceeded']);
  });

  test('without an asset map, files are matched by their Ids, whatever their names', async () => {
    const dcp = buildDcp({ standard: 'interop', subtitles: true })
      .delete('ASSETMAP')
      .rename(PICTURE, 'a/b.dat')
      .rename('cpl.xml', 'list');
    expect(codes(await verify(dcp.dir))).toEqual(['assetmap.missing']);
    expect(codes(await verify(flipped(dcp).dir))).toEqual(['assetmap.missing', 'file.hash']);
    expect(codes(await verify(dcp.delete(SOUND).dir))).toEqual(['assetmap.missing', 'file.missing']);
  });

  test('a CPL and its track files alone are checked against each other', async () => {
    const dcp = flipped(buildDcp()).delete(MAP).delete('pkl.xml');
    expect(codes(await verify(dcp.dir))).toEqual(['assetmap.missing', 'file.hash']);
  });
});

describe('paths', () => {
  const listedAs = (written, stored = SOUND) => {
    const dcp = buildDcp().edit(MAP, `>${SOUND}<`, `>${written}<`);
    return stored === SOUND ? dcp : dcp.rename(SOUND, stored);
  };

  test.each([
    [`./${SOUND}`, SOUND, []],
    [`a/../${SOUND}`, SOUND, []],
    [`file:///${SOUND}`, SOUND, ['path.form']],
    ['a\\b.mxf', 'a/b.mxf', ['path.form']],
    ['a%20b.mxf', 'a b.mxf', ['path.form']],
    ['a%20b.mxf', 'a%20b.mxf', ['path.form']],
    ['100%.mxf', '100%.mxf', ['path.form']],
    ['\u00e9.mxf', 'e\u0301.mxf', ['path.form']],
    ['Reel/Sound.mxf', 'reel/SOUND.MXF', ['path.case']],
  ])('%s finds %s', async (written, stored, expected) => {
    const dcp = listedAs(written, stored);
    const report = await verify(dcp.dir);
    expect(codes(report)).toEqual(expected);
    expect(assetIn(report, stored).hash).toBe(dcp.hash(stored));
  });

  test.each([
    '../x.mxf',
    'a/../../x.mxf',
    '/x.mxf',
    '..\\x.mxf',
    '%2e%2e/x.mxf',
    'C:\\x.mxf',
    'file:///../x.mxf',
    's3://bucket/x.mxf',
  ])('%s is outside', async (written) => {
    expect(codes(await verify(listedAs(written).delete(SOUND).dir))).toEqual(['path.outside']);
  });

  test.runIf(posix)('a link is followed, with a warning only if it leaves the package', async () => {
    const dcp = buildDcp();
    const elsewhere = dcp.copy();
    symlinkSync(elsewhere.path(SOUND), dcp.delete(SOUND).path(SOUND));
    symlinkSync('.Trashes/p.mxf', dcp.rename(PICTURE, '.Trashes/p.mxf').path(PICTURE));
    expect(finding(await verify(dcp.dir), 'path.form').file).toBe(SOUND);
    flipped(elsewhere);
    expect(codes(await verify(dcp.dir))).toEqual(['file.hash', 'path.form']);
  });

  test.runIf(posix).each([
    ['a folder', (path) => mkdirSync(path)],
    ['a named pipe', (path) => execFileSync('mkfifo', [path])],
    ['a device', (path) => symlinkSync('/dev/zero', path)],
    ['a link to nothing', (path) => symlinkSync(`${tempDir()}/gone`, path)],
  ])('%s in place of a file is missing, and is not opened', async (what, make) => {
    const dcp = buildDcp().delete(SOUND);
    make(dcp.path(SOUND));
    const report = await verify(dcp.dir);
    expect(codes(report)).toEqual(['file.missing']);
    expect(finding(report, 'file.missing').message).toContain(what);
  });

  test.runIf(posix)('a loop of links is a failed read', async () => {
    const dcp = buildDcp().delete(SOUND);
    symlinkSync(SOUND, dcp.path(SOUND));
    const report = await verify(dcp.dir, { strict: true });
    expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'file.unreadable']);
  });
});

describe('ignoring', () => {
  test('a family', async () => {
    expect(await verify(flipped(buildDcp()).dir, { ignore: ['file.*'] })).toMatchObject({
      verdict: 'pass',
      ignored: 1,
    });
  });

  test.each([
    ['file.hsah', /Did you mean file\.hash\?/],
    ['flie.*', /Did you mean file\.\*\?/],
    ['file.unreadable', /cannot be ignored/],
    ['limit.*', /cannot be ignored/],
  ])('%s is refused', async (code, message) => {
    await expect(verify(buildDcp().dir, { ignore: [code] })).rejects.toThrow(message);
  });
});

test.each([
  [2 ** 32 - 1, true],
  [2 ** 32 - 2 ** 20, true],
  [2 ** 31, false],
])('a file that is cut at %i bytes: was it on FAT32? %s', async (size, isFat32) => {
  const dcp = buildDcp();
  dcp.edit('pkl.xml', `<Size>${dcp.size(PICTURE)}<`, '<Size>9000000000<').truncate(PICTURE, size);
  const sizes = findings(await verify(dcp.dir, { quick: true }), 'file.size');
  expect(/FAT32/.test(sizes.find(({ file }) => file === PICTURE).message)).toBe(isFat32);
});
