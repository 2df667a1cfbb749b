import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { type BuiltPackage, buildDcp, buildImf, codes } from '../../support/builder/vitest.js';
import { PKL_NAMESPACES, packingList } from '../../support/builder/xml/delivery.js';
import { append, cases, dcp, imf, OTHER_ID, remove, set, swap } from './cases.js';

const interop = { standard: 'interop' } as const;
const inReel2 =
  <T>(options: T) =>
  (reel: number) =>
    reel !== 2 || options;
const ratio = (value: string) => set('MainPicture', 'ScreenAspectRatio', value);
const unknownAsset = `<x:Scent xmlns:x="urn:example:scent"><Id>${OTHER_ID}</Id><EditRate>1 1</EditRate><IntrinsicDuration>0</IntrinsicDuration></x:Scent>`;

cases(
  ['cpl.short-asset'],
  [
    [
      'a frame under a second, once for the reel',
      dcp({ frames: 23, aux: true }),
      ['error cpl.short-asset'],
      'Reel 1 plays only 23 frames of picture',
    ],
    ['exactly a second', dcp({ frames: 24 }), []],
    ['a long file of which little plays', dcp({ entryPoint: 25 }), ['error cpl.short-asset']],
    ['24 frames at 25 a second', dcp({ frames: 24, editRate: [25, 1] }), ['error cpl.short-asset']],
    ['Interop has no such rule', dcp({ ...interop, frames: 10 }), []],
    ['an unknown asset is not judged', dcp({}, append('MainSound', unknownAsset)), []],
    [
      'a flood is capped',
      dcp({ frames: Array(23).fill(1) }),
      Array(20).fill('error cpl.short-asset'),
      'has 3 more like this',
    ],
  ],
);

cases(
  ['cpl.reel-duration', 'cpl.reel-rate'],
  [
    [
      'sound a frame short',
      dcp({}, set('MainSound', 'Duration', 47)),
      ['error cpl.reel-duration'],
      'the picture plays for 48 frames, but the sound for 47 frames',
    ],
    ['the same in Interop', dcp(interop, set('MainSound', 'Duration', 47)), ['error cpl.reel-duration']],
    ['the same in 3D', dcp({ stereo: true }, set('MainSound', 'Duration', 47)), ['error cpl.reel-duration']],
    ['short Aux Data', dcp({ aux: true }, set('AuxData', 'Duration', 47)), ['error cpl.reel-duration']],
    ['short Atmos', dcp({ atmos: true }, set('AuxData', 'Duration', 47)), ['error cpl.reel-duration']],
    ['long Atmos', dcp({ atmos: { frames: 60 } }), ['warning cpl.reel-duration']],
    ['long sound', dcp({ sound: { frames: 49 } }), ['error cpl.reel-duration']],
    [
      'a short picture is one fault',
      dcp({ aux: true, subtitles: true, metadata: true }, set('MainPicture', 'Duration', 47)),
      ['error cpl.reel-duration'],
    ],
    ['short subtitles', dcp({ subtitles: true }, set('MainSubtitle', 'Duration', 47)), ['info cpl.reel-duration']],
    [
      'a longer file of which as much plays',
      dcp({ sound: { frames: 50 } }, set('MainSound', 'EntryPoint', 2), remove('Duration', 1)),
      [],
    ],
    ['a range past the end is not also too long', dcp({}, set('MainSound', 'Duration', 49)), ['error cpl.play-range']],
    ['a negative duration', dcp({}, set('MainSound', 'Duration', -1)), ['error cpl.play-range']],
    ['a wrong EditRate', dcp({}, set('MainSound', 'EditRate', '96 1')), ['error cpl.edit-rate']],
    [
      'a wrong IntrinsicDuration',
      dcp({}, set('MainSound', 'IntrinsicDuration', 49), remove('Duration', 1)),
      ['error cpl.intrinsic-duration'],
    ],
    ['a duration that is no number', dcp({}, set('MainSound', 'Duration', 'long')), ['error xml.schema']],
    [
      'as many frames at another rate',
      dcp({ sound: { editRate: [25, 1] } }),
      ['error cpl.reel-duration'],
      '48 frames at 25 a second',
    ],
    ['as long at another rate', dcp({ sound: { editRate: [25, 1], frames: 50 } }), ['warning cpl.reel-rate']],
  ],
);

