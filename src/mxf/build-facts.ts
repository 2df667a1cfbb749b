import { formatNumber, pluralize } from '../base/words.js';
import type { Analyser, FrameListener } from './analyser.js';
import { belongsToPrevious, type ChainBreak, createRenumberer, describeBreak } from './chain.js';
import { checkCinemaLayout } from './checks/cinema-layout.js';
import { checkHeader } from './checks/header.js';
import { checkIndexForm } from './checks/index-form.js';
import { checkIndexOffsets, measureIndexDuration } from './checks/index-offsets.js';
import type { PacketChecker } from './checks/packets.js';
import { checkPartitions } from './checks/partitions.js';
import type { EssenceStream, KeyCounter } from './essence-stream.js';
import { type GenericStream, IRREGULAR, IRREGULAR_IN_DCP, type MxfFacts, type MxfFault } from './facts.js';
import { FaultLog } from './fault-log.js';
import type { HeaderCopies } from './header-copies.js';
import type { IndexRun, IndexTable } from './index-table.js';
import type { Layout } from './layout.js';
import type { NumberList } from './number-list.js';
import type { Track } from './track.js';

/** All that the walker has gathered. */
export interface WalkState {
  size: number;
  quick: boolean;
  layout: Layout;
  headers: HeaderCopies;
  index: IndexTable;
  essence: EssenceStream;
  essenceKeys: KeyCounter;
  /** The listener of each analyser that has a use for the track. They start at the first element. */
  listeners: Map<Analyser, FrameListener>;
  /** What the container label said, before the first element was seen. */
  declaredWrapping?: Track['wrapping'];
  /** By BodySID. */
  streams: Map<number, GenericStream>;
  breaks: ChainBreak[];
  packets: PacketChecker;
  /** The first index segment that could not be parsed. */
  indexFault?: MxfFault;
}

/** ST 377-1 6.5. */
export const MAX_RUN_IN_BYTES = 65_535;

function checkChain(
  { size, layout }: WalkState,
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
      // The index can place only the first break, because later offsets may all have moved.
      const before = each === breaks[0] && belongsToPrevious(each, runs);
      fault.editUnit = before ? fault.editUnit - 1 : renumber(fault.editUnit);
      const last = each.resumed?.editUnit === undefined ? fault.editUnit : renumber(each.resumed.editUnit) - 1;
      if (last > fault.editUnit) Object.assign(fault, { lastEditUnit: last, frames: last - fault.editUnit + 1 });
    }
    log.add(fault);
  }
  return log.all();
}

/** A file that is cut exactly between two packets has no break in its chain, but lacks its end. */
function checkEnd({ size, layout, essence, quick }: WalkState): MxfFault | undefined {
  const { footer, header, runIn } = layout;
  if (footer) {
    const end = footer.end + footer.headerByteCount + footer.indexByteCount;
    const message = `The file ends ${pluralize(end - size, 'byte')} before the end of its footer partition.`;
    return end > size && !layout.randomIndex ? { kind: 'truncated', message, offset: size } : undefined;
  }
  const expected = (header?.footerPartition ?? 0) + runIn;
  // If the file ends inside the footer's pack, the pack cannot be found. It is as long as the header's.
  const hasRoom = header !== undefined && expected + header.end - header.offset <= size;
  if (expected > runIn && (layout.randomIndex ? expected < size : quick && hasRoom)) {
    const message = `The header says that the footer partition is at byte ${formatNumber(expected)}, but it is not there.`;
    return { kind: 'partition', message, offset: expected };
  }
  const where = expected > size ? `, which should start at byte ${formatNumber(expected)}` : '';
  const editUnit = quick || essence.clipBytes !== undefined ? undefined : essence.nextEditUnit;
  return { kind: 'truncated', message: `The file ends without its footer partition${where}.`, offset: size, editUnit };
}

function* checkEssence({ layout, headers, essence, quick, declaredWrapping }: WalkState): Generator<MxfFault> {
  const track = headers.best?.track;
  if (!quick && essence.endsInPart) {
    const message = 'The last edit unit lacks one of its packets, such as its right eye.';
    yield { kind: 'malformed', sameAs: 'duration', message, editUnit: essence.nextEditUnit };
  }
  if (!track) return;
  if (track.essence === 'timed-text') {
    const message = 'The timed-text file holds no document.';
    if (!essence.started) yield { kind: 'malformed', message, offset: layout.footer?.offset };
    return;
  }
  const offset = layout.fileOffset(0);
  if (track.wrapping === 'clip') {
    const message = 'The essence is one clip, but a cinema server reads one packet for each frame.';
    yield { kind: 'malformed', outsideDcp: 'allowed', message, offset };
  } else if (declaredWrapping === 'clip') {
    const message = 'The container label says that the essence is one clip, but it is in frames.';
    yield { ...IRREGULAR, message, offset };
  }
  if (essence.isPackaged) yield { ...IRREGULAR_IN_DCP, message: 'Each frame has other packets beside it.', offset };
  if (essence.gap)
    yield { ...IRREGULAR_IN_DCP, message: 'Other bytes lie between the two eyes of a frame.', ...essence.gap };
}

