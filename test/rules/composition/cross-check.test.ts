import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../../src/index.js';
import { assetIn, buildDcp, buildImf, codes, finding, findings, makeKey } from '../../support/builder/vitest.js';

const OTHER_ID = 'urn:uuid:0b5e7a1c-52c3-4f0e-9d6b-7c1f3a9e2d44';
const set = (built, asset, field, value) =>
  built
    .edit('cpl.xml', new RegExp(`(<(?:\\w+:)?${asset}[ >].*?<(?:\\w+:)?${field}>)[^<]*`, 's'), `$1${value}`)
    .reseal();

describe.each([false, true])('a playlist that disagrees with its file (quick: %s)', (quick) => {
  test.each([
    ['MainPicture', 'IntrinsicDuration', 25, 'cpl.intrinsic-duration', 25, 24],
    ['MainSound', 'IntrinsicDuration', 30, 'cpl.intrinsic-duration', 30, 24],
    ['MainSubtitle', 'IntrinsicDuration', 25, 'cpl.intrinsic-duration', 25, 24],
    ['AuxData', 'EditRate', '25 1', 'cpl.edit-rate', '25/1', '24/1'],
    ['MainPicture', 'FrameRate', '48 1', 'cpl.frame-rate', '48/1', '24/1'],
    ['AuxData', 'EntryPoint', 1, 'cpl.play-range', 24, 25],
    ['AuxData', 'EntryPoint', -1, 'cpl.play-range', 24, 23],
  ])('%s %s %s', async (asset, field, value, code, expected, actual) => {
    const dcp = set(buildDcp({ aux: true, subtitles: true }), asset, field, value);
    const report = await verify(dcp.dir, { quick });
    expect(codes(report, 'error')).toEqual([code]);
    const found = finding(report, code);
    expect(found).toMatchObject({ file: 'cpl.xml', expected, actual });
    expect(dcp.text('cpl.xml').split('\n')[found.line - 1]).toContain(code === 'cpl.play-range' ? 'Duration' : field);
    expect(found.message.includes('made in mastering')).toBe(!quick && code !== 'cpl.play-range');
  });

  test.each([
    ['another key', () => set(buildDcp({ encrypted: true }), 'MainSound', 'KeyId', OTHER_ID)],
    [
      'no key for an encrypted file',
      () =>
        buildDcp()
          .rewrap('sound_r1.mxf', { key: makeKey(1, 'MDAK') })
          .reseal(),
    ],
    ['a key for a plain file', () => buildDcp({ encrypted: true }).rewrap('sound_r1.mxf', { key: undefined }).reseal()],
  ])('%s', async (_, build) => {
    expect(codes(await verify(build().dir, { quick }), 'error')).toEqual(['cpl.key-id']);
  });
});

test.each([
  [{ aux: true }, 'DataEssenceCoding'],
  [{ atmos: true }, 'DataType'],
])('the coding of %j, in which the registry version does not count', async (options, field) => {
  const dcp = buildDcp(options)
    .edit('cpl.xml', /(ul:060e2b34\.040101)../, '$10f')
    .reseal();
  expect(codes(await verify(dcp.dir))).toEqual([]);
  set(dcp, 'AuxData', field, 'urn:smpte:ul:060e2b34.04010105.0e0b0909.01000000');
  expect(codes(await verify(dcp.dir))).toEqual(['cpl.data-essence-coding']);
});

test.each([
  [{}, 'picture_r1.mxf', 'stereo'],
  [{ stereo: true }, 'picture_r1.mxf', 'picture'],
  [{}, 'sound_r1.mxf', 'aux'],
  [{ aux: true }, 'aux_r1.mxf', 'atmos'],
])('%j whose %s holds %s', async (options, file, kind) => {
  expect(codes(await verify(buildDcp(options).rewrap(file, { kind }).reseal().dir), 'error')).toEqual([
    'cpl.essence-kind',
  ]);
});

