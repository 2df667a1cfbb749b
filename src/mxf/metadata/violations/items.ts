// Each set by itself: the items that it must have, and whether those that it has can be read.
import { labelByte } from '../../../../klv/label.js';
import { type FaultClass, IRREGULAR, IRREGULAR_IN_DCP, type MxfFault } from '../../facts.js';
import type { MappingName } from '../../mappings.js';
import { itemByName } from '../dictionary.js';
import type { HeaderSet } from '../set.js';
import type { SetName } from '../set-keys.js';
import { fitsType } from '../values.js';
import { FATAL, FATAL_IN_DCP, ONLY_IN_DCP, type ParsedHeader, violation, withImfRule } from './header.js';

type RequiredItems = [FaultClass, ...items: string[]][];

const TRACK = ['TrackID', 'EssenceTrackNumber', 'EditRate', 'Origin', 'TrackSegment'];
const MCA_LABEL: RequiredItems = [[IRREGULAR, 'MCALabelDictionaryID', 'MCALinkID', 'MCATagSymbol']];

/** Only items that some reader acts on are required. A missing date or product name stops none. */
const BY_SET: Partial<Record<SetName, RequiredItems>> = {
  Preface: [[IRREGULAR, 'OperationalPattern', 'EssenceContainers', 'IdentificationList']],
  EssenceData: [[IRREGULAR, 'LinkedPackageID', 'EssenceStreamID']],
  MaterialPackage: [[IRREGULAR, 'PackageID', 'PackageTracks']],
  TimelineTrack: [[IRREGULAR, ...TRACK]],
  Sequence: [[IRREGULAR, 'ComponentDataDefinition', 'ComponentObjects']],
  SourceClip: [[IRREGULAR, 'StartPosition', 'SourcePackageID', 'SourceTrackID']],
  Timecode: [[IRREGULAR_IN_DCP, 'FramesPerSecond', 'StartTimecode', 'DropFrame']],
  CryptographicContext: [
    [FATAL, 'CryptographicContextID'],
    [IRREGULAR, 'SourceContainerFormat', 'CipherAlgorithm'],
  ],
  JPEG2000SubDescriptor: [
    [IRREGULAR, 'Rsiz', 'Xsiz', 'Ysiz', 'XOsiz', 'YOsiz', 'XTsiz', 'YTsiz', 'XTOsiz', 'YTOsiz', 'Csiz'],
  ],
  DCTimedTextResourceSubDescriptor: [
    [FATAL, 'AncillaryResourceID', 'EssenceStreamID'],
    [IRREGULAR, 'MIMEType'],
  ],
  IADataEssenceSubDescriptor: [
    [IRREGULAR, 'ImmersiveAudioID', 'FirstFrame', 'MaxChannelCount', 'MaxObjectCount', 'ImmersiveAudioVersion'],
  ],
  AudioChannelLabelSubDescriptor: MCA_LABEL,
  SoundfieldGroupLabelSubDescriptor: MCA_LABEL,
  IABSoundfieldLabelSubDescriptor: MCA_LABEL,
};

const DESCRIPTOR: RequiredItems = [
  [FATAL_IN_DCP, 'SampleRate'],
  [IRREGULAR, 'ContainerFormat'],
];
const PICTURE: RequiredItems = [
  [{ ...FATAL, sameAs: 'codestream' }, 'StoredWidth', 'StoredHeight'],
  [IRREGULAR, 'FrameLayout', 'ImageAspectRatio'],
];
const BY_MAPPING: Partial<Record<MappingName, RequiredItems>> = {
  pcm: [[FATAL, 'AudioSampleRate', 'ChannelCount', 'QuantizationBits', 'BlockAlign']],
  'timed-text': [
    [ONLY_IN_DCP, 'ResourceID'],
    [withImfRule(IRREGULAR), 'UCSEncoding', 'NamespaceURI'],
  ],
  atmos: [[FATAL_IN_DCP, 'DataEssenceCoding']],
  iab: [[withImfRule(IRREGULAR), 'AudioSampleRate', 'QuantizationBits']],
  mga: [[withImfRule(IRREGULAR), 'AudioSampleRate', 'QuantizationBits']],
  isxd: [[IRREGULAR, 'NamespaceURI']],
};

/** Items that must not be 0. */
const POSITIVE = new Set([
  'StoredWidth',
  'StoredHeight',
  'ChannelCount',
  'QuantizationBits',
  'BlockAlign',
  'EssenceStreamID',
  'FramesPerSecond',
  'XTsiz',
  'YTsiz',
]);

/** Why a reader can do nothing with an item, if it cannot. */
function describeUnusable(set: HeaderSet, name: string): string | undefined {
  const [value, type] = [set.value(name), itemByName(name)?.type];
  if (value === undefined) {
    const displaced = set.items.some(({ tag }) => tag.displaced?.name === name);
    return `has no ${name}${displaced ? ' under the tag that the primer pack gives it' : ''}`;
  }
  if (typeof value === 'object' && 'hex' in value) return `has an unreadable ${name}`;
  if (value === '' || (Array.isArray(value) && value.length === 0)) return `has an empty ${name}`;
  if (type === 'AUID' && !set.label(name)) return `gives ${name} as zeroes`;
  const isZero = type === 'Rational' ? !set.rate(name) : value === 0 && POSITIVE.has(name);
  return isZero ? `gives ${name} as ${value}` : undefined;
}

function findRequiredItems(set: HeaderSet, { descriptor, timeline, track }: ParsedHeader): RequiredItems {
  // Good IMF files have other tracks without a rate.
  if (set.name === 'TimelineTrack' && set !== timeline) return [[IRREGULAR_IN_DCP, ...TRACK]];
  if (set !== descriptor) return (set.name && BY_SET[set.name]) ?? [];
  // Aux Data has rules of its own for its labels.
  if (track.mapping === 'aux-data') return DESCRIPTOR.slice(0, 1);
  const own = track.picture ? PICTURE : track.mapping && BY_MAPPING[track.mapping];
  return [...DESCRIPTOR, ...(own ?? [])];
}

function* checkItems(set: HeaderSet): Generator<MxfFault> {
  for (const { tag, bytes } of set.items) {
    if (tag.displaced) {
      yield violation(IRREGULAR, set, `has no ${tag.displaced.name} under the tag that the primer pack gives it`);
    }
    const { name, type } = tag.definition ?? {};
    // No player acts on an Identification set.
    if (!name || !type || set.name === 'Identification') continue;
    // A reader that cannot read this list finds no font and no image.
    const faultClass = name === 'SubDescriptors' && set.name === 'DCTimedTextDescriptor' ? FATAL_IN_DCP : IRREGULAR;
    if (!fitsType(type, bytes)) yield violation(faultClass, set, `gives ${name} a length that does not fit its type`);
    else if (!set.bytes(name)?.equals(bytes)) yield violation(IRREGULAR, set, `gives ${name} twice, with two values`);
  }
}

export function* checkSet(set: HeaderSet, header: ParsedHeader): Generator<MxfFault> {
  for (const [faultClass, ...names] of findRequiredItems(set, header)) {
    const says = names.map((name) => describeUnusable(set, name)).find(Boolean);
    if (says) yield violation(faultClass, set, says);
  }
  yield* checkItems(set);
  if (set.name && labelByte(set.key, 6) !== 0x53) {
    yield violation(IRREGULAR_IN_DCP, set, 'does not have 53 as byte 6 of its key');
  }
}
