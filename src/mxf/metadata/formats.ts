// What a descriptor says of each kind of essence.

import { type Label, labelByte, matchesLabel } from '../../../klv/label.js';
import type { MetadataValue, TimedTextFormat } from '../../api/track.js';
import { groupBy } from '../../base/collections.js';
import type { ColorCoding } from '../../base/still.js';
import type { PictureFormat, Siz, SoundFormat, Track } from '../track.js';
import { isContainer } from './containers.js';
import type { HeaderSet } from './set.js';
import type { SetName } from './set-keys.js';

/** No more labels than this are listed, whatever ChannelCount claims. */
const MAX_CHANNELS = 1024;

export function findSubDescriptors(descriptor: HeaderSet, ...names: SetName[]): HeaderSet[] {
  return descriptor.children('SubDescriptors').filter(({ name }) => name && names.includes(name));
}

/** The coding that a picture descriptor's PictureCompression label names. */
export function readCompression(descriptor: HeaderSet): PictureFormat['coding'] {
  const compression = descriptor.text('PictureCompression') ?? '';
  const coded = (family: string): boolean => matchesLabel(compression, `060e2b34.04010101.04010202.${family}`);
  if (coded('0301')) return 'jpeg2000';
  if (coded('0304')) return 'aces';
  if (coded('0306')) return 'prores';
  return coded('010') ? 'mpeg2' : 'other';
}

/** The container, the label or the sub-descriptor is enough, so that a file with the others wrong is still checked. */
export function detectCoding(descriptor: HeaderSet, container: Label | undefined): PictureFormat['coding'] {
  const byContainer = (['jpeg2000', 'aces', 'prores'] as const).find((each) => isContainer(container, each));
  const coding = byContainer ?? readCompression(descriptor);
  if (coding !== 'other') return coding;
  if (findSubDescriptors(descriptor, 'JPEG2000SubDescriptor').length > 0) return 'jpeg2000';
  // The MPEG container also holds MPEG-1, MPEG-4 and AVC, which have labels of their own.
  const isOtherMpeg = matchesLabel(descriptor.text('PictureCompression') ?? '', '060e2b34.04010101.04010202.01');
  return isContainer(container, 'mpegVideo') && !isOtherMpeg ? 'mpeg2' : 'other';
}

/** Writers differ on whether the stored rectangle takes in the image offset, and is a field's or a frame's. */
export function fitsStoredSize(
  { width, height, fields }: PictureFormat,
  { Xsiz, Ysiz, XOsiz, YOsiz }: Pick<Siz, 'Xsiz' | 'Ysiz' | 'XOsiz' | 'YOsiz'>,
): boolean {
  const heights = fields ? [height, height * 2, height / 2] : [height];
  return [Xsiz, Xsiz - XOsiz].includes(width) && heights.some((each) => each === Ysiz || each === Ysiz - YOsiz);
}

function readComponents(sizing: MetadataValue | undefined): number[][] | undefined {
  if (!Array.isArray(sizing) || sizing.length === 0) return undefined;
  return sizing.map((each) =>
    typeof each === 'object' && 'fields' in each ? Object.values(each.fields).map(Number) : [],
  );
}

function readSiz(set: HeaderSet | undefined): Siz | undefined {
  const [Xsiz, Ysiz, Csiz] = ['Xsiz', 'Ysiz', 'Csiz'].map((name) => set?.count(name));
  if (!set || Xsiz === undefined || Ysiz === undefined || Csiz === undefined) return undefined;
  const components = readComponents(set.value('PictureComponentSizing'));
  const [XOsiz = 0, YOsiz = 0] = ['XOsiz', 'YOsiz'].map((name) => set.count(name));
  const [XTsiz, YTsiz, XTOsiz, YTOsiz] = ['XTsiz', 'YTsiz', 'XTOsiz', 'YTOsiz'].map((name) => set.count(name));
  return { Rsiz: set.count('Rsiz'), Xsiz, Ysiz, XOsiz, YOsiz, XTsiz, YTsiz, XTOsiz, YTOsiz, Csiz, components };
}

function hexOf(value: MetadataValue | undefined): string | undefined {
  return typeof value === 'object' && 'hex' in value ? value.hex : undefined;
}

const CINEMA_PROFILES = [3, 4];
/** The label of X'Y'Z' as a transfer, and as primaries. */
const [XYZ_TRANSFER, XYZ_PRIMARIES] = [7, 5];

