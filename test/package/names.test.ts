// Files that are there, but under the wrong name.
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { concludeVerify } from '../../src/report/verdict.js';
import { buildDcp, codes, finding, findings } from '../support/builder/vitest.js';

const interop = buildDcp({ standard: 'interop', subtitles: true, reels: 2 });
const renames = (report) => Object.fromEntries(findings(report, 'file.missing').map((it) => [it.file, it.actual]));

describe('an asset map', () => {
  test.each(['ASSETMAP.txt', 'ASSETMAP.xml.txt', 'ASSETMAP (1)', 'ASSETMAP.bak', 'Asset Map.json', 'index.txt', 'map'])(
    'named %s fails, with the name that it needs',
    async (name) => {
      const report = await verify(interop.copy().rename('ASSETMAP', name).dir);
      expect(codes(report)).toEqual(['assetmap.missing']);
      expect(finding(report, 'assetmap.missing')).toMatchObject({ expected: 'ASSETMAP', actual: name });
    },
  );

  test('with a spare copy beside it passes', async () => {
    const report = await verify(interop.copy().write('ASSETMAP.txt', interop.read('ASSETMAP')).dir);
    expect(codes(report)).toEqual(['file.foreign']);
  });
});

describe('a renamed file', () => {
  test.each([
    ['picture_r1.mxf', 'picture_r1-002.mxf', 'Id'],
    ['sound_r2.mxf', 'audio/2.bin', 'Id'],
    ['cpl.xml', 'cpl.xml.txt', 'Id'],
    ['pkl.xml', 'pkl (1).xml', 'Id'],
    ['subtitle_r1/subtitle.xml', 'subtitle_r1/Copy of subtitle.xml', 'Id'],
    ['subtitle_r1/font.ttf', 'subtitle_r1/font(1).ttf', 'hash'],
    ['subtitle_r2/image.png', 'image', 'hash'],
  ])('%s is found at %s, by its %s', async (file, actual, by) => {
    const report = await verify(interop.copy().rename(file, actual).dir, { quick: true });
    expect(codes(report)).toEqual(['file.missing']);
    expect(finding(report, 'file.missing')).toMatchObject({
      file,
      actual,
      message: expect.stringContaining(`has its ${by}: rename`),
    });
    expect(concludeVerify(report).text).toContain('Rename 1 file.');
  });

  test('is found although every other file is renamed too', async () => {
    const copy = interop.copy();
    const expected = Object.fromEntries(copy.assets.map(({ file }) => [file, file.replace('.', '-002.')]));
    for (const [file, actual] of Object.entries(expected)) copy.rename(file, actual);
    const report = await verify(copy.dir);
    expect(renames(report)).toEqual(expected);
    expect(new Set(codes(report))).toEqual(new Set(['file.missing']));
  });

  test('is the copy in its own folder, where two are the same', async () => {
    const copy = interop.copy().write('subtitle_r2/font.ttf', interop.read('subtitle_r1/font.ttf')).reseal();
    copy.rename('subtitle_r1/font.ttf', 'z/font.ttf').rename('subtitle_r2/font.ttf', 'subtitle_r2/a.ttf');
    expect(renames(await verify(copy.dir))).toEqual({
      'subtitle_r1/font.ttf': 'z/font.ttf',
      'subtitle_r2/font.ttf': 'subtitle_r2/a.ttf',
    });
  });

  test('is known by its size where nothing gives its hash', async () => {
    const copy = interop
      .copy()
      .edit('pkl.xml', /<Hash>.*/g, '')
      .reseal()
      .rename('subtitle_r1/font.ttf', 'font');
    expect(finding(await verify(copy.dir), 'file.missing').message).toContain('font has its size');
  });

  test.each([
    ['a part of it', 'picture_r1.mxf', () => interop.read('picture_r1.mxf').subarray(0, 20_000)],
    ['another track file of its size', 'sound_r1.mxf', () => interop.read('sound_r2.mxf')],
    [
      'another font of its size',
      'subtitle_r1/font.ttf',
      () => Buffer.from(interop.read('subtitle_r2/font.ttf')).fill(7, 200, 210),
    ],
  ])('is not %s', async (_, file, bytes) => {
    const report = await verify(interop.copy().delete(file).write('other', bytes()).dir);
    expect(codes(report)).toEqual(['file.foreign', 'file.missing']);
    expect(finding(report, 'file.missing').actual).toBeUndefined();
  });
});
