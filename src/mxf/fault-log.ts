import type { MxfFault } from './facts.js';

/** Past this many places of one kind, the rest become one fault, so that a ruined file gives a short report. */
const MAX_PLACES = 8;

/** Gathers faults, folding neighbouring edit units into runs. */
export class FaultLog {
  readonly #byKind = new Map<string, MxfFault[]>();
  /** How many have been added that any reader would notice. */
  seriousCount = 0;

  add(fault: MxfFault): void {
    if (!fault.harmless && !fault.outsideDcp && fault.kind !== 'form') this.seriousCount++;
    const group = `${fault.kind} ${fault.harmless} ${fault.outsideDcp}`;
    const faults = this.#byKind.get(group) ?? [];
    this.#byKind.set(group, faults);
    const last = faults.at(-1);
    const end = last?.lastEditUnit ?? last?.editUnit;
    const adjoins = end !== undefined && fault.editUnit !== undefined && fault.editUnit - end <= 1;
    if (!last || (!adjoins && faults.length <= MAX_PLACES)) faults.push(fault);
    else if (end !== undefined && fault.editUnit !== undefined && fault.editUnit > end) {
      last.lastEditUnit = fault.lastEditUnit ?? fault.editUnit;
      last.frames = (last.frames ?? 1) + (fault.frames ?? 1);
    }
  }

  all(): MxfFault[] {
    return [...this.#byKind.values()].flat();
  }
}
