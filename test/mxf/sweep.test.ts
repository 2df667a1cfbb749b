// Each field that a reader relies on, changed, must draw a finding. SWEEP=all tries every change, and not a sample.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inspect, verify } from '../../src/index.js';
import { buildDcp, buildTrack, codes, editTrack, makeKey, TrackEditor } from '../support/builder/vitest.js';
import { changesOf } from './changes.js';

const SAMPLE = 60;

/** Changes that no reader acts on, or that leave a file which is as true as it was. */
const HARMLESS = [
  // Names, dates and Ids that nothing refers to.
  /Identification\.(GenerationID|Application|File)(?!.* retagged)/,
  /(Preface|index)\.InstanceID (zero|ones|next|removed|short)/,
  /\.(FileLastModified|FormatVersion|CreationTime|PackageLastModified|DescriptiveSchemes) (zero|ones|next|removed)/,
  /MaterialPackage\.PackageID (zero|ones|next)|\.MCATagName/,
  // Timecode and descriptive tracks, where a track stands in its package, and where the essence once came from.
  /(timecode|descriptive) (?!.*\.(all|InstanceID) )/,
  /MaterialPackage essence TimelineTrack\.(TrackID|EssenceTrackNumber|Origin) /,
  /SourcePackage essence SourceClip\.(StartPosition|Source\w+) (ones|next)/,
  /IMF timed text: MaterialPackage essence TimelineTrack\.EditRate/,
  // The same thing said in another way that MXF allows.
  /PrimaryPackage removed|LinkedTrackID (zero|removed)|EssenceTrackNumber zero|IMF.*EssenceLength removed/,
  /KAGSize (zero|next)|MinorVersion|body( stream)? pack\.FooterPartition zero|IndexEditRate zero/,
  /index\.(SliceCount|PosTableCount|DeltaEntryArray) (removed|short|retagged)|DeltaEntryArray next/,
  /(?<!sound): index\.EditUnitByteCount (removed|short|retagged)|sound: index\.IndexDuration zero/,
  // The last byte of a key or label numbers the element, or is reserved.
  /(encrypted.*frame|resource)\.key byte 16|encrypted timed text: triplet\.SourceKey next/,
  /(ContainerFormat|EssenceContainers|PictureCompression) next/,
  // Fields about a part that the partition or the index does not have.
  /(header|body|body stream) pack\.IndexSID (ones|next)|IMF.*footer pack\.(IndexSID|KAGSize)|stream pack\.(KAGSize|OperationalPattern)/,
  /(?<!MPEG-2: )header pack\.BodyOffset|(footer|stream) pack\.BodyOffset|IMF.*body pack\.BodyOffset/,
  /sound: index\.(SliceCount|PosTableCount)|timed text: index\.EditUnitByteCount/,
  /(encrypted.*header|body|stream|footer) pack\.ContainerCount zero|encrypted.*(?<!Source)ContainerFormat ones/,
  /(?<!MPEG-2): entry \d+\.Flags|entry [1-9]\d*\.Flags next/,
  // Copies of what a decoder takes from the frames, and values that only describe the essence.
  /\.(Rsiz|CodingStyleDefault|QuantizationDefault|PixelLayout|Component(Max|Min)Ref|VideoLineMap|Locked|AverageBytesPerSecond) /,
  /PictureComponentSizing (removed|retagged)|ImageAspectRatio next|DolbyAtmosSubDescriptor\.\w+ (zero|ones|next)/,
  /MPEGVideoDescriptor\.(PictureCompression (removed|next)|ComponentDepth|\w+Subsampling|FrameLayout next)/,
];

