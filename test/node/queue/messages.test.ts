import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseAddress } from '../../../src/node/queue/connection.js';
import { createReply, createRequest, readReply, readRequest, VERSION } from '../../../src/node/queue/messages.js';
import { isSameTime, resolveRoots } from '../../../src/node/queue/roots.js';
import type { ScanJob } from '../../../src/scan/job.js';
import { buildTrack, tempDir } from '../../support/builder/vitest.js';
import { jobFor, localScanner } from '../../support/jobs.js';

const job = jobFor(buildTrack().path, { spans: 'digests' });
const crossed = (value: unknown) => JSON.parse(JSON.stringify(value));

describe('a request', () => {
  it.each<[object, string]>([
    [{ file: null }, 'job.file'],
    [{ file: { ...job.file, size: -1 } }, 'job.file.size'],
    [{ file: { ...job.file, size: 2 ** 53 } }, 'job.file.size'],
    [{ file: { ...job.file, location: '/a\0b' } }, 'job.file.location'],
    [{ file: { ...job.file, version: '"a"\r\nHost: b' } }, 'job.file.version'],
    [{ algorithms: ['md5'] }, 'job.algorithms[0]'],
    [{ algorithms: Array(1000).fill('sha1') }, 'job.algorithms'],
    [{ mxf: 'yes' }, 'job.mxf'],
    [{ endpointUrl: 'http://127.0.0.1:9' }, 'job.endpointUrl'],
  ])('is refused with %j', (changes, where) => {
    const request = { version: VERSION, run: 'a', job: { ...job, ...changes } };
    expect(readRequest(crossed(request))).toBe(`the worker refused a job that is malformed at ${where}`);
  });

  it('is taken as a run sends it', () => {
    const full: ScanJob = { ...job, metadata: true, fresh: true };
    expect(readRequest(crossed(createRequest('a', full)))).toEqual({ version: VERSION, run: 'a', job: full });
  });
});

describe('a reply', () => {
  // biome-ignore lint/suspicious/noExplicitAny: the reply is damaged past its type
  it.each<[(reply: any) => unknown, RegExp]>([
    [(reply) => Object.assign(reply, { version: '1.0' }), /malformed at version$/],
    [(reply) => Object.assign(reply.result.facts.hashes, { sha1: 'AAAA' }), /malformed at result.facts.hashes.sha1$/],
    [(reply) => delete reply.result.facts.mxf.faults, /malformed at result.facts.mxf.faults$/],
    [(reply) => Object.assign(reply.result.facts.mxf.header.track, { editRate: '24/0' }), /track.editRate$/],
    [(reply) => Object.assign(reply.result.facts, { measuredAt: 'now' }), /measuredAt$/],
    [(reply) => delete reply.result.facts.mxf, /lacks the MXF structure$/],
    [(reply) => delete reply.result.facts.hashes.sha1, /lacks the sha1 hash$/],
    [(reply) => reply.result.facts.spans.count--, /lacks the places of its frames$/],
    [(reply) => Object.assign(reply.result.facts.spans, { digests: '' }), /lacks the digests of its frames$/],
  ])('is a failed read after %s', async (damage, message) => {
    const reply = crossed(createReply(await localScanner().scan(job)));
    expect(readReply(reply, job).failure).toBeUndefined();
    damage(reply);
    expect(readReply(reply, job)).toEqual({ failure: { kind: 'unreadable', message: expect.stringMatching(message) } });
  });

  it('is a failed read, and no request, when it is any other JSON', () => {
    fc.assert(
      fc.property(fc.jsonValue(), (value) => {
        for (const data of [value, { version: VERSION, result: { facts: value }, run: 'a', job: value }]) {
          expect(readReply(data, job).failure?.kind).toBe('unreadable');
          expect(readRequest(data)).toBeTypeOf('string');
        }
      }),
    );
  });
});

describe("a queue's URL", () => {
  it('is read, and shown without its password', () => {
    expect(parseAddress('rediss://me:p%40ss@[::1]:7000/3')).toEqual({
      safeUrl: 'rediss://[::1]:7000/3',
      host: '::1',
      port: 7000,
      db: 3,
      tls: true,
      username: 'me',
      password: 'p@ss',
    });
    expect(parseAddress('redis://localhost/').safeUrl).toBe('redis://localhost:6379');
  });

  it.each([
    '',
    'localhost:6379',
    'http://:secret@h',
    'redis://',
    'redis://u:1/secret@h',
    'redis://u:1#secret@h',
    'redis://:secret%@h',
    'redis://h?password=secret',
  ])('%j is refused, and not quoted', (url) => {
    expect(() => parseAddress(url)).toThrow(/^The queue must be a URL(?!.*secret)/);
  });
});

it.each([
  ['1700000001750.1234', '1700000001750.1233', true],
  ['1700000001753.1234', '1700000001753', true],
  ['1700000001753.1234', '1700000001750', true],
  ['1700000001753.1234', '1700000001000', true],
  ['1700000000253.1234', '1700000002000', true],
  ['1700000001753.1234', '1700000001753.6', false],
  ['1700000002253.1234', '1700000001000', false],
  ['1700000001753.1234', '1700003601753.1234', false],
  ['1700000001753.1234', '"etag"', false],
])('the times %s and %s can be one: %s', (a, b, same) => {
  expect([isSameTime(a, b), isSameTime(b, a)]).toEqual([same, same]);
});

it('refuses roots that are missing, or name nothing', async () => {
  await expect(resolveRoots([])).rejects.toThrow(/at least one root/);
  await expect(resolveRoots([''])).rejects.toThrow(/must name a folder or a bucket/);
  await expect(resolveRoots(['s3://'])).rejects.toThrow(/must name a folder or a bucket/);
  await expect(resolveRoots([`${tempDir()}/gone`])).rejects.toThrow(/Cannot use the root .*gone: it is not there/);
});
