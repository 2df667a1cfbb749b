import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildImf, finding, findings } from '../../support/builder/vitest.js';
import { cases, cue, judge, playable, TITLE, text } from '../playable.js';

const edited =
  (...edits) =>
  () =>
    playable({}, ...edits);
const element = (name) => new RegExp(`<((?:\\w+:)?${name})[ >].*?</\\1>`, 's');
const marker = (label, offset) => `<Marker><Label>${label}</Label><Offset>${offset}</Offset></Marker>`;
const feature = (...markers) => edited(['>test<', '>feature<'], ['</MarkerList>', `${markers.join('')}$&`]);
const inFile = (file, from, to, options) => () => playable(options).edit(file, from, to).reseal();

describe('the playlist', () =>
  cases([
    ['as it should be', edited()],
    [
      'with every kind of track',
      () =>
        playable({
          reels: 2,
          subtitles: (n) => text(n === 1 ? undefined : [cue(0, 20)]),
          captions: text(),
          aux: true,
          atmos: true,
          encrypted: true,
        }),
    ],
    ['with no annotation', edited([element('AnnotationText'), '']), 'cpl.annotation', '--E'],
    ['with another annotation', edited([TITLE, 'Final']), 'cpl.annotation', '--W'],
    ['with no Hash', edited([element('Hash'), '']), 'cpl.no-hash', '--E', { message: /reel 1 picture/ }],
    ['with plain sound', () => playable({ encrypted: true, sound: { key: undefined } }), 'cpl.encryption', '--E'],
    ['with plain Aux Data', () => playable({ encrypted: true, aux: { key: undefined } })],
    ['with no metadata', () => playable({ metadata: false }), 'metadata.absent', '--E'],
    ['with no VersionNumber', edited([element('VersionNumber'), '']), 'metadata.absent', '--E'],
    ['that claims no profile', edited([element('ExtensionMetadataList'), '']), 'metadata.profile', '--E'],
    ['that claims it in another scope', edited(['cplmd/app', 'cplmd/other']), 'metadata.profile', '--E'],
    ['that claims Bv2.0', edited(['Bv2.1', 'Bv2.0']), 'metadata.profile', '--W'],
    ['that claims another', edited(['Bv2.1', 'Av1']), 'metadata.profile', '--E'],
    ['of an unknown kind', edited(['>test<', '>film<']), 'cpl.content-kind', 'WWE'],
    ['for an unknown territory', edited(['>GB<', '>UK<']), 'metadata.language', 'WWE'],
    [
      'whose sound changes',
      () => playable({ reels: 2, sound: (n) => ({ channels: 6 + 2 * (n - 1) }) }),
      'cpl.format-change',
      'WEE',
    ],
    [
      'with subtitles in one reel of two',
      () => playable({ reels: 2, subtitles: (n) => n === 1 && text() }),
      'cpl.missing-track',
      'iiE',
    ],
    ['with Aux Data in one reel of two', () => playable({ reels: 2, aux: (n) => n === 1 }), 'cpl.missing-track', 'iii'],
    ['with no sound in a reel', () => playable({ reels: 2, sound: (n) => n === 1 && {} }), 'cpl.missing-track', 'WWW'],
    [
      'with shorter subtitles',
      () => playable({ subtitles: text(undefined, [], { frames: 130 }) }),
      'cpl.reel-duration',
      'iiE',
    ],
  ]));

test('an encrypted package that is not signed', async () => {
  const dcp = playable({ encrypted: true, signed: false });
  for (const spec of ['cinema', 'bv2.1'])
    expect(await judge(dcp, spec, { keys: dcp.keysFile() })).toEqual([
      'error signature.absent',
      'error signature.absent',
    ]);
});

test('reels that differ in their number of closed captions', async () => {
  const dcp = playable({ reels: 2, subtitles: text(), captions: text() });
  const tag = 'tt:ClosedCaption xmlns:tt="http://www.smpte-ra.org/schemas/429-12/2008/TT"';
  dcp.edit('cpl.xml', /<MainSubtitle>(.*?)<\/MainSubtitle>/s, `<${tag}>$1</tt:ClosedCaption>`).reseal();
  const counted = async (spec) =>
    findings(await verify(dcp.dir, { spec }), 'cpl.missing-track').find(({ message }) => /caption track/.test(message));
  expect([(await counted([])).severity, (await counted('bv2.1')).severity]).toEqual(['info', 'error']);
});

