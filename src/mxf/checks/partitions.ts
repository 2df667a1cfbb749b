// Compares the partition packs and the random index pack with where the partitions and their parts really are.
import { formatNumber, pluralize } from '../../base/words.js';
import { type FaultClass, IRREGULAR, type MxfFault } from '../facts.js';
import type { FoundPartition, Layout, Region } from '../layout.js';
import type { PartitionPack } from '../partition.js';
import { comparePatterns } from '../pattern.js';

const WRONG = { kind: 'partition' } as const;
const WRONG_IN_DCP = { kind: 'partition', outsideDcp: 'form' } as const;

function createFault(faultClass: FaultClass, pack: PartitionPack, says: string): MxfFault {
  const message = `The ${pack.kind} partition pack at byte ${formatNumber(pack.offset)} ${says}.`;
  return { ...faultClass, message, offset: pack.offset };
}

function* checkPointers(pack: PartitionPack, previous: PartitionPack | undefined, layout: Layout): Generator<MxfFault> {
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
    yield isUnknown ? createFault(WRONG_IN_DCP, pack, says) : { ...createFault(WRONG, pack, says), sameAs: 'duration' };
  }
  if (!previous && pack.previousPartition !== 0) {
    const says = `gives PreviousPartition ${formatNumber(pack.previousPartition)}, but it is the first`;
    yield createFault(IRREGULAR, pack, says);
  }
  if (previous && (pack.kind === 'header' || previous.kind === 'footer')) {
    yield createFault(WRONG, pack, `follows a ${previous.kind} partition`);
  }
}

function* checkByteCount(
  { pack, regions, essence }: FoundPartition,
  region: Region,
  size: number,
): Generator<MxfFault> {
  const declared = region === 'header' ? pack.headerByteCount : pack.indexByteCount;
  const extent = regions[region];
  const [name, what] = region === 'header' ? ['HeaderByteCount', 'header metadata'] : ['IndexByteCount', 'index'];
  const limit = extent?.limit ?? size;
  const says = `gives ${name} ${formatNumber(declared)}, but it has ${formatNumber(extent ? limit - extent.start : 0)} bytes of ${what}`;
  if (!extent) {
    if (declared > 0) yield createFault(WRONG, pack, says);
    return;
  }
  // Writers differ on whether fill before and after is counted.
  const before = region === 'index' && regions.header ? regions.header.end : pack.end;
  const endsAt = (end: number): boolean => declared === end - extent.start || declared === end - before;
  if (declared < extent.end - extent.start || declared > limit - before) yield createFault(WRONG, pack, says);
  else if (endsAt(limit)) return;
  // A reader finds the first frame of a partition by these counts.
  else if (essence) yield createFault(WRONG_IN_DCP, pack, says);
  else if (region === 'header' || !endsAt(extent.end)) yield createFault(IRREGULAR, pack, says);
}

function* checkPack(pack: PartitionPack, header: PartitionPack | undefined): Generator<MxfFault> {
  const { batch, kind, status, majorVersion, operationalPattern } = pack;
  if (batch.count > 0 && (batch.itemSize !== 16 || batch.count * 16 > batch.room)) {
    const claims = `${pluralize(batch.count, 'container label')} of ${pluralize(batch.itemSize, 'byte')}`;
    yield createFault(WRONG, pack, `claims ${claims}, but has room for ${formatNumber(batch.room >> 4)} of 16 bytes`);
  }
  // Good subtitle files say OP1a in the packs of their fonts.
  if (header && kind !== 'generic-stream' && operationalPattern !== header.operationalPattern) {
    const { names, outsideDcp } = comparePatterns(operationalPattern, header.operationalPattern);
    const says = `gives the operational pattern ${names[0]}, but the header's is ${names[1]}`;
    yield createFault({ ...WRONG, outsideDcp }, pack, says);
  }
  if (kind !== 'generic-stream' && !(kind === 'footer' ? [2, 4] : [1, 2, 3, 4]).includes(status)) {
    yield createFault(IRREGULAR, pack, `has the status ${status} in its key, which no ${kind} partition can have`);
  }
  if (majorVersion !== 1) yield createFault(IRREGULAR, pack, `gives MajorVersion ${formatNumber(majorVersion)}, not 1`);
}

