import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildDcp, buildImf, buildTrack, Folder, finding, findings } from '../../support/builder/vitest.js';
import { json, ROOT, reelcheck, unwrapped } from '../../support/command.js';
import { judge, playable, text } from '../playable.js';

const venue = (rules) =>
  new Folder()
    .write('venue.json', typeof rules === 'string' || Buffer.isBuffer(rules) ? rules : JSON.stringify(rules))
    .path('venue.json');
const isValid = new Ajv().compile(JSON.parse(readFileSync(path.join(ROOT, 'schemas/venue.schema.json'), 'utf8')));
const inEnglish = (tag) => playable({ subtitles: text(undefined, [['>en<', `>${tag}<`]]) });
const [plain, odd] = [playable({ title: 'Plain' }), playable({ editRate: [24_000, 1001] })];

describe('a requirement', () => {
  test.each([
    ['standard', ['smpte'], ['interop', 'imf'], 'smpte'],
    ['editRate', ['25/1', 24], '24000/1001', '24/1'],
    ['resolution', '2K', ['4K'], '2K'],
    ['aspect', ['flat', 'scope'], ['scope'], 'flat'],
    ['sound', ['5.1', '7.1'], ['7.1'], '5.1'],
    ['stereoscopic', false, true, 'false'],
    ['encrypted', false, true, 'false'],
    ['versionFile', [false], true, 'false'],
    ['maxMinutes', 0.017, 0.016, 0.017],
    ['maxMbps', 0.6, 0.5, 0.595],
  ])('of %s is met by %j, and not by %j', async (name, good, bad, actual) => {
    expect(isValid({ require: { [name]: good } })).toBe(true);
    expect(await judge(plain, venue({ require: { [name]: good } }))).toEqual([]);
    const report = await verify(plain.dir, { spec: venue({ name: 'Shorts', require: { [name]: bad } }) });
    const expected = typeof bad === 'number' ? bad : [bad].flat().join(', ');
    expect(finding(report, 'spec.requirement')).toMatchObject({
      severity: 'error',
      file: 'cpl.xml',
      expected,
      actual: typeof actual === 'number' ? expect.closeTo(actual, 2) : actual,
    });
    expect([report.verdict, report.packages[0].compositions[0].verdict, report.specs]).toEqual([
      'fail',
      'fail',
      ['Shorts'],
    ]);
  });

  test.each([
    ['en', 'en-GB', true],
    ['zh', 'cmn-Hans', true],
    ['English', 'EN', true],
    ['pt-BR', 'pt', false],
    ['en', 'fr', false],
  ])('of subtitles in %s is met by %s: %s', async (wanted, tag, isMet) => {
    expect(await judge(inEnglish(tag), venue({ require: { subtitles: [wanted] } }))).toEqual(
      isMet ? [] : ['error spec.requirement'],
    );
  });

  test('is one finding for each that is not met, in IMF too', async () => {
    const spec = venue({ require: { standard: 'smpte', subtitles: 'en', encrypted: false } });
    expect(await judge(buildImf(), spec)).toEqual(['error spec.requirement', 'error spec.requirement']);
  });

  test('of exactly the running time is met', async () => {
    expect(await judge(playable({ frames: 72 }), venue({ require: { maxMinutes: 0.05 } }))).toEqual([]);
  });

  test.each([
    ['the bit rate, in a quick check', () => plain.dir, { maxMbps: 200 }, { quick: true }],
    [
      'the picture of a version file',
      () => buildDcp({ versionOf: plain }).dir,
      { resolution: '2K' },
      { ignore: 'cpl.*' },
    ],
    ['8 channels with no labels', () => buildDcp({ sound: { channels: 8, mca: false } }).dir, { sound: '7.1' }],
    ['encrypted subtitles', () => buildDcp({ subtitles: true, encrypted: true }).dir, { subtitles: 'en' }],
    ['a track file by itself', () => buildTrack().path, { resolution: '2K' }, { ignore: 'pkl.no-hash' }],
  ])('that cannot be judged cannot pass: %s', async (_, build, asked, options = {}) => {
    const spec = venue({ require: asked, severity: { 'spec.*': 'info' } });
    for (const more of [{}, { strict: true }, { ignore: ['spec.*', 'cpl.*'] }]) {
      const report = await verify(build(), { spec, ...options, ...more });
      expect([
        report.verdict,
        findings(report, 'spec.unchecked').filter(({ action }) => action === 'recheck').length,
      ]).toEqual(['incomplete', 1]);
    }
  });
});

