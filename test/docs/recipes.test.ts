import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { BIN, IS_WINDOWS, launch, ROOT, start } from '../support/command.js';
import { awsEnvironment, startS3Server } from '../support/s3/server.js';

const page = readFileSync(path.join(ROOT, 'docs', 'recipes.md'), 'utf8');
const block = (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0];

test('the hot folder sorts deliveries by their verdicts', async ({ skip }) => {
  skip(IS_WINDOWS, 'it needs a POSIX shell');
  const home = new Folder();
  const deliver = (name) => buildDcp({ dir: home.path(`incoming/${name}`) });
  deliver('good film');
  deliver('bad').delete('sound_r1.mxf');
  deliver('arriving');
  mkdirSync(home.path('incoming/empty'));
  for (const name of ['good film', 'bad', 'empty']) home.write(`incoming/${name}.done`, '');

  const script = `reelcheck() { "$NODE" "$BIN" "$@"; }\n${block('sh')}`;
  const { stderr } = await launch('sh', ['-c', script], { cwd: home.dir, env: { NODE: process.execPath, BIN } }).done;
  const list = (folder) => readdirSync(home.path(folder)).sort();
  expect(list('accepted')).toEqual([expect.stringMatching(/^good film\./)]);
  expect(list('rejected')).toEqual([expect.stringMatching(/^bad\./)]);
  expect(list('incoming')).toEqual(['arriving', 'empty', 'empty.done']);
  expect(home.text('reports/bad.html')).toContain('file.missing');
  expect(stderr).toContain('empty could not be checked');
});

test('in the hot folder, a version file waits for its original', async ({ skip }) => {
  skip(IS_WINDOWS, 'it needs a POSIX shell');
  const home = new Folder();
  const original = buildDcp({ dir: home.path('incoming/OV') });
  buildDcp({ dir: home.path('incoming/VF'), versionOf: original });
  const script = `reelcheck() { "$NODE" "$BIN" "$@"; }\n${block('sh')}`;
  const deliver = async (name) => {
    home.write(`incoming/${name}.done`, '');
    const { stderr } = await launch('sh', ['-c', script], { cwd: home.dir, env: { NODE: process.execPath, BIN } }).done;
    return [stderr, ...['accepted', 'rejected'].map((shelf) => readdirSync(home.path(shelf)).length)];
  };
  expect(await deliver('VF')).toEqual(['VF waits for its original (OV)\n', 0, 0]);
  expect(home.text('reports/VF.txt')).toContain(original.assets.find(({ file }) => file === 'picture_r1.mxf').id);
  expect(await deliver('OV')).toEqual(['', 2, 0]);
  buildDcp({ dir: home.path('incoming/bad'), versionOf: buildDcp({ seed: 2 }) }).delete('sound_r1.mxf');
  expect(await deliver('bad')).toEqual(['', 2, 1]);
});

test('the S3 handler verifies the package that an event names, as the command does', async () => {
  const server = await startS3Server();
  onTestFinished(() => server.close());
  const location = await server.upload(buildDcp().dir, 's3://deliveries/good film');
  const env = awsEnvironment(server.url);

  const event = { Records: [{ s3: { bucket: { name: 'deliveries' }, object: { key: 'good+film.done' } } }] };
  const library = JSON.stringify(pathToFileURL(path.join(ROOT, 'dist', 'index.js')));
  const source = `${block('js').replace("'reelcheck'", library)}await handler(${JSON.stringify(event)});`;
  const handled = await launch(process.execPath, [new Folder().write('run.mjs', source).path('run.mjs')], { env }).done;
  expect(JSON.parse(handled.stdout)).toEqual([{ location, verdict: 'pass' }]);

  const flags = ['--endpoint-url', server.url, '--region', 'eu-west-2', '--no-sign-request'];
  const printed = await start(['verify', location, ...flags], { env: awsEnvironment('http://127.0.0.1:9') }).done;
  expect(printed).toMatchObject({ status: 0, stderr: '' });
  expect(printed.stdout).toMatch(/S3 +[\d.]+ [kM]B in \d+ requests/);
});
