import {
  append,
  block,
  cases,
  copy,
  type Edit,
  imf,
  OTHER_ID,
  remove,
  set,
  swap,
  within,
} from '../composition/cases.js';

const [IMAGE, AUDIO] = ['MainImageSequence', 'MainAudioSequence'];
const NO_IMAGE = 'warning imf.main-image';
const two = { segments: 2 };
const repeat = (count: number) => within(IMAGE, append('SourceDuration', `<RepeatCount>${count}</RepeatCount>`));
const unknownAudio = (nth = 0) =>
  within(
    AUDIO,
    (xml) => xml.replace(`cc:${AUDIO}`, 'x:Haptics xmlns:x="urn:example:x"').replace(`cc:${AUDIO}`, 'x:Haptics'),
    nth,
  );

/** Makes the first picture resource stereoscopic, with its file for both eyes. */
const stereo = (editRightEye: Edit = (xml) => xml) =>
  within('Resource', (xml) => {
    const eye = (name: string, digit: number) =>
      set(
        name,
        'Id',
        OTHER_ID.slice(0, -1) + digit,
      )(xml.replace(/<Resource [^>]*/, `<cc:${name}`).replace('</Resource', `</cc:${name}`));
    const head = xml.slice(0, xml.indexOf('<SourceEncoding')).replace('"TrackFile', '"cc:StereoImageTrackFile');
    return `${head}${eye('LeftEye', 2)}${editRightEye(eye('RightEye', 3))}</Resource>`;
  });

const UNEQUAL = ['error imf.sequence-duration'];

cases(
  ['imf.sequence-duration'],
  [
    [
      'audio a sample short',
      imf({}, set(AUDIO, 'SourceDuration', 47_999)),
      UNEQUAL,
      'lasts 24 frames, but the audio sequence 23.9995 frames',
    ],
    [
      'equal at a fractional rate',
      imf({ editRate: [24_000, 1001], resources: 7, segments: 2, markers: true, subtitles: true }),
      [],
    ],
    ['a short image is one fault', imf({ subtitles: true }, set(IMAGE, 'SourceDuration', 23)), UNEQUAL],
    ['short markers', imf({ markers: true }, set('MarkerSequence', 'IntrinsicDuration', 23)), UNEQUAL],
    ['repeats that add up', imf({}, set(IMAGE, 'SourceDuration', 8), repeat(3)), []],
    ['repeats that do not', imf({}, set(IMAGE, 'SourceDuration', 8), repeat(4)), UNEQUAL],
    [
      'segments that make up for each other',
      imf(two, set(IMAGE, 'SourceDuration', 23), set(AUDIO, 'SourceDuration', 46_000, 1)),
      [...UNEQUAL, ...UNEQUAL],
    ],
    [
      'part of a frame',
      imf({ picture: false }, set(AUDIO, 'SourceDuration', 47_000)),
      [...UNEQUAL, NO_IMAGE],
      'not a whole number',
    ],
    ['a whole frame less', imf({ picture: false }, set(AUDIO, 'SourceDuration', 46_000)), [NO_IMAGE]],
    ['a sequence of an unknown kind', imf({}, set(AUDIO, 'SourceDuration', 5), unknownAudio()), []],
    ['a range past the end', imf({}, set(IMAGE, 'SourceDuration', 25)), ['error cpl.play-range']],
    [
      'a range of markers past the end',
      imf({ markers: true }, append('IntrinsicDuration', '<SourceDuration>25</SourceDuration>')),
      ['error cpl.play-range'],
    ],
    ['a wrong EditRate', imf({}, set(AUDIO, 'EditRate', '96000 1')), ['error cpl.edit-rate']],
    ['a RepeatCount of 0', imf({}, set(IMAGE, 'SourceDuration', 8), repeat(0)), ['error xml.schema']],
    ['two eyes count once', imf({}, stereo()), []],
    [
      'eyes that both end early',
      imf({}, stereo(set('RightEye', 'SourceDuration', 12)), set('LeftEye', 'SourceDuration', 12)),
      UNEQUAL,
      'its eyes only',
    ],
    ['eyes that differ', imf({}, stereo(set('RightEye', 'SourceDuration', 12))), UNEQUAL, 'right eye'],
  ],
);

const TRACK = ['error imf.virtual-track'];
const markerResource = `<Resource xsi:type="MarkerResourceType"><Id>${OTHER_ID}</Id><IntrinsicDuration>0</IntrinsicDuration></Resource>`;

