import type { FaultClass, MxfFault } from '../../facts.js';
import type { Track } from '../../track.js';
import type { TrackSets } from '../file-package.js';
import type { PrimerPack } from '../primer.js';
import { describeSet } from '../references.js';
import type { HeaderSet } from '../set.js';

/** One copy of the header metadata, in which the track was found. */
export interface ParsedHeader extends TrackSets {
  track: Track;
  primer: PrimerPack;
  preface: HeaderSet;
  /** In the order of the file. */
  allSets: readonly HeaderSet[];
}

/** No reader can play the file. */
export const FATAL = { kind: 'malformed' } as const;
/** A cinema server cannot play the file. Other readers may, although it breaks a standard. */
export const FATAL_IN_DCP = { kind: 'malformed', outsideDcp: 'form' } as const;
/** A cinema server cannot play the file, which is correct for any other use. */
export const ONLY_IN_DCP = { kind: 'malformed', outsideDcp: 'allowed' } as const;

export function withImfRule(faultClass: FaultClass, imfRule: MxfFault['imfRule'] = 'descriptor'): FaultClass {
  return { ...faultClass, imfRule };
}

/** `says` ends a sentence about the set. */
export function violation(faultClass: FaultClass, set: HeaderSet, says: string): MxfFault {
  return { ...faultClass, message: `${describeSet(set)} ${says}.`, offset: set.offset };
}
