import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { launch, lines, ROOT, shelf, start } from '../support/command.js';
import { awsEnvironment, startS3Server } from '../support/s3/server.js';

const read = (...parts) => readFileSync(path.join(ROOT, ...parts), 'utf8');
const readme = read('README.md');
const blocks = (language) =>
  readme
    .split(`\`\`\`${language}\n`)
    .slice(1)
    .map((rest) => rest.split('```')[0]);
const shellLines = blocks('sh').flatMap(lines);
const argumentsOf = (line) =>
  line
    .replace(/\s+#.*/, '')
    .split(/\s+/)
    .slice(1);

/** Stands in for a clone, so that nothing is written into the real one. */
function withSamples() {
  const home = new Folder();
  cpSync(path.join(ROOT, 'samples'), home.path('samples'), { recursive: true });
  return home;
}

test('the first command verifies a sample', async () => {
  const [setUp, run] = shellLines[0].split(' && ');
  expect(setUp).toBe('npm ci');
  const { status, stdout } = await launch(process.execPath, argumentsOf(run), { cwd: ROOT }).done;
  expect(status).toBe(0);
  expect(lines(stdout).at(-1)).toMatch(/^PASS/);
});

test('the command for the tests is the one that .ci/run calls', () => {
  expect(read('.ci', 'run')).toContain(`\n${shellLines[1]}`);
});

test.for(blocks('console').map(lines))('%s prints each line shown, in order', async ([command, ...shown]) => {
  const { status, stdout } = await start(argumentsOf(command.slice(2)), { cwd: ROOT }).done;
  const wanted = shown.map((line) => line.trim());
  const printed = lines(stdout).map((line) => line.trim());
  const unmet = printed.reduce((left, line) => (line === left[0] ? left.slice(1) : left), wanted);
  expect(unmet).toEqual([]);
  expect(status).toBe(1);
});

test('the other commands run as they are written', async () => {
  const server = await startS3Server();
  onTestFinished(() => server.close());
  const home = withSamples();
  const original = buildDcp();
  buildDcp({ dir: home.path('FILM_VF'), versionOf: original });
  await server.upload(original.dir, 's3://bucket/FILM_OV');

  const statuses = [];
  for (const line of shellLines.filter((each) => each.startsWith('reelcheck '))) {
    const args = argumentsOf(line).map((word) => (word === '/mnt/shelf' ? shelf(1) : word));
    const { status, stderr } = await start(args, { cwd: home.dir, env: awsEnvironment(server.url) }).done;
    statuses.push([status, stderr]);
  }
  expect(statuses).toEqual(Array(6).fill([0, '']));
  expect(home.text('r.html')).toContain('<img');
  expect(home.text('report.html')).toContain('PASS');
});

test('the library example names the damaged frame', async () => {
  const library = JSON.stringify(pathToFileURL(path.join(ROOT, 'dist', 'index.js')));
  const home = withSamples().write('run.mjs', blocks('js')[0].replace("'reelcheck'", library));
  const { stdout } = await launch(process.execPath, ['run.mjs'], { cwd: home.dir }).done;
  expect(lines(stdout)).toContain('essence.zeroed picture_r1.mxf 7');
});
