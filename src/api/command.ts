// The JSON that only the command writes. Like the reports, it is scripted against: add, but never rename or remove.
import type { InspectedPacket, Progress } from './options.js';
import type { Action, PackageInspection, RuleSetName, Severity, TrackFileInspection } from './verify.js';

export interface TrackFileOutput extends TrackFileInspection {
  /** With `--klv`. */
  packets?: InspectedPacket[];
}

export type InspectOutput = TrackFileOutput | PackageInspection;

export interface RuleDescription {
  code: string;
  /** The usual one, or with `--spec` the worst under those rule sets. A finding may be gentler. */
  severity: Severity;
  /** The worst severity under each rule set that adds this code, or asks more of it. */
  specs: Partial<Record<RuleSetName, Severity>>;
  /** Whether it is reported only under a rule set. */
  optIn: boolean;
  action: Action;
  meaning: string;
  /** The clause of a standard. */
  reference: string | null;
  remedy: string;
  /** Whether it makes the verdict at best `incomplete`, and cannot be ignored. */
  incomplete: boolean;
}

export interface RulesReport {
  reportVersion: 1;
  /** With `--spec`: the rule sets. `rules` then has only the codes that they add or ask more of. */
  specs?: string[];
  /** With `--spec`: what a venue requires of each composition, in words. */
  requirements?: string[];
  rules: RuleDescription[];
}

export interface ProgressLine extends Omit<Progress, 'notice'> {
  type: 'progress';
  elapsedSeconds: number;
  /** Over the last ten seconds; null until there is enough to go by. */
  bytesPerSecond: number | null;
  secondsLeft: number | null;
}

export interface MessageLine {
  /** `notice`: something to tell the user while the run goes on. `error`: why it ended early. */
  type: 'notice' | 'error';
  message: string;
}

export type StderrLine = ProgressLine | MessageLine;
