import { beforeEach, describe, expect, test } from 'vitest';
import type { VerifyReport } from '../../../src/api/verify.js';
import { inspect, verify } from '../../../src/index.js';
import { type S3Tuning, TUNING } from '../../../src/storage/s3/context.js';
import {
  assetIn,
  type BuiltPackage,
  buildDcp,
  buildImf,
  codes,
  finding,
  seededNoise,
} from '../../support/builder/vitest.js';
import { eventually, failureOf, useS3 } from '../../support/s3/harness.js';
import { ACCESS_DENIED, SLOW_DOWN, type Treatment } from '../../support/s3/relay.js';

const DEFAULTS = { ...TUNING };
const tune = (changes: Partial<S3Tuning>) => Object.assign(TUNING, changes);
beforeEach(() => void tune({ ...DEFAULTS, partBytes: 256 * 1024, firstPauseMs: 1, maxPauseMs: 50 }));

const s3 = useS3();
const PICTURE = 'picture_r1.mxf';
let uploads = 0;

const upload = ({ dir }: BuiltPackage) => s3.server.upload(dir, `s3://films/${++uploads} film+é`);
const several = () => buildDcp({ picture: { frameSize: 60_000 } });
/** Enough for the picture to be scanned in a worker thread. */
const large = () => buildDcp({ frames: 48, picture: { frameSize: 750_000 } });
const flipped = (dcp: BuiltPackage) => dcp.flip(PICTURE, dcp.frame(PICTURE, 7).valueOffset + 900);

/** All of a report but where the packages are, and the traffic. */
function placeless(report: object) {
  return JSON.parse(
    JSON.stringify(report, (key, value) =>
      ['createdAt', 'location', 'package', 's3'].includes(key) ? undefined : value,
    ),
  );
}

function expectOnlyUnreadable(report: VerifyReport, file: string, words: RegExp) {
  expect(codes(report)).toEqual(['file.unreadable']);
  expect(finding(report, 'file.unreadable')).toMatchObject({ file, message: expect.stringMatching(words) });
  expect(report.verdict).toBe('incomplete');
}

test.each(['ASSETMAP.xml', 'cpl.xml'])('a package below a doubled slash is found from its %s', async (name) => {
  const prefix = `s3://films/doubled ${name}/`;
  await s3.server.upload(buildDcp().dir, prefix);
  const report = await verify(`${prefix}/${name}`);
  expect(codes(report)).toEqual([]);
  expect(report.packages[0]?.location).toBe(prefix);
});