/** Changes that the track file alone cannot show: they take its key, its playlist, or the rules of an application. */
const OUT_OF_SCOPE = [
  /IMF encrypted.*(CryptographicKeyID (zero|ones|next)|triplet\.(SourceLength|EncryptedValue|MIC) (zero|ones|next))/,
  /IMF encrypted.*JPEG2000SubDescriptor\.([XY]\w+siz (ones|next)|PictureComponentSizing next)/,
  /encrypted timed text.*ResourceID (zero|ones|next)|IMF timed text.*(ResourceID|NamespaceURI (ones|next|short))/,
  /ChannelAssignment|LabelSubDescriptor\.(key|\w+ (zero|ones|next|short)|(RFC|MCAChannelID|SoundfieldGroupLinkID))/,
  /IMF.*(SourcePackage essence TimelineTrack\.Origin (ones|next)|FrameLayout next)/,
  /(IAB|MGA).*\.(AudioSampleRate next|QuantizationBits (ones|next)|ChannelCount|SoundCompression)/,
  /IMF.*\.(ScanningDirection|J2CLayout|ColorPrimaries|TransferCharacteristic|CodingEquations) /,
  /IMF.*\.(MCATitle\w*|MCAAudio\w+Kind|MCAContent|MCAUseClass|Reference(Image|Audio)\w+|ConformsToSpecifications) /,
  /(MGA|SADM)\w+SubDescriptor\.|ContainerConstraintsSubDescriptor\./,
  /ISXD.*\.(DataEssenceCoding|ISXDNamespaceURI (ones|next|short))/,
];

const inDcp = (file, options) => () => {
  const dcp = buildDcp({ sound: file === 'sound_r1.mxf', ...options, signed: false });
  const keys = options.encrypted ? dcp.keysFile() : undefined;
  return { folder: dcp, file, check: () => verify(dcp.reseal().dir, { keys }) };
};
/** Alone, so that the playlist's copy of the descriptor cannot stand in for a check of the file. */
const imf = (options) => () => {
  const { folder, file, path } = buildTrack({ standard: 'imf', ...options });
  return { folder, file, check: () => inspect(path) };
};

const TARGETS = {
  'DCP picture': inDcp('picture_r1.mxf', {}),
  'DCP stereoscopic picture': inDcp('picture_r1.mxf', { stereo: true }),
  'DCP MPEG-2': inDcp('picture_r1.mxf', { standard: 'interop', picture: { kind: 'mpeg2' } }),
  'DCP encrypted sound': inDcp('sound_r1.mxf', { encrypted: true, sound: { channels: 2 } }),
  'DCP Atmos': inDcp('atmos_r1.mxf', { atmos: true }),
  'DCP Aux Data': inDcp('aux_r1.mxf', { aux: true }),
  'DCP timed text': inDcp('subtitle_r1.mxf', { subtitles: true }),
  'DCP encrypted timed text': inDcp('subtitle_r1.mxf', { subtitles: true, encrypted: true }),
  'IMF picture': imf({}),
  'IMF encrypted picture': imf({ key: makeKey('sweep') }),
  'IMF sound': imf({ kind: 'sound', channels: 2 }),
  'IMF timed text': imf({ kind: 'timed-text' }),
  'IMF IAB': imf({ kind: 'iab' }),
  'IMF MGA': imf({ kind: 'mga' }),
  'IMF ISXD': imf({ kind: 'isxd' }),
};

test.each(Object.entries(TARGETS))(
  '%s',
  async (target, build) => {
    const { folder, file, check } = build();
    const good = folder.read(file);
    const usual = codes(await check());
    expect(usual.filter((code) => !/^(signature|cpl\.missing-track)/.test(code))).toEqual([]);
    expect(new TrackEditor(folder, file).relink().toBytes()).toEqual(good);

    const all = [...changesOf(new TrackEditor(folder, file))];
    const harmful = all.filter(
      ({ name }) => ![...HARMLESS, ...OUT_OF_SCOPE].some((pattern) => pattern.test(`${target}: ${name}`)),
    );
    const chosen =
      process.env.SWEEP === 'all'
        ? harmful
        : fc.sample(fc.shuffledSubarray(harmful, { minLength: SAMPLE, maxLength: SAMPLE }), 1)[0];
    const passed = [];
    for (const { name, change = () => {}, spoil } of chosen) {
      editTrack(folder.write(file, good), file, change, spoil);
      if (!folder.read(file).equals(good) && codes(await check()).join() === usual.join()) passed.push(name);
    }
    expect(passed).toEqual([]);
  },
  600_000,
);
