import type { MetadataSet, TimedTextFormat, TrackBasics, TrackSummary } from '../api/track.js';
import type { Rational } from '../base/rational.js';
import type { ColorCoding } from '../base/still.js';
import type { TimecodeBase } from '../base/timecode.js';
import type { MxfFault } from './facts.js';
import type { MappingName } from './mappings.js';

export interface PictureFormat extends NonNullable<TrackSummary['picture']> {
  /** Whether the height is that of one field of an interlaced frame. */
  fields: boolean;
  color: ColorCoding;
  siz?: Siz;
  /** The JPEG 2000 sub-descriptor's copies of the parameters of COD and QCD, in hex. */
  codingStyle?: string;
  quantization?: string;
}

/** From the JPEG 2000 sub-descriptor: what each frame's SIZ should say. */
export interface Siz {
  Rsiz?: number;
  Xsiz: number;
  Ysiz: number;
  XOsiz: number;
  YOsiz: number;
  XTsiz?: number;
  YTsiz?: number;
  XTOsiz?: number;
  YTOsiz?: number;
  Csiz: number;
  /** Ssiz, XRsiz and YRsiz of each. */
  components?: number[][];
}

export interface SoundFormat extends NonNullable<TrackSummary['sound']> {
  /** Whether it is linear PCM, with `blockAlign` bytes a sample. */
  pcm: boolean;
  blockAlign?: number;
  /** The label of the channel format (ST 429-2 A.1), or the one that says that MCA labels give it. */
  channelAssignment?: string;
  /** Each MCA channel label's MCAChannelID and SoundfieldGroupLinkID, and each soundfield group's MCALinkID. */
  mca?: { channels: { id?: number; group?: string }[]; groups: string[] };
}

export interface Encryption {
  contextId?: string;
  /** Whether the context names an algorithm for the integrity code. */
  integrityCodes: boolean;
}

/** All that the header metadata says of the file's essence. */
export interface Track extends TrackBasics {
  /** Absent for essence that neither DCP nor IMF has. */
  mapping?: MappingName;
  /** Essence tracks in the file package. A track file has one. */
  essenceTracks: number;
  /** The BodySID and IndexSID of the essence container. */
  bodySid?: number;
  indexSid?: number;
  /** The last four bytes of its elements' key. Some writers leave it 0. */
  trackNumber?: number;
  /** Of the timecode track, whose rate need not be the edit rate. */
  timecode?: TimecodeBase;
  /** The program that wrote the file. */
  writer?: string;
  picture?: PictureFormat;
  sound?: SoundFormat;
  timedText?: TimedTextFormat;
  /** Of Atmos: MaxChannelCount and MaxObjectCount. */
  immersive?: { channels?: number; objects?: number };
  encryption?: Encryption;
}

/** `offset` is where the faulty packet starts. */
export interface HeaderFault {
  message: string;
  offset: number;
}

/** How the packages are arranged, which IMF constrains. */
export interface HeaderStructure {
  materialPackages: number;
  essenceContainers: number;
  /** The file package's PackageID, and whether the Preface names it as its PrimaryPackage. */
  umid: string;
  isPrimary: boolean;
  /** The first Origin in the file package that is not 0. */
  origin?: number | string;
  /** The labels of ConformsToSpecifications. */
  specifications: string[];
}

/** All that is kept of one copy of the header metadata. */
export interface HeaderFacts {
  /** Absent when the file package or its essence track cannot be found. */
  track?: Track;
  descriptor?: MetadataSet;
  /** The descriptor's ContainerDuration, where it has one. */
  containerDuration?: number;
  /** The descriptor's SampleRate, in which ContainerDuration counts. */
  sampleRate?: Rational;
  /** The Preface's operational pattern and essence container labels. */
  operationalPattern?: string;
  containers: string[];
  /** Absent without a track, and in a fingerprint. */
  structure?: HeaderStructure;
  /** The whole tree from the Preface, then any sets that nothing refers to. Only when it was asked for. */
  tree?: MetadataSet[];
  /** Damage: a set that cannot be parsed, a circle of references, no Preface. */
  faults: HeaderFault[];
  /** In metadata that has no damage: what is absent, or contradicts the rest. */
  violations: MxfFault[];
}
