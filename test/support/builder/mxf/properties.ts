// The header metadata properties that the builder writes, under their names in SMPTE's registers.

export type PropertyType =
  | 'u8'
  | 'u16'
  | 'u32'
  | 'u64'
  | 'boolean'
  | 'rational'
  | 'bytes'
  | 'label'
  | 'labels'
  | 'uuid'
  | 'utf16'
  | 'ascii'
  | 'set'
  | 'sets'
  | 'frameLayout'
  | 'lineMap'
  | 'pixelLayout'
  | 'componentSizing';

/** The local tag (0 where it is dynamic), the label from its version byte on, and the type. */
export const PROPERTIES: Record<string, [tag: number, label: string, type: PropertyType]> = {
  InstanceID: [0x3c0a, '01.01011502.00000000', 'uuid'],
  FileLastModified: [0x3b02, '02.07020110.02040000', 'bytes'],
  FormatVersion: [0x3b05, '02.03010201.05000000', 'u16'],
  PrimaryPackage: [0x3b08, '04.06010104.01080000', 'uuid'],
  IdentificationList: [0x3b06, '02.06010104.06040000', 'sets'],
  ContentStorageObject: [0x3b03, '02.06010104.02010000', 'set'],
  OperationalPattern: [0x3b09, '05.01020203.00000000', 'label'],
  EssenceContainers: [0x3b0a, '05.01020210.02010000', 'labels'],
  DescriptiveSchemes: [0x3b0b, '05.01020210.02020000', 'labels'],
  GenerationID: [0x3c09, '02.05200701.01000000', 'uuid'],
  ApplicationSupplierName: [0x3c01, '02.05200701.02010000', 'utf16'],
  ApplicationName: [0x3c02, '02.05200701.03010000', 'utf16'],
  ApplicationVersionString: [0x3c04, '02.05200701.05010000', 'utf16'],
  ApplicationProductID: [0x3c05, '02.05200701.07000000', 'uuid'],
  FileModificationDate: [0x3c06, '02.07020110.02030000', 'bytes'],
  Packages: [0x1901, '02.06010104.05010000', 'sets'],
  EssenceDataObjects: [0x1902, '02.06010104.05020000', 'sets'],
  LinkedPackageID: [0x2701, '02.06010106.01000000', 'bytes'],
  IndexStreamID: [0x3f06, '04.01030405.00000000', 'u32'],
  EssenceStreamID: [0x3f07, '04.01030404.00000000', 'u32'],
  PackageID: [0x4401, '01.01011510.00000000', 'bytes'],
  CreationTime: [0x4405, '02.07020110.01030000', 'bytes'],
  PackageLastModified: [0x4404, '02.07020110.02050000', 'bytes'],
  PackageTracks: [0x4403, '02.06010104.06050000', 'sets'],
  EssenceDescription: [0x4701, '02.06010104.02030000', 'set'],
  TrackID: [0x4801, '02.01070101.00000000', 'u32'],
  EssenceTrackNumber: [0x4804, '02.01040103.00000000', 'u32'],
  TrackSegment: [0x4803, '02.06010104.02040000', 'set'],
  EditRate: [0x4b01, '02.05300405.00000000', 'rational'],
  Origin: [0x4b02, '02.07020103.01030000', 'u64'],
  ComponentDataDefinition: [0x0201, '02.04070100.00000000', 'label'],
  ComponentLength: [0x0202, '02.07020201.01030000', 'u64'],
  ComponentObjects: [0x1001, '02.06010104.06090000', 'sets'],
  FramesPerSecond: [0x1502, '02.04040101.02060000', 'u16'],
  StartTimecode: [0x1501, '02.07020103.01050000', 'u64'],
  DropFrame: [0x1503, '01.04040101.05000000', 'boolean'],
  StartPosition: [0x1201, '02.07020103.01040000', 'u64'],
  SourcePackageID: [0x1101, '02.06010103.01000000', 'bytes'],
  SourceTrackID: [0x1102, '02.06010103.02000000', 'u32'],

  DescriptiveFrameworkObject: [0x6101, '05.06010104.020c0000', 'set'],
  CryptographicContextObject: [0, '09.06010104.020d0000', 'set'],
  CryptographicContextID: [0, '09.01011511.00000000', 'uuid'],
  SourceContainerFormat: [0, '09.06010102.02000000', 'label'],
  CipherAlgorithm: [0, '09.02090301.01000000', 'label'],
  MICAlgorithm: [0, '09.02090302.01000000', 'label'],
  CryptographicKeyID: [0, '09.02090301.02000000', 'uuid'],

  SubDescriptors: [0, '09.06010104.06100000', 'sets'],
  LinkedTrackID: [0x3006, '05.06010103.05000000', 'u32'],
  SampleRate: [0x3001, '01.04060101.00000000', 'rational'],
  EssenceLength: [0x3002, '01.04060102.00000000', 'u64'],
  ContainerFormat: [0x3004, '02.06010104.01020000', 'label'],

  FrameLayout: [0x320c, '01.04010301.04000000', 'frameLayout'],
  StoredWidth: [0x3203, '01.04010502.02000000', 'u32'],
  StoredHeight: [0x3202, '01.04010502.01000000', 'u32'],
  ImageAspectRatio: [0x320e, '01.04010101.01000000', 'rational'],
  VideoLineMap: [0x320d, '02.04010302.05000000', 'lineMap'],
  PictureCompression: [0x3201, '02.04010601.00000000', 'label'],
  ComponentMaxRef: [0x3406, '05.04010503.0b000000', 'u32'],
  ComponentMinRef: [0x3407, '05.04010503.0c000000', 'u32'],
  PixelLayout: [0x3401, '02.04010503.06000000', 'pixelLayout'],
  ComponentDepth: [0x3301, '02.04010503.0a000000', 'u32'],
  HorizontalSubsampling: [0x3302, '01.04010501.05000000', 'u32'],
  VerticalSubsampling: [0x3308, '02.04010501.10000000', 'u32'],
  Rsiz: [0, '0a.04010603.01000000', 'u16'],
  Xsiz: [0, '0a.04010603.02000000', 'u32'],
  Ysiz: [0, '0a.04010603.03000000', 'u32'],
  XOsiz: [0, '0a.04010603.04000000', 'u32'],
  YOsiz: [0, '0a.04010603.05000000', 'u32'],
  XTsiz: [0, '0a.04010603.06000000', 'u32'],
  YTsiz: [0, '0a.04010603.07000000', 'u32'],
  XTOsiz: [0, '0a.04010603.08000000', 'u32'],
  YTOsiz: [0, '0a.04010603.09000000', 'u32'],
  Csiz: [0, '0a.04010603.0a000000', 'u16'],
  PictureComponentSizing: [0, '0a.04010603.0b000000', 'componentSizing'],
  CodingStyleDefault: [0, '0a.04010603.0c000000', 'bytes'],
  QuantizationDefault: [0, '0a.04010603.0d000000', 'bytes'],

  AudioSampleRate: [0x3d03, '05.04020301.01010000', 'rational'],
  Locked: [0x3d02, '04.04020301.04000000', 'boolean'],
  ChannelCount: [0x3d07, '05.04020101.04000000', 'u32'],
  QuantizationBits: [0x3d01, '04.04020303.04000000', 'u32'],
  BlockAlign: [0x3d0a, '05.04020302.01000000', 'u16'],
  AverageBytesPerSecond: [0x3d09, '05.04020303.05000000', 'u32'],
  SoundCompression: [0x3d06, '02.04020402.00000000', 'label'],
  ChannelAssignment: [0x3d32, '07.04020101.05000000', 'label'],
  MCALabelDictionaryID: [0, '0e.01030701.01000000', 'label'],
  MCALinkID: [0, '0e.01030701.05000000', 'uuid'],
  MCATagSymbol: [0, '0e.01030701.02000000', 'utf16'],
  MCATagName: [0, '0e.01030701.03000000', 'utf16'],
  MCAChannelID: [0, '0e.0103040a.00000000', 'u32'],
  SoundfieldGroupLinkID: [0, '0e.01030701.06000000', 'uuid'],
  RFC5646SpokenLanguage: [0, '0d.03010102.03150000', 'ascii'],

  DataEssenceCoding: [0x3e01, '03.04030302.00000000', 'label'],
  ResourceID: [0, '0c.01011512.00000000', 'uuid'],
  UCSEncoding: [0, '0c.04090500.00000000', 'utf16'],
  NamespaceURI: [0, '08.01020105.01000000', 'utf16'],
  AncillaryResourceID: [0, '0c.01011513.00000000', 'uuid'],
  MIMEType: [0, '07.04090201.00000000', 'utf16'],
  ISXDNamespaceURI: [0, '05.0e090400.00000000', 'ascii'],
  AtmosID: [0, '05.0e090509.00000000', 'uuid'],
  FirstFrame: [0, '05.0e09050a.00000000', 'u32'],
  MaxChannelCount: [0, '05.0e090507.00000000', 'u16'],
  MaxObjectCount: [0, '05.0e090508.00000000', 'u16'],
  AtmosVersion: [0, '05.0e090506.00000000', 'u8'],
};