cases(
  ['imf.virtual-track'],
  [
    [
      'one TrackId twice in a segment',
      imf(two, copy('TrackId', [IMAGE, 0], [AUDIO, 0])),
      TRACK,
      'the image and audio sequences have one TrackId',
    ],
    [
      'two audio tracks',
      imf(
        {},
        within(
          AUDIO,
          (xml) => xml + set(AUDIO, 'TrackId', OTHER_ID)(set(AUDIO, 'Id', `${OTHER_ID.slice(0, -1)}2`)(xml)),
        ),
      ),
      [],
    ],
    [
      'a track that a segment lacks',
      imf({ segments: 3, sound: (segment) => segment !== 2 }),
      TRACK,
      'Segment 2: no MainAudioSequence',
    ],
    ['a TrackId that changes', imf(two, set(AUDIO, 'TrackId', OTHER_ID, 1)), TRACK],
    ['an unknown track that a segment lacks', imf({ ...two, sound: (segment) => segment === 1 }, unknownAudio()), []],
    [
      'a track that changes kind',
      imf({ ...two, subtitles: true }, within('SubtitlesSequence', swap(/Subtitles(?=Sequence)/g, 'Karaoke'), 1)),
      TRACK,
    ],
    ['markers among images', imf({}, append('Resource', markerResource)), TRACK],
    ['markers among markers', imf({ markers: true }, append('Resource', markerResource)), []],
  ],
);

const spareDescriptor: Edit = (xml) =>
  append('EssenceDescriptor', set('EssenceDescriptor', 'Id', OTHER_ID)(block(xml, 'EssenceDescriptor')))(xml);

cases(
  ['imf.source-encoding'],
  [
    [
      'a reference to nothing is one fault',
      imf({}, set(IMAGE, 'SourceEncoding', OTHER_ID)),
      ['error imf.source-encoding'],
    ],
    [
      'a descriptor that is gone, once for all its resources',
      imf({ resources: 3 }, remove('EssenceDescriptor')),
      ['error imf.source-encoding'],
    ],
    [
      'a reference in capitals',
      imf(
        {},
        within('SourceEncoding', (xml) => xml.replace(/(?<=uuid:)[^<]+/, (id) => id.toUpperCase())),
      ),
      [],
    ],
    ['a descriptor that nothing names', imf({}, spareDescriptor), ['error imf.source-encoding']],
    ['a descriptor that only an unknown sequence names', imf({}, unknownAudio()), []],
    ['no descriptors', imf({}, remove('EssenceDescriptorList')), ['error imf.source-encoding']],
    [
      'no descriptors in 2013',
      imf({ edition: 2013 }, remove('EssenceDescriptorList')),
      ['warning imf.source-encoding'],
    ],
  ],
);

const noAlgorithms = swap(/<HashAlgorithm[^>]*\/>/g, '');

cases(
  ['imf.hash-algorithm'],
  [
    [
      'no algorithm, once for each file',
      imf({ resources: 3, sound: false }, noAlgorithms),
      ['warning imf.hash-algorithm'],
    ],
    ['no hash', imf({}, remove('Hash')), ['warning imf.hash-algorithm']],
    ['neither', imf({}, noAlgorithms, swap(/<Hash>.*/g, '')), []],
    ['2013 has no algorithms', imf({ edition: 2013 }), []],
    ['SHA-256', imf({ hashAlgorithm: 'sha256' }), []],
    ['an unknown algorithm', imf({}, swap('#sha1', '#md2')), ['warning imf.hash-algorithm']],
  ],
);

const timecode = (name: string, value: string | number) => set('CompositionTimecode', name, value);
const dropFrame = timecode('TimecodeDropFrame', 'true');
const start = (address: string) => timecode('TimecodeStartAddress', address);
const ntsc = { editRate: [30_000, 1001] as [number, number], frames: 30, sound: false };

cases(
  ['imf.timecode'],
  [
    ['another rate', imf({}, timecode('TimecodeRate', 25)), ['warning imf.timecode']],
    ['drop frame at 24', imf({}, dropFrame), ['warning imf.timecode']],
    ['drop frame at 29.97', imf(ntsc, dropFrame, start('00:10:00;00')), []],
    ['a dropped number', imf(ntsc, dropFrame, start('00:01:00;01')), ['warning imf.timecode']],
    ['frame 24 at 24', imf({}, start('01:00:00:24')), ['warning imf.timecode']],
    ['hour 24', imf({}, start('24:00:00:00')), ['warning imf.timecode']],
    ['the last frame of the day', imf({}, start('23.59.59.23')), []],
  ],
);
