import type { Seed } from '../random.js';
import type { MetadataSet, SetMaker } from './sets.js';

export type Standard = 'smpte' | 'interop' | 'imf';
export type TrackKind =
  | 'picture'
  | 'stereo'
  | 'sound'
  | 'aux'
  | 'atmos'
  | 'timed-text'
  | 'mpeg2'
  | 'iab'
  | 'mga'
  | 'isxd'
  | 'aces'
  | 'prores';
export type Rate = [numerator: number, denominator: number];

export interface ContentKey {
  /** `urn:uuid:…` */
  id: string;
  key: Buffer;
  /** As in a KDM: MDIK, MDAK, MDSK or MDEK. */
  type: string;
}

/** A font or image of a timed-text file. */
export interface TextResource {
  id: string;
  mimeType: string;
  data: Buffer;
}

/** The picture of an IMF file. By default it is of a format that every edition of Applications 2 and 2E has. */
export interface ImageOptions {
  /** RGB by default. */
  components?: 'RGB' | '4:2:2' | '4:4:4' | '4:2:0';
  /** 10 by default. */
  depth?: number;
  /** The last byte but two of the labels of the primaries, the transfer and the equations: `03 02 02`, BT.709. */
  color?: string;
  /** Full for RGB by default, and otherwise narrow. */
  range?: 'full' | 'narrow';
  /** The height is then that of a field. */
  interlaced?: boolean;
  /** The last two bytes of PictureCompression, and the Rsiz that goes with them: broadcast level 5 by default. */
  profile?: [label: string, Rsiz: number];
  /** The parameters of COD in hex, and Pcap with each Ccap. The frames can then no longer be decoded. */
  codingStyle?: string;
  capabilities?: number[];
}

export interface TrackOptions {
  kind?: TrackKind;
  standard?: Standard;
  /** Decides the essence, and the Id unless that is given. */
  seed?: Seed;
  id?: string;
  /** Edit units, 24 by default. For IMF sound, picture frames: the file then counts in samples. */
  frames?: number;
  editRate?: Rate;
  /** Which of the seed's frames to write, in order: leave out, repeat or swap some. Overrides `frames`. */
  order?: number[];
  /** Changes a frame before it is encrypted, wrapped, indexed and hashed. Stereoscopic picture has two a unit. */
  editFrame?: (frame: Buffer, index: number) => Buffer | undefined;
  /** Bytes in each picture (1,000 or more) or data frame. By default about 3,000 and 500, and varying. */
  frameSize?: number | ((frame: number) => number);

  /** Picture: 1998 by 1080, or 1920 by 1080 for IMF. At least 32 each way. */
  width?: number;
  height?: number;
  /** Picture: 2 by default, as OpenJPEG writes. */
  guardBits?: number;
  image?: ImageOptions;
  /** Picture: leave the bulk of each frame as a hole in the file. */
  sparse?: boolean;

  /** Sound: 6 channels at 48 kHz, with MCA labels except in Interop. */
  channels?: number;
  sampleRate?: number;
  mca?: boolean;

  /** Timed text: changes the document; or replaces the font and image that it names. */
  editDocument?: (xml: string) => string;
  editResources?: (resources: TextResource[]) => TextResource[];

  /** Encrypts the essence. IMF's clip-wrapped sound cannot be. */
  key?: ContentKey;
  /** Bytes at the start of each frame that stay readable. */
  plaintextOffset?: number;
  /** False leaves out each triplet's track file Id, sequence number and integrity code. */
  integrity?: boolean;
  /** The sequence number of the triplet with this index, from 0. */
  sequenceNumber?: (index: number) => number;

  /** The header is open and incomplete, with no duration, and the footer has the true metadata. */
  openHeader?: boolean;
  /** A new body partition after this many edit units. */
  partitionEvery?: number;
  /** Entries in an index table segment; 5,000 by default. */
  indexEvery?: number;
  /** Bytes in the length field of each essence packet, 1 to 9; 4 by default. */
  berWidth?: number;
  /** Bytes before the header partition. */
  runIn?: number;
  /** The header partition is filled up to this size; 16,384 by default. */
  headerSize?: number;
  /** The product name in the Identification set. */
  writer?: string;

  /** Faults: a duration for the header, other labels, and other values for the descriptor (null removes one). */
  declaredDuration?: number;
  essenceKey?: string;
  container?: string;
  descriptorKey?: string;
  descriptor?: Record<string, string | number | Rate | null>;
  /** Change the descriptor, for the file and for an IMF playlist; or the whole header metadata of the file. */
  editDescriptor?: (descriptor: MetadataSet, set: SetMaker) => void;
  editPreface?: (preface: MetadataSet, set: SetMaker) => void;
  indexEditRate?: Rate;
  /** IMF: the essence follows the header metadata in one partition. */
  essenceInHeader?: boolean;
}

/** The options with the defaults that every part needs filled in. */
export type TrackPlan = TrackOptions &
  Required<Pick<TrackOptions, 'kind' | 'standard' | 'seed' | 'id' | 'frames' | 'editRate'>>;

export function frameSize({ frameSize }: TrackPlan, frame: number, usual: number): number {
  if (typeof frameSize === 'function') return frameSize(frame);
  return frameSize ?? usual - 100 + ((frame * 73) % 201);
}