describe('the report is the same as from disk', () => {
  test.each<[string, () => BuiltPackage, string | undefined]>([
    ['a good DCP', () => buildDcp({ reels: 2, aux: true, subtitles: true, signed: true }), undefined],
    ['an Interop DCP, with folders', () => buildDcp({ standard: 'interop', subtitles: true }), undefined],
    ['an IMF package', () => buildImf({ segments: 2 }), undefined],
    ['a flipped bit', () => flipped(several()), 'file.hash'],
    ['a flipped bit in a large file', () => flipped(large()), 'file.hash'],
    ['a truncated file', () => several().truncate(PICTURE, 700_000), 'mxf.truncated'],
    ['an empty file', () => buildDcp().truncate(PICTURE, 0), 'file.size'],
    ['a missing file', () => buildDcp().delete(PICTURE), 'file.missing'],
    ['a foreign file', () => buildDcp().write('notes/50% a+b é.txt', 'x'), 'file.foreign'],
    ['a name in the wrong case', () => buildDcp().rename(PICTURE, 'Picture_R1.MXF'), 'path.case'],
    ['no asset map', () => buildDcp().delete('ASSETMAP.xml'), 'assetmap.missing'],
    ['a false duration', () => buildDcp().rewrap('sound_r1.mxf', { declaredDuration: 23 }).reseal(), 'mxf.duration'],
  ])('for %s', async (_, build, code) => {
    const built = build();
    const location = await upload(built);
    const report = await verify(location);
    expect(codes(report)).toEqual(code ? expect.arrayContaining([code]) : []);
    expect(placeless(report)).toEqual(placeless(await verify(built.dir)));
    expect(report.packages[0]?.location).toBe(location);
    expect(placeless(await verify(location, { quick: true }))).toEqual(
      placeless(await verify(built.dir, { quick: true })),
    );
  });

  test.each(['', '/ASSETMAP.xml', '/cpl.xml', `/${PICTURE}`])('for inspect of the package%s', async (file) => {
    const dcp = buildDcp();
    const report = await inspect((await upload(dcp)) + file);
    expect(placeless(report)).toEqual(placeless(await inspect(dcp.dir + file)));
    expect(report.s3?.requests).toBe(s3.relay.requests.length);
  });

  test.each(['/', '/ASSETMAP.xml', '/cpl.xml'])('when the location ends in %s', async (end) => {
    const dcp = flipped(buildDcp({ compositions: 2 }));
    const report = await verify((await upload(dcp)) + end);
    expect(codes(report)).toContain('file.hash');
    expect(placeless(report)).toEqual(placeless(await verify(dcp.dir + end)));
  });

  test('for a prefix of over 1,000 keys, whose track files are on the second page', async () => {
    const dcp = flipped(buildDcp({ standard: 'interop' }));
    for (let i = 0; i < 1100; i++) dcp.write(`extras/${i}.txt`, 'x');
    dcp.rename('VOLINDEX', 'extras/volindex');
    const report = await verify(await upload(dcp));
    expect(s3.relay.requests.some(({ query }) => query.has('continuation-token'))).toBe(true);
    expect(codes(report, 'error')).toEqual(['file.hash']);
    expect(placeless(report)).toEqual(placeless(await verify(dcp.dir)));
  });
});

describe('locations', () => {
  test('a prefix does not take in its neighbour, but the bucket has both', async () => {
    await s3.server.upload(buildDcp().dir, 's3://shelf/film');
    await s3.server.put('s3://shelf/film/', '');
    await s3.server.upload(flipped(buildDcp({ seed: 2 })).dir, 's3://shelf/film old');
    const one = await verify('s3://shelf/film');
    expect([one.verdict, one.packages.length, codes(one)]).toEqual(['pass', 1, []]);
    expect((await verify('s3://shelf')).packages.map(({ location, verdict }) => [location, verdict])).toEqual([
      ['s3://shelf/film', 'pass'],
      ['s3://shelf/film old', 'fail'],
    ]);
  });

  test('a package may be at the top of a bucket', async () => {
    await s3.server.upload(buildDcp().dir, 's3://top');
    expect((await verify('s3://top')).verdict).toBe('pass');
    expect((await verify('s3://top/cpl.xml')).verdict).toBe('pass');
  });

  test('--ov mixes disk and S3', async () => {
    const original = buildDcp();
    const version = buildDcp({ versionOf: original });
    flipped(original);
    const expected = placeless(await verify(version.dir, { ov: [original.dir] }));
    expect(codes(expected)).toEqual(['file.hash']);
    const [versionInS3, originalInS3] = [await upload(version), await upload(original)];
    expect(placeless(await verify(version.dir, { ov: [originalInS3] }))).toEqual(expected);
    expect(placeless(await verify(versionInS3, { ov: [original.dir] }))).toEqual(expected);
    expect(placeless(await verify(versionInS3, { ov: [originalInS3] }))).toEqual(expected);
  });

  test('the least policy of the manual is enough', async () => {
    await s3.server.upload(buildDcp().dir, 's3://deliveries/films/film');
    s3.relay.rule = ({ key, query }) => ((query.get('prefix') ?? key).startsWith('films/') ? undefined : ACCESS_DENIED);
    for (const end of ['', '/film', '/film/cpl.xml']) {
      expect((await verify(`s3://deliveries/films${end}`)).verdict).toBe('pass');
    }
  });
});

