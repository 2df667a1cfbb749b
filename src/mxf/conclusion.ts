import { counted, grouped } from '../words.js';
import { type ChainBreak, describeBreak, followsWrongLength, renumbering } from './chain.js';
import type { EssenceStream, KeyTally } from './essence-stream.js';
import type { MxfFacts, MxfFault } from './facts.js';
import { FaultLog } from './fault-log.js';
import type { FrameChecks } from './frames/index.js';
import type { HeaderCopies } from './header-copies.js';
import { checkIndex, indexDurationOf } from './index-check.js';
import type { IndexRun, IndexTable } from './index-table.js';
import type { Layout } from './layout.js';

/** All that the walker has gathered. */
export interface Walk {
  size: number;
  quick: boolean;
  layout: Layout;
  headers: HeaderCopies;
  index: IndexTable;
  essence: EssenceStream;
  essenceKeys: KeyTally;
  frames?: FrameChecks;
  /** Bytes by BodySID. */
  streams: Map<number, number>;
  breaks: ChainBreak[];
  /** Index segments that could not be parsed. */
  faults: MxfFault[];
}

/** ST 377-1 6.5. */
export const LONGEST_RUN_IN = 65_535;

function chainFaults(
  { size, layout }: Walk,
  breaks: ChainBreak[],
  runs: IndexRun[],
  renumber: (editUnit: number) => number,
): MxfFault[] {
  if (layout.partitions.length === 0) {
    const message = size === 0 ? 'The file is empty.' : 'It is not an MXF file: no partition pack was found in it.';
    const first = breaks[0]?.fault.offset === 0 ? describeBreak(breaks[0], size) : undefined;
    return [first?.kind === 'truncated' ? first : { kind: size === 0 ? 'truncated' : 'malformed', message, offset: 0 }];
  }
  const log = new FaultLog();
  for (const each of breaks) {
    const fault = describeBreak(each, size);
    if (fault.editUnit !== undefined) {
      // After the first break, offsets may all have moved.
      const before = each === breaks[0] && followsWrongLength(each, runs);
      fault.editUnit = before ? fault.editUnit - 1 : renumber(fault.editUnit);
      const last = each.resumed?.editUnit === undefined ? fault.editUnit : renumber(each.resumed.editUnit) - 1;
      if (last > fault.editUnit) Object.assign(fault, { lastEditUnit: last, frames: last - fault.editUnit + 1 });
    }
    log.add(fault);
  }
  return log.all();
}

/** A chain that is whole may still stop too soon, between two packets. */
function missingEnd({ size, layout, essence, quick }: Walk): MxfFault | undefined {
  const { footer, header, runIn } = layout;
  if (footer) {
    const end = footer.end + footer.headerByteCount + footer.indexByteCount;
    const message = `The file ends ${counted(end - size, 'byte')} before the end of its footer partition.`;
    return end > size && !layout.randomIndex ? { kind: 'truncated', message, offset: size } : undefined;
  }
  const expected = (header?.footerPartition ?? 0) + runIn;
  // The footer's pack is as long as the header's, and one that the file ends in cannot be found.
  const hasRoom = header !== undefined && expected + header.end - header.offset <= size;
  if (expected > runIn && (layout.randomIndex ? expected < size : quick && hasRoom)) {
    const message = `The header says that the footer partition is at byte ${grouped(expected)}, but it is not there.`;
    return { kind: 'partition', message, offset: expected };
  }
  const where = expected > size ? `, which should start at byte ${grouped(expected)}` : '';
  const editUnit = quick || essence.clipBytes !== undefined ? undefined : essence.nextEditUnit;
  return { kind: 'truncated', message: `The file ends without its footer partition${where}.`, offset: size, editUnit };
}

/** What can be judged only when no byte is unaccounted for. */
function structureFaults(walk: Walk, runs: IndexRun[]): MxfFault[] {
  const { layout, headers, essence, size, quick } = walk;
  const track = headers.best?.track;
  const faults = layout.check(size);
  if (!layout.header)
    faults.push({ kind: 'malformed', message: 'The file does not start with a header partition.', offset: 0 });
  if (!track && !headers.fault) {
    const message = headers.best
      ? 'Its header metadata describes no essence track.'
      : 'The file has no header metadata.';
    faults.push({ kind: 'malformed', message, offset: layout.header?.end });
  }
  if (!quick && essence.endsInPart) {
    const message = 'The last edit unit lacks one of its packets, such as its right eye.';
    faults.push({ kind: 'malformed', message, editUnit: essence.nextEditUnit });
  }
  if (track?.essence === 'timed-text' && !essence.started) {
    faults.push({
      kind: 'malformed',
      message: 'The timed-text file holds no document.',
      offset: layout.footer?.offset,
    });
  }
  return faults.concat(walk.faults.length > 0 ? walk.faults : checkIndex(runs, track, essence, layout, !quick));
}

function formFaults({ layout }: Walk, hasRunIn: boolean): MxfFault[] {
  const { header, runIn } = layout;
  const faults: MxfFault[] = [];
  if (hasRunIn) {
    faults.push({
      kind: 'form',
      message: `The header partition follows a run-in of ${counted(runIn, 'byte')}.`,
      offset: 0,
    });
  }
  if (header && !(header.closed && header.complete)) {
    const message = `The header partition is ${header.closed ? 'incomplete' : 'open'}: its metadata is not the final one.`;
    faults.push({ kind: 'form', message, offset: header.offset });
  }
  return faults;
}

/** Turns a finished walk into facts. A break explains whatever else is out of place, so then only it is reported. */
export function conclude(walk: Walk, runs: IndexRun[]): MxfFacts {
  const { layout, headers, essence } = walk;
  const track = headers.best?.track;
  const hasRunIn = layout.runIn > 0 && layout.runIn <= LONGEST_RUN_IN;
  const breaks = walk.breaks.filter(({ fault }) => !hasRunIn || fault.offset >= layout.runIn);
  const renumber = renumbering(breaks, runs);

  const broken = chainFaults(walk, breaks, runs, renumber);
  const cut = broken.length === 0 ? missingEnd(walk) : undefined;
  const whole = broken.length === 0 && !cut;
  const frames = walk.frames?.finish();
  for (const fault of frames?.faults ?? []) {
    if (fault.editUnit !== undefined) fault.editUnit = renumber(fault.editUnit);
    if (fault.lastEditUnit !== undefined) fault.lastEditUnit = renumber(fault.lastEditUnit);
  }
  return {
    header: headers.best,
    partitions: layout.partitions.map(({ pack: { kind, offset, closed, complete } }) => ({
      kind,
      offset,
      closed,
      complete,
    })),
    operationalPattern: layout.header?.operationalPattern,
    containers: layout.header?.containers ?? [],
    whole,
    countedDuration: walk.quick ? null : essence.count(track),
    indexDuration: whole && walk.faults.length === 0 ? indexDurationOf(runs, track, essence, layout) : null,
    essenceKeys: walk.essenceKeys.all(),
    unusualBer: essence.unusualBer,
    streams: [...walk.streams].map(([streamId, size]) => ({ streamId, size })),
    framesChecked: 0,
    ...frames,
    faults: [
      ...broken,
      ...(cut ? [cut] : []),
      // Metadata that the file ends in is bound to lack something.
      ...(headers.fault && !cut ? [headers.fault] : []),
      ...(whole ? structureFaults(walk, runs) : []),
      ...formFaults(walk, hasRunIn),
      ...(frames?.faults ?? []),
    ],
  };
}
