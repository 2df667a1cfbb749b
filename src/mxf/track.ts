import type { Rational } from '../base/rational.js';
import type { TimecodeBase } from '../base/timecode.js';
import type { MxfFault } from './facts.js';
import type { MappingName } from './mappings.js';

export type EssenceKind =
  'picture' | 'stereo-picture' | 'sound' | 'timed-text' | 'aux-data' | 'immersive-audio' | 'data';

/** A set of the header metadata, with its strong references resolved. Names are those of SMPTE's registers. */
export interface MetadataSet {
  /** Such as `RGBADescriptor`; null if the key is not known. */
  name: string | null;
  /** `urn:smpte:ul:…` */
  key: string;
  properties: MetadataProperty[];
}

export interface MetadataProperty {
  /** Such as `StoredWidth`; null if the item is not known. */
  name: string | null;
  /** `urn:smpte:ul:…`, or the local tag as `0x3e7e` if the primer does not list it. */
  key: string;
  value: MetadataValue;
}

export type MetadataValue =
  | string
  | number
  | boolean
  | MetadataValue[]
  | { set: MetadataSet }
  | { fields: Record<string, MetadataValue> }
  /** Bytes that are opaque by their type, or that could not be decoded. */
  | { hex: string };

export interface PictureFormat {
  coding: 'jpeg2000' | 'mpeg2' | 'aces' | 'prores' | 'other';
  /** Of the stored rectangle. */
  width: number;
  height: number;
  /** Whether the height is that of one field of an interlaced frame. */
  fields: boolean;
  aspectRatio?: Rational;
  /** The descriptor's SampleRate: twice the edit rate for a stereoscopic file. */
  frameRate?: Rational;
  siz?: Siz;
}

/** From the JPEG 2000 sub-descriptor: what each frame's SIZ should say. */
export interface Siz {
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

export interface SoundFormat {
  /** Whether it is linear PCM, with `blockAlign` bytes a sample. */
  pcm: boolean;
  sampleRate?: Rational;
  channels?: number;
  bits?: number;
  blockAlign?: number;
  /** The label of the channel format (ST 429-2 A.1), or the one that says that MCA labels give it. */
  channelAssignment?: string;
  /** The MCA symbol of the soundfield, such as `sg51`. */
  soundfield?: string;
  /** The MCA symbol of each channel in order, such as `chL`; null for one without a label. Empty if none has one. */
  channelLabels: (string | null)[];
  language?: string;
}

export interface TimedTextFormat {
  resourceId?: string;
  namespace?: string;
  /** Fonts and images, each in the generic stream whose BodySID is `streamId`. */
  resources: { id: string; mimeType?: string; streamId?: number }[];
}

export interface Encryption {
  contextId?: string;
  /** Whether the context names an algorithm for the integrity code. */
  integrityCodes: boolean;
}

/** What the header metadata says of the file's essence. Identifiers are `urn:uuid:…`, labels `urn:smpte:ul:…`. */
export interface Track {
  id: string;
  essence: EssenceKind;
  /** Absent for essence that neither DCP nor IMF has. */
  mapping?: MappingName;
  editRate: Rational | null;
  /** Null when the header leaves it open. */
  duration: number | null;
  keyId: string | null;
  dataEssenceCoding: string | null;
  /** The container label of the plain essence, also when the file is encrypted. */
  container: string | null;
  /** `frame`: a packet or more for each edit unit. `clip`: one packet for all, as timed text has too. */
  wrapping: 'frame' | 'clip';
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
  encryption?: Encryption;
}

/** `offset` is that of the packet to blame. */
export interface HeaderFault {
  message: string;
  offset: number;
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
  /** The whole tree from the Preface, then any sets that nothing refers to. Only when it was asked for. */
  tree?: MetadataSet[];
  /** Damage: a set that cannot be parsed, a circle of references, no Preface. */
  faults: HeaderFault[];
  /** In metadata that has no damage: what is absent, or contradicts the rest. */
  violations: MxfFault[];
}