describe('traffic', () => {
  test.each([
    [
      'two playlists that share files',
      () => buildDcp({ compositions: 2, separatePackingLists: true, subtitles: true }),
    ],
    ['Interop subtitles', () => buildDcp({ standard: 'interop', subtitles: true })],
    ['a large file', large],
  ])('each byte is fetched once, and counted, for %s', async (_, build) => {
    const dcp = build();
    const report = await verify(await upload(dcp));
    for (const { file, size } of dcp.assets) expect([file, s3.relay.bytes(`/${file}`)]).toEqual([file, size]);
    expect(s3.relay.bytes(dcp.assetMap)).toBe(dcp.size(dcp.assetMap));
    expect(report.s3).toEqual({ requests: s3.relay.requests.length, bytes: s3.relay.bytes() });
  });

  test.each([
    ['DCP', () => buildDcp({ frames: 2000, picture: { frameSize: 4000 } })],
    ['IMF', () => buildImf({ frames: 2000, picture: { frameSize: 4000 } })],
  ])('--quick takes under 256 KiB beyond the index of each %s track file', async (_, build) => {
    const built = build();
    const report = await verify(await upload(built), { quick: true });
    expect(report.verdict).toBe('pass');
    for (const { file } of built.assets.filter(({ track }) => track)) {
      const index = built.indexSegments(file).reduce((sum, { offset, end }) => sum + end - offset, 0);
      expect(built.size(file)).toBeGreaterThan(5_000_000);
      expect(s3.relay.bytes(file)).toBeGreaterThan(0);
      expect(s3.relay.bytes(file) - index).toBeLessThan(256 * 1024);
      expect(s3.relay.requests.filter(({ key }) => key.endsWith(file)).length).toBeLessThanOrEqual(10);
    }
  });

  test('a run on disk reports none', async () => {
    expect((await verify(buildDcp().dir)).s3).toBeUndefined();
  });
});

describe('through a bad connection', () => {
  const TROUBLES: Treatment[] = [
    SLOW_DOWN,
    { answer: { status: 500, code: 'InternalError' } },
    { reset: true },
    { cutAfter: 300 },
    { cutAfter: 100_000 },
    { endAfter: 2000 },
    { stallAfter: 5000 },
    { bytesPerSecond: 2_000_000, latencyMs: 20 },
  ];

  test.each([1, 2, 3, 4])('the report is still the right one (seed %i)', async (seed) => {
    const dcp = seed % 2 ? several() : flipped(several());
    const location = await upload(dcp);
    tune({ stallMs: 500 });
    const dice = seededNoise(`troubles ${seed}`)(0, 1000);
    // Every other request meets trouble, so none meets it for ever.
    s3.relay.rule = () => {
      const count = s3.relay.requests.length;
      return count % 2 ? TROUBLES[(dice[count] ?? 0) % TROUBLES.length] : undefined;
    };
    expect(placeless(await verify(location))).toEqual(placeless(await verify(dcp.dir)));
  });

  test('a store that ignores Range gives the right report', async () => {
    const dcp = flipped(large());
    const location = await upload(dcp);
    s3.relay.rule = () => ({ requestHeaders: { range: undefined } });
    expect(placeless(await verify(location))).toEqual(placeless(await verify(dcp.dir)));
  });

  test.each<[string, Treatment, RegExp]>([
    ['throttled', SLOW_DOWN, /throttling.*try again later/],
    ['stalled', { stallAfter: 0 }, /stalled/],
    ['cut', { cutAfter: 0 }, /was cut/],
    ['served from the wrong place', { requestHeaders: { range: 'bytes=0-9' } }, /wrong range/],
  ])('a file whose second half is always %s is unreadable, not damaged', async (_, treatment, words) => {
    const dcp = several();
    const location = await upload(dcp);
    tune(treatment.stallAfter === 0 ? { stallMs: 1000, retryBudgetMs: 2000 } : { retryBudgetMs: 300 });
    s3.relay.rule = ({ key, start }) => (key.endsWith(PICTURE) && start > 700_000 ? treatment : undefined);
    const report = await verify(location);
    expectOnlyUnreadable(report, PICTURE, words);
    expect(assetIn(report, PICTURE).hash).toBeNull();
    expect(assetIn(report, 'sound_r1.mxf').hash).toBe(dcp.hash('sound_r1.mxf'));
  });

  test('a gap in the network costs no package, and the user is told', async () => {
    for (const seed of [1, 2, 3, 4, 5, 6]) await s3.server.upload(buildDcp({ seed }).dir, `s3://gap/film${seed}`);
    tune({ retryBudgetMs: 500 });
    const notices: string[] = [];
    let gets = 0;
    s3.relay.rule = ({ kind }) => (kind === 'get' && ++gets > 20 && notices.length === 0 ? { reset: true } : undefined);
    const report = await verify('s3://gap', {
      onProgress: ({ notice, totalPackages }) =>
        void (notice && notices.push(totalPackages === 6 ? notice : 'no counts')),
    });
    expect(report.packages.map(({ verdict }) => verdict)).toEqual(Array(6).fill('pass'));
    expect(notices).toEqual([expect.stringMatching(/^s3:..gap cannot be read: .*cut/), 's3://gap can be read again.']);
  });
});

