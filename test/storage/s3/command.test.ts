import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { buildDcp, tempDir } from '../../support/builder/vitest.js';
import { eventually, useS3 } from '../../support/s3/harness.js';
import { ACCESS_DENIED } from '../../support/s3/relay.js';

const s3 = useS3();
const BIN = fileURLToPath(new URL('../../../bin/reelcheck.js', import.meta.url));
const FILM = 's3://films/film';

beforeAll(() => s3.server.upload(buildDcp().dir, FILM));

function start(args: string[], variables: Record<string, string> = {}, cwd?: string) {
  const child = spawn(process.execPath, [BIN, ...args], { env: { ...process.env, ...variables }, cwd });
  onTestFinished(() => void child.kill());
  const texts = [child.stdout, child.stderr].map(async (stream) => Buffer.concat(await stream.toArray()).toString());
  const ended = Promise.all([once(child, 'close'), ...texts]);
  return { child, result: ended.then(([[code], stdout, stderr]) => ({ code, stdout, stderr })) };
}

const run = (...args: Parameters<typeof start>) => start(...args).result;

test('a good package passes, with its traffic in the report, nothing on stderr and nothing on disk', async () => {
  const folder = tempDir();
  const { code, stdout, stderr } = await run(['verify', FILM], { TMPDIR: folder, TEMP: folder, HOME: folder }, folder);
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toContain(`${s3.relay.requests.length} requests`);
  expect(readdirSync(folder)).toEqual([]);
});

test('the options reach the store, and a password in the endpoint reaches no report', async () => {
  const endpoint = s3.relay.url.replace('//', '//user:hush@');
  const options = ['--endpoint-url', endpoint, '--region', 'eu-west-1', '--request-payer', 'requester'];
  s3.relay.rule = ({ key }) => (key.endsWith('.mxf') ? { answer: { status: 400 } } : undefined);
  const result = await run(['verify', FILM, '--format', 'json', ...options], { AWS_ENDPOINT_URL: s3.server.url });
  expect([result.code, JSON.parse(result.stdout ?? '').verdict]).toEqual([2, 'incomplete']);
  expect(JSON.stringify(result)).not.toContain('hush');
  expect(s3.relay.requests[0]?.headers).toMatchObject({
    authorization: expect.stringContaining('/eu-west-1/s3/'),
    'x-amz-request-payer': 'requester',
  });
});

const NO_KEYS = { AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' };

test('--no-sign-request needs no credentials', async () => {
  expect((await run(['verify', FILM, '--no-sign-request'], NO_KEYS)).code).toBe(0);
});

test.each<[string, string[], Record<string, string>, RegExp]>([
  ['no such bucket', ['verify', 's3://nowhere/film'], {}, /no bucket named nowhere/],
  ['no such bucket for --ov', ['verify', FILM, '--ov', 's3://nowhere/film'], {}, /no bucket named nowhere/],
  ['no credentials', ['verify', FILM], NO_KEYS, /no AWS credentials/],
  ['no credentials to inspect with', ['inspect', FILM], NO_KEYS, /no AWS credentials/],
  ['an unknown profile', ['verify', FILM, '--profile', 'absent'], {}, /profile absent/],
  ['a denied listing', ['verify', 's3://films/private'], {}, /allow s3:ListBucket/],
  ['an empty prefix', ['verify', 's3://films/absent'], {}, /s3:\/\/films\/absent/],
  ['keys in the location', ['verify', 's3://key:hush@films/film'], {}, /^(?!.*hush).*An S3 location is/],
])('%s is exit 2, with one line', async (_, args, variables, words) => {
  s3.relay.rule = ({ key, query }) => ((query.get('prefix') ?? key).startsWith('private') ? ACCESS_DENIED : undefined);
  const { code, stdout, stderr } = await run(args, variables);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^reelcheck: .*\n$/);
  expect(stderr).toMatch(words);
});

// Windows cannot send SIGINT to a child.
test.skipIf(process.platform === 'win32')('Ctrl-C ends the run without waiting for its requests', async () => {
  s3.relay.rule = ({ key }) => (key.endsWith('.mxf') ? { hang: true } : undefined);
  const { child, result } = start(['verify', FILM]);
  const tracks = () => s3.relay.requests.filter(({ key }) => key.endsWith('.mxf'));
  await eventually(() => expect(tracks()).toHaveLength(2));
  child.kill('SIGINT');
  const { code, stdout, stderr } = await result;
  expect(code).not.toBe(0);
  expect(stdout).toBe('');
  expect(stderr).toMatch(/^reelcheck: .*\n$/);
  // A request that had been left to stall would have been tried again.
  expect(tracks()).toHaveLength(2);
});