describe('severities', () => {
  const foreign = playable().write('notes.txt', 'x');

  test('raise and lower a code, which wins over its family', async () => {
    expect(await judge(foreign, venue({ severity: { 'file.foreign': 'error' } }))).toEqual(['error file.foreign']);
    expect(await judge(foreign, venue({ severity: { 'file.foreign': 'info', 'file.*': 'error' } }))).toEqual([
      'info file.foreign',
    ]);
    expect(await judge(odd, venue({ extends: 'cinema', severity: { 'picture.rate': 'warning' } }))).toEqual([
      'warning picture.rate',
    ]);
  });

  test('of the stricter set win', async () => {
    const gentle = venue({ severity: { 'picture.*': 'info' } });
    expect(await judge(odd, [gentle])).toEqual(['info picture.rate']);
    expect(await judge(odd, [gentle, 'cinema'])).toEqual(['error picture.rate']);
    expect(await judge(odd, [venue({}), gentle])).toEqual(['warning picture.rate']);
  });

  test('switch on codes that are off, but not the rest of RDD 52', async () => {
    expect(await judge(plain, venue({ severity: { 'name.*': 'info' } }))).toEqual(['info name.form']);
    const twoBits = playable({ editRate: [30, 1], picture: { guardBits: 2 } });
    expect(await judge(twoBits, venue({ severity: { 'picture.*': 'error' } }))).toEqual([]);
    expect(await judge(twoBits, venue({ severity: { 'picture.guard-bits': 'warning' } }))).toEqual([
      'warning picture.guard-bits',
    ]);
  });

  test('cannot hide an error behind a cause that was lowered', async () => {
    const dcp = odd.copy();
    dcp.flip('picture_r1.mxf', dcp.frame('picture_r1.mxf', 3).valueOffset + 900);
    expect(await judge(dcp, venue({ extends: ['cinema'], severity: { 'file.hash': 'info' } }))).toEqual([
      'error picture.rate',
      'info file.hash',
    ]);
  });

  test('of cinema make an error of a form that servers may refuse', async () => {
    const dcp = playable({ picture: { openHeader: true } });
    expect([await judge(dcp, 'bv2.1'), await judge(dcp, 'cinema')]).toEqual([['warning mxf.form'], ['error mxf.form']]);
  });

  test('of a code that is off are not counted as ignored', async () => {
    const count = async (spec) => (await verify(plain.dir, { spec, ignore: 'name.*' })).ignored;
    expect([await count('cinema'), await count('isdcf')]).toEqual([0, 1]);
  });
});

test.each([
  [{ requires: {} }, /unknown member "requires". Did you mean "require"/],
  [{ require: { maxMinute: 3 } }, /Did you mean "maxMinutes"/],
  [{ require: { maxMinutes: '15' } }, /"require.maxMinutes" is "15", but it must be a number/],
  [{ require: { resolution: ['8K'] } }, /must be 2K or 4K/],
  [{ require: null }, /must be an object/],
  [{ extends: ['cinma'] }, /must be cinema, bv2.1, isdcf or imf/],
  [{ severity: { 'file.foreign': 'fatal' } }, /must be error, warning or info/],
  [{ version: 2 }, /reads version 1/],
  [[], /must be an object/],
])('%j is refused, by the schema too', async (rules, message) => {
  await expect(verify(plain.dir, { spec: venue(rules) })).rejects.toThrow(message);
  expect(isValid(rules)).toBe(false);
});