function* checkEachPartition(layout: Layout, size: number): Generator<MxfFault> {
  for (const [i, partition] of layout.partitions.entries()) {
    const { pack, essence, regions } = partition;
    if (essence && essence.streamOffset !== pack.bodyOffset) {
      const says = `gives BodyOffset ${formatNumber(pack.bodyOffset)}, but ${formatNumber(essence.streamOffset)} bytes of essence precede it`;
      yield createFault(WRONG, pack, says);
    }
    yield* checkPointers(pack, layout.partitions[i - 1]?.pack, layout);
    yield* checkByteCount(partition, 'header', size);
    yield* checkByteCount(partition, 'index', size);
    yield* checkPack(pack, layout.header);
    // Some readers round up to the grid to find what follows the pack, and do not look for fill.
    const start = (regions.header ?? regions.index)?.start ?? essence?.offset;
    if (pack.kagSize > 1 && start !== undefined && (start - pack.offset) % pack.kagSize !== 0) {
      const says = `gives KAGSize ${formatNumber(pack.kagSize)}, but what follows it is not on that grid`;
      yield createFault(IRREGULAR, pack, says);
    }
  }
}

function* checkRandomIndex({ randomIndex, partitions, runIn }: Layout, size: number): Generator<MxfFault> {
  if (!randomIndex) {
    yield { ...IRREGULAR, standsAlone: true, message: 'The file has no random index pack.', offset: size };
    return;
  }
  const { entries, offset, isValid } = randomIndex;
  const wrong = (says: string, faultClass: FaultClass = WRONG): MxfFault => ({
    ...faultClass,
    message: `The random index pack ${says}.`,
    offset,
  });
  if (!isValid) yield wrong('does not end with its own length');
  const offsets = new Set(partitions.map(({ pack }) => pack.offset - runIn));
  const stray = entries.find(({ byteOffset }) => !offsets.has(byteOffset));
  if (stray) yield wrong(`points to byte ${formatNumber(stray.byteOffset)}, where no partition starts`);
  if (entries.length !== partitions.length) {
    yield wrong(`lists ${pluralize(entries.length, 'partition')}, but the file has ${formatNumber(partitions.length)}`);
  }
  for (const [i, { pack }] of partitions.entries()) {
    const entry = entries[i];
    const place = `the ${pack.kind} partition at byte ${formatNumber(pack.offset)}`;
    if (entry?.byteOffset !== pack.offset - runIn) yield wrong(`does not list ${place} in the right order`);
    else if (entry.bodySid !== pack.bodySid) {
      // Readers look up only the partitions between the header and the footer.
      const faultClass = pack.kind === 'header' || pack.kind === 'footer' ? IRREGULAR : WRONG;
      yield wrong(
        `gives BodySID ${formatNumber(entry.bodySid)} for ${place}, whose own pack gives ${formatNumber(pack.bodySid)}`,
        faultClass,
      );
    }
  }
}

/** The chain must be whole. Bytes added or lost make every later pointer wrong, so only first faults are returned. */
export function checkPartitions(layout: Layout, size: number): MxfFault[] {
  const firsts = new Map<string, MxfFault>();
  for (const faults of [checkEachPartition(layout, size), checkRandomIndex(layout, size)]) {
    for (const found of faults) {
      if (found.kind === 'partition' && !found.outsideDcp) return [found];
      const faultClass = `${found.kind} ${found.outsideDcp}`;
      if (!firsts.has(faultClass)) firsts.set(faultClass, found);
    }
  }
  return [...firsts.values()];
}
