import { readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { DiffReport } from '../../src/api/diff.js';
import { ReelcheckError } from '../../src/base/errors.js';
import { diff } from '../../src/index.js';
import { buildDcp, buildImf, Folder, tempDir } from '../support/builder/vitest.js';
import { diffAfter, fingerprintOf, PICTURE, removeFrames, SOUND, summary } from '../support/diff.js';
import { startS3Server } from '../support/s3/server.js';

const options = { reels: 2, sound: { channels: 2, mca: false } };
const good = buildDcp(options);
const files = ({ differences }: DiffReport) => differences.map(({ cause, a, b }) => `${cause} ${a} ${b}`);

describe('pairing', () => {
  test('a copy is identical, with every file measured', async () => {
    const report = await diffAfter(good, (copy) => copy.write('.DS_Store', 'litter'));
    expect(report).toMatchObject({ identical: true, verdict: 'pass', differences: [], unread: [] });
    expect(report.files).toHaveLength(8);
    for (const { a, b, identical } of report.files) {
      expect([a?.hash, b?.hash, identical]).toEqual([good.hash(a?.path ?? ''), a?.hash, true]);
    }
  });

  test('a renamed file is one difference, whether or not the asset map follows it', async () => {
    const expected = [`renamed ${SOUND} audio/1.mxf`];
    const copy = good.copy().rename(SOUND, 'audio/1.mxf');
    expect(files(await diff(good.dir, copy.dir))).toEqual(expected);
    expect(files(await diff(good.dir, copy.edit('ASSETMAP.xml', SOUND, 'audio/1.mxf').dir))).toEqual(expected);
  });

  test('a file that was renamed and damaged is found by the Id inside it', async () => {
    const offset = good.frame(SOUND, 3).end - 1;
    const report = await diffAfter(good, (copy) => copy.flip(SOUND, offset).rename(SOUND, 'x.mxf'));
    expect(summary(report)).toEqual(['renamed', 'bit-flip 3']);
  });

  test('files whose names were exchanged are only renamed', async () => {
    const other = 'picture_r2.mxf';
    const report = await diffAfter(good, (copy) =>
      copy.write(PICTURE, good.read(other)).write(other, good.read(PICTURE)),
    );
    expect(files(report)).toEqual([`renamed ${PICTURE} ${other}`, `renamed ${other} ${PICTURE}`]);
    expect(report.differences[0].matchesPackingList).toEqual({ a: true, b: false });
  });

  test('files of one side, listed or not', async () => {
    const report = await diffAfter(good, (copy) => copy.delete(SOUND).write('notes.txt', 'hello'));
    expect(files(report)).toEqual([`only-in-a ${SOUND} null`, 'only-in-b null notes.txt']);
    expect(report.differences[0]).toMatchObject({
      assetId: good.id(SOUND),
      explanation: expect.stringMatching(/B lists it/),
    });
  });

  test('a copy without its asset map is compared all the same', async () => {
    expect(files(await diffAfter(good, (copy) => copy.delete('ASSETMAP.xml')))).toEqual([
      'only-in-a ASSETMAP.xml null',
    ]);
  });

  test.each([
    ['DCP', (more: object) => buildDcp({ ...options, ...more })],
    ['IMF package', (more: object) => buildImf({ segments: 2, ...more })],
  ])('a %s made again with new Ids is paired by essence, then by place', async (_, build) => {
    const [first, again] = [build({}), build({ idSeed: 'again' })];
    again
      .flip(PICTURE, again.frame(PICTURE, 5).end - 9)
      .rename(PICTURE, 'new.mxf')
      .edit('ASSETMAP.xml', PICTURE, 'new.mxf');
    for (const [a, cause] of [
      [first.dir, 'bit-flip'],
      [await fingerprintOf(first.dir), 'changed'],
    ]) {
      expect(files(await diff(a, again.dir))).toEqual([
        'xml-values ASSETMAP.xml ASSETMAP.xml',
        'xml-values cpl.xml cpl.xml',
        ...['renamed', cause, 'wrapping'].map((each) => `${each} ${PICTURE} new.mxf`),
        'wrapping picture_r2.mxf picture_r2.mxf',
        'xml-values pkl.xml pkl.xml',
        `wrapping ${SOUND} ${SOUND}`,
        'wrapping sound_r2.mxf sound_r2.mxf',
      ]);
    }
  });

  test('one file is held against its counterpart in a package or a fingerprint', async () => {
    const lone = new Folder()
      .write('x.mxf', good.read(SOUND))
      .flip('x.mxf', good.frame(SOUND, 4).end - 1)
      .path('x.mxf');
    for (const a of [good.dir, await fingerprintOf(good.dir)]) {
      expect((await diff(a, lone)).differences).toMatchObject([
        { a: SOUND, editUnits: [[4, 4]], playback: [{ reel: 1 }], matchesPackingList: { a: true, b: false } },
      ]);
      expect((await diff(good.path('cpl.xml'), a)).identical).toBe(true);
    }
  });
});

describe('which side is right', () => {
  test('the bytes decide, and each copy is held against its own list', async () => {
    const report = await diffAfter(good, (copy) => copy.flip(SOUND, 70_000).reseal());
    expect(report.differences.find(({ a }) => a === SOUND)?.matchesPackingList).toEqual({ a: true, b: true });
  });

  test('with a hash other than SHA-1', async () => {
    const imf = buildImf({ hashAlgorithm: 'sha256' });
    const copy = imf.copy().flip(SOUND, 70_000);
    for (const b of [imf.dir, await fingerprintOf(imf.dir)]) {
      expect((await diff(copy.dir, b)).differences).toMatchObject([{ matchesPackingList: { a: false, b: true } }]);
    }
  });
});

describe('what cannot be read', () => {
  test.skipIf(process.platform === 'win32')('is neither a difference nor identical', async () => {
    const copy = good.copy().delete(SOUND);
    symlinkSync(copy.path(SOUND), copy.path(SOUND));
    const report = await diff(good.dir, copy.dir);
    expect(report).toMatchObject({ identical: false, verdict: 'incomplete', differences: [] });
    expect(report.unread).toMatchObject([{ side: 'b', file: SOUND, code: 'file.unreadable' }]);
    await expect(fingerprintOf(copy.dir)).rejects.toThrow(/No fingerprint was written: cannot read sound_r1.mxf/);
  });

  test('a file that changes during the run is put down to its side', async () => {
    const copy = good.copy();
    let changed = false;
    const onProgress = () => {
      if (!changed) copy.append(SOUND, 'more');
      changed = true;
    };
    const report = await diff(good.dir, copy.dir, { onProgress, jobs: 1 });
    expect(report).toMatchObject({ verdict: 'incomplete', differences: [], unread: [{ side: 'b', file: SOUND }] });
  });

  test('a side that is absent, holds no package or holds several is an error', async () => {
    const shelf = tempDir();
    for (const name of ['one', 'two']) good.copy(`${shelf}/${name}`);
    await expect(diff(good.dir, `${shelf}/three`)).rejects.toThrow(ReelcheckError);
    await expect(diff(tempDir(), good.dir)).rejects.toThrow(/No package/);
    await expect(diff(good.dir, shelf)).rejects.toThrow(/holds 2 packages/);
  });

  test('a signal stops the run', async () => {
    const controller = new AbortController();
    const run = diff(good.dir, good.dir, { signal: controller.signal, onProgress: () => controller.abort('enough') });
    await expect(run).rejects.toBe('enough');
  });
});

describe('packages large enough for threads', () => {
  const large = buildDcp({ frames: 40, picture: { frameSize: 1_000_000 }, sound: false });
  const copy = large.copy();
  removeFrames(copy.flip(PICTURE, large.frame(PICTURE, 3).end - 5000), PICTURE, 30);
  const expected = ['bit-flip 3', 'frames-removed 30'];

  test.each([1, 2])('give the same result with %i jobs', async (jobs) => {
    let last = { bytes: 0, totalBytes: 1 };
    const report = await diff(large.dir, copy.dir, {
      jobs,
      onProgress: (progress) => {
        last = progress;
      },
    });
    expect(summary(report)).toEqual(expected);
    const { a, b } = report.files.find((file) => file.a?.path === PICTURE) ?? {};
    expect([a?.hash, b?.hash]).toEqual([large.hash(PICTURE), copy.hash(PICTURE)]);
    expect(last.bytes).toBe(last.totalBytes);
  });

  test('and through a fingerprint', async () => {
    expect(summary(await diff(await fingerprintOf(large.dir), copy.dir))).toEqual(['changed 3', 'frames-removed 30']);
  });

  test('and with a side or a fingerprint in S3', async () => {
    const server = await startS3Server();
    try {
      const s3 = { endpointUrl: server.url, region: 'us-east-1' };
      const report = await diff(await server.upload(large.dir, 's3://lab/good'), copy.dir, { s3 });
      expect(summary(report)).toEqual(expected);
      expect(report.s3?.bytes).toBeGreaterThan(large.size(PICTURE));

      await server.put('s3://lab/good.fingerprint', readFileSync(await fingerprintOf(good.dir)));
      const bad = await server.upload(good.copy().zero(SOUND, good.frame(SOUND, 2).end - 99, 90).dir, 's3://lab/bad');
      expect(summary(await diff(good.dir, bad, { s3 }))).toEqual(['zeroed 2']);
      expect(summary(await diff('s3://lab/good.fingerprint', bad, { s3 }))).toEqual(['changed 2']);
    } finally {
      await server.close();
    }
  });
});
