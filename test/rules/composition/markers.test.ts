import { append, cases, dcp, imf, set, swap, within } from './cases.js';

const SMPTE = 'http://www.smpte-ra.org/schemas';
const marked = { markers: true };
const interop = { markers: true, standard: 'interop' } as const;
const last = (label: string, scope?: string) =>
  swap('<Label>LFOC', `<Label${scope ? ` scope="${scope}"` : ''}>${label}`);
const lastAt = (offset: number) => set('Marker', 'Offset', offset, 1);
const extra = (label: string, offset: number) =>
  append('Marker', `<Marker><Label>${label}</Label><Offset>${offset}</Offset></Marker>`);
const feature = swap('>test<', '>feature<');

cases(
  ['marker.duplicate'],
  [
    ['in one reel', dcp(marked, last('FFOC')), ['error marker.duplicate']],
    ['in two reels', dcp({ ...interop, reels: 2 }, last('FFOC')), ['error marker.duplicate'], 'Reel 2 markers'],
    [
      'with the default scope spelt out',
      dcp(marked, last('FFOC', `${SMPTE}/429-7/2006/CPL#standard-markers`)),
      ['error marker.duplicate'],
    ],
    ['in another scope', dcp(marked, last('FFOC', 'urn:example:cues')), []],
    ['in IMF', imf(marked, last('FFOC')), []],
  ],
);

cases(
  ['marker.offset', 'marker.position'],
  [
    ['past the end of the asset', dcp(marked, lastAt(49)), ['error marker.offset'], '"LFOC" is at frame 49'],
    ['at the end of the asset', dcp(marked, lastAt(48)), []],
    ['past the end of an IMF resource', imf(marked, lastAt(25)), ['error marker.offset']],
    ['at the end of an IMF resource', imf(marked, lastAt(24)), []],
    [
      'past the end of the reel',
      dcp(marked, set('MainMarkers', 'IntrinsicDuration', 60), lastAt(49)),
      ['warning marker.position'],
    ],
    ['past a picture that is too short', dcp(marked, set('MainPicture', 'Duration', 40)), ['error cpl.reel-duration']],
    ['last before first', dcp(marked, lastAt(0)), ['warning marker.position']],
    ['last with first', dcp(marked, lastAt(1)), []],
    ['a smaller offset in a later reel', dcp({ ...marked, reels: 2 }, lastAt(0)), []],
  ],
);

cases(
  ['marker.label'],
  [
    ['unknown', dcp(marked, last('LAST')), ['error marker.label']],
    ['unknown in Interop', dcp(interop, last('LAST')), ['error marker.label']],
    ['in a scope of its own', dcp(marked, last('LAST', 'urn:example:cues')), []],
    ['lights on', dcp(marked, last('FFLO')), []],
    ['of IMF, in a DCP', dcp(marked, last('FFCB')), ['error marker.label']],
    ['of IMF, in IMF', imf(marked, last('LTXM')), []],
    ['of 2020 without its scope', imf(marked, last('FFEI')), ['error marker.label'], '2020#standard-markers'],
    ['of 2020 in its scope', imf(marked, last('FFEI', `${SMPTE}/2067-3/2020#standard-markers`)), []],
    [
      'of 2013 in the scope of 2016',
      imf(marked, last('LFOC', `${SMPTE}/2067-3/2016#standard-markers`)),
      ['error marker.label'],
    ],
  ],
);

cases(
  ['marker.form'],
  [
    ['an asset that ends at its last marker', dcp(marked, lastAt(48)), []],
    ['assets that run on, once for all reels', dcp({ ...marked, reels: 2 }), ['info marker.form']],
    [
      'under a second',
      dcp(marked, lastAt(2), set('MainMarkers', 'IntrinsicDuration', 2)),
      ['info marker.form'],
      'less than a second',
    ],
    [
      'an EntryPoint',
      dcp(marked, lastAt(48), within('MainMarkers', append('IntrinsicDuration', '<EntryPoint>0</EntryPoint>'))),
      ['info marker.form'],
    ],
  ],
);

cases(
  ['marker.missing'],
  [
    ['no markers', dcp({}), ['info marker.missing'], 'FFOC or LFOC'],
    ['first and last frame', dcp(marked), []],
    [
      'a feature without its credits',
      dcp({ ...marked, metadata: true }, feature),
      ['info marker.missing'],
      'FFEC or FFMC',
    ],
    ['a feature with them', dcp({ ...marked, metadata: true }, feature, extra('FFEC', 30), extra('FFMC', 40)), []],
    ['IMF recommends none', imf({}), []],
  ],
);
