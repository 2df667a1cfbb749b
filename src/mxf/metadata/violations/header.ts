import type { MxfFault } from '../../facts.js';
import type { Track } from '../../track.js';
import type { TrackSets } from '../file-package.js';
import type { Primer } from '../primer.js';
import { titleOf } from '../references.js';
import type { HeaderSet } from '../set.js';

/** One copy of the header metadata, in which the track was found. */
export interface Header extends TrackSets {
  track: Track;
  primer: Primer;
  preface: HeaderSet;
  /** In the order of the file. */
  all: readonly HeaderSet[];
}

export type Gravity = Pick<MxfFault, 'kind' | 'outsideDcp' | 'sameAs'>;

/** No reader can do without it. */
export const FATAL = { kind: 'malformed' } as const;
/** A cinema server cannot do without it, and other readers may. */
export const FATAL_IN_DCP = { kind: 'malformed', outsideDcp: 'form' } as const;
/** A cinema server cannot do without it, and nothing else asks for it. */
export const ONLY_IN_DCP = { kind: 'malformed', outsideDcp: 'allowed' } as const;

/** `says` ends a sentence about the set. */
export function violation(gravity: Gravity, set: HeaderSet, says: string): MxfFault {
  return { ...gravity, message: `${titleOf(set)} ${says}.`, offset: set.offset };
}
