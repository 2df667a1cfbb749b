// Compares four durations: the track's, the descriptor's, the index table's, and the count of edit units.

import { divide, floor, multiply } from '../../base/rational.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { MxfFacts, MxfFault } from '../../mxf/facts.js';
import type { HeaderFacts } from '../../mxf/track.js';
import { listFaults } from '../asset-facts.js';
import type { MeasuredFault } from './check.js';

/** MXF lets the descriptor count frames where the track counts pairs of them, or samples where it counts frames. */
function countsOtherUnits(header: HeaderFacts, units: number, isDcp: boolean): boolean {
  const { containerDuration, sampleRate, track } = header;
  const editRate = track?.editRate;
  const rates = isDcp ? [sampleRate] : [sampleRate, track?.sound?.sampleRate];
  return rates.some((rate) => rate && editRate && floor(divide(multiply(rate, units), editRate)) === containerDuration);
}

/** A cinema server plays as many frames as ContainerDuration says. Other readers use the track's duration. */
function findContainerFault(
  header: HeaderFacts,
  units: number,
  truth: string,
  isDcp: boolean,
): MeasuredFault | undefined {
  const { containerDuration, track } = header;
  if (containerDuration === units || header.faults.length > 0) return undefined;
  const says =
    containerDuration === undefined
      ? 'has no usable ContainerDuration'
      : `gives ContainerDuration ${formatNumber(containerDuration)}`;
  const fault = {
    message: `The descriptor ${says}, but ${truth}.`,
    expected: containerDuration ?? null,
    actual: units,
    standsAlone: true,
  };
  if (!containerDuration)
    return { ...fault, kind: 'duration', outsideDcp: containerDuration === 0 ? 'form' : 'allowed' };
  if (countsOtherUnits(header, units, isDcp)) return { ...fault, kind: 'form', outsideDcp: 'allowed' };
  return { ...fault, kind: 'duration', outsideDcp: track?.essence === 'timed-text' ? 'form' : undefined };
}

export function findDurationFault(mxf: MxfFacts, isDcp: boolean): MeasuredFault | undefined {
  const { countedDuration, clipDuration, indexDuration, header } = mxf;
  if (!mxf.whole) return undefined;
  const declared = header?.track?.duration ?? null;
  const found = countedDuration ?? clipDuration ?? null;
  const actual = found ?? indexDuration;
  if (actual === null) {
    return header && declared !== null
      ? findContainerFault(header, declared, `the track says ${formatNumber(declared)}`, isDcp)
      : undefined;
  }
  const holds = `${found === null ? 'its index table has' : 'the file holds'} ${formatNumber(actual)}`;
  const findFirst = (wanted: MxfFault['kind']): MxfFault | undefined =>
    listFaults(mxf).find(({ kind }) => kind === wanted);
  if (declared !== null && declared !== actual) {
    // The first sequence number or index entry that is out of place is where the edit units went missing.
    const { offset, editUnit } = findFirst('sequence') ?? findFirst('index') ?? {};
    const message = `The header says ${pluralize(declared, 'edit unit')}, but ${holds}.`;
    const first = found === null ? undefined : (editUnit ?? Math.min(declared, actual));
    return { kind: 'duration', message, expected: declared, actual, offset, editUnit: first };
  }
  const inDescriptor = header?.track && findContainerFault(header, actual, holds, isDcp);
  if (inDescriptor?.kind === 'duration' && (isDcp || !inDescriptor.outsideDcp)) return inDescriptor;
  if (indexDuration === null || indexDuration === actual || findFirst('index')) return inDescriptor;
  const message = `The index table covers ${pluralize(indexDuration, 'edit unit')}, but ${holds}.`;
  return { kind: 'index', message, expected: indexDuration, actual, editUnit: Math.min(indexDuration, actual) };
}
