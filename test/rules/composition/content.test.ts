import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { buildDcp, codes, finding } from '../../support/builder/vitest.js';
import { block, cases, copy, dcp, imf, OTHER_ID, set, swap, textIn, within } from './cases.js';

const SMPTE = 'http://www.smpte-ra.org/schemas';
const kind = (value: string, scope?: string) =>
  swap('<ContentKind>test', `<ContentKind${scope ? ` scope="${scope}"` : ''}>${value}`);
const ratings = (...agencies: string[]) =>
  swap(
    '<RatingList/>',
    `<RatingList>${agencies.map((agency, n) => `<Rating><Agency>urn:example:${agency}</Agency><Label>${n}</Label></Rating>`).join('')}</RatingList>`,
  );
const locale = (...agencies: string[]) =>
  `<Locale><ContentMaturityRatingList>${agencies.map((agency) => `<ContentMaturityRating><Agency>urn:example:${agency}</Agency><Rating>G</Rating></ContentMaturityRating>`).join('')}</ContentMaturityRatingList></Locale>`;
const locales = (...list: string[]) => swap('<ExtensionProperties>', `<LocaleList>${list.join('')}</LocaleList>$&`);
const twice = (name: string) => within(name, (xml) => xml + xml);

cases(
  ['cpl.content-kind'],
  [
    ['not in the list', dcp({}, kind('documentary')), ['warning cpl.content-kind']],
    ['in a scope of its own', dcp({}, kind('documentary', 'urn:example:kinds')), []],
    [
      'in the default scope, spelt out',
      dcp({}, kind('opera', `${SMPTE}/429-7/2006/CPL#standard-content`)),
      ['warning cpl.content-kind'],
    ],
    ['with a capital', dcp({ standard: 'interop' }, kind('Feature')), ['info cpl.content-kind']],
    ['of ST 429-16 without its scope', dcp({}, kind('promo')), ['warning cpl.content-kind'], 'It needs scope='],
    ['of ST 429-16 in its scope', dcp({}, kind('promo', `${SMPTE}/429-16/2014/CPL-Metadata#scope/content-kind`)), []],
    [
      'of ST 429-7 in the scope of ST 429-16',
      dcp({}, kind('short', `${SMPTE}/429-16/2014/CPL-Metadata#scope/content-kind`)),
      ['warning cpl.content-kind'],
    ],
    ['of IMF in a DCP, with its scope', dcp({}, kind('episode', `${SMPTE}/2067-3/2013#content-kind`)), []],
    ['IMF has episodes', imf({}, kind('episode')), []],
    ['IMF has no policies', imf({}, kind('policy')), ['warning cpl.content-kind']],
    ['IMF, of 2016 in its scope', imf({}, kind('documentary', `${SMPTE}/2067-3/2016#content-kind`)), []],
  ],
);

cases(
  ['cpl.rating'],
  [
    ['one agency twice', dcp({}, ratings('a', 'b', 'a')), ['error cpl.rating'], '"0" and "2"'],
    ['two agencies', dcp({}, ratings('a', 'b')), []],
    ['twice in a locale', imf({}, locales(locale('a', 'a'))), ['error cpl.rating']],
    ['once in each of two locales', imf({}, locales(locale('a'), locale('a'))), []],
  ],
);

cases(
  ['cpl.description'],
  [
    ['a rated, final feature', dcp({ metadata: true }, kind('feature'), ratings('a')), []],
    ['an unrated feature', dcp({ metadata: true }, kind('feature')), ['info cpl.description']],
    ['no title', dcp({}, set('CompositionPlaylist', 'ContentTitleText', ' ')), ['info cpl.description']],
    ['no full title', dcp({ metadata: true }, set('Reel', 'FullContentTitleText', '')), ['info cpl.description']],
    ['a version that is no URN', dcp({}, set('ContentVersion', 'Id', 'v2')), ['info cpl.description']],
    ['a version that is an ISAN', dcp({}, set('ContentVersion', 'Id', 'urn:isan:0000-0001-8947-0000')), []],
    ['a temporary version', dcp({ metadata: true }, swap('"final"', '"temp"')), ['info cpl.description'], 'temporary'],
  ],
);

