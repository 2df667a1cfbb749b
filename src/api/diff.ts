// The report of `diff`. This is the JSON that users script against: add, but never rename or remove.

import type { Still } from './analysis.js';
import type { CommonOptions } from './options.js';
import type { PartitionSummary } from './track.js';
import type { Playback, Traffic, Verdict } from './verify.js';

/** What turned a into b. `changed` is for a comparison with a fingerprint, where only the bytes could say more. */
export type Cause =
  | 'bit-flip'
  | 'zeroed'
  | 'overwritten'
  | 'truncated'
  | 'extended'
  | 'line-endings'
  | 'frames-removed'
  | 'frames-added'
  | 'frames-reordered'
  | 'wrapping'
  | 'xml-values'
  | 'xml-formatting'
  | 'renamed'
  | 'only-in-a'
  | 'only-in-b'
  | 'changed';

/** An XML value or a header property. It is null on the side that does not have it. */
export interface ValueDifference {
  path: string;
  a: string | null;
  b: string | null;
}

/** All that one cause did to one file. */
export interface Difference {
  cause: Cause;
  /** One line: what was seen, and what usually does that. */
  explanation: string;
  /** As a lists it, or else as b does; null for a file that has no Id. */
  assetId: string | null;
  /** Relative to the package; null on the side that does not have the file. */
  a: string | null;
  b: string | null;
  /** First and last, in a's numbering. */
  editUnits?: [number, number][];
  /** Likewise in b's numbering, for those that only b has. */
  editUnitsInB?: [number, number][];
  /** Start and end (exclusive), in a. An empty range is where b has bytes that a has not. */
  bytes?: [number, number][];
  /** There were too many ranges to list, so the nearest were joined: they also cover some that does not differ. */
  joined?: boolean;
  /** Where an audience would meet the first edit unit of each of the first few ranges. */
  playback?: (Playback & { editUnit: number })[];
  /** What it touches outside the essence, such as `index table` or `footer partition pack (ThisPartition)`. */
  structures?: string[];
  values?: ValueDifference[];
  /** How many more values differ than are listed. */
  moreValues?: number;
  /** Whether each copy has the hash that its packing list gives; null where there is no copy or no such hash. */
  matchesPackingList: { a: boolean | null; b: boolean | null };
}

/** One copy of a file, as it was measured. */
export interface FileCopy {
  path: string;
  size: number;
  /** SHA-1; null if the file was not read. */
  hash: string | null;
  /** Of an MXF file: the first 1,000. */
  partitions?: PartitionSummary[];
}

/** A file and its counterpart. Its differences are those with the same two paths. */
export interface ComparedFile {
  assetId: string | null;
  a: FileCopy | null;
  b: FileCopy | null;
  /** Whether the bytes are the same; null if a copy could not be read. */
  identical: boolean | null;
  /** With `analyze`: the first changed frame of a picture that is not encrypted, from both sides. */
  frame?: { editUnit: number; a: Still; b: Still };
}

export interface DiffSide {
  location: string;
  kind: 'package' | 'file' | 'fingerprint';
}

/** A file or folder that was not compared. It says nothing of the contents. */
export interface Unread {
  side: 'a' | 'b';
  file: string;
  code: 'file.unreadable' | 'limit.exceeded';
  message: string;
}

export interface DiffReport {
  reportVersion: 1;
  /** True only if everything was read and nothing differs. */
  identical: boolean;
  /** `pass`: identical. `fail`: something differs. `incomplete`: nothing that was read differs, but not all was. */
  verdict: Verdict;
  a: DiffSide;
  b: DiffSide;
  differences: Difference[];
  /** Every file of either side, less what operating systems leave behind. */
  files: ComparedFile[];
  unread: Unread[];
  /** Only if S3 was used. */
  s3?: Traffic;
}

export interface DiffOptions extends CommonOptions {
  /** Also take stills of a changed frame of each picture file. */
  analyze?: boolean;
}

export interface FingerprintOptions extends CommonOptions {
  /** The path to write to. The file is replaced whole, or not at all. */
  output: string;
}

/** What `fingerprint` wrote. */
export interface FingerprintReport {
  reportVersion: 1;
  location: string;
  output: string;
  /** Of the fingerprint, in bytes. */
  size: number;
  /** The files that it stands for, and their size in all. */
  files: number;
  bytes: number;
  /** The paths of those that do not match their packing list: the fingerprint is then of a bad copy. */
  mismatched: string[];
  s3?: Traffic;
}
