// Archives that other programs wrote.
import { linkSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diff, fingerprint, inspect, verify } from '../../../src/index.js';
import { createStorage } from '../../../src/node/run.js';
import { pack } from '../../support/archives.js';
import { buildDcp, codes, Folder, finding } from '../../support/builder/vitest.js';
import { IS_WINDOWS, onPath } from '../../support/command.js';

const missing = ['zip', '7z', 'tar', 'python3'].filter((tool) => IS_WINDOWS || !onPath(tool));
if (missing.length > 0) process.stderr.write(`Skipped the tests of archives that need ${missing.join(', ')}.\n`);
const withTool = (rows: string[][]) => rows.filter((row) => !missing.includes(row.at(-1).split(' ')[0]));

const LONG = `${'Fête_du_cinéma_'.repeat(6)}/${'x'.repeat(120)}`;
const PICTURE = 'picture_r1.mxf';

function shelfWith(options = {}, name = 'FILM') {
  const shelf = new Folder();
  return { shelf, dcp: buildDcp({ dir: shelf.path(name), standard: 'interop', subtitles: true, ...options }) };
}

test.each(
  withTool([
    ['a.zip', 'stored', 'zip -qr0 a.zip .'],
    ['a.zip', 'deflate', 'zip -qr9 a.zip .'],
    ['a.zip', 'deflate', 'zip -qr -fz a.zip .'],
    ['a.zip', 'deflate', 'zip -qr -fd a.zip .'],
    ['a.zip', 'deflate', '7z a -tzip a.zip .'],
    ['a.zip', 'deflate64', '7z a -tzip -mm=Deflate64 a.zip .'],
    ['a.tar', 'stored', `tar --format=gnu -cf a.tar ${LONG}`],
    ['a.tar', 'stored', `tar --format=pax -cf a.tar ./${LONG}`],
    ['a.tar', 'stored', `tar --format=gnu -V label -b 2048 -cf a.tar ${LONG} ${LONG}/cpl.xml`],
    ['a.tar', 'stored', `python3 -m tarfile -c a.tar ${LONG}`],
  ]),
)('%s is %s, and reads as its folder does: %s', async (name, method, command) => {
  const { shelf, dcp } = shelfWith({}, LONG);
  dcp.flip(PICTURE, dcp.frame(PICTURE, 7).valueOffset + 900);
  pack(shelf, command);
  const archive = shelf.path(name);
  const { file } = await createStorage().stat(`${archive}/${LONG}/cpl.xml`);
  expect(file.member.method).toBe(method);

  const comparable = ({ packages }) =>
    JSON.stringify(packages, (key, value) => (['location', 'measuredAt'].includes(key) ? undefined : value));
  for (const quick of [false, true]) {
    const [packed, plain] = [await verify(archive, { quick }), await verify(dcp.dir, { quick })];
    expect(codes(packed)).toEqual(quick ? [] : ['file.hash']);
    expect(packed.packages[0].location).toBe(`${archive}/${LONG}`);
    expect(comparable(packed)).toBe(comparable(plain));
  }
  expect(comparable(await inspect(archive))).toBe(comparable(await inspect(dcp.dir)));
  expect(await diff(archive, dcp.dir)).toMatchObject({ identical: true, a: { kind: 'package' } });
  await fingerprint(archive, { output: shelf.path('print') });
  expect((await diff(shelf.path('print'), dcp.dir)).identical).toBe(true);
  dcp.flip(PICTURE, dcp.frame(PICTURE, 9).valueOffset + 900);
  expect((await diff(archive, dcp.dir)).differences).toMatchObject([{ cause: 'bit-flip', editUnits: [[9, 9]] }]);
});

test.each(
  withTool([
    ['tar --format=ustar -cf a.tar FILM'],
    ['tar --format=v7 -cf a.tar FILM'],
    ['7z a -ttar a.tar FILM'],
    ['python3 -m zipfile -c a.zip FILM'],
  ]),
)('a package passes after %s', async (command) => {
  const { shelf, dcp } = shelfWith();
  pack(shelf, command);
  dcp.remove();
  expect(await verify(shelf.dir)).toMatchObject({ verdict: 'pass', packages: [{ verdict: 'pass' }] });
});

