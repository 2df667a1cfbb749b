import { expect, test } from 'vitest';
import { fingerprint, inspect, verify } from '../../src/index.js';
import { buildDcp, Folder } from '../support/builder/vitest.js';

const verdictsIn = ({ packages }) =>
  packages[0].compositions.toSorted((a, b) => a.title.length - b.title.length).map(({ verdict }) => verdict);
const verdictsOf = async ({ dir }, options = {}) => verdictsIn(await verify(dir, options));
const damage = (dcp, file) => dcp.flip(file, dcp.frame(file, 3).valueOffset + 900);
const pair = (options = {}) => buildDcp({ compositions: 2, ...options });

test.each([
  ['nothing', (dcp) => dcp, ['pass', 'pass']],
  ['the sound of one', (dcp) => damage(dcp, 'sound2_r1.mxf'), ['pass', 'fail']],
  ['a lost file of one', (dcp) => dcp.delete('sound_r1.mxf'), ['fail', 'pass']],
  ['the picture of both', (dcp) => damage(dcp, 'picture_r1.mxf'), ['fail', 'fail']],
  [
    'what one says of the picture of both',
    (dcp) => dcp.edit('cpl2.xml', '<IntrinsicDuration>24', '<IntrinsicDuration>25').reseal(),
    ['pass', 'fail'],
  ],
  ['the asset map', (dcp) => dcp.delete('ASSETMAP.xml'), ['fail', 'fail']],
  ['the packing list', (dcp) => dcp.delete('pkl.xml'), ['fail', 'fail']],
])('a fault in %s', async (_, change, expected) => {
  expect(await verdictsOf(change(pair()))).toEqual(expected);
});

test("a packing list's fault counts only for what it lists", async () => {
  const dcp = pair({ separatePackingLists: true }).edit('pkl2.xml', /<IssueDate>[^<]*/, '<IssueDate>soon');
  expect(await verdictsOf(dcp.reseal())).toEqual(['fail', 'fail']);
  dcp.edit('pkl2.xml', new RegExp(`<Asset>\\s*<Id>${dcp.id('picture_r1.mxf')}[^]*?</Asset>`));
  expect(await verdictsOf(dcp.reseal())).toEqual(['pass', 'fail']);
});

test('the font of loose subtitles is needed', async () => {
  const dcp = buildDcp({ standard: 'interop', subtitles: true }).flip('subtitle_r1/font.ttf', 99);
  expect(await verdictsOf(dcp)).toEqual(['fail']);
});

test('--strict and --ignore apply, but a file that was not read never passes', async () => {
  expect(await verdictsOf(pair().write('stray', 'x'), { strict: true })).toEqual(['fail', 'fail']);
  expect(await verdictsOf(damage(pair(), 'sound_r1.mxf'), { ignore: 'file.hash' })).toEqual(['pass', 'pass']);
  expect(await verdictsOf(pair().delete('sound_r1.mxf'), { ignore: 'file.missing' })).toEqual(['incomplete', 'pass']);
});

test('each composition of a version file depends on the original', async () => {
  const original = buildDcp();
  const version = pair({ versionOf: original });
  expect(await verdictsOf(version)).toEqual(['incomplete', 'incomplete']);
  expect(await verdictsOf(version, { ignore: 'cpl.*' })).toEqual(['incomplete', 'incomplete']);
  expect(await verdictsOf(version, { ov: original.dir })).toEqual(['pass', 'pass']);
  expect(await verdictsOf(version, { ov: buildDcp({ seed: 2 }).dir })).toEqual(['fail', 'fail']);
  expect(await verdictsOf(version, { ov: damage(original.copy(), 'picture_r1.mxf').dir })).toEqual(['fail', 'fail']);
});

test('a fingerprint says how to show a version file, but not that its original is whole', async () => {
  const [original, output] = [buildDcp(), new Folder().path('ov.fingerprint')];
  await fingerprint(original.dir, { output });
  const report = await verify(buildDcp({ versionOf: original }).dir, { ov: output });
  expect(report.verdict).toBe('pass');
  expect(report.packages[0].compositions).toMatchObject([{ verdict: 'incomplete', screening: { resolution: '2K' } }]);
});

test('a KDM for another film leaves every encrypted composition unchecked', async () => {
  const keys = buildDcp({ encrypted: true, seed: 2 }).kdmFiles();
  expect(await verdictsOf(pair({ encrypted: true }), keys)).toEqual(['incomplete', 'incomplete']);
});

test('inspect can see a fault, but passes nothing', async () => {
  expect(verdictsIn(await inspect(pair().delete('sound_r1.mxf').dir))).toEqual(['fail', 'incomplete']);
});
