// How code that looks inside frames joins the walk. The walker knows no analyser: they are in src/essence.
import type { Label } from '../../klv/label.js';
import type { KlvPacket } from '../../klv/parser.js';
import type { Shape } from '../base/shape.js';
import type { StillTaker } from '../base/still.js';
import type { MxfFacts } from './facts.js';
import type { NumberList } from './number-list.js';
import type { Track } from './track.js';

/** One packet of essence: a frame, one eye of it, a whole clip, or a font or image. */
export interface Frame {
  packet: KlvPacket;
  /** Whether its value is an encrypted triplet (ST 429-6). */
  encrypted: boolean;
  /** As counted so far. A clip and a resource have none. */
  editUnit: number | undefined;
  /** `other` travels beside the track's own essence. A `resource` is in a generic stream (ST 410). */
  role: 'main' | 'other' | 'resource';
  /** Of the plain packet inside a triplet. A listener that parses the triplet sets them, for the walker to record. */
  sourceKey?: Label;
  sourceLength?: number;
  /** The listener that checks frames sets this, for those that end after it. Zeroed sectors may be harmless. */
  damage?: 'fault' | 'zeroes';
  /** The listener that decrypts a triplet hands each piece of the plain frame to this, for the `isPlain` listeners. */
  onPlain?(bytes: Uint8Array, start: number, end: number): void;
}

export interface CodedPicture {
  intra: boolean;
  /** Whether a sequence header and a group header come before it. */
  startsGop: boolean;
  temporalReference: number;
  displayPosition: number;
}

export interface CodedPictures {
  readonly length: number;
  /** Undefined for a frame whose header was not read. */
  at(editUnit: number): CodedPicture | undefined;
}

export interface FrameListener<Facts = unknown> {
  /** It is given an encrypted frame as it was before encryption; or without the right key, none of its bytes. */
  readonly isPlain?: boolean;
  /** Returns whether it wants the frame's value. Only then are `data` and `end` called. */
  begin(frame: Frame): boolean;
  /** The next piece of the value, from index `start` up to `end`. The bytes are valid only during the call. */
  data(bytes: Uint8Array, start: number, end: number): void;
  end(): void;
  /** A quick scan calls only this: for the first frame, and for each font or image. `read` gives a part of its value. */
  peek?(frame: Frame, read: (at: number, length: number) => Promise<Buffer>): Promise<void>;
  /** A full scan waits for this after each block, so that work in another thread can keep up. */
  drain?(): Promise<void>;
  /** And for this after the last. `read` takes offsets in the file. */
  settle?(read: (offset: number, length: number) => Promise<Buffer>): Promise<void>;
  /** Frames were lost to a break in the KLV chain. */
  onFramesLost?(): void;
  /** What the index table must agree with: where each frame starts in a clip, and the order of MPEG-2 pictures. */
  readonly clipFrames?: NumberList;
  readonly pictures?: CodedPictures;
  /** Returns plain JSON. `renumber` corrects an edit unit that was counted after frames were lost. */
  finish(mxf: MxfFacts, renumber: (editUnit: number) => number): Facts;
}

/** What the playlists ask of a file, for the analysers of `--analyze`. Places are in the file's edit units. */
export interface AnalysisPlan {
  /** Where a part that plays starts or ends. */
  cuts?: number[];
  /** Of the picture. A clip of sound is judged in pieces as long as its frames. */
  frameRate?: number;
  /** The frames to take stills of. */
  stills?: number[];
}

export interface AnalyserOptions {
  quick: boolean;
  /** The content key, as hex, if it is at hand. */
  key?: string;
  plan?: AnalysisPlan;
  takeStill?: StillTaker;
}

export interface Analyser<Facts = unknown> {
  id: string;
  /** Raise it when the same bytes would give other facts. A journal then reads those files again. */
  version: number;
  /** Checks facts that come from a journal or another machine. */
  shape: Shape;
  /** Returns nothing for a track that it has no use for. */
  start(track: Track, options: AnalyserOptions): FrameListener<Facts> | undefined;
}

/** Undefined if the analyser was not asked for, had no use for the track, or met no frame. */
export function analysisOf<Facts>({ id }: Analyser<Facts>, mxf: MxfFacts | undefined): Facts | undefined {
  return mxf?.analyses[id]?.facts as Facts | undefined;
}