describe('markers', () =>
  cases([
    ['FFOC at 0', edited(['<Offset>1<', '<Offset>0<']), 'marker.ends', '--W', { expected: 1, actual: 0 }],
    ['LFOC at the duration', edited(['<Offset>23<', '<Offset>24<']), 'marker.ends', '--W'],
    ['of a feature', feature(marker('FFEC', 10), marker('FFMC', 12))],
    ['of a feature with no FFEC', feature(marker('FFMC', 12)), 'marker.missing', 'iiE'],
    ['of a feature with no FFMC', feature(marker('FFEC', 12)), 'marker.missing', 'iiE'],
  ]));

test('a missing FFOC is one finding, with or without the rule set', async () => {
  const dcp = playable({ markers: false });
  expect([await judge(dcp), await judge(dcp, 'bv2.1')]).toEqual([['info marker.missing'], ['warning marker.ends']]);
});

test('a marker asset may not have a Duration', async () => {
  const dcp = edited(['<MarkerList>', '<Duration>24</Duration>$&'])();
  expect([await judge(dcp, 'cinema'), await judge(dcp, 'bv2.1')]).toEqual([[], ['error marker.form']]);
});

test('an IssueDate in the future is noted', async () => {
  const issued = async (year) =>
    findings(await verify(edited([/(?<=IssueDate>)\d{4}/, year])().dir), 'cpl.description');
  expect([await issued('2999'), await issued('2001')]).toMatchObject([[{ severity: 'info' }], []]);
});

const moved = (path) => () => playable().rename('sound_r1.mxf', path).edit('ASSETMAP.xml', 'sound_r1.mxf', path);
const twice = (xml) => xml.replace(/<Asset>(?:(?!<Asset>).)*?sound_r1.*?<\/Asset>/s, '$&$&');

describe('packaging', () =>
  cases([
    [
      'a SMPTE asset map with no .xml',
      () => playable().rename('ASSETMAP.xml', 'ASSETMAP'),
      'assetmap.name',
      'WEE',
      { expected: 'ASSETMAP.xml' },
    ],
    ['a SMPTE volume index with no .xml', () => playable().rename('VOLINDEX.xml', 'VOLINDEX'), 'assetmap.name', 'WEE'],
    [
      'an Interop asset map with it',
      () => playable({ standard: 'interop' }).rename('ASSETMAP', 'ASSETMAP.xml'),
      'assetmap.name',
      'WEW',
    ],
    ['two volumes', inFile('ASSETMAP.xml', 'VolumeCount>1', 'VolumeCount>2'), 'assetmap.volume', 'WEE'],
    ['a chunk on volume 2', inFile('ASSETMAP.xml', 'VolumeIndex>1', 'VolumeIndex>2'), 'assetmap.volume', 'WEE'],
    ['volume 2', inFile('VOLINDEX.xml', '<Index>1', '<Index>2'), 'assetmap.volume', 'WEE', { file: 'VOLINDEX.xml' }],
    ['a path of 100 characters', moved(`${'a'.repeat(96)}.mxf`)],
    ['a path of 101 characters', moved(`${'a'.repeat(97)}.mxf`), 'path.length', 'WEE', { actual: 101 }],
    ['a path of 10 parts', moved(`${'a/'.repeat(9)}b.mxf`)],
    ['a path of 11 parts', moved(`${'a/'.repeat(10)}b.mxf`), 'path.length', 'WEE', { actual: 11 }],
    ['an entry twice in the packing list', inFile('pkl.xml', twice), 'pkl.duplicate', 'WEE', { file: 'pkl.xml' }],
    [
      'an entry twice in the asset map',
      inFile('ASSETMAP.xml', twice),
      'pkl.duplicate',
      'WEE',
      { file: 'ASSETMAP.xml' },
    ],
    ['a packing list with another annotation', inFile('pkl.xml', TITLE, 'Delivery 4'), 'pkl.annotation', '--E'],
  ]));

test('a packing list of two playlists may have any annotation', async () => {
  const dcp = playable({ compositions: 2 }).edit('pkl.xml', TITLE, 'Both').reseal();
  expect(await judge(dcp, 'bv2.1')).not.toContain('error pkl.annotation');
});

test('IMF is not held to the rules of a DCP, and the report says so', async () => {
  const imf = buildImf().rename('ASSETMAP.xml', 'ASSETMAP');
  const report = await verify(imf.dir, { spec: ['cinema', 'bv2.1', 'isdcf'] });
  expect([report.verdict, findings(report).length]).toEqual(['pass', 1]);
  expect(finding(report, 'spec.unchecked').message).toContain('This is IMF');
});
