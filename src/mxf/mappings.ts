// How each kind of essence is mapped into MXF: the labels, keys and sets that belong together.
import { type Label, matchesLabel } from '../../klv/label.js';
import type { ContainerName } from './metadata/containers.js';
import type { SetName } from './metadata/set-keys.js';

export type MappingName =
  'jpeg2000' | 'mpeg2' | 'aces' | 'prores' | 'pcm' | 'timed-text' | 'aux-data' | 'atmos' | 'iab' | 'mga' | 'isxd';

/** Keys are patterns for `matchesLabel`. They leave out byte 16, the element number. */
interface Mapping {
  title: string;
  containers: [ContainerName, ...ContainerName[]];
  /** A cinema server knows only the first. */
  descriptors: SetName[];
  frameKeys: string[];
  clipKeys: string[];
  /** The one key that a cinema server takes. Absent if a DCP cannot hold this essence. */
  cinemaKey?: string;
}

/** Bytes 13 to 15 of an element of the generic container: item type, element count and element type (ST 379). */
const element = (bytes: string): string => `060e2b34.010201xx.0d010301.${bytes}`;
const ATMOS_KEY = '060e2b34.010201xx.0e090601.000000';

export const MAPPINGS: Record<MappingName, Mapping> = {
  jpeg2000: {
    title: 'JPEG 2000',
    containers: ['jpeg2000', 'phdrOrIsxd'],
    descriptors: ['RGBADescriptor', 'CDCIDescriptor'],
    frameKeys: [element('15xx08')],
    clipKeys: [element('15xx09')],
    cinemaKey: element('150108'),
  },
  mpeg2: {
    title: 'MPEG-2',
    containers: ['mpegVideo', 'd10'],
    descriptors: ['MPEGVideoDescriptor', 'CDCIDescriptor'],
    frameKeys: [element('15xx05'), element('15xx07'), element('05xx01')],
    clipKeys: [element('15xx06')],
    cinemaKey: element('150105'),
  },
  aces: {
    title: 'ACES',
    containers: ['aces'],
    descriptors: ['RGBADescriptor'],
    frameKeys: [element('15xx12')],
    clipKeys: [element('15xx13')],
  },
  prores: {
    title: 'ProRes',
    containers: ['prores'],
    descriptors: ['CDCIDescriptor', 'RGBADescriptor'],
    frameKeys: [element('15xx17')],
    clipKeys: [element('15xx18')],
  },
  pcm: {
    title: 'PCM',
    containers: ['pcm'],
    descriptors: ['WAVEPCMDescriptor', 'AES3PCMDescriptor', 'DCPCMSoundDescriptor'],
    frameKeys: ['16xx01', '16xx03', '16xx0b', '16xx0c', '06xx10'].map(element),
    clipKeys: ['16xx02', '16xx04'].map(element),
    cinemaKey: element('160101'),
  },
  'timed-text': {
    title: 'timed text',
    containers: ['timedText'],
    descriptors: ['DCTimedTextDescriptor'],
    frameKeys: [],
    clipKeys: [element('17xx0b')],
    cinemaKey: element('17010b'),
  },
  'aux-data': {
    title: 'Aux Data',
    containers: ['auxData'],
    descriptors: ['AuxDataEssenceDescriptor'],
    frameKeys: [element('17xx0d')],
    clipKeys: [],
    cinemaKey: element('17010d'),
  },
  atmos: {
    title: 'immersive audio',
    containers: ['atmos'],
    descriptors: ['IADataEssenceDescriptor'],
    frameKeys: [ATMOS_KEY],
    clipKeys: [],
    cinemaKey: ATMOS_KEY,
  },
  iab: {
    title: 'IAB',
    containers: ['iab'],
    descriptors: ['IABEssenceDescriptor'],
    frameKeys: [],
    clipKeys: [element('16xx0d')],
  },
  mga: {
    title: 'MGA',
    containers: ['mga'],
    descriptors: ['MGASoundEssenceDescriptor'],
    frameKeys: [element('16xx0e')],
    clipKeys: [element('16xx0f')],
  },
  isxd: {
    title: 'ISXD',
    containers: ['phdrOrIsxd'],
    descriptors: ['ISXDDataEssenceDescriptor'],
    frameKeys: ['060e2b34.010201xx.0e090502.01xx01'],
    clipKeys: [],
  },
};

/** The DataEssenceCoding of Dolby Atmos, and of ST 429-18's immersive audio. */
export const ATMOS_CODING = '060e2b34.040101xx.0e090604';

/** The key of a font or image in a generic stream (ST 429-5). */
export const RESOURCE_KEY = '060e2b34.010101xx.0d010509.010000';

/** The wrapping that an element's key stands for; undefined if the key is not of this mapping. */
export function wrappingOfKey(key: Label, name: MappingName): 'frame' | 'clip' | undefined {
  const { frameKeys, clipKeys } = MAPPINGS[name];
  if (frameKeys.some((pattern) => matchesLabel(key, pattern))) return 'frame';
  return clipKeys.some((pattern) => matchesLabel(key, pattern)) ? 'clip' : undefined;
}