cases(
  ['cpl.format-change'],
  [
    ['reels that are alike', dcp({ reels: 3 }), []],
    [
      'picture size',
      dcp({ reels: 3, picture: inReel2({ width: 2048, height: 858 }) }),
      ['warning cpl.format-change'],
      'Reel 2 picture is 2048x858, but reel 1 picture is 1998x1080',
    ],
    [
      'an odd first reel is one fault',
      dcp({ reels: 3, sound: (reel) => reel > 1 || { sampleRate: 96_000 } }),
      ['warning cpl.format-change'],
      '48,000 Hz',
    ],
    ['channels', dcp({ reels: 2, sound: inReel2({ channels: 8 }) }), ['warning cpl.format-change'], '8 channels'],
    [
      'edit rate',
      dcp({ reels: 2, picture: inReel2({ editRate: [25, 1] }), sound: inReel2({ editRate: [25, 1] }) }),
      ['warning cpl.format-change'],
      '25 frames a second',
    ],
    [
      'a first reel that was damaged on the way',
      () => dcp({ reels: 2 })().rewrap('sound_r1.mxf', { channels: 8 }),
      ['error file.size'],
    ],
    ['2D to 3D', dcp({ reels: 2, picture: inReel2({ kind: 'stereo' }) }), ['warning cpl.format-change'], '3D'],
    [
      'a rate that only the playlist changes',
      dcp({ reels: 2 }, set('MainPicture', 'EditRate', '25 1', 1)),
      ['error cpl.edit-rate'],
    ],
    [
      'one plain reel',
      dcp({ reels: 2, encrypted: true, picture: inReel2({ key: undefined }) }),
      ['info cpl.format-change'],
      'not encrypted',
    ],
  ],
);

cases(
  ['cpl.missing-track'],
  [
    ['every track in every reel', dcp({ reels: 2, subtitles: true, atmos: true }), []],
    [
      'a reel without sound',
      dcp({ reels: 2, sound: (reel) => reel === 1 }),
      ['warning cpl.missing-track'],
      'Reel 2 has no MainSound',
    ],
    ['a reel without Atmos', dcp({ reels: 2, atmos: (reel) => reel === 2 }), ['warning cpl.missing-track']],
    ['no picture', dcp({ picture: false }), ['warning cpl.missing-track']],
    ['a silent film', dcp({ reels: 2, sound: false }), ['warning cpl.missing-track']],
    [
      'reels without subtitles',
      dcp({ reels: 3, subtitles: (reel) => reel === 2 }),
      ['info cpl.missing-track'],
      'Reels 1 and 3 have',
    ],
  ],
);

cases(
  ['cpl.aspect-ratio'],
  [
    [
      'scope for a flat picture, once for all reels',
      dcp({ reels: 2 }, swap(/1998 1080/g, '2048 858')),
      ['warning cpl.aspect-ratio'],
      'says 2.39:1, but picture_r1.mxf is 1998x1080',
    ],
    ['other terms', dcp({}, ratio('185 100')), []],
    ['no shape at all', dcp({}, ratio('0 0')), ['warning cpl.aspect-ratio']],
    ['rounded', dcp({ picture: { width: 2048, height: 858 } }, ratio('239 100')), []],
    [
      'more than rounded',
      dcp({ picture: { width: 2048, height: 858 } }, ratio('235 100')),
      ['warning cpl.aspect-ratio'],
    ],
    ['that of the active area', dcp({ metadata: true }, set('MainPictureActiveArea', 'Width', 1440), ratio('4 3')), []],
    ['Interop, wrong', dcp(interop, ratio('2.39')), ['warning cpl.aspect-ratio']],
    ['Interop, the nearest in its list', dcp({ ...interop, picture: { width: 2048 } }, ratio('1.85')), []],
    ['Interop, true but not in its list', dcp({ ...interop, picture: { width: 2048 } }), ['info cpl.aspect-ratio']],
    [
      'Interop, in a scope of its own',
      dcp({ ...interop, picture: { width: 2048 } }, swap('<ScreenAspectRatio', '$& scope="urn:example:ratios"')),
      [],
    ],
  ],
);

const INTEROP_STEREO = 'http://www.digicine.com/schemas/437-Y/2007/Main-Stereo-Picture-CPL';
const INTEROP_MAP = 'http://www.digicine.com/PROTO-ASDCP-AM-20040311#';
const INTEROP_CPL = 'http://www.digicine.com/PROTO-ASDCP-CPL-20040511#';
const inNamespace = (namespace: string) => swap(/xmlns="[^"]*"/, `xmlns="${namespace}"`);
const asSmpteText = (xml: string) => xml.replaceAll('DCSubtitle', 'SubtitleReel').replaceAll('SubtitleID', 'Id');

function withList(built: BuiltPackage, standard) {
  const assets = built.assets.filter(({ role }) => role !== 'pkl');
  return built.write('pkl.xml', packingList(standard, built.id('pkl.xml'), 'Title', assets)).reseal();
}

