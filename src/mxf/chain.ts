import type { KlvFault, KlvPacket } from '../../klv/parser.js';
import { formatNumber, pluralize } from '../base/words.js';
import type { MxfFault } from './facts.js';
import { findEditUnit, type IndexRun } from './index-table.js';

/** A place where a KLV packet should start, and none does. */
export interface ChainBreak {
  fault: KlvFault;
  /** The packet there, if it was one whose value would run past the end of the file. */
  overrun?: KlvPacket;
  editUnit?: number;
  /** Where it lies in the essence, if an edit unit should start there. */
  streamOffset?: number;
  /** Where the chain was found again; with an edit unit if that was at an element. */
  resumed?: { offset: number; editUnit?: number; streamOffset?: number; atPartition?: boolean };
}

export function describeBreak({ fault, overrun, editUnit, resumed }: ChainBreak, size: number): MxfFault {
  const { offset } = fault;
  const at = `byte ${formatNumber(offset)}`;
  if (!resumed && (overrun || fault.kind === 'truncated')) {
    const lacks = overrun ? `, ${pluralize(overrun.valueOffset + overrun.length - size, 'byte')} short of its end` : '';
    const message = `The file ends in the packet that starts at ${at}${lacks}.`;
    return { kind: 'truncated', message, offset, editUnit };
  }
  const cause = overrun
    ? `the packet there claims ${pluralize(overrun.length, 'byte')}, more than the file has left`
    : fault.kind === 'length'
      ? 'the length there is not valid BER'
      : 'no valid packet starts there';
  const after = resumed
    ? `It continues ${pluralize(resumed.offset - offset, 'byte')} later.`
    : `No packet follows in the remaining ${pluralize(size - offset, 'byte')}.`;
  return { kind: 'malformed', message: `The KLV chain breaks at ${at}: ${cause}. ${after}`, offset, editUnit };
}

/**
 * Whether the index has no edit unit where the chain breaks. The break then belongs to the one before: its length is
 * wrong, or the fill after it is broken.
 */
export function belongsToPrevious({ editUnit = 0, streamOffset, resumed }: ChainBreak, runs: IndexRun[]): boolean {
  if (editUnit === 0 || streamOffset === undefined) return false;
  const run = runs.find(({ segment, end }) => segment.start <= editUnit && editUnit < end);
  return run ? run.offsetOf(editUnit) !== streamOffset : runs.at(-1)?.end === editUnit && resumed?.atPartition === true;
}

/**
 * While walking, a break is assumed to have cost one edit unit. The index shows how many it really cost.
 * Returns a function that turns an edit unit as it was counted into the true one.
 */
export function createRenumberer(breaks: ChainBreak[], runs: IndexRun[]): (editUnit: number) => number {
  const shifts: { from: number; by: number }[] = [];
  for (const { resumed } of runs.length * breaks.length > 1e6 ? breaks.slice(0, 16) : breaks) {
    const indexed = resumed?.streamOffset === undefined ? undefined : findEditUnit(runs, resumed.streamOffset);
    if (indexed !== undefined && resumed?.editUnit !== undefined) {
      shifts.push({ from: resumed.editUnit, by: indexed - resumed.editUnit });
    }
  }
  return (editUnit) => editUnit + (shifts.findLast(({ from }) => from <= editUnit)?.by ?? 0);
}
