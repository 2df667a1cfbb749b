import { existsSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { fingerprint, verify } from '../../src/index.js';
import { buildDcp, buildImf, codes, Folder, findings, tempDir } from '../support/builder/vitest.js';

const PICTURE = 'picture_r1.mxf';
const TINY = { picture: { frameSize: 1000 }, sound: false };
const outcome = (report) => [report.verdict, ...new Set(codes(report))];
const byName = ({ packages }) =>
  Object.fromEntries(
    packages.map((each) => [
      path.basename(each.location),
      [each.verdict, ...each.findings.filter(({ severity }) => severity !== 'info').map(({ code }) => code)],
    ]),
  );

function buildShelf(original = 'OV', options = {}) {
  const shelf = new Folder();
  const ov = buildDcp({ dir: shelf.path(original), ...options });
  return { shelf, ov, vf: buildDcp({ dir: shelf.path('VF'), versionOf: ov }) };
}

async function countBytes(location, options = {}) {
  let bytes = 0;
  const report = await verify(location, {
    ...options,
    onProgress(progress) {
      bytes = progress.bytes;
    },
  });
  return { report, bytes };
}

const trackBytes = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.mxf'))
    .reduce((sum, name) => sum + statSync(path.join(folder, name)).size, 0);

describe('among the packages of a run', () => {
  test.each(['A', 'Z'])('the original %s is found, and read once', async (name) => {
    const { shelf, ov } = buildShelf(name);
    buildDcp({ dir: shelf.path('VF2'), versionOf: ov });
    const { report, bytes } = await countBytes(shelf.dir);
    expect(outcome(report)).toEqual(['pass']);
    expect(report.packages.map(({ location }) => path.basename(location))).toEqual([name, 'VF', 'VF2'].sort());
    const version = report.packages.find(({ location }) => location === shelf.path('VF'));
    expect(version.coverage).toMatchObject({ borrowed: 1, external: 0 });
    expect(bytes).toBe(trackBytes(shelf.dir));
  });

  test('an original that has lost a file is still the original', async () => {
    const { shelf, ov } = buildShelf();
    ov.delete(PICTURE);
    expect(byName(await verify(shelf.dir))).toEqual({ OV: ['fail', 'file.missing'], VF: ['fail', 'file.missing'] });
  });

  test('the report is the one that --ov gives', async () => {
    const { ov, vf } = buildShelf();
    ov.flip(PICTURE, ov.frame(PICTURE, 3).valueOffset + 500);
    const [together, named] = [await verify([vf.dir, ov.dir]), await verify(vf.dir, { ov: ov.dir })];
    expect(together.packages[0]).toEqual(named.packages[0]);
    expect(findings(named, 'file.hash')).toMatchObject([{ package: ov.dir }]);
  });

  test.each(['A', 'Z'])('a good copy is preferred to the bad copy %s', async (name) => {
    const { shelf, ov } = buildShelf();
    ov.copy(shelf.path(name)).flip(PICTURE, ov.frame(PICTURE, 3).valueOffset + 500);
    expect(byName(await verify(shelf.dir))).toEqual({ [name]: ['fail', 'file.hash'], OV: ['pass'], VF: ['pass'] });
  });

  test.each(['A', 'Z'])('also if --ov has the bad copy %s, or the lender is a version file', async (name) => {
    const { shelf, ov, vf } = buildShelf();
    const bad = ov.copy(shelf.path(name)).flip(PICTURE, ov.frame(PICTURE, 3).valueOffset + 500);
    expect(outcome(await verify(vf.dir, { ov: shelf.dir }))).toEqual(['pass']);
    expect(byName(await verify([vf.dir, ov.dir], { ov: bad.dir })).VF).toEqual(['pass']);
    vf.copy(shelf.path(`${name}VF`)).flip('sound_r1.mxf', vf.frame('sound_r1.mxf', 3).valueOffset);
    const { dir } = new Folder().write('cpl.xml', vf.read('cpl.xml'));
    expect(codes((await verify([dir, shelf.dir])).packages[0])).toEqual(['assetmap.missing']);
  });

  test.skipIf(process.platform === 'win32')('what could not be read may hide the original', async () => {
    const { shelf, ov } = buildShelf();
    symlinkSync('unmounted', shelf.delete('OV').path('OV'));
    expect([existsSync(ov.dir), ...outcome(await verify(shelf.dir, { ov: tempDir() }))]).toEqual([
      false,
      'incomplete',
      'file.unreadable',
    ]);
  });

  test('it adds to --ov, and is found past the packages whose XML is kept', async () => {
    const { shelf } = buildShelf('Z');
    // These have another picture under the same Id.
    const other = buildDcp(TINY);
    for (let i = 0; i < 200; i++) other.copy(shelf.path(`F${i}`));
    const { report, bytes } = await countBytes(shelf.dir, { ov: tempDir(), jobs: 1 });
    expect([byName(report).VF, bytes]).toEqual([['pass'], trackBytes(shelf.dir)]);
  });
});

test('an empty --ov folder is allowed, and a missing original is not sent back to mastering', async () => {
  const { ov, vf } = buildShelf();
  const empty = new Folder().write('notes.txt', 'none yet').dir;
  expect(outcome(await verify(ov.dir, { ov: empty }))).toEqual(['pass']);
  const report = await verify(vf.dir, { ov: empty });
  expect(findings(report, 'cpl.unresolved-asset')).toMatchObject([{ severity: 'error', action: 'review' }]);
  await expect(verify(ov.dir, { ov: path.join(empty, 'absent') })).rejects.toThrow(/no file or folder/);
});

describe('a fingerprint as the original', () => {
  async function toTape(location) {
    const output = new Folder().path('ov.fingerprint');
    await fingerprint(location, { output });
    return output;
  }
  const judged = ({ packages: [{ verdict, findings }] }) => [
    verdict,
    findings.map(({ code, severity, expected, actual }) => [code, severity, expected, actual]),
  ];

  test.each([
    ['SMPTE', buildDcp, {}],
    ['Interop', buildDcp, { standard: 'interop' }],
    ['encrypted, signed', buildDcp, { encrypted: true, signed: true }],
    ['stereoscopic', buildDcp, { stereo: true }],
    ['IMF', buildImf, {}],
  ])('%s: gives the findings of the original itself', async (_, build, options) => {
    const original = build(options);
    const tape = await toTape(original.dir);
    for (const change of [
      (vf) => vf,
      (vf) => vf.edit('cpl.xml', /(<IntrinsicDuration>)\d+/g, '$199'),
      (vf) => vf.edit('cpl.xml', /(<Hash>).{4}/g, '$1AAAA'),
      (vf) => vf.edit('cpl.xml', /(<(?:EditRate|\w+:StoredWidth)>)\d+/g, '$130'),
    ]) {
      const version = change(build({ ...options, versionOf: original, supplementalOf: original }));
      expect(judged(await verify(version.dir, { ov: tape, ignore: 'file.*' }))).toEqual(
        judged(await verify(version.dir, { ov: original.dir, ignore: 'file.*' })),
      );
    }
  });

  test.each([
    ['loose subtitles', () => buildDcp({ standard: 'interop', subtitles: true })],
    ['every kind of DCP track', () => buildDcp({ subtitles: true, aux: true, atmos: true, metadata: true })],
    ['IMF subtitles', () => buildImf({ subtitles: true })],
  ])('a playlist may borrow %s from it', async (_, build) => {
    const original = build();
    const { dir } = new Folder().write('cpl.xml', original.read('cpl.xml'));
    const report = await verify(dir, { ov: await toTape(original.dir) });
    expect(report.packages[0].coverage.external).toBe(0);
    expect(judged(report)).toEqual(judged(await verify(dir, { ov: original.dir })));
  });

  test('the report says that the bytes were not read', async () => {
    const { ov, vf } = buildShelf();
    const tape = await toTape(ov.dir);
    const report = await verify(vf.dir, { ov: tape });
    const [{ coverage, assets }] = report.packages;
    expect(outcome(report)).toEqual(['pass']);
    expect(coverage).toMatchObject({ fromFingerprint: 1, borrowed: 0, external: 0, hashed: coverage.files - 1 });
    expect(assets.find(({ path }) => path === PICTURE)).toMatchObject({ package: tape, hash: null, size: null });
    // The files themselves are preferred.
    expect((await verify(vf.dir, { ov: [tape, ov.dir] })).packages[0].coverage.borrowed).toBe(1);
  });

  test('a folder of them will do, and none hides the damage in a file that is at hand', async () => {
    const { ov, vf } = buildShelf();
    const tape = await toTape(ov.dir);
    expect(outcome(await verify(vf.dir, { ov: path.dirname(tape) }))).toEqual(['pass']);
    ov.flip(PICTURE, ov.frame(PICTURE, 3).valueOffset + 500);
    expect(outcome(await verify(vf.dir, { ov: [tape, ov.dir] }))).toEqual(['fail', 'file.hash']);
  });

  test('a hash that it cannot compare, or a key that it cannot try, is not passed in silence', async () => {
    const original = buildImf();
    const supplemental = buildImf({ supplementalOf: original, hashAlgorithm: 'sha256' });
    supplemental.edit(
      'cpl.xml',
      /<Hash>[^<]*<\/Hash>(\s*<HashAlgorithm[^>]*>)?/g,
      `<Hash>${'A'.repeat(43)}=</Hash><HashAlgorithm Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>`,
    );
    expect(codes(await verify(supplemental.dir, { ov: await toTape(original.dir) }))).toContain('limit.exceeded');
    const { ov, vf } = buildShelf('OV', { encrypted: true });
    const { coverage } = (await verify(vf.dir, { ov: await toTape(ov.dir) })).packages[0];
    expect(coverage.withoutKey).toContain(PICTURE);
  });

  test('that of one track file will do', async () => {
    const { ov, vf } = buildShelf();
    expect(outcome(await verify(vf.dir, { ov: await toTape(ov.path(PICTURE)) }))).toEqual(['pass']);
  });

  test.each([
    ['a changed file', (ov) => ov.flip(PICTURE, ov.frame(PICTURE, 3).valueOffset + 500), 'file.hash'],
    ['a file that was cut before it was hashed', (ov) => ov.truncate(PICTURE, 40_000).reseal(), 'mxf.malformed'],
    [
      'a file that is too short',
      (ov) => ov.rewrap(PICTURE, { frames: 20, declaredDuration: 24 }).reseal(),
      'mxf.malformed',
    ],
    ['an IMF file in a DCP', (ov) => ov.rewrap(PICTURE, { standard: 'imf' }).reseal(), 'mxf.pattern'],
    ['a missing file', (ov) => ov.delete(PICTURE), 'file.missing'],
    ['another film', () => buildDcp({ seed: 'another' }), 'cpl.unresolved-asset'],
  ])('that of %s fails', async (_, change, code) => {
    const { ov, vf } = buildShelf();
    const report = await verify(vf.dir, { ov: await toTape(change(ov).dir) });
    expect(outcome(report)).toEqual(expect.arrayContaining(['fail', code]));
  });

  test('a damaged one is refused, and is never written over', async () => {
    const { ov, vf } = buildShelf();
    const tape = await toTape(ov.dir);
    await expect(verify(vf.dir, { ov: tape, fingerprint: tape })).rejects.toThrow(/one of the files to be read/);
    new Folder(path.dirname(tape)).flip('ov.fingerprint', 200);
    await expect(verify(vf.dir, { ov: tape })).rejects.toThrow(/fingerprint .* is damaged/);
  });
});

test('an archive under --ov that cannot be opened matters only while an asset is not found', async () => {
  const shelf = new Folder().write('press.rar', 'Rar!\x1a\x07');
  const ov = buildDcp({ dir: shelf.path('OV') });
  expect(outcome(await verify(buildDcp({ seed: 2 }).dir, { ov: shelf.dir }))).toEqual(['pass']);
  expect(outcome(await verify(buildDcp({ versionOf: ov }).dir, { ov: shelf.dir }))).toEqual(['pass']);
  const other = await verify(buildDcp({ versionOf: buildDcp({ seed: 2 }) }).dir, { ov: shelf.dir });
  expect([other.verdict, ...new Set(codes(other))]).toEqual(['incomplete', 'file.unreadable']);
});
