import { beforeAll, describe, expect, test } from 'vitest';
import {
  connect,
  failureOf,
  firstFew,
  impatientWith,
  readAll,
  setEnvironment,
  useS3,
} from '../../support/s3/harness.js';
import { ACCESS_DENIED, type Rule, SLOW_DOWN, type Treatment } from '../../support/s3/relay.js';

const s3 = useS3();
const ODD_NAMES = ['a b.mxf', 'a+b.mxf', 'a%20b.mxf', '100%.mxf', 'été.mxf', 'a&b<c>.mxf', 'a?b#c.mxf', '007', ' x '];
const THROTTLED: Treatment = { answer: { status: 400, code: 'ThrottlingException' } };
const names = async (location: string) => [...(await connect().list(location)).keys()].sort();

beforeAll(async () => {
  for (const key of ['film/a.xml', 'film/sub/b.xml', 'film old/c.xml', 'film.txt', 'filmed/d.xml']) {
    await s3.server.put(`s3://films/${key}`, key);
  }
  for (const name of ODD_NAMES) await s3.server.put(`s3://films/odd + 100% é/${name}`, name);
  for (let i = 0; i < 2100; i++) await s3.server.put(`s3://many/film/${i}`, 'x');
});

describe('list', () => {
  test('gives what is below the prefix, and nothing that only begins like it', async () => {
    expect(await names('s3://films/film')).toEqual(['a.xml', 'sub/b.xml']);
    expect(await names('s3://films')).toContain('film old/c.xml');
    expect(await names('s3://films/absent')).toEqual([]);
  });

  test('describes a file just as stat does', async () => {
    const storage = connect();
    const entry = (await storage.list('s3://films/film')).get('a.xml');
    const file = { location: 's3://films/film/a.xml', size: 10, version: expect.stringMatching(/^"\w{32}"$/) };
    expect(entry).toEqual({ type: 'file', file });
    expect(await storage.stat('s3://films/film/a.xml')).toEqual(entry);
  });

  test('follows every page', async () => {
    expect(await names('s3://many/film')).toHaveLength(2100);
    expect(s3.relay.requests).toHaveLength(3);
  });

  test('goes on past an empty page', async () => {
    s3.relay.rule = firstFew(1, { rewrite: (xml) => xml.replace(/<Contents>.*<\/Contents>/s, '') });
    expect(await names('s3://many/film')).toHaveLength(1100);
  });

  const encodeKeys = (xml: string) =>
    xml.replace('<Name>', '<EncodingType>url</EncodingType><Name>').replace(/(?<=<Key>).*?(?=<\/Key>)/g, (key) => {
      const plain = key.replace('&lt;', '<').replace('&gt;', '>').replace('&amp;', '&');
      return encodeURIComponent(plain).replaceAll('%20', '+').replaceAll('%2F', '/');
    });

  test.each([
    ['as they are', undefined],
    ['encoded, as AWS does', encodeKeys],
  ])('reads odd keys from a store that lists them %s', async (_, rewrite) => {
    s3.relay.rule = ({ kind }) => (kind === 'list' ? { rewrite } : undefined);
    const storage = connect();
    const listing = await storage.list('s3://films/odd + 100% é');
    expect([...listing.keys()].sort()).toEqual(ODD_NAMES.toSorted());
    for (const [name, entry] of listing) {
      expect(entry.type === 'file' && (await readAll(storage, entry.file)).toString()).toBe(name);
    }
  });

  test('lists and reads keys with doubled and leading slashes, and with dots for folders', async () => {
    const keys = ['/stray', '//twice', 'shelf//note.log', 'shelf/note.log', 'shelf/a///b'];
    for (const key of keys) await s3.server.put(`s3://slashes/${key}`, `at ${key}`);
    expect(await names('s3://slashes/shelf')).toEqual(['/note.log', 'a///b', 'note.log']);
    expect(await names('s3://slashes/shelf/')).toEqual(['note.log']);
    expect(await names('s3://slashes/')).toEqual(['/twice', 'stray']);
    const storage = connect();
    const listing = await storage.list('s3://slashes');
    expect([...listing.keys()].sort()).toEqual(keys.toSorted());
    for (const [key, entry] of listing) {
      expect(entry.type === 'file' && (await readAll(storage, entry.file)).toString()).toBe(`at ${key}`);
      expect(await storage.stat(`s3://slashes/${key}`)).toEqual(entry);
    }
    // This server cannot hold such keys, so only the request is looked at.
    s3.relay.rule = () => ACCESS_DENIED;
    for (const key of ['a/../b', './a', 'a/./b']) {
      await failureOf(readAll(storage, { location: `s3://slashes/${key}`, size: 1, version: '' }));
      expect(s3.relay.requests.at(-1)?.key).toBe(key);
    }
  });

  test('leaves out folder markers, but not empty files', async () => {
    for (const key of ['', 'empty', 'one/', 'two', 'two/x', 'three_$folder$'])
      await s3.server.put(`s3://films/m/${key}`, '');
    expect(await names('s3://films/m')).toEqual(['empty', 'two/x']);
  });

  test('has the same limit on depth as a disk', async () => {
    await s3.server.put(`s3://films/deep/${'d/'.repeat(32)}x`, 'x');
    await s3.server.put(`s3://films/deep/${'d/'.repeat(40)}x`, 'x');
    const listing = await connect().list('s3://films/deep');
    expect(listing.get(`${'d/'.repeat(32)}x`)?.type).toBe('file');
    expect(listing.get(`${'d/'.repeat(32)}d`)).toEqual({ type: 'limit', message: 'folders are more than 32 deep' });
    expect(listing.size).toBe(2);
  });

  test.each([
    ['throttled', SLOW_DOWN],
    ['throttled with status 400', THROTTLED],
    ['answered by a gateway', { answer: { status: 502, body: '<html><hr>Bad gateway</html>' } }],
    ['cut', { cutAfter: 5000 }],
    ['stalled', { stallAfter: 5000 }],
    ['ended early', { endAfter: 5000 }],
    ['ended between two keys', { rewrite: (xml: string) => xml.slice(0, xml.lastIndexOf('<Contents>')) }],
    ['empty', { endAfter: 0 }],
  ])('asks again for a page that was %s', async (_, treatment) => {
    s3.relay.rule = firstFew(2, treatment, ({ query }) => query.has('continuation-token'));
    expect((await connect({}, { stallMs: 500 }).list('s3://many/film')).size).toBe(2100);
  });

  test.each([
    ['gives no token', (xml: string) => xml.replace(/<NextContinuationToken>.*<\/NextContinuationToken>/, '')],
    ['goes round in a circle', (xml: string) => xml.replace(/(?<=<NextContinuationToken>)[^<]*/, 'YQ==')],
  ])('refuses a listing that %s', async (_, rewrite) => {
    s3.relay.rule = () => ({ rewrite });
    await expect(names('s3://many/film')).rejects.toThrow('does not give the next page');
  });
});