test('a packing list with no playlist is held against the asset map', async () => {
  const built = buildDcp().delete('cpl.xml').edit('ASSETMAP.xml', remove('Asset', 2));
  built.assets = built.assets.filter(({ role }) => role !== 'cpl');
  expect(codes(await verify(withList(built, 'interop').dir))).toEqual(['cpl.absent', 'cpl.mixed-standard']);
});

cases(
  ['cpl.format-change'],
  [
    [
      'a reel with no channel format',
      dcp({ reels: 2, sound: inReel2({ descriptor: { ChannelAssignment: null } }) }),
      ['warning cpl.format-change'],
      'Reel 2 sound is without a channel format',
    ],
    [
      'a reel with another channel format',
      dcp({
        reels: 2,
        sound: (reel) => ({ descriptor: { ChannelAssignment: `060e2b34.0401010b.04020210.03010${reel}00` } }),
      }),
      ['warning cpl.format-change'],
      'in channel format 2, but reel 1 sound is in channel format 1',
    ],
    [
      'one channel format under two versions of its label',
      dcp({
        reels: 2,
        sound: (reel) => ({ descriptor: { ChannelAssignment: `060e2b34.0401010${reel}.04020210.03010400` } }),
      }),
      [],
    ],
    [
      'a reel with its channels in another order',
      () => {
        const built = buildDcp({ reels: 2 });
        const symbol = (text: string) => Buffer.from(text, 'utf16le').swap16();
        const [left, right] = ['chLs', 'chRs'].map((text) => built.read('sound_r2.mxf').indexOf(symbol(text)));
        return built.patch('sound_r2.mxf', left, symbol('chRs')).patch('sound_r2.mxf', right, symbol('chLs')).reseal();
      },
      ['warning cpl.format-change'],
      'labelled L R C LFE Rs Ls',
    ],
  ],
);

cases(
  ['cpl.mixed-standard'],
  [
    ['SMPTE throughout', dcp({ stereo: true, subtitles: true, captions: true }), []],
    ['Interop throughout', dcp({ ...interop, stereo: true, subtitles: true, captions: true }), []],
    [
      'a SMPTE picture in Interop',
      dcp({ ...interop, picture: { standard: 'smpte' } }),
      ['warning cpl.mixed-standard'],
      'the file of reel 1 picture is SMPTE',
    ],
    [
      'Interop sound in SMPTE',
      dcp({ sound: { standard: 'interop' } }),
      ['warning cpl.mixed-standard'],
      'the file of reel 1 sound is Interop',
    ],
    [
      'loose SMPTE subtitles in Interop',
      dcp({ ...interop, subtitles: { editDocument: asSmpteText } }),
      ['warning cpl.mixed-standard', 'warning subtitle.schema'],
      'the file of reel 1 subtitles is SMPTE',
    ],
    ...(['smpte', 'interop', 'imf'] as const).flatMap((own) =>
      Object.entries(PKL_NAMESPACES)
        .filter(([other]) => other !== own && `${own} ${other}` !== 'imf smpte')
        .map(([other]): Parameters<typeof cases>[1][number] => [
          `a packing list of ${other} for a playlist of ${own}`,
          () => withList(own === 'imf' ? buildImf() : buildDcp({ standard: own }), other),
          ['warning cpl.mixed-standard'],
          'but pkl.xml is',
        ]),
    ),
    ['IMF with the packing list of cinema', imf({ edition: 2013 }), []],
    [
      'an Interop asset element',
      dcp({ stereo: true }, swap(/xmlns:msp="[^"]*"/, `xmlns:msp="${INTEROP_STEREO}"`)),
      ['warning cpl.mixed-standard'],
      'the MainStereoscopicPicture element is Interop',
    ],
    [
      'an Interop asset map',
      () =>
        buildDcp()
          .edit('ASSETMAP.xml', inNamespace(INTEROP_MAP))
          .edit('ASSETMAP.xml', remove('Creator'))
          .edit('ASSETMAP.xml', append('Issuer', '<Creator>x</Creator>')),
      ['warning cpl.mixed-standard'],
      'ASSETMAP.xml is Interop',
    ],
    [
      'an Interop playlist in a SMPTE package',
      dcp({ subtitles: true }, inNamespace(INTEROP_CPL), ratio('1.85')),
      ['warning cpl.mixed-standard'],
      'pkl.xml, ASSETMAP.xml, the file of reel 1 picture, the file of reel 1 sound and the file of reel 1 subtitles are SMPTE',
    ],
  ],
);
