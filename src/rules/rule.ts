import type { Action, Finding, RuleSetName, Severity } from '../api/verify.js';
import type { Kdm, Show } from '../keys/types.js';
import type { Analyser } from '../mxf/analyser.js';
import type { Package } from '../package/model.js';
import type { ResolvedAssets } from '../package/resolve-assets.js';
import type { ScanResult } from '../scan/job.js';
import type { XmlDocument } from '../xml/document.js';
import type { Spec } from './specs/spec.js';

/** How grave something is, and what to do about it. */
export interface Grade {
  /** The usual severity. A finding may have another than its rule, and then does not take the rule's `specs`. */
  severity: Severity;
  action: Action;
  /** The severity under each rule set that has a say in it. */
  specs?: Partial<Record<RuleSetName, Severity>>;
  /** It is not reported without one of those rule sets. */
  isOptIn?: boolean;
}

/** A finding code, declared once. `reelcheck rules` and the page of codes are made from these. */
export interface Rule extends Grade {
  code: string;
  /** What it means, in a sentence or two. */
  meaning: string;
  /** The clause, such as `ST 429-7 8.1.4`. A finding may cite a closer one. */
  reference?: string;
  /** What to do about it. */
  remedy: string;
  /** Something asked for was not checked: the verdict is at best `incomplete`, and the code cannot be ignored. */
  incomplete?: boolean;
  /** The same holds for those of its findings whose action is `recheck`. */
  isIncompleteAtRecheck?: boolean;
  /** The findings in one file are made into one, of the worst severity. */
  isOncePerFile?: boolean;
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

/** A finding before the rule sets, `--ignore` and "one cause, one finding" are applied. */
export interface RawFinding extends Finding, Grade {
  /** A rule set has changed its severity. */
  isRegraded?: boolean;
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

export function createFinding(rule: Rule, details: FindingDetails): RawFinding {
  const { code, severity, action, reference, isOptIn } = rule;
  const specs = (details.severity ?? severity) === severity ? rule.specs : undefined;
  return { code, severity, action, reference, specs, isOptIn, ...details };
}

/** `size` is in bytes. */
export type WrappedDocument = XmlDocument & { size: number };

/** All that a check may read: the package's model, and the facts from its scan. */
export interface Context extends ResolvedAssets {
  package: Package;
  /** The packages of `--ov`, and those of the same run from which this one borrows. */
  originals?: Package[];
  isOvGiven: boolean;
  /** By asset Id. XML assets have their hashes here too. A missing file has no entry. */
  results: ReadonlyMap<string, ScanResult>;
  /** The document inside each timed-text track file, by asset Id, if it could be read. */
  embedded: ReadonlyMap<string, WrappedDocument>;
  specs: Spec[];
  /** The PEM certificates of `--trust`. */
  trust?: string[];
  /** The KDMs that were given, without their keys. */
  kdms: Kdm[];
  show: Show;
  hasKeys: boolean;
  /** Whether `--analyze` was given. */
  analyzes?: boolean;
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

/** A check whose code, or a library that it needs, is loaded only for a package that has a use for it. */
export interface LazyCheck extends Omit<Check, 'run'> {
  load(context: Context): Promise<Check['run']> | undefined;
}
