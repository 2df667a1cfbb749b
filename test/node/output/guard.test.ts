// No writer touches anything that its run reads, however either is named.
import { linkSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fingerprint, ReelcheckError, verify } from '../../../src/index.js';
import { buildDcp, Folder, makeChain } from '../../support/builder/vitest.js';
import { IS_WINDOWS, reelcheck } from '../../support/command.js';

const PICTURE = 'picture_r1.mxf';
const FONT = 'subtitle_r1/font.ttf';

/** Every file below a folder, with its contents. */
function snapshot({ dir }: Folder) {
  return readdirSync(dir, { recursive: true, withFileTypes: true }).map((entry) => {
    const file = path.join(entry.parentPath, entry.name);
    return [file, entry.isFile() && readFileSync(file, 'base64')];
  });
}

async function expectRefusal(folder: Folder, run: () => Promise<unknown>, message = /^Cannot write/) {
  const before = snapshot(folder);
  const error = await run().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ReelcheckError);
  expect(error.message).toMatch(message);
  expect(snapshot(folder)).toEqual(before);
}

/** Runs the command, and throws its complaint as the library would. */
async function command(...args: string[]) {
  const { status, stdout, stderr } = await reelcheck(...args);
  if (status === 2 && stdout === '') throw new ReelcheckError(stderr.replace('reelcheck: ', ''));
}

const flagsOf = (options) =>
  Object.entries(options).flatMap(([name, value]) => [`--${name.replace('Key', '-key')}`, String(value)]);

const WRITERS = {
  'the fingerprint option': (location, file, options = {}) => verify(location, { ...options, fingerprint: file }),
  'the journal option': (location, file, options = {}) => verify(location, { ...options, journal: file }),
  'verify --output': (location, file, options = {}) => command('verify', location, ...flagsOf(options), '-o', file),
};
const SINGLE_WRITERS = {
  'the fingerprint function': (location, output) => fingerprint(location, { output }),
  'the fingerprint command': (location, file) => command('fingerprint', location, '-o', file),
  'inspect --output': (location, file) => command('inspect', location, '-o', file),
  'diff --output': (location, file) => command('diff', location, location, '-o', file),
};

describe.skipIf(IS_WINDOWS).each(Object.entries(WRITERS))('%s', (_, write) => {
  const all = new Folder();
  const original = buildDcp({ dir: all.path('ov'), encrypted: true });
  const version = buildDcp({ dir: all.path('vf'), versionOf: original, encrypted: true });
  const secrets = version.kdmFiles();
  all.write('keys', readFileSync(version.keysFile())).write('trust', makeChain().root.pem);
  all.write('kdm', readFileSync(secrets.kdm)).write('privateKey', readFileSync(secrets.privateKey));
  const inputs = Object.fromEntries(['ov', 'keys', 'kdm', 'privateKey', 'trust'].map((name) => [name, all.path(name)]));
  linkSync(all.path('keys'), all.path('hard'));
  symlinkSync('privateKey', all.path('soft'));
  symlinkSync('vf/new', all.path('dangling'));
  mkdirSync(all.path('deep'));
  symlinkSync('../ov', all.path('deep/linked'));

  test.each(['keys', 'kdm', 'trust', 'hard', 'soft', 'deep/linked/../privateKey'])('spares the input %s', (name) =>
    expectRefusal(all, () => write(version.dir, `${all.dir}/${name}`, inputs), /one of the files to be read/),
  );

  test.each([`ov/${PICTURE}`, 'deep/linked/new', 'dangling'])('stays out of a package: %s', (name) =>
    expectRefusal(all, () => write(version.dir, path.relative('.', all.path(name)), inputs), /inside the package/),
  );

  test.each(['cpl.xml', 'ASSETMAP.xml'])('stays out of a package that is named by its %s', (name) =>
    expectRefusal(all, () => write(original.path(name), original.path('new')), /inside the package/),
  );

  test('stays out of a package that a shelf links to', () =>
    expectRefusal(all, () => write(all.path('deep'), original.path('new')), /inside the package/));

  test('may write beside them all, and again', async () => {
    const file = all.path('written');
    for (let run = 0; run < 2; run++) await write(version.dir, file, inputs);
    expect(statSync(file).size).toBeGreaterThan(100);
  });
});

describe.skipIf(IS_WINDOWS).each(Object.entries({ ...WRITERS, ...SINGLE_WRITERS }))('%s', (_, write) => {
  const moveOut = (all: Folder, name: string) => {
    renameSync(all.path(`film/${name}`), all.path('away'));
    symlinkSync(all.path('away'), all.path(`film/${name}`));
  };

  test.each<[string, (all: Folder) => unknown, string]>([
    ['a file that the package links to', (all) => moveOut(all, FONT), 'away'],
    ['the link to that file', (all) => moveOut(all, FONT), `film/${FONT}`],
    ['a folder that the package links to', (all) => moveOut(all, 'subtitle_r1'), 'away/new'],
    ['a hard link to a file of the package', (all) => linkSync(all.path(`film/${FONT}`), all.path('hard')), 'hard'],
    ['a package with no asset map', (all) => all.delete('film/ASSETMAP'), `film/${FONT}`],
    ['an asset map under another name', (all) => all.rename('film/ASSETMAP', 'film/map'), 'film/map'],
    ['a track file of some other package', (all) => all.write('other', all.read(`film/${PICTURE}`)), 'other'],
  ])('spares %s', async (_, arrange, output) => {
    const all = new Folder();
    const { dir } = buildDcp({ dir: all.path('film'), standard: 'interop', subtitles: true });
    arrange(all);
    await expectRefusal(all, () => write(dir, all.path(output)));
  });
});

