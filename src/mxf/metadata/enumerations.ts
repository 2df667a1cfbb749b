/** The names of an enumeration's values. Each is written as `prefix` and then the name. */
interface Enumeration {
  prefix: string;
  names: Readonly<Record<number, string>>;
}

/** The one-byte enumerations, named as RegXML writes them. */
export const ENUMERATIONS = {
  AlphaTransparency: { prefix: 'M', names: ['inValueTransparent', 'axValueTransparent'] },
  AuxBitsMode: {
    prefix: 'AuxBitsMode_',
    names: ['NotDefined', 'MainAudioSampleData', 'SingleCoordinationSignal', 'UserDefined'],
  },
  AVCContentScanning: {
    prefix: 'AVCContentScanning_',
    names: [
      'NotKnown',
      'ProgressiveFramePicture',
      'InterlaceFieldPicture',
      'InterlaceFramePicture',
      'Interlace_FrameFieldPicture',
    ],
  },
  ChannelStatusMode: {
    prefix: 'ChannelStatusMode_',
    names: ['None', 'Minimum', 'Standard', 'Fixed', 'Stream', 'Essence'],
  },
  ColorSiting: {
    prefix: '',
    names: {
      0: 'CoSiting',
      1: 'HorizontalMidpoint',
      2: 'ThreeTap',
      3: 'Quincunx',
      4: 'Rec601',
      5: 'LineAlternating',
      6: 'VerticalMidpoint',
      255: 'UnknownSiting',
    },
  },
  ContentScanning: { prefix: 'ContentScanning_', names: ['NotKnown', 'Progressive', 'Interlace', 'Mixed'] },
  ElectrospatialFormulation: {
    prefix: 'ElectroSpatialFormulation_',
    names: {
      0: 'Default',
      1: 'TwoChannelMode',
      2: 'SingleChannelMode',
      3: 'PrimarySecondaryMode',
      4: 'StereophonicMode',
      7: 'SingleChannelDoubleSamplingFrequencyMode',
      8: 'StereoLeftChannelDoubleSamplingFrequencyMode',
      9: 'StereoRightChannelDoubleSamplingFrequencyMode',
      15: 'MultiChannelMode',
    },
  },
  Emphasis: { prefix: 'Emphasis_', names: { 0: 'Unknown', 4: 'None', 6: '15and50', 7: 'ITU' } },
  FieldNumber: { prefix: '', names: ['UnspecifiedField', 'FieldOne', 'FieldTwo'] },
  Layout: { prefix: '', names: ['FullFrame', 'SeparateFields', 'OneField', 'MixedFields', 'SegmentedFrame'] },
  ProductRelease: { prefix: 'Version', names: ['Unknown', 'Released', 'Debug', 'Patched', 'Beta', 'PrivateBuild'] },
  RGBAComponentKind: {
    prefix: 'Comp',
    names: {
      0: 'Null',
      48: 'None',
      65: 'Alpha',
      66: 'Blue',
      70: 'Fill',
      71: 'Green',
      80: 'Palette',
      82: 'Red',
      85: 'ColorDifferenceU',
      86: 'ColorDifferenceV',
      87: 'Composite',
      88: 'NonCoSitedLuma',
      89: 'Luma',
      90: 'Depth',
      97: 'AlphaLSBs',
      98: 'BlueLSBs',
      103: 'GreenLSBs',
      114: 'RedLSBs',
      117: 'ColorDifferenceULSBs',
      118: 'ColorDifferenceVLSBs',
      119: 'CompositeLSBs',
      120: 'NonCoSitedLumaLSBs',
      121: 'LumaLSBs',
      122: 'DepthLSBs',
      216: 'ColorX',
      217: 'ColorY',
      218: 'ColorZ',
    },
  },
  ScanningDirection: {
    prefix: 'ScanningDirection_',
    names: [
      'LeftToRightTopToBottom',
      'RightToLeftTopToBottom',
      'LeftToRightBottomToTop',
      'RightToLeftBottomToTop',
      'TopToBottomLeftToRight',
      'TopToBottomRightToLeft',
      'BottomToTopLeftToRight',
      'BottomToTopRightToLeft',
    ],
  },
  SignalStandard: {
    prefix: 'SignalStandard_',
    names: ['None', 'ITU601', 'ITU1358', 'SMPTE347M', 'SMPTE274M', 'SMPTE296M', 'SMPTE349M', 'SMPTE428_1'],
  },
  UserDataMode: {
    prefix: 'UserDataMode_',
    names: ['NotDefined', '192BitBlockStructure', 'AES18', 'UserDefined', 'IEC', 'Metadata'],
  },
} as const satisfies Record<string, Enumeration>;

export type EnumerationName = keyof typeof ENUMERATIONS;

export function isEnumeration(type: string): type is EnumerationName {
  return Object.hasOwn(ENUMERATIONS, type);
}

/** The name of a value, or the number itself if it has none. */
export function decodeEnumeration(type: EnumerationName, value: number): string | number {
  const { prefix, names }: Enumeration = ENUMERATIONS[type];
  const name = names[value];
  return name === undefined ? value : prefix + name;
}