test.each([
  [{ require: { editRate: 23.976 } }, /"24000\/1001"/],
  [{ require: { sound: [] } }, /empty list/],
  [{ severity: { 'picture.rat': 'info' } }, /Did you mean picture.rate/],
  [{ severity: { 'file.unreadable': 'info' } }, /cannot be lowered/],
  [{ severity: { 'limit.*': 'info' } }, /cannot be lowered/],
  ['{\n"name": "A",\n}', /not JSON \(line 3\)/],
])('%j is refused', async (rules, message) => {
  await expect(verify(plain.dir, { spec: venue(rules) })).rejects.toThrow(message);
});

test('a file from Notepad is read', async () => {
  for (const encoding of ['utf8', 'utf16le'])
    expect((await verify(plain.dir, { spec: venue(Buffer.from('\ufeff{"name":"É"}', encoding)) })).specs).toEqual([
      'É',
    ]);
});

test('a file of version 1 still means what it meant', async () => {
  const spec = path.join(ROOT, 'test/fixtures/venue-v1.json');
  const report = await verify(plain.dir, { spec });
  expect(report.specs).toEqual(['cinema', 'Every member']);
  expect(await judge(plain, spec)).toEqual(['error spec.requirement', 'info name.form']);
  expect((await json('rules', '--spec', spec)).requirements).toHaveLength(11);
  for (const file of [spec, path.join(ROOT, 'samples/festival.json')])
    expect(isValid(JSON.parse(readFileSync(file, 'utf8')))).toBe(true);
});

describe('the command', () => {
  test('names the sets that it applied', async () => {
    expect((await json('verify', plain.dir)).specs).toEqual([]);
    const { status, stdout } = await reelcheck('verify', odd.dir, '--spec', 'cinema', '--spec', 'bv2.1');
    expect([status, unwrapped(stdout)]).toEqual([
      1,
      expect.stringMatching(/Rule sets cinema and bv2.1\..*Rule set cinema/),
    ]);
  });

  test.each([
    ['cinemas', 'Did you mean cinema?'],
    ['dolby', 'Give cinema, bv2.1, isdcf, imf or a JSON file'],
    ['absent.json', 'there is no such file'],
  ])('refuses --spec %s', async (name, message) => {
    for (const args of [['verify', plain.dir], ['rules']])
      expect(await reelcheck(...args, '--spec', name)).toMatchObject({
        status: 2,
        stdout: '',
        stderr: expect.stringContaining(message),
      });
  });

  test('does not write its report over the rules', async () => {
    const file = venue({});
    expect((await reelcheck('verify', plain.dir, '--spec', file, '--output', file)).status).toBe(2);
    expect(readFileSync(file, 'utf8')).toBe('{}');
  });

  test('lists what a set checks, at its severity', async () => {
    const listed = async (name) =>
      Object.fromEntries((await json('rules', '--spec', name)).rules.map(({ code, severity }) => [code, severity]));
    const [cinema, bv21, isdcf] = [await listed('cinema'), await listed('bv2.1'), await listed('isdcf')];
    expect(cinema).toMatchObject({ 'picture.rate': 'error', 'mxf.form': 'error', 'subtitle.glyph': 'warning' });
    expect(bv21).toMatchObject({ 'picture.guard-bits': 'error', 'caption.lines': 'error', 'subtitle.pace': 'warning' });
    expect([cinema['picture.guard-bits'], bv21['mxf.form'], bv21['name.form']]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(Object.keys(isdcf).map((code) => code.slice(0, 5))).toEqual(Array(8).fill('name.'));
  });
});

test('the page for festivals shows the sample as it is', () => {
  const [page, sample] = ['docs/festival.md', 'samples/festival.json'].map((file) =>
    readFileSync(path.join(ROOT, file), 'utf8'),
  );
  expect(page).toContain(sample);
});