test('a file that is read alone is spared, and so is its package', async () => {
  const all = new Folder();
  const dcp = buildDcp({ dir: all.path('film') });
  const print = all.path('print');
  await fingerprint(dcp.dir, { output: print });
  await expectRefusal(all, () => command('diff', dcp.dir, print, '-o', print), /one of the files to be read/);
  await expectRefusal(all, () => fingerprint(dcp.path('cpl.xml'), { output: dcp.path('new') }), /inside the package/);
});

test('a report may lie beside a stray playlist, and be written again', async () => {
  const folder = new Folder().write('cpl.xml', buildDcp().read('cpl.xml')).write('report.xml', '<testsuites/>');
  await reelcheck('verify', folder.path('cpl.xml'), '-o', folder.path('report.xml'));
  expect(folder.text('report.xml')).toContain('<testcase');
});

describe.skipIf(IS_WINDOWS).each(['the journal option', 'verify --output'])(
  '%s may write, and write again,',
  (name) => {
    const write = WRITERS[name];

    test.each<[string, (all: Folder) => unknown, string]>([
      ['beside a stray packing list', (all) => all.write('shelf/old.xml', all.read('shelf/a/pkl.xml')), 'shelf/new'],
      [
        'beside a copy of an asset map',
        (all) => all.write('shelf/old.xml', all.read('shelf/a/ASSETMAP.xml')),
        'shelf/new',
      ],
      [
        'where a link that the package does not list leads',
        (all) => symlinkSync('../../new', all.path('shelf/a/report')),
        'new',
      ],
      [
        'in a linked folder with nothing of the package',
        (all) => symlinkSync(all.write('out/old', '').path('out'), all.path('shelf/a/reports')),
        'out/new',
      ],
    ])('%s', async (_, arrange, output) => {
      const all = new Folder();
      buildDcp({ dir: all.path('shelf/a') });
      arrange(all);
      for (let run = 0; run < 2; run++) {
        await write(all.path('shelf'), all.path(output));
      }
      expect(statSync(all.path(output)).size).toBeGreaterThan(100);
    });
  },
);

test('a report may lie beside a loose playlist and packing list, and among originals with a stray one', async () => {
  const all = new Folder();
  const original = buildDcp({ dir: all.path('ov') });
  all.write('cpl.xml', original.read('cpl.xml')).write('pkl.xml', original.read('pkl.xml'));
  await command('inspect', all.path('cpl.xml'), '-o', all.path('a.json'));
  await command('verify', buildDcp({ versionOf: original }).dir, '--ov', all.dir, '-o', all.path('b.json'));
  expect(['a.json', 'b.json'].map((name) => JSON.parse(all.text(name)).reportVersion)).toEqual([1, 1]);
});

describe.each(Object.entries({ ...WRITERS, ...SINGLE_WRITERS }))('%s, in a run that reads S3,', (_, write) => {
  afterEach(() => vi.unstubAllEnvs());

  test.each(['.aws/config', 'keys', 'bundle', 'lab-bundle'])('spares the AWS file %s', (name) => {
    const all = new Folder().write('keys', '[default]\n').write('bundle', 'a').write('lab-bundle', 'b');
    all.write('.aws/config', `[profile lab]\nca_bundle = ${all.path('lab-bundle')}\n`);
    const env = {
      HOME: all.dir,
      AWS_CONFIG_FILE: '',
      AWS_SHARED_CREDENTIALS_FILE: '~/keys',
      AWS_CA_BUNDLE: all.path('bundle'),
    };
    for (const [variable, value] of Object.entries(env)) vi.stubEnv(variable, value);
    return expectRefusal(all, () => write('s3://films/film', all.path(name)), /one of the files to be read/);
  });
});

test.skipIf(IS_WINDOWS)('two outputs may both be thrown away', async () => {
  expect((await reelcheck('verify', buildDcp().dir, '-o', '/dev/null', '--fingerprint', '/dev/null')).status).toBe(0);
});

describe.skipIf(IS_WINDOWS)('two outputs cannot be one file', () => {
  const { dir } = buildDcp();
  const all = new Folder().write('old', 'reelcheck journal 1\n');
  linkSync(all.path('old'), all.path('hard'));
  symlinkSync('new', all.path('soft'));
  symlinkSync('.', all.path('here'));

  test.each([
    ['new', 'new'],
    ['new', 'soft'],
    ['new', 'here/new'],
    ['old', 'hard'],
  ])('%s and %s', async (...names) => {
    const [one, other] = names.map((name) => all.path(name));
    await expectRefusal(all, () => verify(dir, { journal: one, fingerprint: other }), /--journal and --fingerprint/);
    await expectRefusal(all, () => command('verify', dir, '--journal', one, '-o', other), /--output and --journal/);
  });
});

test.each([
  ['absent/print', /is not there/],
  ['.', /is a folder/],
])('%s is refused before any work', (name, message) => {
  const folder = new Folder();
  return expectRefusal(folder, () => verify(folder.path('no package'), { fingerprint: folder.path(name) }), message);
});
