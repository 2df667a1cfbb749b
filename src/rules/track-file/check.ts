// What the checks of one track file share. They need nothing but that file, so `inspect` runs them too.

import { formatNumber } from '../../base/words.js';
import type { MxfFacts, MxfFault } from '../../mxf/facts.js';
import type { FileLocation, FindingDetails, RawFinding, Rule } from '../rule.js';

export interface TrackFileContext {
  mxf: MxfFacts;
  location: FileLocation;
  /** Whether the file must be as cinema servers expect. */
  isDcp: boolean;
  /** Whether the playlists that use it are Interop; undefined if none uses it. */
  isInterop?: boolean;
  /** Whether the file matches its hash; undefined if that is not known. */
  intact?: boolean;
  /** Whether the user asked for integrity codes to be checked. */
  expectsKey?: boolean;
}

/** A fault, with the two values that disagree if there are any. */
export type MeasuredFault = MxfFault & Pick<FindingDetails, 'expected' | 'actual'>;

/** A `minor` finding may be a result of an error in the same file, and is reported only if there is none. */
type TrackFileFinding = RawFinding & { minor?: boolean };

export interface TrackFileCheck {
  rules: Rule[];
  run(context: TrackFileContext): Iterable<TrackFileFinding>;
}

export function toFaultDetails(fault: MxfFault): Omit<FindingDetails, 'file'> {
  const { message, offset, editUnit, lastEditUnit, frames } = fault;
  const run = frames && editUnit !== undefined && lastEditUnit !== undefined;
  const all = run && lastEditUnit - editUnit + 1 === frames;
  const extent = run
    ? ` This affects ${all ? 'all' : `${formatNumber(frames)} of the`} edit units from ${formatNumber(editUnit)} to ${formatNumber(lastEditUnit)}.`
    : '';
  return { message: message + extent, offset, editUnit, lastEditUnit };
}
