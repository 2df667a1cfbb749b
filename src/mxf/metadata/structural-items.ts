import type { ItemRow } from './dictionary.js';

/** The items of the structural sets (ST 377-1), and of the cryptographic and text-based descriptive sets. */
export const STRUCTURAL_ITEMS: readonly ItemRow[] = [
  // InterchangeObject
  ['InstanceID', '01011502', 'UUID', 0x3c0a],
  ['LinkedGenerationID', '0520070108', 'UUID', 0x0102],
  // Preface
  ['ByteOrder', '0301020102', 'Int16', 0x3b01],
  ['FileLastModified', '070201100204', 'TimeStamp', 0x3b02],
  ['ContentStorageObject', '060101040201', 'Strong', 0x3b03],
  ['FormatVersion', '0301020105', 'Version', 0x3b05],
  ['IdentificationList', '060101040604', 'Strong[]', 0x3b06],
  ['ObjectModelVersion', '0301020104', 'UInt32', 0x3b07],
  ['PrimaryPackage', '060101040108', 'UUID', 0x3b08],
  ['OperationalPattern', '01020203', 'AUID', 0x3b09],
  ['EssenceContainers', '010202100201', 'AUID[]', 0x3b0a],
  ['DescriptiveSchemes', '010202100202', 'AUID[]', 0x3b0b],
  ['IsRIPPresent', '04040503', 'Boolean'],
  ['ConformsToSpecifications', '010202100204', 'AUID[]'],
  // Identification
  ['ApplicationSupplierName', '052007010201', 'UTF16', 0x3c01],
  ['ApplicationName', '052007010301', 'UTF16', 0x3c02],
  ['ApplicationVersion', '0520070104', 'ProductVersion', 0x3c03],
  ['ApplicationVersionString', '052007010501', 'UTF16', 0x3c04],
  ['ApplicationProductID', '0520070107', 'UUID', 0x3c05],
  ['FileModificationDate', '070201100203', 'TimeStamp', 0x3c06],
  ['ToolkitVersion', '052007010a', 'ProductVersion', 0x3c07],
  ['ApplicationPlatform', '052007010601', 'UTF16', 0x3c08],
  ['GenerationID', '0520070101', 'UUID', 0x3c09],
  // ContentStorage
  ['Packages', '060101040501', 'Strong[]', 0x1901],
  ['EssenceDataObjects', '060101040502', 'Strong[]', 0x1902],
  // EssenceData
  ['LinkedPackageID', '0601010601', 'UMID', 0x2701],
  ['EssenceStreamID', '01030404', 'UInt32', 0x3f07],
  ['IndexStreamID', '01030405', 'UInt32', 0x3f06],
  ['PrecedingIndexTable', '04040504', 'Boolean'],
  ['SingularPartitionUsage', '04060207', 'Boolean'],
  ['FollowingIndexTable', '04040505', 'Boolean'],
  ['IsSparse', '04040506', 'Boolean'],
  // IndexTableSegment, which shares the primer
  ['IndexEditRate', '05300406', 'Rational', 0x3f0b],
  ['IndexStartPosition', '07020103010a', 'Int64', 0x3f0c],
  ['IndexDuration', '070202010102', 'Int64', 0x3f0d],
  ['EditUnitByteCount', '04060201', 'UInt32', 0x3f05],
  ['IndexEntryArray', '0404040205', 'Bytes', 0x3f0a],
  // Package
  ['PackageID', '01011510', 'UMID', 0x4401],
  ['PackageName', '0103030201', 'UTF16', 0x4402],
  ['PackageTracks', '060101040605', 'Strong[]', 0x4403],
  ['PackageLastModified', '070201100205', 'TimeStamp', 0x4404],
  ['CreationTime', '070201100103', 'TimeStamp', 0x4405],
  ['PackageUserComments', '030201020c', 'Strong[]', 0x4406],
  ['PackageUsage', '05010108', 'AUID', 0x4408],
  // SourcePackage
  ['EssenceDescription', '060101040203', 'Strong', 0x4701],
  // Track
  ['TrackID', '01070101', 'UInt32', 0x4801],
  ['TrackName', '0107010201', 'UTF16', 0x4802],
  ['TrackSegment', '060101040204', 'Strong', 0x4803],
  ['EssenceTrackNumber', '01040103', 'UInt32', 0x4804],
  // TimelineTrack
  ['EditRate', '05300405', 'Rational', 0x4b01],
  ['Origin', '070201030103', 'Int64', 0x4b02],
  // EventTrack
  ['EventTrackEditRate', '05300402', 'Rational', 0x4901],
  ['EventTrackOrigin', '07020103010b', 'Int64', 0x4902],
  // Component
  ['ComponentDataDefinition', '040701', 'AUID', 0x0201],
  ['ComponentLength', '070202010103', 'Int64', 0x0202],
  ['ComponentUserComments', '0302010216', 'Strong[]', 0x0204],
  // Sequence
  ['ComponentObjects', '060101040609', 'Strong[]', 0x1001],
  // SourceReference
  ['SourcePackageID', '0601010301', 'UMID', 0x1101],
  ['SourceTrackID', '0601010302', 'UInt32', 0x1102],
  ['ChannelIDs', '0601010307', 'UInt32[]', 0x1103],
  ['MonoSourceTrackIDs', '0601010308', 'UInt32[]', 0x1104],
  // SourceClip
  ['StartPosition', '070201030104', 'Int64', 0x1201],
  // Timecode
  ['StartTimecode', '070201030105', 'Int64', 0x1501],
  ['FramesPerSecond', '040401010206', 'UInt16', 0x1502],
  ['DropFrame', '0404010105', 'Boolean', 0x1503],
  // Event
  ['EventPosition', '070201030303', 'Int64', 0x0601],
  ['EventComment', '0530040401', 'UTF16', 0x0602],
  // DescriptiveMarker
  ['DescribedTrackIDs', '01070105', 'UInt32[]', 0x6102],
  ['DescriptiveFrameworkObject', '06010104020c', 'Strong', 0x6101],
  ['DescriptiveMetadataScheme', '04060804', 'AUID'],
  // DescriptiveClip
  ['DescriptiveClipDescribedTrackIDs', '01070106', 'UInt32[]', 0x6103],
  // TaggedValue
  ['Tag', '030201020901', 'UTF16', 0x5001],
  ['IndirectValue', '030201020a01', 'Indirect', 0x5003],
  // NetworkLocator
  ['URL', '0102010101', 'UTF16', 0x4001],
  // TextLocator
  ['LocationName', '0104010201', 'UTF16', 0x4101],
  // CryptographicFramework
  ['CryptographicContextObject', '06010104020d', 'Strong'],
  // CryptographicContext
  ['CryptographicContextID', '01011511', 'UUID'],
  ['SourceContainerFormat', '0601010202', 'AUID'],
  ['CipherAlgorithm', '0209030101', 'AUID'],
  ['CryptographicKeyID', '0209030102', 'UUID'],
  ['MICAlgorithm', '0209030201', 'AUID'],
  ['MICCarriage', '0d0e0101070403', 'AUID'],
  // TextBasedFramework
  ['TextBasedObject', '06010104054101', 'Strong'],
  // TextBasedObject
  ['TextBasedMetadataPayloadSchemeID', '04060806', 'AUID'],
  ['TextMIMEMediaType', '04090202', 'UTF16'],
  ['RFC5646TextLanguageCode', '030101020214', 'UTF16'],
  ['TextDataDescription', '030201060302', 'UTF16'],
  // GenericStreamTextBasedSet
  ['GenericStreamID', '01030408', 'UInt32'],
  // UTF8TextBasedSet
  ['UTF8TextData', '030102200301', 'UTF8'],
  // UTF16TextBasedSet
  ['UTF16TextData', '030102200302', 'UTF16'],
];
