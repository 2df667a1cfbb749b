// The operational pattern of a DCP's track file, and what a server takes from its label.

import { IRREGULAR, type MxfFacts } from '../../mxf/facts.js';
import { MAPPINGS } from '../../mxf/mappings.js';
import { describePattern, isCinemaPattern, isOpAtom, labelSetOf } from '../../mxf/pattern.js';
import { frameFactsOf } from '../../scan/job.js';
import type { MeasuredFault } from './check.js';

const NAMES = { smpte: 'SMPTE', interop: 'Interop' };

/** Whether a file that no playlist uses was made for a DCP, by its own labels. */
export function claimsCinema({ operationalPattern = '', header }: MxfFacts): boolean {
  const mapping = header?.track?.mapping;
  return isCinemaPattern(operationalPattern) && mapping !== undefined && MAPPINGS[mapping].cinemaKey !== undefined;
}

export function findCinemaFaults(mxf: MxfFacts): MeasuredFault[] {
  const { operationalPattern: label, header, partitions } = mxf;
  if (label === undefined) return [];
  const [offset, track, labelSet] = [partitions[0]?.offset, header?.track, labelSetOf(label)];
  if (!isCinemaPattern(label)) {
    const name = describePattern(label);
    const what = isOpAtom(label)
      ? `OP-Atom, but with the label ${label}, which cinema servers do not know`
      : `${name}, not OP-Atom${name === label ? '' : ': it is an IMF or broadcast file'}`;
    return [{ kind: 'pattern', message: `The operational pattern is ${what}.`, offset, actual: label }];
  }
  if (track && track.essenceTracks > 1 && track.mapping !== 'aux-data') {
    const message = `The file has ${track.essenceTracks} essence tracks, but a track file of a DCP has one.`;
    return [{ kind: 'pattern', message, offset }];
  }
  if (!labelSet) {
    return [
      { ...IRREGULAR, message: `The operational pattern label ${label} is neither Interop's nor SMPTE's.`, offset },
    ];
  }
  const { micKey } = frameFactsOf(mxf);
  if (!micKey || micKey === labelSet) return [];
  const message = `The file is labelled as ${NAMES[labelSet]}, but its integrity codes were made by the ${NAMES[micKey]} method.`;
  return [{ ...IRREGULAR, message, offset }];
}
