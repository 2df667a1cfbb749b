// The partition packs and the random index pack, against where the partitions and their parts really are.
import { sameLabel } from '../../klv/label.js';
import { formatNumber, pluralize } from '../base/words.js';
import { IRREGULAR, type MxfFault } from './facts.js';
import type { FoundPartition, Layout, Region } from './layout.js';
import type { PartitionPack } from './partition.js';
import { patternName } from './pattern.js';

type Gravity = Pick<MxfFault, 'kind' | 'outsideDcp'>;

const WRONG = { kind: 'partition' } as const;
const WRONG_IN_DCP = { kind: 'partition', outsideDcp: 'form' } as const;

function fault(gravity: Gravity, pack: PartitionPack, says: string): MxfFault {
  const message = `The ${pack.kind} partition pack at byte ${formatNumber(pack.offset)} ${says}.`;
  return { ...gravity, message, offset: pack.offset };
}

function* pointerFaults(pack: PartitionPack, previous: PartitionPack | undefined, layout: Layout): Generator<MxfFault> {
  const last = layout.current?.pack;
  const footer = last?.kind === 'footer' ? last : undefined;
  const pointers: [string, number, PartitionPack | undefined][] = [
    ['ThisPartition', pack.thisPartition, pack],
    ['PreviousPartition', pack.previousPartition, previous],
    ['FooterPartition', pack.footerPartition, footer],
  ];
  for (const [name, declared, target] of pointers) {
    if (!target || declared === target.offset - layout.runIn) continue;
    // 0 means "not known", which good writers leave even in a closed body partition.
    const isUnknown = name === 'FooterPartition' && declared === 0;
    if (isUnknown && !(pack.closed && (pack.kind === 'header' || pack.kind === 'footer'))) continue;
    const says = `gives ${name} ${formatNumber(declared)}, but that partition is at ${formatNumber(target.offset - layout.runIn)}`;
    // Frames that are lost or added move all that follows them.
    yield isUnknown ? fault(WRONG_IN_DCP, pack, says) : { ...fault(WRONG, pack, says), sameAs: 'duration' };
  }
  if (!previous && pack.previousPartition !== 0) {
    yield fault(
      IRREGULAR,
      pack,
      `gives PreviousPartition ${formatNumber(pack.previousPartition)}, but it is the first`,
    );
  }
  if (previous && (pack.kind === 'header' || previous.kind === 'footer')) {
    yield fault(WRONG, pack, `follows a ${previous.kind} partition`);
  }
}

function* byteCountFaults({ pack, spans, essence }: FoundPartition, region: Region, size: number): Generator<MxfFault> {
  const declared = region === 'header' ? pack.headerByteCount : pack.indexByteCount;
  const span = spans[region];
  const [name, what] = region === 'header' ? ['HeaderByteCount', 'header metadata'] : ['IndexByteCount', 'index'];
  const limit = span?.limit ?? size;
  const says = `gives ${name} ${formatNumber(declared)}, but it has ${formatNumber(span ? limit - span.start : 0)} bytes of ${what}`;
  if (!span) {
    if (declared > 0) yield fault(WRONG, pack, says);
    return;
  }
  // Writers differ on whether fill before and after is counted.
  const before = region === 'index' && spans.header ? spans.header.end : pack.end;
  const endsAt = (end: number): boolean => declared === end - span.start || declared === end - before;
  if (declared < span.end - span.start || declared > limit - before) yield fault(WRONG, pack, says);
  else if (endsAt(limit)) return;
  // A reader finds the first frame of a partition by these counts.
  else if (essence) yield fault(WRONG_IN_DCP, pack, says);
  else if (region === 'header' || !endsAt(span.end)) yield fault(IRREGULAR, pack, says);
}

