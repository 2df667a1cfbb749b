import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { renderVerifyCsv } from '../../src/report/csv.js';
import { buildDcp, tempDir } from '../support/builder/vitest.js';
import { ROOT, reelcheck } from '../support/command.js';

function parse(csv) {
  const split = (line) =>
    [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(
      ([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain,
    );
  const [names, ...rows] = csv.split('\r\n').slice(0, -1).map(split);
  for (const row of rows) expect(row).toHaveLength(names.length);
  return rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])));
}

const report = await verify(buildDcp().dir);

function withTitle(title) {
  const copy = structuredClone(report);
  copy.packages[0].compositions[0].title = title;
  return parse(renderVerifyCsv(copy))[0].title;
}

test('has a row for each composition, and one for a package that has none', async () => {
  const [dir, output] = [tempDir(), path.join(tempDir(), 'shelf.csv')];
  const pair = buildDcp({ dir: path.join(dir, 'a'), compositions: 2, subtitles: true }).delete('sound2_r1.mxf');
  buildDcp({ dir: path.join(dir, 'b'), seed: 2 }).delete('cpl.xml');
  expect((await reelcheck('verify', dir, '--output', output)).status).toBe(1);
  const shared = { location: pair.dir, packageVerdict: 'fail', errors: '1', codes: 'file.missing' };
  expect(parse(readFileSync(output, 'utf8'))).toMatchObject([
    { ...shared, id: pair.id('cpl.xml'), verdict: 'pass', aspect: 'flat', frameRate: '24', subtitles: 'en' },
    { ...shared, title: 'Test Card 2', verdict: 'fail', sound: '', runningTime: '0:00:01', encrypted: 'false' },
    { location: path.join(dir, 'b'), title: '', verdict: 'fail' },
  ]);
});

test('has a row for a place that could not be searched', () => {
  const findings = [{ code: 'file.unreadable', severity: 'warning', action: 'recheck', file: '/shelf/locked' }];
  const [, row] = parse(renderVerifyCsv({ ...report, findings }));
  expect(row).toMatchObject({ location: '/shelf/locked', verdict: 'incomplete', codes: 'file.unreadable' });
});

test.each([
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1', "'-1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  [' =1', "' =1"],
  ['＝1', "'＝1"],
  ['\t=1', '\\u0009=1'],
  ['a\r\n=1', 'a\\u000d\\u000a=1'],
  ['a;=1', "a;'=1"],
  ['a","=1', 'a","=1'],
  ['Amélie, "2-1"', 'Amélie, "2-1"'],
])('the title %j is the text %j', (title, cell) => {
  expect(withTitle(title)).toBe(cell);
});

test('the manual names every column', () => {
  const manual = readFileSync(path.join(ROOT, 'docs', 'formats.md'), 'utf8').split('## CSV')[1];
  expect(Object.keys(parse(renderVerifyCsv(report))[0]).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test('a lost playlist, an ignored finding and a lone track file all show', async () => {
  const rowsOf = async (location, options) => parse(renderVerifyCsv(await verify(location, options)));
  const dcp = buildDcp({ compositions: 2 }).delete('cpl.xml');
  expect((await rowsOf(dcp.dir)).map(({ verdict }) => verdict)).toEqual(['pass', 'fail']);
  expect((await rowsOf(dcp.dir, { ignore: 'file.missing' }))[0].ignored).toBe('1');
  expect(await rowsOf(buildDcp().path('sound_r1.mxf'))).toMatchObject([{ file: 'sound_r1.mxf' }]);
});