describe('stat', () => {
  const typeOf = async (location: string) => (await connect().stat(location))?.type;

  test.each([
    ['s3://films', 'folder'],
    ['s3://films/film', 'folder'],
    ['s3://films/film.txt', 'file'],
    ['s3://films/fil', undefined],
  ])('%s is: %s', async (location, type) => {
    expect(await typeOf(location)).toBe(type);
  });

  test('a prefix wins over a marker of its name', async () => {
    await s3.server.put('s3://films/both', '');
    await s3.server.put('s3://films/both/x', 'x');
    expect(await typeOf('s3://films/both')).toBe('folder');
  });

  /** Only `film/` may be listed and read, so S3 denies a key that is not there. */
  const leastPolicy: Rule = ({ kind, key, query }) => {
    const allowed = kind === 'list' ? query.get('prefix')?.startsWith('film/') : key === 'film/a.xml';
    return allowed ? undefined : ACCESS_DENIED;
  };

  test.each([
    ['s3://films/film', 'folder'],
    ['s3://films/film/a.xml', 'file'],
    ['s3://films/film/a', undefined],
    // Denied, but listed: reading it is what fails.
    ['s3://films/film/sub/b.xml', 'file'],
  ])('with the least policy, %s is: %s', async (location, type) => {
    s3.relay.rule = leastPolicy;
    expect(await typeOf(location)).toBe(type);
  });

  test('one object needs no right to list', async () => {
    s3.relay.rule = ({ kind }) => (kind === 'list' ? ACCESS_DENIED : undefined);
    expect(await typeOf('s3://films/film.txt')).toBe('file');
    await expect(typeOf('s3://films/film')).rejects.toThrow('allow s3:ListBucket');
  });

  test('a HEAD that is throttled with status 400 is asked again, with no right to list', async () => {
    const expected = await connect().stat('s3://films/film.txt');
    const throttle = firstFew(5, THROTTLED);
    s3.relay.rule = (request) => (request.kind === 'list' ? ACCESS_DENIED : throttle(request));
    expect(await connect().stat('s3://films/film.txt')).toEqual(expected);
  });

  test('what can be neither listed nor looked at is not called absent', async () => {
    s3.relay.rule = ({ query }) => (query.get('prefix') === 'film.txt/' ? undefined : ACCESS_DENIED);
    const message = expect.stringContaining('either nothing is there, or access is denied');
    expect(await connect().stat('s3://films/film.txt')).toEqual({ type: 'unreadable', message });
  });
});

