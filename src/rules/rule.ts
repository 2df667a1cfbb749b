import type { Action, Finding, Severity } from '../api/verify.js';
import type { Kdm } from '../keys/types.js';
import type { Analyser } from '../mxf/analyser.js';
import type { Package } from '../package/model.js';
import type { ResolvedAssets } from '../package/resolve-assets.js';
import type { ScanResult } from '../scan/job.js';
import type { XmlDocument } from '../xml/document.js';

/** A finding code, declared once. `reelcheck rules` and the page of codes are made from these. */
export interface Rule {
  code: string;
  /** The usual severity. A finding may have a lower one. */
  severity: Severity;
  action: Action;
  /** What it means, in a sentence or two. */
  meaning: string;
  /** The clause, such as `ST 429-7 8.1.4`. A finding may cite a closer one. */
  reference?: string;
  /** What to do about it. */
  remedy: string;
  /** Something asked for was not checked: the verdict is at best `incomplete`, and the code cannot be ignored. */
  incomplete?: boolean;
  /**
   * The finding is reported even in a file that is a bad copy. Most findings are not, because what a bad copy
   * says is not what was mastered.
   */
  holdsForBadCopy?: boolean;
}

/** `package` is set only for a file of an original. */
export type FileLocation = Pick<Finding, 'file' | 'assetId' | 'package'>;

/** Another finding: any with this code, or one with this code in this file, or one that has this action too. */
export type FindingCause = { code: string } & Partial<FileLocation & { action: Action }>;

/** A finding before `--ignore` and "one cause, one finding" are applied. */
export interface RawFinding extends Finding {
  /** The finding is dropped if any of these is reported, and not ignored. */
  causedBy?: FindingCause[];
}

export type FindingDetails = Pick<RawFinding, 'message' | 'file'> & Partial<Omit<RawFinding, 'code'>>;

/** A finding in the document that is being checked. The caller adds the file. */
export type DocumentFinding = Omit<FindingDetails, 'file'> & { rule: Rule };

// The usual pairs of severity and action. A rule has one, and a finding may replace it with a gentler one.
export const ERROR = { severity: 'error', action: 'remaster' } as const;
export const WARNING = { severity: 'warning', action: 'review' } as const;
export const INFO = { severity: 'info', action: 'review' } as const;
/** For a rule that says that something could not be checked. */
export const UNCHECKED = { severity: 'warning', action: 'recheck', incomplete: true } as const;

export function createFinding({ code, severity, action, reference }: Rule, details: FindingDetails): RawFinding {
  return { code, severity, action, reference, ...details };
}

/** All that a check may read: the package's model, and the facts from its scan. */
export interface Context extends ResolvedAssets {
  package: Package;
  /** The packages of `--ov`, and those of the same run from which this one borrows. */
  originals?: Package[];
  isOvGiven: boolean;
  /** By asset Id. XML assets have their hashes here too. A missing file has no entry. */
  results: ReadonlyMap<string, ScanResult>;
  /** The document inside each timed-text track file, by asset Id, if it could be read. */
  embedded: ReadonlyMap<string, XmlDocument>;
  /** The PEM certificates of `--trust`. */
  trust?: string[];
  /** The KDMs that were given, without their keys. */
  kdms: Kdm[];
  hasKeys: boolean;
  /** Whether a file that fails its hash was read twice. */
  rechecked: boolean;
  now: Date;
}

/** Some rules, and the function that looks for their findings. */
export interface Check {
  rules: Rule[];
  /** The analysers whose facts it reads. Every scan of a track file then runs them. */
  needs?: Analyser[];
  /** The runner keeps this many findings that are alike, and adds to the last a sentence that counts the rest. */
  floodCap?: { max: number; describeRest(count: number): string };
  run(context: Context): Iterable<RawFinding>;
}