/** A DCP's picture is X'Y'Z', and usually has no labels to say so. */
function readColor(descriptor: HeaderSet, Rsiz = 0): ColorCoding {
  const [primaries, transfer, equations] = ['ColorPrimaries', 'TransferCharacteristic', 'CodingEquations'].map(
    (name) => {
      const label = descriptor.label(name);
      return label === undefined ? undefined : labelByte(label, 14);
    },
  );
  const isYcc = descriptor.name === 'CDCIDescriptor';
  const isUnlabelled = !isYcc && !primaries && !transfer && (descriptor.count('ComponentMaxRef') ?? 4095) === 4095;
  if (CINEMA_PROFILES.includes(Rsiz) || isUnlabelled || transfer === XYZ_TRANSFER || primaries === XYZ_PRIMARIES)
    return { model: 'xyz' };
  const isFullRange = isYcc ? descriptor.count('BlackRefLevel') === 0 : !descriptor.count('ComponentMinRef');
  return { model: isYcc ? 'ycc' : 'rgb', primaries, transfer, equations, isFullRange };
}

export function readPictureFormat(descriptor: HeaderSet, container: Label | undefined): PictureFormat | undefined {
  const [width, height] = [descriptor.count('StoredWidth'), descriptor.count('StoredHeight')];
  if (width === undefined || height === undefined) return undefined;
  const layout = descriptor.text('FrameLayout');
  const [coding] = findSubDescriptors(descriptor, 'JPEG2000SubDescriptor');
  return {
    coding: detectCoding(descriptor, container),
    width,
    height,
    fields: layout === 'SeparateFields' || layout === 'SegmentedFrame',
    aspectRatio: descriptor.rate('ImageAspectRatio'),
    frameRate: descriptor.rate('SampleRate'),
    color: readColor(descriptor, coding?.count('Rsiz')),
    siz: readSiz(coding),
    codingStyle: hexOf(coding?.value('CodingStyleDefault')),
    quantization: hexOf(coding?.value('QuantizationDefault')),
  };
}

function readChannelLabels(labels: HeaderSet[], channels: number): (string | null)[] {
  if (labels.length === 0) return [];
  // ST 377-4 lets the first channel's label leave out its number. Where all do, their order is the only guide.
  const numbered = labels.some((label) => label.has('MCAChannelID'));
  const byChannel = groupBy(labels.entries(), ([i, label]) => (numbered ? (label.count('MCAChannelID') ?? 1) : i + 1));
  return Array.from({ length: Math.min(channels, MAX_CHANNELS) }, (_, i) => {
    const symbols = new Set(byChannel.get(i + 1)?.map(([, label]) => label.text('MCATagSymbol')));
    // If two labels disagree, the channel's is not known.
    return symbols.size === 1 ? ([...symbols][0] ?? null) : null;
  });
}

export function readSoundFormat(descriptor: HeaderSet, pcm: boolean): SoundFormat {
  const channels = descriptor.count('ChannelCount');
  const labels = findSubDescriptors(descriptor, 'AudioChannelLabelSubDescriptor');
  const groups = findSubDescriptors(
    descriptor,
    'SoundfieldGroupLabelSubDescriptor',
    'IABSoundfieldLabelSubDescriptor',
    'MGASoundfieldGroupLabelSubDescriptor',
  );
  return {
    pcm,
    sampleRate: descriptor.rate('AudioSampleRate'),
    channels,
    bits: descriptor.count('QuantizationBits'),
    blockAlign: descriptor.count('BlockAlign'),
    channelAssignment: descriptor.label('ChannelAssignment'),
    mca:
      labels.length + groups.length === 0
        ? undefined
        : {
            channels: labels.map((set) => ({
              id: set.count('MCAChannelID'),
              group: set.label('SoundfieldGroupLinkID'),
            })),
            groups: groups.flatMap((set) => set.text('MCALinkID') ?? []),
          },
    soundfield: groups[0]?.text('MCATagSymbol'),
    channelLabels: readChannelLabels(labels, channels ?? labels.length),
    language: [...groups, ...labels].map((set) => set.text('RFC5646SpokenLanguage')).find(Boolean),
  };
}

export function readTimedTextFormat(descriptor: HeaderSet): TimedTextFormat {
  return {
    resourceId: descriptor.text('ResourceID'),
    namespace: descriptor.text('NamespaceURI'),
    resources: findSubDescriptors(descriptor, 'DCTimedTextResourceSubDescriptor').flatMap((set) => {
      const id = set.text('AncillaryResourceID');
      return id ? { id, mimeType: set.text('MIMEType'), streamId: set.count('EssenceStreamID') } : [];
    }),
  };
}

export function readImmersiveFormat(descriptor: HeaderSet): Track['immersive'] {
  const set = [descriptor, ...descriptor.children('SubDescriptors')].find(
    (each) => each.has('MaxChannelCount') || each.has('MaxObjectCount'),
  );
  return set && { channels: set.count('MaxChannelCount'), objects: set.count('MaxObjectCount') };
}