function* packFaults(pack: PartitionPack, header: PartitionPack | undefined): Generator<MxfFault> {
  const { batch, kind, status, majorVersion, operationalPattern } = pack;
  if (batch.count > 0 && (batch.itemSize !== 16 || batch.count * 16 > batch.room)) {
    const claims = `${pluralize(batch.count, 'container label')} of ${pluralize(batch.itemSize, 'byte')}`;
    yield fault(WRONG, pack, `claims ${claims}, but has room for ${formatNumber(batch.room >> 4)} of 16 bytes`);
  }
  // Good subtitle files say OP1a in the packs of their fonts.
  if (header && kind !== 'generic-stream' && operationalPattern !== header.operationalPattern) {
    const outsideDcp = sameLabel(operationalPattern, header.operationalPattern) ? 'allowed' : 'form';
    const [own, first] = [operationalPattern, header.operationalPattern];
    const names = patternName(own) === patternName(first) ? [own, first] : [own, first].map(patternName);
    yield fault(
      { ...WRONG, outsideDcp },
      pack,
      `gives the operational pattern ${names[0]}, but the header's is ${names[1]}`,
    );
  }
  if (kind !== 'generic-stream' && !(kind === 'footer' ? [2, 4] : [1, 2, 3, 4]).includes(status)) {
    yield fault(IRREGULAR, pack, `has the status ${status} in its key, which no ${kind} partition can have`);
  }
  if (majorVersion !== 1) yield fault(IRREGULAR, pack, `gives MajorVersion ${formatNumber(majorVersion)}, not 1`);
}

function* partitionFaults(layout: Layout, size: number): Generator<MxfFault> {
  for (const [i, partition] of layout.partitions.entries()) {
    const { pack, essence, spans } = partition;
    if (essence && essence.streamOffset !== pack.bodyOffset) {
      const says = `gives BodyOffset ${formatNumber(pack.bodyOffset)}, but ${formatNumber(essence.streamOffset)} bytes of essence precede it`;
      yield fault(WRONG, pack, says);
    }
    yield* pointerFaults(pack, layout.partitions[i - 1]?.pack, layout);
    yield* byteCountFaults(partition, 'header', size);
    yield* byteCountFaults(partition, 'index', size);
    yield* packFaults(pack, layout.header);
    // Some readers round up to the grid to find what follows the pack, and do not look for fill.
    const start = (spans.header ?? spans.index)?.start ?? essence?.offset;
    if (pack.kagSize > 1 && start !== undefined && (start - pack.offset) % pack.kagSize !== 0) {
      yield fault(
        IRREGULAR,
        pack,
        `gives KAGSize ${formatNumber(pack.kagSize)}, but what follows it is not on that grid`,
      );
    }
  }
}

function* randomIndexFaults({ randomIndex, partitions, runIn }: Layout, size: number): Generator<MxfFault> {
  if (!randomIndex) {
    yield { ...IRREGULAR, standsAlone: true, message: 'The file has no random index pack.', offset: size };
    return;
  }
  const { entries, offset, sound } = randomIndex;
  const wrong = (says: string, gravity: Gravity = WRONG): MxfFault => ({
    ...gravity,
    message: `The random index pack ${says}.`,
    offset,
  });
  if (!sound) yield wrong('does not end with its own length');
  const offsets = new Set(partitions.map(({ pack }) => pack.offset - runIn));
  const stray = entries.find(({ byteOffset }) => !offsets.has(byteOffset));
  if (stray) yield wrong(`points to byte ${formatNumber(stray.byteOffset)}, where no partition starts`);
  if (entries.length !== partitions.length) {
    yield wrong(`lists ${pluralize(entries.length, 'partition')}, but the file has ${formatNumber(partitions.length)}`);
  }
  for (const [i, { pack }] of partitions.entries()) {
    const entry = entries[i];
    const place = `the ${pack.kind} partition at byte ${formatNumber(pack.offset)}`;
    if (entry?.byteOffset !== pack.offset - runIn) yield wrong(`does not list ${place} in its turn`);
    else if (entry.bodySid !== pack.bodySid) {
      // Readers look up only the partitions between the header and the footer.
      const gravity = pack.kind === 'header' || pack.kind === 'footer' ? IRREGULAR : WRONG;
      yield wrong(
        `gives BodySID ${formatNumber(entry.bodySid)} for ${place}, whose own pack gives ${formatNumber(pack.bodySid)}`,
        gravity,
      );
    }
  }
}

/** The chain must be whole. Bytes added or lost in one place put every later pointer wrong, so few are returned. */
export function checkPartitions(layout: Layout, size: number): MxfFault[] {
  const firsts = new Map<string, MxfFault>();
  for (const faults of [partitionFaults(layout, size), randomIndexFaults(layout, size)]) {
    for (const found of faults) {
      if (found.kind === 'partition' && !found.outsideDcp) return [found];
      const gravity = `${found.kind} ${found.outsideDcp}`;
      if (!firsts.has(gravity)) firsts.set(gravity, found);
    }
  }
  return [...firsts.values()];
}