test.each(withTool([['zip -qr0 a.zip FILM'], ['zip -qr1 a.zip FILM'], ['7z a -tzip -mx1 -mm=Deflate64 a.zip FILM']]))(
  'threads read large members: %s',
  async (command) => {
    const { shelf, dcp } = shelfWith({ frames: 48, picture: { frameSize: 750_000, sparse: true } });
    pack(shelf, command);
    expect(await verify(shelf.path('a.zip'))).toMatchObject({ verdict: 'pass' });
    expect(await verify(shelf.path('a.zip'), { quick: true })).toMatchObject({ verdict: 'pass' });
    dcp.flip(PICTURE, dcp.frame(PICTURE, 20).valueOffset + 900);
    const { differences } = await diff(dcp.dir, shelf.path('a.zip'));
    expect(differences).toMatchObject([{ cause: 'bit-flip', editUnits: [[20, 20]] }]);
  },
);

test.each(withTool([['zip -qry a.zip FILM OV latest'], ['tar -cf a.tar FILM OV latest']]))(
  'links are followed inside the archive: %s',
  async (command) => {
    const { shelf, dcp } = shelfWith();
    shelf.rename(`FILM/${PICTURE}`, 'OV/picture.mov').rename('FILM/subtitle_r1', 'OV/text');
    shelf.rename('FILM/sound_r1.mxf', 'OV/sound.mov');
    symlinkSync('../OV/picture.mov', dcp.path(PICTURE));
    symlinkSync('../OV/text', dcp.path('subtitle_r1'));
    symlinkSync('.', shelf.path('latest'));
    linkSync(shelf.path('OV/sound.mov'), dcp.path('sound_r1.mxf'));
    pack(shelf, command);
    for (const name of ['FILM', 'OV', 'latest']) rmSync(shelf.path(name), { recursive: true });
    const report = await verify(shelf.dir);
    expect([report.verdict, codes(report), report.packages.length]).toEqual(['pass', [], 1]);
  },
);

test.each(
  withTool([
    ['locked with a password', 'zip -qr -P secret a.zip FILM'],
    ['locked with a password', '7z a -tzip -mem=AES256 -psecret a.zip FILM'],
    ['compressed with bzip2; unpack', '7z a -tzip -mm=BZip2 a.zip FILM'],
    ['compressed with LZMA; unpack', '7z a -tzip -mm=LZMA a.zip FILM'],
    ['one part of a split archive', 'zip -qr0 -s 400k a.zip FILM'],
    ['one part of a split archive', '7z a -tzip -mx0 -v400k a.zip FILM'],
    ['a 7z archive', '7z a a.7z FILM'],
    ['compressed with gzip', 'tar -czf a.tar.gz FILM'],
    ['compressed with gzip', 'tar -czf download FILM'],
  ]),
)('an archive is named as "%s", and nothing passes: %s', async (words, command) => {
  const { shelf, dcp } = shelfWith();
  pack(shelf, command);
  const report = await verify(shelf.dir);
  expect(report).toMatchObject({ verdict: 'incomplete', packages: [{ location: dcp.dir }] });
  for (const { code, file, message } of report.findings) {
    expect([code, message]).toEqual(['file.unreadable', expect.stringContaining(words)]);
    expect(await verify(file)).toMatchObject({ verdict: 'incomplete', packages: [] });
    expect(finding(await inspect(file), 'file.unreadable').message).toContain(words);
    await expect(diff(file, file)).rejects.toThrow(words);
    await expect(fingerprint(file, { output: new Folder().path('print') })).rejects.toThrow(words);
  }
});

test.each(withTool([['tar --format=gnu -Scf a.tar FILM'], ['tar --format=pax -Scf a.tar FILM']]))(
  'a sparse member is not read, and the rest is: %s',
  async (command) => {
    const { shelf } = shelfWith({ picture: { frameSize: 200_000, sparse: true } });
    pack(shelf, command);
    const report = await verify(shelf.path('a.tar'));
    expect(codes(report)).toEqual(['file.unreadable']);
    expect(finding(report, 'file.unreadable')).toMatchObject({
      file: PICTURE,
      message: expect.stringContaining('sparse'),
    });
  },
);