test('a wrong header is one fault, whichever side the playlist is on', async () => {
  const dcp = buildDcp().rewrap('sound_r1.mxf', { declaredDuration: 25 }).reseal();
  expect(codes(await verify(dcp.dir))).toEqual(['mxf.duration']);
  expect(codes(await verify(set(dcp, 'MainSound', 'IntrinsicDuration', 25).dir))).toEqual(['mxf.duration']);
});

test('the wrong file is reported as that, and not for its duration', async () => {
  const dcp = buildDcp({ frames: [24, 30] });
  dcp.rewrap('sound_r1.mxf', { id: dcp.id('sound_r2.mxf'), frames: 30 });
  expect(codes(await verify(dcp.dir))).toEqual(['file.identity', 'file.size']);
  expect(codes(await verify(dcp.reseal().dir))).toEqual(['file.identity']);
});

test('IMF sound counts in samples, and a claim made many times is reported once', async () => {
  const imp = buildImf({ editRate: [24, 1], resources: 20 })
    .edit('cpl.xml', /<IntrinsicDuration>48000</g, '<IntrinsicDuration>48001<')
    .reseal();
  expect(finding(await verify(imp.dir), 'cpl.intrinsic-duration')).toMatchObject({
    actual: 48_000,
    reference: 'ST 2067-3 6.11.4',
    message: expect.stringContaining('samples'),
  });
});

describe.each([
  ['a version file', () => buildDcp(), (original) => buildDcp({ versionOf: original, seed: 2 })],
  ['a supplemental package', () => buildImf(), (original) => buildImf({ supplementalOf: original, seed: 2 })],
])('%s', (_, buildOriginal, buildVersion) => {
  const original = buildOriginal();
  const version = buildVersion(original);

  test('alone, says what it could not check', async () => {
    const report = await verify(version.dir);
    expect([report.verdict, ...codes(report)]).toEqual(['pass', 'cpl.external-asset']);
    expect(report.packages[0].coverage).toMatchObject({ external: 1, borrowed: 0 });
  });

  test('has what it borrows verified, and nothing else of the original', async () => {
    const ov = original.copy().delete('sound_r1.mxf');
    const report = await verify(version.dir, { ov: [ov.dir] });
    expect(codes(report)).toEqual([]);
    expect(assetIn(report, 'picture_r1.mxf')).toMatchObject({ package: ov.dir, hash: ov.hash('picture_r1.mxf') });
    ov.flip('picture_r1.mxf', ov.frame('picture_r1.mxf', 2).end - 50);
    expect(finding(await verify(version.dir, { ov: [ov.dir] }), 'file.hash')).toMatchObject({
      file: 'picture_r1.mxf',
      package: ov.dir,
    });
    expect(codes(await verify(version.dir, { ov: [ov.delete('picture_r1.mxf').dir] }))).toEqual(['file.missing']);
  });

  test('fails with another original', async () => {
    expect(codes(await verify(version.dir, { ov: [buildDcp({ seed: 3 }).dir] }))).toEqual(['cpl.unresolved-asset']);
  });
});

test('inspect describes a composition, and does not judge it', async () => {
  const dcp = buildDcp({ frames: [48, 36], entryPoint: 6, markers: true, encrypted: true }).delete('sound_r2.mxf');
  const report = await inspect(dcp.path('cpl.xml'));
  const [composition] = report.packages[0].compositions;
  expect(findings(report)).toEqual([]);
  expect(composition).toMatchObject({
    duration: 72,
    runningTime: '00:00:03:00',
    reels: [{ length: 42 }, { position: 42, timecode: '00:00:01:18' }],
  });
  expect(composition.keyIds.sort()).toEqual(dcp.keys.map(({ id }) => id).sort());
  expect(composition.markers.at(-1)).toMatchObject({ label: 'LFOC', reel: 2, timecode: '00:00:02:23' });
  expect(assetIn(report, 'picture_r1.mxf').track).toMatchObject({ essence: 'picture', duration: 48 });
});
