import type { PartitionSummary } from '../api/track.js';
import { fields, number, optional, text } from '../base/shape.js';
import type { HeaderFacts } from './track.js';

export type FaultKind =
  | 'malformed'
  | 'truncated'
  | 'index'
  | 'partition'
  | 'pattern'
  | 'duration'
  | 'edit-rate'
  | 'form'
  | 'codestream'
  | 'corrupt'
  | 'frame-size'
  | 'sequence'
  | 'key'
  | 'hmac'
  | 'zeroed';

/** Something wrong at one place in the file, or in a run of edit units. Offsets count from the file's first byte. */
export interface MxfFault {
  kind: FaultKind;
  message: string;
  offset?: number;
  editUnit?: number;
  /** The last edit unit of a run. */
  lastEditUnit?: number;
  /** How many frames the fault stands for, when more than one. */
  frames?: number;
  /** A player would not notice it. */
  harmless?: boolean;
  /** A cinema server demands more than other readers. Outside a DCP, this is reported as `form`, or not at all. */
  outsideDcp?: 'form' | 'allowed';
  /** A fault of this kind, if the file has one, says the same or explains it. */
  sameAs?: FaultKind;
  /** The frame is outside the cinema profile for the same reason, which a DCP is told of instead. */
  isOutsideProfile?: boolean;
  /** IMF has a rule of its own for this, which an IMF file is told of instead. It is a rule for this part. */
  imfRule?: 'packages' | 'descriptor';
  /** It is neither the cause nor the result of another fault, so it is always reported. */
  standsAlone?: boolean;
}

export const FAULT_SHAPE = fields({ kind: text, message: text, offset: optional(number), editUnit: optional(number) });

/** The part of a fault that decides how grave it is. */
export type FaultClass = Pick<MxfFault, 'kind' | 'outsideDcp' | 'sameAs' | 'imfRule'>;

/** A fault of form (`mxf.form`): the file breaks a standard, but most readers still play it. */
export const IRREGULAR = { kind: 'form' } as const;
/** MXF allows it, but a cinema server may refuse it. */
export const IRREGULAR_IN_DCP = { kind: 'form', outsideDcp: 'allowed' } as const;

/** The elements that have one key. In an encrypted file this is the key of the plain element. */
export interface EssenceKeyUse {
  /** `urn:smpte:ul:…` */
  key: string;
  count: number;
  /** Where it is first used. */
  editUnit: number;
  offset: number;
}

/** A font, image or document beside the essence (ST 410). */
export interface GenericStream {
  /** Its BodySID. */
  streamId: number;
  packets: number;
  /** This and the fields below describe its first packet, because players read no other. */
  encrypted: boolean;
  /** For a triplet, these are the plain packet's. A quick scan does not see them. */
  size: number;
  key?: string;
  offset: number;
}

/** What one walk through an MXF file found. */
export interface MxfFacts {
  /** From the best copy of the header metadata; absent if there is none. */
  header?: HeaderFacts;
  partitions: PartitionSummary[];
  /** The label in the header partition pack; absent if there is no such pack. */
  operationalPattern?: string;
  /** The essence container labels of the header partition pack. */
  containers: string[];
  /** Whether the KLV chain runs unbroken from the header to the footer. */
  whole: boolean;
  /** Edit units that are really there; null where they cannot be counted, or were not. */
  countedDuration: number | null;
  /** The edit units of a clip, where its length or its own frame headers give them and `countedDuration` does not. */
  clipDuration?: number;
  /** Edit units according to the index table; null where it does not say. */
  indexDuration: number | null;
  /** The offset of the first index table segment whose IndexEditRate is 0/0. */
  unratedIndex?: number;
  /** The first partition that holds more than one of header metadata, index table and essence. */
  mixedPartition?: { kind: string; offset: number; parts: string[] };
  essenceKeys: EssenceKeyUse[];
  streams: GenericStream[];
  /** Faults in the file's structure. Those inside frames are in `analyses`. */
  faults: MxfFault[];
  /** What each analyser that was asked for found, by its `id`. */
  analyses: Record<string, { version: number; facts?: unknown }>;
}
