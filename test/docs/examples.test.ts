// Runs every command and program that the manual shows, in a folder that has what they name.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { membersOf, writeTar, writeZip } from '../support/archives.js';
import { buildDcp, buildImf, Folder, makeChain } from '../support/builder/vitest.js';
import { BIN, IS_WINDOWS, launch, lines, onPath, ROOT } from '../support/command.js';
import { hasRedis, startRedis } from '../support/queue/processes.js';
import { awsEnvironment, startS3Server } from '../support/s3/server.js';

const read = (page) => readFileSync(path.join(ROOT, 'docs', page), 'utf8');

/** The hot folder's command is tested with its script. */
const listCommands = (page) =>
  lines(read(page)).flatMap(
    (line) =>
      /^(?: {4}(?:- )?)?(reelcheck (?:verify|inspect|diff|fingerprint|rules|worker) .*|\(cd .*)/.exec(line)?.[1] ?? [],
  );
const PAGES = readdirSync(path.join(ROOT, 'docs')).filter((page) => page.endsWith('.md') && listCommands(page).length);

const home = new Folder();
const store = await startS3Server();

beforeAll(async () => {
  cpSync(path.join(ROOT, 'samples'), home.path('samples'), { recursive: true });
  const film = buildDcp({ dir: home.path('FILM_OV') });
  const version = buildDcp({ dir: home.path('FILM_VF'), versionOf: film });
  version.copy(home.path('film-vf'));
  const places = [
    'media/drive/FILM_FTR',
    'media/drive/FILM',
    'mnt/master/FILM_FTR',
    'mnt/shelf/FILM',
    'mnt/archive/FILM',
  ];
  for (const place of [...places, 'archive/FILM', 'masters/feature', 'ingest/feature', 'build/dcp']) {
    film.copy(home.path(place));
  }
  const episode = buildImf({ dir: home.path('deliveries/episode') });
  episode.copy(home.path('deliveries/french-dub'));
  const renamed = film.copy(home.path('FILM_FTR'));
  for (const kind of ['picture', 'sound']) {
    renamed.rename(`${kind}_r1.mxf`, `${kind}.mxf`).edit('ASSETMAP.xml', `${kind}_r1.mxf`, `${kind}.mxf`);
  }
  home.write('FILM.zip', writeZip(membersOf(renamed))).write('FILM.tar', writeTar(membersOf(film)));
  for (const prefix of ['deliveries/film', 'archive/film-ov', 'films/film'])
    await store.upload(film.dir, `s3://${prefix}`);

  const encrypted = buildDcp({ dir: home.path('ingest/film'), encrypted: true });
  const { kdm, privateKey } = encrypted.kdmFiles();
  const files = { 'film.keys': encrypted.keysFile(), 'film.kdm.xml': kdm, 'recipient.pem': privateKey };
  for (const [name, file] of Object.entries(files)) home.write(name, readFileSync(file));
  home.write('kdms.zip', writeZip([{ name: 'screen 1.xml', data: readFileSync(kdm) }]));
  home.write('screen-1.pem', makeChain({ name: 'recipient', leaf: { commonName: 'SM.recipient.leaf' } }).leaf.pem);
  home.write('labs.pem', encrypted.signing.chain.certificates.at(-1).pem);
  home.write('aws-config', read('s3.md').split('```ini\n')[1].split('s3 =')[0]);
  home.write('aws-credentials', '[lab]\naws_access_key_id = test\naws_secret_access_key = test\n');
  await start('reelcheck fingerprint FILM_OV --output film.fingerprint').done;
});

afterAll(() => store.close());

/** Only the machine's own places change: absolute paths lead into `home`, and servers are on the loopback address. */
function start(command, queue) {
  const script = command
    .replace(/ \/(?=\w)/g, ' ')
    .replace('https://store.example:9000', store.url)
    .replace(/redis:\/\/queue\.example(:6379)?/, queue)
    .replace(/^reelcheck worker/, 'exec "$NODE" "$BIN" worker');
  const files = { AWS_CONFIG_FILE: home.path('aws-config'), AWS_SHARED_CREDENTIALS_FILE: home.path('aws-credentials') };
  const env = { ...awsEnvironment(store.url), ...files, NODE: process.execPath, BIN };
  return launch('sh', ['-c', `reelcheck() { "$NODE" "$BIN" "$@"; }; ${script}`], { cwd: home.dir, env });
}

test.for(PAGES)('the commands of %s run as they are written', { timeout: 120_000 }, async (page, { skip }) => {
  const commands = listCommands(page);
  const needsQueue = commands.some((command) => command.includes('--queue'));
  skip(
    IS_WINDOWS || !onPath('jq') || !onPath('sha1sum') || (needsQueue && !hasRedis()),
    'it needs sh, jq, sha1sum and Redis',
  );
  const redis = needsQueue ? await startRedis() : undefined;
  const workers = [];
  onTestFinished(async () => {
    for (const { child } of workers) child.kill();
    await Promise.all(workers.map(({ done }) => done));
    await redis?.close();
  });
  for (const command of commands) {
    const running = start(command, redis?.url);
    if (command.startsWith('reelcheck worker')) {
      workers.push(running);
      await running.until(/Taking jobs/);
      continue;
    }
    const { status, stdout, stderr } = await running.done;
    expect({ command, status, stderr }, stdout).toEqual({
      command,
      status: command.includes('damaged') ? 1 : 0,
      stderr: '',
    });
  }
});

test('the programs of library.md give the verdict, and count the frames', async () => {
  const entry = (name) => JSON.stringify(pathToFileURL(path.join(ROOT, 'dist', name)));
  const programs = read('library.md').split('```js\n').slice(1);
  const printed = [];
  for (const program of programs) {
    const source = program.split('```')[0].replace("'reelcheck'", entry('index.js'));
    home.write('run.mjs', source.replace("'reelcheck/klv'", entry('klv.js')));
    printed.push((await launch(process.execPath, ['run.mjs'], { cwd: home.dir }).done).stdout.trim());
  }
  expect(printed).toEqual(['pass', '24']);
});
