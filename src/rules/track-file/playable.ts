// What the checks of a DCP's picture and sound formats share.
import type { MxfFacts } from '../../mxf/facts.js';
import type { Track } from '../../mxf/track.js';
import { toFileCauses } from '../causes.js';
import type { DocumentFinding, FileLocation, FindingCause, Rule } from '../rule.js';

export interface CinemaTrack {
  track: Track;
  mxf: MxfFacts;
  /** Of the playlist that uses it, or else of its own labels. */
  isInterop: boolean;
}

export interface FormatCheck {
  rules: Rule[];
  /** A finding's `sameAs` names the codes that, in the same file, say the same. */
  run(file: CinemaTrack): Iterable<DocumentFinding & { sameAs?: string[] }>;
}

/** What a broken file says of its format cannot be relied on. */
const BROKEN = ['mxf.malformed', 'mxf.truncated', 'mxf.pattern', 'file.identity', 'essence.key'];

export function toBrokenFileCauses(location: FileLocation, more: string[] = []): FindingCause[] {
  return toFileCauses(location, [...BROKEN, ...more]);
}
