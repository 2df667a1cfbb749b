// Where archives are found, and what is believed of them.
import { closeSync, openSync, writeSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { diff, inspect, verify } from '../../../src/index.js';
import { membersOf, tarEntry, tarHeader, writeTar, writeZip } from '../../support/archives.js';
import { buildDcp, codes, Folder, finding } from '../../support/builder/vitest.js';

const dcp = buildDcp();
const film = membersOf(dcp);
const [zip, tar] = [writeZip(film), writeTar(film)];
const PICTURE = 'picture_r1.mxf';
const without = (file) => film.filter(({ name }) => name !== `FILM/${file}`);
const saved = (bytes, name = 'a') => new Folder().write(name, bytes).path(name);
const places = (shelf, { packages }) =>
  packages.map(({ location, verdict }) => [location.slice(shelf.dir.length + 1).replaceAll('\\', '/'), verdict]);

test('a shelf has packages in folders and in archives, whatever these are named', async () => {
  const shelf = new Folder()
    .write('a.zip', writeZip([...film, ...membersOf(buildDcp().delete(PICTURE), 'OTHER/')]))
    .write('c/download', writeTar(membersOf(dcp, './')))
    .write('d.tar', writeTar([{ name: 'inner.zip', data: writeZip(membersOf(dcp, 'FILM/', { method: 8 })) }]))
    .write('stills.zip', writeZip([{ name: 'still.png', data: 'x' }]))
    .write('empty.zip', writeZip([]))
    .write('notes.docx', zip.subarray(0, 100))
    .write('FILM.prproj', gzipSync('<PremiereData/>'))
    .write('copy.log.1.gz', gzipSync('done'));
  buildDcp({ dir: shelf.path('b.zip') });
  const report = await verify(shelf.dir);
  expect(report.findings).toEqual([]);
  expect(places(shelf, report)).toEqual([
    ['a.zip/FILM', 'pass'],
    ['a.zip/OTHER', 'fail'],
    ['b.zip', 'pass'],
    ['c/download', 'pass'],
    ['d.tar/inner.zip/FILM', 'pass'],
  ]);
  await expect(verify(shelf.path('stills.zip'))).rejects.toThrow('No package was found');
  await expect(diff(shelf.path('a.zip'), dcp.dir)).rejects.toThrow('holds 2 packages');
  expect((await diff(shelf.path('stills.zip'), shelf.path('empty.zip'))).a.kind).toBe('file');
});

test.each([
  ['FILM.mov.gz', gzipSync(tar)],
  ['download', gzipSync(dcp.read(PICTURE))],
  ['cut', gzipSync(tar).subarray(0, 12)],
  ['download', Buffer.from('MSWIM\0\0\0')],
  ['FILM.tlz', Buffer.from([0x5d, 0, 0])],
])('%s beside a package is named by verify and by diff, and is no pass (%#)', async (name, bytes) => {
  const shelf = new Folder().write(name, bytes);
  buildDcp({ dir: shelf.path('FILM') });
  expect(await verify(shelf.dir)).toMatchObject({ verdict: 'incomplete', findings: [{ file: shelf.path(name) }] });
  await expect(diff(dcp.dir, shelf.dir)).rejects.toThrow(`Cannot read ${shelf.path(name)}`);
});

test('a location may lead into an archive', async () => {
  const archive = saved(writeTar([{ name: 'b.zip', data: zip }]), 'a.tar');
  for (const path of ['', '/FILM', '/FILM/cpl.xml', '/FILM/ASSETMAP.xml']) {
    expect(await verify(`${archive}/b.zip${path}`)).toMatchObject({ verdict: 'pass', packages: [{}] });
  }
  expect(await inspect(`${archive}/b.zip/FILM/${PICTURE}`)).toMatchObject({ hash: dcp.hash(PICTURE) });
  await expect(verify(`${archive}/b.zip/NONE`)).rejects.toThrow('no file or folder');
  await expect(verify(`${saved(zip.subarray(0, 999), 'a.zip')}/FILM`)).rejects.toThrow('cut short');
});

test('a tar may be filled to a large record', async () => {
  expect((await verify(saved(Buffer.concat([tar], 2 ** 22), 'a.tar'))).verdict).toBe('pass');
});

test('an original may be in an archive', async () => {
  expect(codes(await verify(buildDcp({ versionOf: dcp }).dir, { ov: saved(zip) }))).toEqual([]);
});

test('an archive in a package is an ordinary file, but a stray track file hides none', async () => {
  const holder = buildDcp().write('extras.zip', zip.subarray(0, 999));
  expect(await verify(holder.dir)).toMatchObject({ verdict: 'pass', findings: [], packages: [{}] });
  const shelf = new Folder().write('a.zip', zip).write(PICTURE, dcp.read(PICTURE));
  expect(places(shelf, await verify(shelf.dir))).toEqual([
    ['', 'fail'],
    ['a.zip/FILM', 'pass'],
  ]);
});

const secondHeader = tarEntry(film[0]).length;
const changed = (bytes, at, length, value) => Buffer.from(bytes).fill(value, at, at + length);
const nested = (depth) => (depth === 0 ? tar : writeTar([{ name: 'a.tar', data: nested(depth - 1) }]));

test.each([
  ['a.zip', 'cut short', zip.subarray(0, -30)],
  ['a.zip', 'cut short', Buffer.alloc(0)],
  ['a.zip', 'longer than it says', changed(changed(zip, zip.length - 74, 1, 2), zip.length - 66, 1, 2)],
  ['a.zip', 'damaged', changed(writeZip([{ name: 'b.zip', data: zip }]).subarray(0, zip.length + 100), 0, 30, 0)],
  ['a.tar', 'zeroes in place of a header', Buffer.concat([tar, Buffer.alloc(1_400_320)])],
  ['a.zip.gpg', 'decrypt it', Buffer.from('secret')],
  ['a.zip', 'cut short', Buffer.from('<html>The link has expired.</html>')],
  ['a.zip.crdownload', 'cut short', Buffer.alloc(5000)],
  ['a.zip', 'damaged', writeZip([{ name: 'b.zip', data: zip }]).subarray(0, zip.length + 100)],
  ['a.zip', 'damaged', Buffer.concat([zip.subarray(0, 9000), zip.subarray(9100)])],
  ['a.tar', 'cut short', tar.subarray(0, -5000)],
  ['a.tar', 'cut short', tar.subarray(0, secondHeader)],
  ['a.tar', 'no header at byte', changed(tar, secondHeader, 1, 0x21)],
  ['a.tar', 'zeroes in place of a header', changed(tar, secondHeader, 1024, 0)],
  ['a.tar', 'split archive', writeTar([{ name: 'FILM/a.mxf', type: 'M', data: 'rest' }, ...film])],
  ['a.tar.aa', 'split archive', tar],
  ['a', 'a RAR archive', Buffer.from('Rar!\x1a\x07\x01\0')],
  ['a.tgz', 'a compressed tar file', Buffer.alloc(10)],
  ['a.iso', 'a disk image', Buffer.alloc(10)],
  ['a.zip', 'compressed inside another', writeZip([{ name: 'b.zip', data: zip, method: 8 }])],
  ['a.tar', 'more than 4 deep', nested(4)],
  ['a.zip', 'more than 32 deep', writeZip([{ name: `${'d/'.repeat(33)}a` }])],
  ['a.zip', '4,096 characters', writeZip([{ name: 'a'.repeat(4097) }])],
  ['a.zip', '1,000 links', writeZip(Array.from({ length: 1001 }, (_, i) => ({ name: `${i}`, link: 'a' })))],
  ['a.tar', 'extra headers', writeTar(Array(9).fill({ name: 'long', type: 'L', data: 'name' }))],
])('%s on a shelf is not passed over: %s (%#)', async (name, words, bytes) => {
  const shelf = new Folder().write(name, bytes);
  expect(await verify(shelf.dir)).toMatchObject({
    verdict: 'incomplete',
    packages: [],
    findings: [{ file: expect.stringContaining(shelf.path(name)), message: expect.stringContaining(words) }],
  });
});

describe.each([
  ['zip', writeZip],
  ['tar', writeTar],
])('the names in a %s file', (_, write) => {
  const check = (members) => verify(saved(write(members)));

  test.each(['/mnt/FILM/', 'C:\\FILM\\', './/FILM/./', ''])('may start with "%s"', async (prefix) => {
    const report = await check(membersOf(dcp, prefix));
    expect([report.verdict, codes(report)]).toEqual(['pass', []]);
  });

  test('may be in an old code page, or from macOS', async () => {
    const old = film.map((each) => ({ ...each, name: Buffer.from(`F\x82te${each.name}`, 'latin1') }));
    const report = await check([...old, { name: '__MACOSX/FILM/._picture_r1.mxf', data: 'x' }]);
    expect([codes(report), report.packages.length]).toEqual([[], 1]);
    expect(report.packages[0].location).toContain(write === writeZip ? 'FéteFILM' : 'F\x82teFILM');
  });

  test.each(['../evil', 'FILM/../../evil', 'FILM\\..\\..\\evil'])('may not be %s', async (name) => {
    const archive = saved(write([...film, { name, data: 'x' }]));
    expect(await verify(archive)).toMatchObject({
      verdict: 'incomplete',
      packages: [{ verdict: 'pass' }],
      findings: [{ file: archive, message: expect.stringContaining('leads out of the archive') }],
    });
    await expect(diff(archive, dcp.dir)).rejects.toThrow('leads out');
  });

  test.each(['FILM/cpl.xml', 'FILM\\cpl.xml', '/FILM/cpl.xml', 'FILM/cpl.xml/a'])('clash with %s', async (name) => {
    const twin = { name, data: dcp.read('cpl.xml') };
    for (const members of [film.concat(twin), [twin].concat(film)]) {
      const report = await check(members);
      expect(report.verdict).toBe('incomplete');
      expect(finding(report, 'file.unreadable').message).toMatch(/^cpl.xml .* this name twice/);
    }
  });

  test('may be links through a linked folder', async () => {
    const links = [
      { name: 'FILM/store/deep/p.bin', data: dcp.read(PICTURE) },
      { name: 'FILM/short', link: 'store/deep' },
      { name: `FILM/${PICTURE}`, link: 'short/p.bin' },
    ];
    expect(codes(await check([...without(PICTURE), ...links]), 'error')).toEqual([]);
  });

  test('lead nowhere by a link that leaves the archive, or goes round', async () => {
    for (const link of [dcp.path(PICTURE), `../../${PICTURE}`, PICTURE]) {
      const report = await check([...without(PICTURE), { name: `FILM/${PICTURE}`, link }]);
      expect(finding(report, 'file.missing').message).toContain('not in the archive');
    }
    expect(await check([{ name: 'FILM', link: dcp.dir }])).toMatchObject({ verdict: 'incomplete', packages: [] });
  });

  test('may not repeat a file without end', async () => {
    const links = Array.from({ length: 100 }, (_, i) => ({ name: `${i}.mxf`, link: 'FILM/sound_r1.mxf' }));
    expect(codes(await check([...film, ...links]))).toEqual(['limit.exceeded']);
  });
});

describe('damage in a zip file', () => {
  const deflated = writeZip(membersOf(dcp, 'FILM/', { method: 8 }));
  const headerOf = (bytes, file) => bytes.indexOf(`FILM/${file}`) - 30;
  const dataOf = (bytes, file) => bytes.indexOf(`FILM/${file}`) + `FILM/${file}`.length + 28;
  const resized = (by) => {
    const data = dcp.read(PICTURE);
    return writeZip([...without(PICTURE), { name: `FILM/${PICTURE}`, data, method: 8, size: data.length + by }]);
  };

  test('is placed in its frame, if the member is stored', async () => {
    const bytes = changed(zip, dataOf(zip, PICTURE) + dcp.frame(PICTURE, 7).valueOffset, 16, 0);
    const report = await verify(saved(bytes));
    expect(codes(report)).toContain('file.hash');
    expect(finding(report, 'essence.codestream').editUnit).toBe(7);
  });

  test.each([
    ['fails its CRC', changed(zip, zip.indexOf('<Creator>') + 9, 1, 0x21)],
    ['header of this file is lost', changed(zip, headerOf(zip, PICTURE), 4, 0)],
    ['compressed bytes of this file are broken', changed(deflated, dataOf(deflated, PICTURE), 4, 0xff)],
    ['compressed bytes of this file are broken', writeZip([{ name: 'ASSETMAP', data: '\xff\xff', method: 9 }])],
    ['more than its stated size', resized(-1)],
    ['less than its stated size', resized(1)],
  ])('leaves a file unread: %s', async (words, bytes) => {
    const report = await verify(saved(bytes));
    expect(report.verdict).toBe('incomplete');
    expect(finding(report, 'file.unreadable').message).toContain(words);
  });
});

test.each(['GNU', 'PAX'])('a package is found after a member of 9 GiB, with its size as %s writes it', async (form) => {
  const size = 9 * 2 ** 30;
  const start = form === 'GNU' ? tarHeader({ name: 'a.mov' }, size) : tarEntry({ name: 'a.mov', pax: { size } });
  const archive = saved(start);
  const file = openSync(archive, 'r+');
  writeSync(file, tar, 0, tar.length, start.length + size);
  closeSync(file);
  expect(await verify(archive)).toMatchObject({ verdict: 'pass', packages: [{}] });
});

test('a zip of over 4 GiB whose offsets have wrapped round is not taken for damaged files', async () => {
  // Without its Zip64 records, and with the offset of the directory in 32 bits.
  const [directory, records] = [zip.indexOf('PK\x01\x02'), zip.indexOf('PK\x06\x06')];
  const end = Buffer.from(zip.subarray(-22));
  for (const at of [8, 10]) end.writeUInt16LE(film.length, at);
  end.writeUInt32LE(records - directory, 12);
  end.writeUInt32LE(directory, 16);
  const archive = saved(zip.subarray(0, directory));
  const [file, rest] = [openSync(archive, 'r+'), Buffer.concat([zip.subarray(directory, records), end])];
  writeSync(file, rest, 0, rest.length, directory + 2 ** 32);
  closeSync(file);
  expect(finding(await verify(archive), 'file.unreadable').message).toContain('unpack it on a Mac');
});
