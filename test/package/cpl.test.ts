import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Composition } from '../../src/package/composition.js';
import { readDetails } from '../../src/package/cpl/details.js';
import { readComposition } from '../../src/package/cpl/index.js';
import { COMPOSITION_CHECKS } from '../../src/rules/index.js';
import type { Context } from '../../src/rules/rule.js';
import { CheckRunner } from '../../src/rules/runner.js';
import { toBuiltInSpec } from '../../src/rules/specs/spec.js';
import { descendants } from '../../src/xml/element.js';
import { parseXml } from '../../src/xml/parse.js';
import { append, dcp, imf, OTHER_ID, remove, set, swap, within } from '../rules/composition/cases.js';
import type { BuiltPackage } from '../support/builder/vitest.js';

async function read(build: () => BuiltPackage) {
  const { root } = await parseXml(build().read('cpl.xml'));
  if (!root) throw new Error('The playlist is malformed');
  return readComposition('cpl.xml', root);
}

const resources = ({ reels }: Composition) => reels.flatMap((reel) => reel.resources);
const details = (composition: Composition) =>
  Object.fromEntries(readDetails(composition).map(({ label, value }) => [label, value]));

/** The findings of the composition rules for a playlist whose files are not at hand. */
async function judge(composition: Composition) {
  const assets = new Map();
  const model = { compositions: [composition], packingLists: [], documents: [], failures: [], assets };
  const specs = [toBuiltInSpec('isdcf')];
  const context = {
    package: model,
    assets,
    results: new Map(),
    embedded: new Map(),
    externalUses: [],
    specs,
    now: new Date(),
  };
  const runner = new CheckRunner(true);
  for (const check of COMPOSITION_CHECKS) await runner.run(check, context as unknown as Context);
  return runner.finish().filter(({ isOptIn }) => !isOptIn);
}

const everything = {
  stereo: true,
  subtitles: true,
  captions: true,
  aux: true,
  atmos: true,
  markers: true,
  metadata: true,
};

test('assets are known by namespace and name', async () => {
  const foreign = `<x:MainSound xmlns:x="urn:example:x"><Id>${OTHER_ID}</Id></x:MainSound>`;
  const composition = await read(dcp(everything, append('AuxData', foreign)));
  expect(
    resources(composition).map(({ label, track, kind, trackFileId }) => [label, track, kind, Boolean(trackFileId)]),
  ).toEqual([
    ['Reel 1 markers', 'MainMarkers', 'markers', false],
    ['Reel 1 sound', 'MainSound', 'sound', true],
    ['Reel 1 subtitles', 'MainSubtitle', 'timed-text', true],
    ['Reel 1 picture', 'MainStereoscopicPicture', 'stereo-picture', true],
    ['Reel 1 closed captions', 'ClosedCaption', 'timed-text', true],
    ['Reel 1 Aux Data', 'AuxData', 'aux-data', true],
    ['Reel 1 MainSound', 'MainSound 2', 'unknown', true],
    ['Reel 1 immersive audio', 'AuxData 2', 'immersive-audio', true],
    ['Reel 1 metadata', 'CompositionMetadataAsset', 'metadata', false],
  ]);
});

test('reels follow one another, and markers count from their own reel', async () => {
  const composition = await read(dcp({ frames: [42, 30], entryPoint: 6, markers: true }, remove('Duration')));
  expect(composition.reels.map(({ start, duration }) => [start, duration])).toEqual([
    ['0/1', '3/2'],
    ['3/2', '1/1'],
  ]);
  expect(resources(composition).flatMap(({ markers }) => markers.map(({ time }) => time))).toEqual(['1/24', '59/24']);
});

test('a reel without picture lasts as long as its shortest asset', async () => {
  const { reels } = await read(dcp({ picture: false, aux: { frames: 36 } }));
  expect(reels[0]?.duration).toBe('3/2');
});

test('IMF resources repeat, take the edit rate of the composition, and start where the last one ends', async () => {
  const first = within('Resource', (xml) =>
    append('SourceDuration', '<RepeatCount>3</RepeatCount>')(remove('EditRate')(xml)),
  );
  const composition = await read(
    imf({ editRate: [24_000, 1001], resources: 2, sound: false, hashAlgorithm: 'sha256' }, first),
  );
  expect(resources(composition)).toMatchObject([
    {
      label: 'Segment 1 image resource 1',
      editRate: '24000/1001',
      repeatCount: 3,
      start: '0/1',
      hash: { algorithm: 'sha256' },
    },
    { start: '3003/1000', descriptor: { name: 'EssenceDescriptor' } },
  ]);
});