const structural = (kind: string): string => `060e2b34.02530101.0d010101.0101${kind}00`;

export const SET_KEYS = {
  Preface: structural('2f'),
  Identification: structural('30'),
  ContentStorage: structural('18'),
  EssenceData: structural('23'),
  MaterialPackage: structural('36'),
  SourcePackage: structural('37'),
  TimelineTrack: structural('3b'),
  StaticTrack: structural('3a'),
  Sequence: structural('0f'),
  Timecode: structural('14'),
  SourceClip: structural('11'),
  DescriptiveMarker: structural('41'),
  CryptographicFramework: '060e2b34.02530101.0d010401.02010000',
  CryptographicContext: '060e2b34.02530101.0d010401.02020000',
  RGBADescriptor: structural('29'),
  JPEG2000SubDescriptor: structural('5a'),
  StereoscopicPictureSubDescriptor: structural('63'),
  MPEGVideoDescriptor: structural('51'),
  IABEssenceDescriptor: structural('7b'),
  IABSoundfieldLabelSubDescriptor: structural('7c'),
  MGASoundEssenceDescriptor: '060e2b34.02530101.0d010101.01018106',
  ISXDDataEssenceDescriptor: '060e2b34.02530105.0e090502.00000000',
  WAVEPCMDescriptor: structural('48'),
  AudioChannelLabelSubDescriptor: structural('6b'),
  SoundfieldGroupLabelSubDescriptor: structural('6c'),
  DCTimedTextDescriptor: structural('64'),
  DCTimedTextResourceSubDescriptor: structural('65'),
  AuxDataEssenceDescriptor: structural('73'),
  PrivateDCDataDescriptor: '060e2b34.02530105.0e090603.00000000',
  DolbyAtmosSubDescriptor: '060e2b34.02530105.0e090606.00000000',
};
