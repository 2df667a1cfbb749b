// What the reports say of an MXF file. These are JSON that users script against: add, but never rename or remove.
import type { Rational } from '../base/rational.js';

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

export interface TimedTextFormat {
  resourceId?: string;
  namespace?: string;
  /** Fonts and images, each in the generic stream whose BodySID is `streamId`. */
  resources: { id: string; mimeType?: string; streamId?: number }[];
}

/** What the header metadata says of a file's essence. Identifiers are `urn:uuid:…`, labels `urn:smpte:ul:…`. */
export interface TrackBasics {
  id: string;
  essence: EssenceKind;
  editRate: Rational | null;
  /** Null when the header leaves it open. */
  duration: number | null;
  keyId: string | null;
  dataEssenceCoding: string | null;
  /** The container label of the plain essence, also when the file is encrypted. */
  container: string | null;
  /** `frame`: a packet or more for each edit unit. `clip`: one packet for all, as timed text has too. */
  wrapping: 'frame' | 'clip';
}

/** Of a picture file, in bits a second. */
export interface BitRate {
  mean: number;
  peak: number;
  peakEditUnit: number;
  /** The peak of each run of `step` edit units. */
  profile: { step: number; peaks: number[] };
}

/** A track file as it was measured. */
export interface TrackSummary extends TrackBasics {
  /** Edit units that are really there; null where they cannot be counted, or were not. */
  countedDuration: number | null;
  /** According to the index table; null where it does not say. */
  indexDuration: number | null;
  essenceKeys: string[];
  /** The label in the header partition pack, and its name, such as `OP-Atom (SMPTE)` or `OP1a`. */
  operationalPattern?: string;
  operationalPatternName?: string;
  /** Of the first edit unit, and the duration as a timecode. */
  startTimecode: string | null;
  runningTime: string | null;
  writer: string | null;
  picture?: {
    coding: 'jpeg2000' | 'mpeg2' | 'aces' | 'prores' | 'other';
    /** Of the stored rectangle. */
    width: number;
    height: number;
    aspectRatio?: Rational;
    /** The descriptor's SampleRate: twice the edit rate for a stereoscopic file. */
    frameRate?: Rational;
  };
  sound?: {
    sampleRate?: Rational;
    channels?: number;
    bits?: number;
    /** The MCA symbol of the soundfield, such as `sg51`. */
    soundfield?: string;
    /** The MCA symbol of each channel in order, such as `chL`; null for one without a label. Empty if none has one. */
    channelLabels: (string | null)[];
    language?: string;
  };
  timedText?: TimedTextFormat;
  bitRate?: BitRate;
}

export interface PartitionSummary {
  kind: 'header' | 'body' | 'footer' | 'generic-stream';
  offset: number;
  closed: boolean;
  complete: boolean;
}