/** These checks need a whole chain: after a break, every offset could be wrong. */
function* checkStructure(walk: WalkState, runs: IndexRun[], clipFrames?: NumberList): Generator<MxfFault> {
  const { layout, headers, essence, size, quick, listeners } = walk;
  const header = headers.best;
  yield* header?.violations ?? [];
  yield* checkPartitions(layout, size);
  if (!layout.header)
    yield { kind: 'malformed', message: 'The file does not start with a header partition.', offset: 0 };
  if (!header?.track && !headers.fault) {
    const message = header ? 'Its header metadata describes no essence track.' : 'The file has no header metadata.';
    yield { kind: 'malformed', message, offset: layout.header?.end };
  }
  yield* walk.packets.faults;
  yield* checkEssence(walk);
  const offsetFaults = walk.indexFault
    ? [walk.indexFault]
    : checkIndexOffsets(runs, { track: header?.track, essence, layout, walked: !quick, clipFrames });
  yield* offsetFaults;
  const pictures = quick ? undefined : [...listeners.values()].find((each) => each.pictures)?.pictures;
  if (header && offsetFaults.length === 0) yield* checkIndexForm(runs, header, layout, pictures);
  yield* checkHeader(header, layout);
  if (headers.contradiction) yield headers.contradiction;
  yield* checkCinemaLayout(layout);
}

function checkHeaderPartition({ layout }: WalkState, hasRunIn: boolean): MxfFault[] {
  const { header, runIn } = layout;
  const faults: MxfFault[] = [];
  if (hasRunIn) {
    const message = `The header partition follows a run-in of ${pluralize(runIn, 'byte')}.`;
    faults.push({ kind: 'form', message, offset: 0 });
  }
  if (header && !(header.closed && header.complete)) {
    const message = `The header partition is ${header.closed ? 'incomplete' : 'open'}: its metadata is not the final one.`;
    faults.push({ kind: 'form', message, offset: header.offset });
  }
  return faults.map((fault) => ({ ...fault, standsAlone: true }));
}

function findMixedPartition({ partitions }: Layout): MxfFacts['mixedPartition'] {
  for (const { pack, regions, essence } of partitions) {
    const parts = [
      (regions.header || pack.headerByteCount > 0) && 'header metadata',
      (regions.index || pack.indexByteCount > 0) && 'an index table',
      (essence || pack.bodySid !== 0) && 'essence',
    ].filter((part) => part !== false);
    if (parts.length > 1) return { kind: pack.kind, offset: pack.offset, parts };
  }
  return undefined;
}

/** Turns a finished walk into facts. A break explains whatever else is out of place, so then only it is reported. */
export function buildFacts(walk: WalkState, runs: IndexRun[], analysers: Analyser[]): MxfFacts {
  const { layout, headers, essence } = walk;
  const track = headers.best?.track;
  const hasRunIn = layout.runIn > 0 && layout.runIn <= MAX_RUN_IN_BYTES;
  const breaks = walk.breaks.filter(({ fault }) => !hasRunIn || fault.offset >= layout.runIn);
  const renumber = createRenumberer(breaks, runs);

  const broken = checkChain(walk, breaks, runs, renumber);
  const cut = broken.length === 0 ? checkEnd(walk) : undefined;
  const whole = broken.length === 0 && !cut;
  const clipFrames = [...walk.listeners.values()].find((each) => each.clipFrames)?.clipFrames;
  // A quick walk cannot count frames, unless it met no first element in a whole file: then there are none.
  const countedDuration = walk.quick && (essence.started || !whole) ? null : essence.count(track);
  const facts: MxfFacts = {
    header: headers.best,
    partitions: layout.partitions.map(({ pack: { kind, offset, closed, complete } }) => {
      return { kind, offset, closed, complete };
    }),
    operationalPattern: layout.header?.operationalPattern,
    containers: layout.header?.containers ?? [],
    whole,
    countedDuration,
    clipDuration: countedDuration === null && track ? (clipFrames?.length ?? essence.measureClip(track)) : undefined,
    indexDuration: whole && !walk.indexFault ? measureIndexDuration(runs, track, essence, layout) : null,
    unratedIndex: runs.find(({ segment }) => !segment.editRate)?.segment.offset,
    mixedPartition: findMixedPartition(layout),
    essenceKeys: walk.essenceKeys.all(),
    streams: [...walk.streams.values()],
    faults: [
      ...broken,
      ...(cut ? [cut] : []),
      // If the file is cut, that explains what its metadata lacks.
      ...(headers.fault && !cut ? [headers.fault] : []),
      ...(whole ? checkStructure(walk, runs, clipFrames) : []),
      ...checkHeaderPartition(walk, hasRunIn),
    ],
    analyses: {},
  };
  for (const analyser of analysers) {
    const { id, version } = analyser;
    facts.analyses[id] = { version, facts: walk.listeners.get(analyser)?.finish(facts, renumber) };
  }
  return facts;
}