describe.each(['stat', 'list'] as const)('%s ends the run with one line', (method) => {
  async function expectRefusal(location: string, words: RegExp, treatment?: Treatment) {
    s3.relay.rule = () => treatment;
    const error = await failureOf(connect({}, impatientWith(treatment))[method](location));
    expect(error.name).toBe('ReelcheckError');
    expect(error.message).toMatch(words);
    expect(error.message).not.toContain('\n');
  }

  test('for no such bucket', () => expectRefusal('s3://nowhere/film', /no bucket named nowhere at http:\/\/127/));

  test.each(['s3://', 's3:///film', 's3://a b/film', 's3://../film'])('for the location %s', async (location) => {
    await expectRefusal(location, /An S3 location is s3:\/\/bucket\/prefix/);
    expect(s3.relay.requests).toEqual([]);
  });

  test.each([
    [ACCESS_DENIED, /access is denied \(403 AccessDenied\); allow s3:ListBucket/],
    [SLOW_DOWN, /after \d+ tr\w+, the store is throttling requests/],
    [{ hang: true }, /stalled/],
    [{ reset: true }, /the connection was cut \(ECONNRESET\)/],
    [{ answer: { status: 403, code: 'InvalidAccessKeyId' } }, /does not accept the credentials/],
    [{ answer: { status: 400, code: 'ExpiredToken' } }, /credentials have expired/],
    [{ answer: { status: 403, code: 'RequestTimeTooSkewed' } }, /clock/],
    [{ answer: { status: 200, body: '<html><body>Welcome</body></html>' } }, /does not answer as S3 does/],
    [{ answer: { status: 200, body: 'Welcome' } }, /does not answer as S3 does/],
    [{ answer: { status: 404, body: 'Not found' } }, /refused the request \(404.*check the endpoint/],
  ])('for %j', async (treatment, words) => {
    await expectRefusal('s3://films/film', words, treatment);
  });

  test.each(['HTTPS_PROXY', 'http_proxy'])('which names %s, but not its value', async (variable) => {
    for (const name of ['https_proxy', 'http_proxy', 'all_proxy'])
      setEnvironment({ [name]: '', [name.toUpperCase()]: '' });
    await expectRefusal('s3://films/film', /^(?!.*proxy).*was cut/i, { reset: true });
    setEnvironment({ [variable]: 'http://me:hush@127.0.0.1:9' });
    const hint = `; [^(]*\\(${variable} is set, but reelcheck does not use a proxy\\)\\.$`;
    await expectRefusal('s3://films/film', new RegExp(`stalled${hint}`, 'i'), { hang: true });
    await expectRefusal('s3://films/film', new RegExp(`ECONNRESET\\)${hint}`, 'i'), { reset: true });
    await expectRefusal('s3://films/film', /^(?!.*proxy).*denied/i, ACCESS_DENIED);
    await s3.relay.close();
    await expectRefusal('s3://films/film', new RegExp(`^(?!.*hush).*cannot be reached \\(\\w+\\)${hint}`, 'i'));
  });

  test('for an endpoint where nothing listens', async () => {
    await s3.relay.close();
    await expectRefusal('s3://films/film', /127.0.0.1:\d+ cannot be reached \(ECONNREFUSED\)/);
  });
});
