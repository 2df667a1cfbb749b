import { rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { inspect } from 'node:util';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import type { S3Options } from '../../../src/api/options.js';
import { resolveSettings } from '../../../src/storage/s3/settings.js';
import {
  connect,
  eventually,
  expectSameBytes,
  failureOf,
  PART,
  putRandom,
  readAll,
  setEnvironment,
  temporaryFolder,
  useS3,
} from '../../support/s3/harness.js';
import { ACCESS_DENIED, type Rule, type Seen, type Treatment } from '../../support/s3/relay.js';

const s3 = useS3();
const NO_KEYS = { AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' };

beforeAll(() => s3.server.put('s3://films/film/a.xml', 'a'));

function writeConfig(config: string, credentials = '') {
  const folder = temporaryFolder();
  const files = {
    AWS_CONFIG_FILE: path.join(folder, 'config'),
    AWS_SHARED_CREDENTIALS_FILE: path.join(folder, 'keys'),
  };
  writeFileSync(files.AWS_CONFIG_FILE, config);
  writeFileSync(files.AWS_SHARED_CREDENTIALS_FILE, credentials);
  setEnvironment(files);
}

const keysOf = (name: string) => `[${name}]\naws_access_key_id = ${name}-key\naws_secret_access_key = hush\n`;

function signedAs(request?: Seen) {
  const [, key, region] = /Credential=(.*?)\/\d+\/(.*?)\//.exec(request?.headers.authorization ?? '') ?? [];
  return { key, region };
}

async function lastRequest(options: S3Options = {}) {
  expect((await connect(options).list('s3://films/film')).size).toBe(1);
  return s3.relay.requests.at(-1);
}

describe('credentials', () => {
  test.each<[string, S3Options, Record<string, string>]>([
    ['test', {}, {}],
    ['test', {}, { AWS_PROFILE: 'lab' }],
    ['lab-key', { profile: 'lab' }, {}],
    ['lab-key', { profile: 'lab' }, { AWS_PROFILE: 'default' }],
    ['lab-key', {}, { ...NO_KEYS, AWS_PROFILE: 'lab' }],
    ['lab-key', {}, { ...NO_KEYS, AWS_DEFAULT_PROFILE: 'lab' }],
    ['default-key', {}, NO_KEYS],
  ])('are %s with %j and %j, and nothing is printed', async (key, options, variables) => {
    const warn = vi.spyOn(console, 'warn');
    onTestFinished(() => warn.mockRestore());
    writeConfig('', keysOf('default') + keysOf('lab'));
    setEnvironment(variables);
    expect(signedAs(await lastRequest(options)).key).toBe(key);
    expect(warn).not.toHaveBeenCalled();
  });

  test('a session token is sent', async () => {
    setEnvironment({ AWS_SESSION_TOKEN: 'token' });
    expect((await lastRequest())?.headers['x-amz-security-token']).toBe('token');
  });

  test('may be those of a role, which is assumed once', async () => {
    writeConfig('[profile lab]\nrole_arn = arn:aws:iam::1:role/reader\nsource_profile = default\n', keysOf('default'));
    const keys = '<AccessKeyId>role-key</AccessKeyId><SecretAccessKey>hush</SecretAccessKey>';
    const credentials = `<Credentials>${keys}<Expiration>2999-01-01T00:00:00Z</Expiration></Credentials>`;
    const body = `<AssumeRoleResponse><AssumeRoleResult>${credentials}</AssumeRoleResult></AssumeRoleResponse>`;
    const isForRole = ({ headers }: Seen) => headers.authorization?.includes('/sts/');
    s3.relay.rule = (request) => (isForRole(request) ? { answer: { status: 200, body } } : undefined);
    await connect({ profile: 'lab' }).stat('s3://films/film/a.xml');
    expect(s3.relay.requests.map((request) => signedAs(request).key)).toEqual(['default-key', 'role-key', 'role-key']);
    s3.relay.rule = () => ACCESS_DENIED;
    await expect(lastRequest({ profile: 'lab' })).rejects.toThrow('check that its role can be assumed');
  });

  function useProcess(script: string) {
    const file = path.join(temporaryFolder(), 'keys.js');
    writeFileSync(file, script);
    writeConfig(`[profile lab]\ncredential_process = "${process.execPath}" "${file}" --password=hush\n`);
  }

  test('may come from a process, whose time is not counted as a stall', async () => {
    const keys = JSON.stringify({ Version: 1, AccessKeyId: 'process-key', SecretAccessKey: 'hush' });
    useProcess(`setTimeout(() => console.log('${keys}'), 2200)`);
    await connect({ profile: 'lab' }, { stallMs: 2000, retryBudgetMs: 0 }).list('s3://films/film');
    expect(signedAs(s3.relay.requests[0]).key).toBe('process-key');
  });

  test('a process that fails for a while, once its keys have run out, is asked again', async () => {
    const { bytes, file } = await putRandom(s3.server, PART);
    const down = path.join(temporaryFolder(), 'down');
    useProcess(`
      const fs = require('node:fs'), down = ${JSON.stringify(down)};
      if (fs.existsSync(down)) { fs.appendFileSync(down, 'x'); process.exit(1); }
      const Expiration = new Date(Date.now() + 1000);
      console.log(JSON.stringify({ Version: 1, AccessKeyId: 'process-key', SecretAccessKey: 'hush', Expiration }));`);
    const storage = connect({ profile: 'lab' });
    await storage.list('s3://films/film');
    writeFileSync(down, '');
    await setTimeout(1100);
    const reading = readAll(storage, file);
    await Promise.race([reading, eventually(() => expect(statSync(down).size).toBeGreaterThan(4))]);
    rmSync(down);
    expectSameBytes(await reading, bytes);
  });

  /** The store refuses the keys of the profile `lab` as they are at first. Returns what puts others in their place. */
  function useStaleKeys(code: string) {
    writeConfig('', keysOf('lab'));
    const rule: Rule = (request) =>
      request.kind === 'get' && signedAs(request).key === 'lab-key' ? { answer: { status: 400, code } } : undefined;
    s3.relay.rule = rule;
    const renew = () =>
      writeFileSync(process.env.AWS_SHARED_CREDENTIALS_FILE ?? '', keysOf('lab').replace('-key', '-new'));
    return renew;
  }

  test.each(['ExpiredToken', 'InvalidAccessKeyId'])('that meet %s in a run are waited for', async (code) => {
    const { bytes, file } = await putRandom(s3.server, 5 * PART);
    const renew = useStaleKeys(code);
    const { rule } = s3.relay;
    s3.relay.rule = () => undefined;
    const storage = connect({ profile: 'lab' }, { retryBudgetMs: 500 });
    await readAll(storage, file);
    s3.relay.rule = rule;
    const reading = readAll(storage, file);
    await Promise.race([reading, eventually(() => expect(storage.notices[0]).toContain(code))]);
    expect(storage.notices[0]).not.toContain('again');
    renew();
    expectSameBytes(await reading, bytes);
    expect(signedAs(s3.relay.requests.at(-1)).key).toBe('lab-new');
  });

  test('that have never worked are not waited for, but are read again for the next file', async () => {
    const { bytes, file } = await putRandom(s3.server, PART);
    const renew = useStaleKeys('ExpiredToken');
    const storage = connect({ profile: 'lab' });
    await expect(readAll(storage, file)).rejects.toThrow('the credentials have expired');
    expect(s3.relay.requests).toHaveLength(3);
    renew();
    expectSameBytes(await readAll(storage, file), bytes);
  });

  test('of the environment cannot be renewed, so they are not waited for', async () => {
    const { file } = await putRandom(s3.server, PART);
    const storage = connect();
    await readAll(storage, file);
    s3.relay.rule = () => ({ answer: { status: 400, code: 'ExpiredToken' } });
    await expect(readAll(storage, file)).rejects.toThrow(/^the credentials have expired/);
    expect(s3.relay.requests).toHaveLength(4);
  });

  test('a profile that is written later is found', async () => {
    const storage = connect({ profile: 'lab' });
    await expect(storage.list('s3://films/film')).rejects.toThrow('is in neither');
    writeConfig('', keysOf('lab'));
    expect((await storage.list('s3://films/film')).size).toBe(1);
  });

  test('a process that fails is named, but not quoted', async () => {
    useProcess('console.error("hush"); process.exit(1)');
    const error = await failureOf(lastRequest({ profile: 'lab' }));
    expect(error.message).toContain('the AWS profile lab gave no credentials; run its credential_process');
    expect(inspect(error)).not.toContain('hush');
  });

  test.each([{}, NO_KEYS])('anonymous access signs nothing, with %j', async (variables) => {
    setEnvironment({ ...variables, AWS_SESSION_TOKEN: 'token' });
    const headers = (await lastRequest({ noSignRequest: true }))?.headers;
    expect(headers).not.toHaveProperty('authorization');
    expect(headers).not.toHaveProperty('x-amz-security-token');
    s3.relay.rule = () => ACCESS_DENIED;
    await expect(lastRequest({ noSignRequest: true })).rejects.toThrow('leave out --no-sign-request');
  });

  test('--request-payer is on every kind of request', async () => {
    const { file } = await putRandom(s3.server, 10);
    const storage = connect({ requestPayer: 'requester' });
    await storage.stat(file.location);
    await readAll(storage, file);
    expect(s3.relay.requests.map(({ kind, headers }) => `${kind} ${headers['x-amz-request-payer']}`)).toEqual([
      'list requester',
      'head requester',
      'get requester',
    ]);
  });
});

describe('region', () => {
  test.each<[string, S3Options, Record<string, string>]>([
    ['eu-west-1', { region: 'eu-west-1' }, { AWS_REGION: 'eu-west-2' }],
    ['eu-west-2', {}, { AWS_REGION: 'eu-west-2', AWS_DEFAULT_REGION: 'eu-west-3' }],
    ['eu-west-3', {}, { AWS_DEFAULT_REGION: 'eu-west-3', AWS_PROFILE: 'lab' }],
    ['sa-east-1', {}, { AWS_PROFILE: 'lab' }],
    ['sa-east-1', { profile: 'lab' }, {}],
    ['us-east-1', {}, {}],
  ])('is %s with %j and %j', async (region, options, variables) => {
    writeConfig('[profile lab]\nregion = sa-east-1\n', keysOf('lab'));
    setEnvironment(variables);
    expect(signedAs(await lastRequest(options)).region).toBe(region);
  });

  const headers = { 'x-amz-bucket-region': 'eu-north-1' };

  test.each<Treatment['answer']>([
    { status: 301, code: 'PermanentRedirect', headers },
    { status: 307, code: 'TemporaryRedirect', headers },
    { status: 400, code: 'IllegalLocationConstraintException', headers },
    { status: 400, code: 'AuthorizationHeaderMalformed', details: { Region: 'eu-north-1' } },
  ])('of the bucket is learnt once, from %j', async (answer) => {
    const { file } = await putRandom(s3.server, 3 * PART);
    s3.relay.rule = (request) => (signedAs(request).region === 'eu-north-1' ? undefined : { answer });
    const storage = connect();
    await storage.list('s3://films');
    expect(await readAll(storage, file)).toHaveLength(file.size);
    expect(storage.traffic()?.requests).toBe(5);
  });

  test('is not chased for ever', async () => {
    s3.relay.rule = () => ({
      answer: { status: 301, headers: { 'x-amz-bucket-region': `region-${s3.relay.requests.length}` } },
    });
    await expect(lastRequest()).rejects.toThrow('check the endpoint and the region');
    expect(s3.relay.requests).toHaveLength(3);
  });
});

describe('endpoint', () => {
  const at = (port: number) => `http://127.0.0.1:${port}`;
  const CONFIG = `[default]\nendpoint_url = ${at(1)}\n[profile lab]\nendpoint_url = ${at(2)}\nservices = own
[services own]\ns3 =\n  endpoint_url = ${at(3)}\n[profile virtual]\ns3 =\n  addressing_style = virtual\n`;

  test.each<[string | undefined, S3Options, Record<string, string>]>([
    [at(1), {}, {}],
    [at(3), { profile: 'lab' }, {}],
    [at(4), { profile: 'lab' }, { AWS_ENDPOINT_URL: at(4) }],
    [at(5), {}, { AWS_ENDPOINT_URL: at(4), AWS_ENDPOINT_URL_S3: at(5) }],
    [at(6), { endpointUrl: `${at(6)}/` }, { AWS_ENDPOINT_URL_S3: at(5) }],
    [undefined, {}, { AWS_ENDPOINT_URL: at(4), AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'true' }],
  ])('is %s with %j and %j', async (endpoint, options, variables) => {
    writeConfig(CONFIG);
    setEnvironment({ AWS_ENDPOINT_URL: '', ...variables });
    expect((await resolveSettings(options)).endpoint).toBe(endpoint);
  });

  test.each([
    ['https://store.example', 'default', true],
    ['https://store.example', 'virtual', false],
    ['http://localhost:9000', 'virtual', true],
    ['http://127.0.0.1:9000', 'virtual', true],
    ['http://[::1]:9000', 'virtual', true],
    ['', 'virtual', false],
  ])('%s with the profile %s has path style: %s', async (endpoint, profile, pathStyle) => {
    writeConfig(CONFIG);
    setEnvironment({ AWS_ENDPOINT_URL: endpoint });
    expect((await resolveSettings({ profile })).pathStyle).toBe(pathStyle);
  });

  test('localhost in the environment is asked by that name, without the bucket before it', async () => {
    const url = s3.relay.url.replace('127.0.0.1', 'localhost');
    setEnvironment({ AWS_ENDPOINT_URL: url });
    expect((await lastRequest())?.headers.host).toBe(new URL(url).host);
  });
});

describe('a bad set-up ends the run with one line, before any request', () => {
  test.each<[S3Options, Record<string, string>, RegExp]>([
    [{}, NO_KEYS, /no AWS credentials were found; set .* --no-sign-request/],
    [{}, { AWS_SECRET_ACCESS_KEY: '' }, /AWS_SECRET_ACCESS_KEY is not/],
    [{ profile: 'absent' }, {}, /profile absent is in neither/],
    [{}, { AWS_PROFILE: 'constructor' }, /profile constructor is in neither/],
    [{ region: 'eu west\n' }, {}, /is not the name of a region/],
    [{ endpointUrl: '127.0.0.1:9000' }, {}, /not an http:\/\/ or https:\/\/ URL/],
    [{}, { AWS_CA_BUNDLE: 'absent.pem' }, /Cannot read the CA bundle absent.pem/],
    [{}, { AWS_ACCESS_KEY_ID: 'a\nb' }, /cannot be sent/],
  ])('%j, %j', async (options, variables, words) => {
    setEnvironment(variables);
    const file = { location: 's3://films/film/a.xml', size: 1, version: '' };
    for (const work of [() => lastRequest(options), () => readAll(connect(options), file)]) {
      const error = await failureOf(work());
      expect(error.name).toBe('ReelcheckError');
      expect(error.message).toMatch(words);
      expect(error.message).not.toContain('\n');
    }
    expect(s3.relay.requests).toEqual([]);
  });
});

describe('no secret reaches an error', () => {
  const expectSilence = async (work: Promise<unknown>) => expect(inspect(await failureOf(work))).not.toMatch(/hush/i);

  test.each(['InvalidAccessKeyId', 'AccessDenied', 'InvalidToken', 'Odd', 'HUSH0KEY'])(
    'from a store that quotes them in %s',
    async (code) => {
      const { file } = await putRandom(s3.server, 10);
      setEnvironment({ AWS_ACCESS_KEY_ID: 'HUSH0KEY', AWS_SECRET_ACCESS_KEY: 'hush', AWS_SESSION_TOKEN: 'hush' });
      s3.relay.rule = ({ headers }) => {
        const Message = `${headers.authorization} ${headers['x-amz-security-token']}`;
        return { answer: { status: 403, code, details: { Message } } };
      };
      await expectSilence(lastRequest());
      await expectSilence(readAll(connect(), file));
    },
  );

  test('from an endpoint or a location', async () => {
    const endpointUrl = `${s3.relay.url.replace('//', '//hush:hush@')}/?token=hush`;
    await expectSilence(connect({ endpointUrl }).list('s3://nowhere'));
    await expectSilence(connect({ endpointUrl: 'hush:hush@127.0.0.1' }).list('s3://films'));
    await expectSilence(connect().list('s3://hush:hush@films/film'));
  });
});
