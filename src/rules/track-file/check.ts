// Rules that need one track file and nothing else, so that `inspect` applies them too.

import { formatNumber } from '../../base/words.js';
import type { MxfFacts, MxfFault } from '../../mxf/facts.js';
import type { FileLocation, FindingDetails, RawFinding, Rule } from '../rule.js';

export interface TrackFileContext {
  mxf: MxfFacts;
  location: FileLocation;
  /** Whether it is held to what cinema servers expect. */
  isDcp: boolean;
  /** Whether it matches its hash; undefined if that is not known. */
  intact?: boolean;
  /** Whether the user asked for integrity codes to be checked. */
  expectsKey?: boolean;
}

/** A fault that may have the two values that disagree. */
export type MeasuredFault = MxfFault & Pick<FindingDetails, 'expected' | 'actual'>;

/** A `minor` finding may be a result of an error in the same file, and is reported only if there is none. */
export type TrackFileFinding = RawFinding & { minor?: boolean };

export interface TrackFileCheck {
  rules: Rule[];
  run(evidence: TrackFileContext): Iterable<TrackFileFinding>;
}

export function toFaultDetails({
  message,
  offset,
  editUnit,
  lastEditUnit,
  frames,
}: MxfFault): Omit<FindingDetails, 'file'> {
  const run = frames && editUnit !== undefined && lastEditUnit !== undefined;
  const all = run && lastEditUnit - editUnit + 1 === frames;
  const extent = run
    ? ` This affects ${all ? 'all' : `${formatNumber(frames)} of the`} edit units from ${formatNumber(editUnit)} to ${formatNumber(lastEditUnit)}.`
    : '';
  return { message: message + extent, offset, editUnit, lastEditUnit };
}
