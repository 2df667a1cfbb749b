import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { codes } from '../../support/builder/vitest.js';
import { append, block, cases, dcp, type Edit, imf, OTHER_ID, remove, set, swap, textIn, within } from './cases.js';

const ASSET = 'CompositionMetadataAsset';
const meta = { metadata: true };
const field = (name: string, value: string | number) => set(ASSET, name, value);
const active = (side: string, value: number) => set('MainPictureActiveArea', side, value);
const configuration = (text: string) => field('MainSoundConfiguration', text);
const property = (name: string) =>
  `<meta:Property><meta:Name>${name}</meta:Name><meta:Value>1</meta:Value></meta:Property>`;
const extension = (scope: string, ...names: string[]) =>
  `<meta:ExtensionMetadata scope="urn:example:${scope}"><meta:Name>n</meta:Name><meta:PropertyList>${names.map(property).join('')}</meta:PropertyList></meta:ExtensionMetadata>`;
const extensions = (...list: string[]) =>
  append('MainPictureActiveArea', `<meta:ExtensionMetadataList>${list.join('')}</meta:ExtensionMetadataList>`);
const alternate =
  (id?: string): Edit =>
  (xml) =>
    append(
      'VersionNumber',
      `<meta:AlternateContentVersionList><meta:ContentVersion><Id>${id ?? textIn(xml, 'ContentVersion', 'Id')}</Id><LabelText>x</LabelText></meta:ContentVersion></meta:AlternateContentVersionList>`,
    )(xml);
const moveToReel2: Edit = (xml) => remove(ASSET)(append('MainSound', block(xml, ASSET), 1)(xml));
const language = (asset: string, tag: string, nth = 0) =>
  within(asset, append('Hash', `<Language>${tag}</Language>`), nth);
const locale = (tag: string, region: string) =>
  swap(
    '<ExtensionProperties>',
    `<LocaleList><Locale><LanguageList><Language>${tag}</Language></LanguageList><RegionList><Region>${region}</Region></RegionList></Locale></LocaleList>$&`,
  );

cases(
  ['metadata.timing'],
  [
    ['the played duration of the picture', dcp({ ...meta, entryPoint: 6 }), []],
    [
      'its intrinsic duration',
      dcp({ ...meta, entryPoint: 6 }, field('IntrinsicDuration', 48)),
      ['error metadata.timing'],
      'is 48 frames, but the picture plays for 42',
    ],
    [
      'another rate, and a duration to suit',
      dcp(meta, field('EditRate', '48 1'), field('IntrinsicDuration', 96)),
      ['error metadata.timing'],
    ],
    ['the rate in other terms', dcp(meta, field('EditRate', '48 2')), []],
    ['3D, at the edit rate', dcp({ ...meta, stereo: true }), []],
    [
      'a Duration',
      dcp(meta, within(ASSET, append('IntrinsicDuration', '<Duration>48</Duration>'))),
      ['error metadata.timing'],
    ],
    [
      "a picture whose rate is not the file's",
      dcp(meta, set('MainPicture', 'EditRate', '25 1')),
      ['error cpl.edit-rate'],
    ],
    ['a picture that plays past its end', dcp(meta, set('MainPicture', 'Duration', 50)), ['error cpl.play-range']],
  ],
);

cases(
  ['metadata.placement', 'metadata.duplicate'],
  [
    [
      'in reel 2, and then ignored',
      dcp({ ...meta, reels: 2 }, field('IntrinsicDuration', 9), moveToReel2),
      ['warning metadata.placement'],
    ],
    ['in reel 1', dcp({ ...meta, reels: 2 }), []],
    [
      'twice in reel 1',
      dcp(
        meta,
        within(ASSET, (xml) => xml + field('Id', OTHER_ID)(xml)),
      ),
      ['error metadata.duplicate'],
    ],
    ['a scope twice', dcp(meta, extensions(extension('a', 'p'), extension('a', 'q'))), ['error metadata.duplicate']],
    ['a property twice', dcp(meta, extensions(extension('a', 'p', 'p'))), ['error metadata.duplicate']],
    ['a property in two scopes', dcp(meta, extensions(extension('a', 'p'), extension('b', 'p'))), []],
    ['the main version as an alternate', dcp(meta, alternate()), ['warning metadata.duplicate']],
    ['another version as an alternate', dcp(meta, alternate(OTHER_ID)), []],
  ],
);

