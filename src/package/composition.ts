import type { ResourceKind, Standard } from '../api/verify.js';
import type { HashAlgorithm } from '../base/digest.js';
import type { Rational } from '../base/rational.js';
import type { TimecodeBase } from '../base/timecode.js';
import type { XmlElement } from '../xml/element.js';

/** A hash that a document declares. */
export interface DeclaredHash {
  /** Base64. */
  value: string;
  /** Undefined if the document names an unknown algorithm. */
  algorithm: HashAlgorithm | undefined;
  line: number;
  /** The value is not a base64 digest of that algorithm, so a server cannot use it. */
  isUnusable?: boolean;
  /** The digest in base64, if the unusable value is the digest in hexadecimal. */
  fromHex?: string;
}

export interface Marker {
  element: XmlElement;
  label: string;
  /** As written; undefined for the standard's default. */
  scope?: string;
  /** In the resource's edit units. */
  offset?: number;
  /** Seconds from the start of the composition; undefined if it is outside the part that plays. */
  time?: Rational;
}

/** A DCP reel's asset or an IMF resource: a part of a track file, and claims about it. Unusable values are absent. */
export interface Resource {
  element: XmlElement;
  /** The name of the asset element or of the sequence: `MainPicture`, `MainAudioSequence`. */
  name: string;
  kind: ResourceKind;
  standard: Standard;
  /** Its place in words, to begin a message with: `Reel 2 sound`, `Segment 1 image resource 3`. */
  label: string;
  /** Shared by resources that play one after another: IMF's TrackId, or a DCP asset's name (numbered if repeated). */
  track: string;
  id?: string;
  /** The asset that it plays. Markers and metadata have none. */
  trackFileId?: string;
  editRate?: Rational;
  /** In a DCP, this and the next two are negative if they were written so. */
  intrinsicDuration?: number;
  entryPoint: number;
  /** Edit units played in each repeat: as declared, or else to the end. */
  duration?: number;
  repeatCount: number;
  /** Seconds from the start of the composition. */
  start: Rational;
  keyId?: string;
  hash?: DeclaredHash;
  /** ST 429-14's DataEssenceCoding, or Dolby's DataType. */
  dataEssenceCoding?: string;
  frameRate?: Rational;
  /** IMF: the EssenceDescriptor element that SourceEncoding names. */
  descriptor?: XmlElement;
  /** IMF: the stereoscopic resource that this is one eye of. */
  pair?: Resource;
  markers: Marker[];
}

/** One virtual track's part of an IMF segment. */
export interface Sequence {
  element: XmlElement;
  kind: ResourceKind;
  /** `Segment 1 audio` */
  label: string;
  trackId?: string;
  /** In seconds. A resource whose length is unknown adds nothing. */
  duration: Rational;
  resources: Resource[];
}

/** A DCP reel or an IMF segment. Times are in seconds. */
export interface Reel {
  element: XmlElement;
  id?: string;
  start: Rational;
  duration: Rational;
  resources: Resource[];
  /** IMF: the same resources, by sequence. */
  sequences?: Sequence[];
}

/** A playlist of any dialect. */
export interface Composition {
  /** The path of the CPL, relative to the package. */
  path: string;
  element: XmlElement;
  standard: Standard;
  id?: string;
  title: string;
  /** IMF's composition edit rate, or the rate of a DCP's first picture, or else of its first asset. */
  editRate?: Rational;
  /** Numbers the composition's edit units. Absent without an edit rate. */
  timecode?: TimecodeBase;
  reels: Reel[];
}

export type Timeline = Pick<Composition, 'editRate' | 'timecode' | 'reels'>;