const DUPLICATE = ['error cpl.duplicate-id'];
const sameReelIds =
  (edit = (xml: string) => xml) =>
  () => {
    const built = buildDcp({ compositions: 2 });
    const reel = block(built.text('cpl.xml'), 'Reel');
    return built
      .edit(
        'cpl2.xml',
        within('Reel', (own) => edit(reel).replace('OWN SOUND', block(own, 'MainSound'))),
      )
      .reseal();
  };
const playAgain = (edit = (xml: string) => xml) =>
  within('Reel', (xml) => xml + edit(set('Reel', 'Id', OTHER_ID)(xml)));

cases(
  ['cpl.duplicate-id'],
  [
    [
      'two reels',
      dcp({ reels: 2 }, copy('Id', ['Reel', 0], ['Reel', 1])),
      DUPLICATE,
      'Reel 2 has the same Id as reel 1',
    ],
    [
      'two reels, in other letter case',
      dcp({ reels: 2 }, set('Reel', 'Id', OTHER_ID), set('Reel', 'Id', OTHER_ID.replace('7d1c', '7D1C'), 1)),
      DUPLICATE,
    ],
    ['one reel played twice', dcp({}, twice('Reel')), []],
    ['the same files in another reel', dcp({}, playAgain()), []],
    ['a reel and its playlist', dcp({}, copy('Id', ['CompositionPlaylist', 0], ['Reel', 0])), DUPLICATE],
    ['markers and a track file', dcp({ markers: true }, copy('Id', ['MainSound', 0], ['MainMarkers', 0])), DUPLICATE],
    [
      'two marker assets',
      dcp({ reels: 2, markers: true }, copy('Id', ['MainMarkers', 0], ['MainMarkers', 1])),
      DUPLICATE,
    ],
    ['a content version and its playlist', dcp({}, copy('Id', ['CompositionPlaylist', 0], ['ContentVersion', 0])), []],
    [
      'reels of two playlists that differ',
      sameReelIds(within('MainSound', () => 'OWN SOUND')),
      DUPLICATE,
      'reel 1 of cpl',
    ],
    ['reels of two playlists that are alike', sameReelIds(), []],
    [
      'two lengths for a borrowed file',
      () => dcp({ versionOf: buildDcp({ frames: 48 }) }, playAgain(set('MainPicture', 'IntrinsicDuration', 50)))(),
      [...DUPLICATE, 'warning cpl.external-asset'],
      'another IntrinsicDuration',
    ],
    [
      'two lengths for a file that settles it',
      dcp({}, playAgain(set('MainPicture', 'IntrinsicDuration', 50))),
      ['error cpl.intrinsic-duration'],
    ],
    ['two segments', imf({ segments: 2 }, copy('Id', ['Segment', 0], ['Segment', 1])), DUPLICATE],
    ['two sequences', imf({}, copy('Id', ['MainImageSequence', 0], ['MainAudioSequence', 0])), DUPLICATE],
    ['two resources that differ', imf({}, copy('Id', ['Resource', 0], ['Resource', 1])), DUPLICATE],
    ['two resources that are identical', imf({ resources: 2 }, copy('Id', ['Resource', 0], ['Resource', 1])), []],
    ['a resource and a segment', imf({}, copy('Id', ['Segment', 0], ['Resource', 0])), ['warning cpl.duplicate-id']],
    [
      'two descriptors',
      imf(
        {},
        within('EssenceDescriptor', (xml) => xml + swap('>1920<', '>1280<')(xml)),
      ),
      DUPLICATE,
    ],
    ['two content versions', imf({}, twice('ContentVersion')), DUPLICATE],
  ],
);

test('a version file that keeps the Id of a reel that it changes', async () => {
  const original = buildDcp();
  const version = buildDcp({ versionOf: original });
  expect(codes(await verify(version.dir, { ov: [original.dir] }))).toEqual([]);
  version.edit('cpl.xml', set('Reel', 'Id', textIn(original.text('cpl.xml'), 'Reel', 'Id'))).reseal();
  const report = await verify(version.dir, { ov: [original.dir] });
  expect(finding(report, 'cpl.duplicate-id').message).toContain('in the original version');
});