test('the composition timecode counts dropped frames', async () => {
  const edits = [swap('>false<', '>true<'), swap('00:00:00:00', '01:00:00:00')];
  const composition = await read(imf({ editRate: [30_000, 1001], frames: 30 }, ...edits));
  expect(composition.timecode).toEqual({ rate: 30, dropFrame: true, start: 107_892 });
  expect(details(composition)).toMatchObject({
    'Start timecode': '01:00:00;00',
    'Frame rate': '29.970',
    Regions: null,
  });
});

test.each([
  ['smpte', dcp({}, swap('429-7/2006', '429-7/2099'))],
  ['interop', dcp({ standard: 'interop' }, swap('20040511', '20040510'))],
  ['imf', imf({}, swap('2067-3/2016', '2067-3/2099'))],
])('a playlist in an unknown namespace is read as %s', async (standard, build) => {
  const composition = await read(build);
  expect(composition.standard).toBe(standard);
  expect(resources(composition).map(({ kind }) => kind)).toEqual(['picture', 'sound']);
});

test('the details of a DCP', async () => {
  const composition = await read(dcp({ ...everything, title: 'Night Ferry' }, set('Marker', 'Label', 'FFMC', 1)));
  expect(details(composition)).toMatchObject({
    'Full title': 'Night Ferry',
    '2D/3D': '3D',
    'Frame rate': '48',
    'Subtitle languages': 'en',
    'Closed captions': 'yes',
    'Open captions': 'no',
    'Moving credits (FFMC)': '00:00:01:23',
    Luminance: '14 foot-lambert',
    'Active area': '1998x1080 (1.85:1)',
    'Version number': '1 (final)',
    Distributor: null,
  });
});

test('thousands of unrelated edit rates do not make the times grow without end', async () => {
  let rate = 1_000_003;
  const rates = (xml: string) => xml.replace(/<EditRate>24 1/g, () => `<EditRate>${rate++} 1`);
  const composition = await read(imf({ resources: 2000, sound: false }, rates));
  expect(Math.max(...resources(composition).map(({ start }) => start.length))).toBeLessThan(100);
});

const ODD_VALUES = [
  '',
  '0',
  '-1',
  '0 0',
  '1 0',
  '0 1',
  '-24 1',
  '9007199254740991',
  '-9007199254740991',
  '9'.repeat(400),
  '9223372036854775807 1',
  '1 9223372036854775807',
  '1.5',
  'constructor',
  OTHER_ID,
];

test.each([
  ['SMPTE', dcp({ ...everything, reels: 2 })],
  ['Interop', dcp({ standard: 'interop', markers: true })],
  ['IMF', imf({ segments: 2, resources: 2, markers: true }, remove('EssenceDescriptorList'))],
])('no value or absence in a %s playlist makes the reader or the rules throw', async (_, build) => {
  const { element } = await read(build);
  const change = fc.tuple(fc.nat(), fc.constantFrom(undefined, ...ODD_VALUES));
  await fc.assert(
    fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 40, size: 'max' }), async (changes) => {
      const root = structuredClone(element);
      const all = [...descendants(root)];
      for (const [at, text] of changes)
        Object.assign(all[at % all.length] ?? {}, text === undefined ? { name: 'toString' } : { text });
      const composition = readComposition('cpl.xml', root);
      const words = [
        ...(await judge(composition)).map(({ message }) => message),
        ...Object.values(details(composition)),
      ];
      expect(words.join('\n')).not.toMatch(/undefined|NaN|Infinity/);
    }),
    { numRuns: 300 },
  );
});

const CORPUS = join(import.meta.dirname, '../../../shared/corpus');

test.skipIf(!existsSync(CORPUS))('every asset and sequence in the corpus is known (needs ../shared)', async () => {
  const unknown: string[] = [];
  let playlists = 0;
  for (const file of readdirSync(CORPUS, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /\.xml$/i.test(name),
  )) {
    const { root } = await parseXml(readFileSync(join(CORPUS, file)));
    if (root?.name !== 'CompositionPlaylist') continue;
    playlists++;
    const composition = readComposition(file, root);
    if (resources(composition).some(({ kind }) => kind === 'unknown')) unknown.push(file);
    for (const { message } of await judge(composition)) expect(message).not.toMatch(/undefined|NaN/);
  }
  expect(playlists).toBeGreaterThan(30);
  expect(unknown).toEqual([]);
});