cases(
  ['metadata.sound'],
  [
    [
      'too many channels',
      dcp(meta, configuration('51/L,R,C,LFE,Ls,Rs,HI,VIN')),
      ['error metadata.sound'],
      'lists 8 channels, but sound_r1.mxf has 6',
    ],
    ['too few channels', dcp(meta, configuration('51/L,R')), ['error metadata.sound']],
    ['silent channels', dcp(meta, configuration('51/L,R,-,-,-,-')), []],
    ['only a soundfield', dcp(meta, configuration('51')), []],
    [
      'channels against their labels',
      dcp(meta, configuration('51/L,C,R,LFE,Ls,Rs')),
      ['error metadata.sound'],
      'calls channel 2 C',
    ],
    [
      'any order in a file without labels',
      dcp({ ...meta, sound: { mca: false } }, configuration('51/L,C,R,LFE,Ls,Rs')),
      [],
    ],
    ['other names for the surrounds', dcp(meta, configuration('51/L,R,C,Lfe,Lss,Rss')), []],
    ['a soundfield against its label', dcp(meta, configuration('71/L,R,C,LFE,Ls,Rs')), ['warning metadata.sound']],
    [
      'a soundfield that does not fit',
      dcp({ ...meta, sound: { mca: false } }, configuration('71')),
      ['warning metadata.sound'],
    ],
    ['free text', dcp(meta, configuration('Surround / left, right and so on')), ['info metadata.sound']],
    ['another sample rate', dcp(meta, field('MainSoundSampleRate', '96000 1')), ['error metadata.sound']],
    ['96 kHz throughout', dcp({ ...meta, sound: { sampleRate: 96_000 } }), []],
  ],
);

cases(
  ['metadata.picture'],
  [
    [
      'another stored area',
      dcp(meta, set('MainPictureStoredArea', 'Height', 858)),
      ['error metadata.picture'],
      'is 1998x858, but picture_r1.mxf is 1998x1080',
    ],
    ['both areas of another format', dcp(meta, swap(/Width>1998/g, 'Width>2048')), ['error metadata.picture']],
    ['an odd active area', dcp(meta, active('Height', 1079)), ['error metadata.picture']],
    ['too wide an active area', dcp(meta, active('Width', 2000)), ['error metadata.picture']],
    ['a smaller active area', dcp(meta, active('Width', 1440)), []],
  ],
);

const BAD_TAG = ['warning metadata.language'];
const subtitled = { ...meta, subtitles: true };

cases(
  ['metadata.language'],
  [
    ['a territory by name', dcp(meta, field('ReleaseTerritory', 'UK')), BAD_TAG],
    ['the whole world', dcp(meta, field('ReleaseTerritory', '001')), []],
    [
      'a territory in a scope of its own',
      dcp(meta, swap('Territory>GB', 'Territory scope="urn:example:regions">North')),
      [],
    ],
    [
      'an obsolete code, once for all reels',
      dcp({ reels: 2 }, language('MainSound', 'LAS'), language('MainSound', 'LAS', 1)),
      BAD_TAG,
      'es-419',
    ],
    ['the same in Interop', dcp({ standard: 'interop' }, language('MainSound', 'LAS')), ['info metadata.language']],
    ['its replacement', dcp({}, language('MainSound', 'es-419')), []],
    ['in an attribute', dcp({}, swap('<Issuer', '$& language="English"')), BAD_TAG],
    ['not even of the right type', dcp({}, language('MainSound', 'en_GB')), ['error xml.schema']],
    [
      'subtitles in the first language listed',
      dcp(subtitled, field('MainSubtitleLanguageList', 'EN fr'), language('MainSubtitle', 'en')),
      [],
    ],
    [
      'subtitles in the second',
      dcp(subtitled, field('MainSubtitleLanguageList', 'fr en'), language('MainSubtitle', 'en')),
      BAD_TAG,
    ],
    ['a listed language that is no tag', dcp(subtitled, field('MainSubtitleLanguageList', 'en en_GB')), BAD_TAG],
    ['a language listed twice', dcp(subtitled, field('MainSubtitleLanguageList', 'en EN')), BAD_TAG],
    [
      'a list without subtitles',
      dcp(meta, append('MainPictureActiveArea', '<meta:MainSubtitleLanguageList>en</meta:MainSubtitleLanguageList>')),
      ['info metadata.language'],
    ],
    ['a good locale', imf({}, locale('fr-CA', 'ca')), []],
    ['a bad locale', imf({}, locale('fre', 'Canada')), [...BAD_TAG, ...BAD_TAG]],
  ],
);

cases(
  ['cpl.language'],
  [
    ['French for a file labelled English', dcp({}, language('MainSound', 'fr')), ['info cpl.language']],
    ['another English', dcp({}, language('MainSound', 'en-NZ')), []],
  ],
);

test('what a damaged file says of itself is not held against the playlist', async () => {
  const built = dcp(meta)().rewrap('sound_r1.mxf', { sampleRate: 96_000 });
  expect(codes(await verify(built.dir))).toEqual(['file.size']);
  expect(codes(await verify(built.reseal().dir))).toEqual(['metadata.sound']);
});
