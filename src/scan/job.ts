import type { Depth } from '../api/verify.js';
import type { HashAlgorithm, Hashes } from '../base/digest.js';
import type { Failure } from '../base/errors.js';
import { unseal } from '../essence/encryption/seal.js';
import { FRAME_ANALYSER, type FrameFacts } from '../essence/frame-analyser.js';
import type { ResourceFacts } from '../essence/timed-text/resource.js';
import { type AnalysisPlan, analysisOf } from '../mxf/analyser.js';
import type { MxfFacts } from '../mxf/facts.js';
import type { StoredFile } from '../storage/types.js';
import type { PackedSpans } from './spans/spans.js';

/** One file to read. Jobs and results survive JSON, so that they can cross a thread, a queue or a journal. */
export interface ScanJob {
  file: StoredFile;
  depth: Depth;
  /** The digests to compute; a quick scan computes none. */
  algorithms: HashAlgorithm[];
  /** Whether to walk it as an MXF file. */
  mxf: boolean;
  /** The `id` of each analyser that is to look inside its frames. */
  analysers?: string[];
  plan?: AnalysisPlan;
  /** Keep the whole header metadata, not only the descriptor. */
  metadata?: boolean;
  /** In a full scan, cut the file into spans such as frames: for their places alone, or with a digest of each. */
  spans?: 'places' | 'digests';
  /** Read the file even if a journal has a result, because that result is in doubt. */
  fresh?: boolean;
}

export interface ScanFacts {
  hashes: Hashes;
  mxf?: MxfFacts;
  /** If the file is a font or an image. */
  resource?: ResourceFacts;
  spans?: PackedSpans;
  /** The plan that the analysers were given. */
  plan?: AnalysisPlan;
  /** When the scan ended, in ISO 8601. */
  measuredAt: string;
  /** The file was not read in this run: these facts are a journal's. */
  fromJournal?: boolean;
  /** The file is not at hand. These facts are its fingerprint's: the hashes and the header, and nothing of the frames. */
  fromFingerprint?: boolean;
}

/** What the frame checks found: nothing, if the file has no frames. */
export function frameFactsOf(mxf: MxfFacts | undefined): FrameFacts {
  return analysisOf(FRAME_ANALYSER, mxf) ?? { checked: 0, faults: [] };
}

export type ScanResult = { facts: ScanFacts; failure?: undefined } | { facts?: undefined; failure: Failure };

/** Content keys, as 32 hex digits, by `urn:uuid:…` key Id. They are given to a scanner, and are never part of a job. */
export type ContentKeys = ReadonlyMap<string, string>;

/** What runs scan jobs: threads, a queue, or a journal in front of either. */
export interface Scanner {
  /** How many jobs it should be given at once. */
  readonly capacity: number;
  /** One file from each folder that earlier runs have read. Only a journal knows any. */
  readonly knownFiles?: readonly string[];
  /** `onBytes` is told of each further count of bytes read. Rejects only when the whole run must end. */
  scan(job: ScanJob, onBytes?: (bytes: number) => void): Promise<ScanResult>;
  /**
   * Starts on the largest of these jobs now, in the hope that they will be asked for, and resolves once they are being
   * read. The function that it gives stops those that have not been asked for.
   */
  anticipate?(jobs: ScanJob[]): Promise<() => void>;
  /** Says that no more jobs will come, so that what ran them can end while the report is made. */
  release?(): void;
  close(): Promise<void>;
}

/** The document of a timed-text file; undefined if it was not read, or is encrypted and its key is not among these. */
export function readWrappedDocument(mxf: MxfFacts | undefined, keys?: ContentKeys): Buffer | undefined {
  const { document, isSealed } = frameFactsOf(mxf).timedText ?? {};
  if (document === undefined) return undefined;
  const [bytes, key] = [Buffer.from(document, 'base64'), keys?.get(mxf?.header?.track?.keyId ?? '')];
  return isSealed ? (key === undefined ? undefined : unseal(bytes, key)) : bytes;
}