describe('an object that cannot be read', () => {
  const ARCHIVED = { answer: { status: 403, code: 'InvalidObjectState', details: { StorageClass: 'GLACIER' } } };

  describe.each([PICTURE, 'cpl.xml', 'pkl.xml', 'ASSETMAP.xml'])('%s', (file) => {
    test.each<[string, Treatment, RegExp, boolean]>([
      ['archived', ARCHIVED, /archive storage class \(GLACIER\); restore it/, false],
      ['denied', ACCESS_DENIED, /access is denied.*allow s3:GetObject/, false],
      ['denied, with --quick', ACCESS_DENIED, /access is denied/, true],
    ])('%s', async (_, treatment, words, quick) => {
      const location = await upload(buildDcp());
      s3.relay.rule = ({ kind, key }) => (kind === 'get' && key.endsWith(file) ? treatment : undefined);
      expectOnlyUnreadable(await verify(location, { quick }), file, words);
    });
  });

  test.each([
    ['the main thread', several],
    ['a worker thread', large],
  ])('replaced while %s reads it', async (_, build) => {
    const dcp = build();
    const location = await upload(dcp);
    let replaced: Promise<void> | undefined;
    s3.relay.rule = async ({ key, start }) => {
      if (!key.endsWith(PICTURE) || start < dcp.size(PICTURE) / 2) return undefined;
      replaced ??= s3.server.put(`${location}/${PICTURE}`, 'another cut');
      await replaced;
    };
    expectOnlyUnreadable(await verify(location), PICTURE, /replaced during the run/);
  });

  test('does not hide damage in another', async () => {
    const location = await upload(flipped(buildDcp()));
    s3.relay.rule = ({ key }) => (key.endsWith('sound_r1.mxf') ? ACCESS_DENIED : undefined);
    const report = await verify(location);
    expect([report.verdict, codes(report)]).toEqual(['fail', ['file.hash', 'file.unreadable']]);
  });
});

test.each([
  ['the main thread', several],
  ['a worker thread', large],
])('the signal stops every request while %s reads', async (_, build) => {
  const location = await upload(build());
  s3.relay.rule = ({ key }) => (key.endsWith(PICTURE) ? { hang: true } : undefined);
  const controller = new AbortController();
  const failure = failureOf(verify(location, { signal: controller.signal }));
  await eventually(() => expect(s3.relay.active).toBeGreaterThan(4));
  const reason = new Error('enough');
  controller.abort(reason);
  expect(await failure).toBe(reason);
  await eventually(() => expect(s3.relay.active).toBe(0));
});
