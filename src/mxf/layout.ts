import type { KlvPacket } from '../../klv/parser.js';
import { LimitError } from '../errors.js';
import { counted, grouped } from '../words.js';
import type { MxfFault } from './facts.js';
import type { PartitionPack, RandomIndexPack } from './partition.js';

/** More than a day of video with a partition every second. */
export const MOST_PARTITIONS = 100_000;

type Region = 'header' | 'index';

/** `end` is that of its last packet, and `limit` that of the fill after it. */
interface Span {
  start: number;
  end: number;
  limit?: number;
}

/** A partition as it was found. */
export interface FoundPartition {
  pack: PartitionPack;
  spans: Partial<Record<Region, Span>>;
  /** The offset of its first essence element, and where in the essence stream that element lies. */
  essence?: { offset: number; streamOffset: number };
}

/** Where the partitions and their parts really are, to hold the packs' pointers against. */
export class Layout {
  readonly partitions: FoundPartition[] = [];
  randomIndex: RandomIndexPack | undefined;
  #open: Span | undefined;
  /** `end` is the offset of the partition after it. */
  #lastWithEssence: { partition: FoundPartition; end?: number } | undefined;
  readonly #faults: MxfFault[] = [];

  get current(): FoundPartition | undefined {
    return this.partitions.at(-1);
  }

  get header(): PartitionPack | undefined {
    const first = this.partitions[0]?.pack;
    return first?.kind === 'header' ? first : undefined;
  }

  get footer(): PartitionPack | undefined {
    return this.partitions.findLast(({ pack }) => pack.kind === 'footer')?.pack;
  }

  get runIn(): number {
    return this.header?.offset ?? 0;
  }

  /** The bytes of the essence stream, once a partition has followed the last of it. */
  get streamLength(): number | undefined {
    const { partition, end } = this.#lastWithEssence ?? {};
    return partition?.essence && end !== undefined
      ? partition.essence.streamOffset + end - partition.essence.offset
      : undefined;
  }

  addPartition(pack: PartitionPack): void {
    if (this.partitions.length >= MOST_PARTITIONS) {
      throw new LimitError(`it has more than ${grouped(MOST_PARTITIONS)} partitions`);
    }
    if (this.#lastWithEssence) this.#lastWithEssence.end ??= pack.offset;
    this.partitions.push({ pack, spans: {} });
  }

  /** Notes a packet that is not fill, as a part of the header metadata, of the index, or of neither. */
  note(packet: KlvPacket, region?: Region): void {
    const spans = this.current?.spans;
    const span = region && spans?.[region];
    if (this.#open && this.#open !== span) this.#open.limit = packet.offset;
    this.#open = undefined;
    if (!region || !spans) return;
    const end = packet.valueOffset + packet.length;
    this.#open = { start: span?.start ?? packet.offset, end };
    spans[region] = this.#open;
  }

  /** Notes the first element in the current partition. `trustPack` is for when bytes before it may be lost. */
  startEssence(offset: number, trustPack: boolean): number {
    const partition = this.current;
    if (!partition) return 0;
    const { pack } = partition;
    const measured = this.streamLength ?? 0;
    // Writers differ on whether fill before a partition's first element is a part of the stream.
    const agrees = Math.abs(pack.bodyOffset - measured) <= offset - this.#contentEnd(partition);
    if (!agrees && !trustPack) {
      this.#fault(
        pack,
        `gives BodyOffset ${grouped(pack.bodyOffset)}, but ${grouped(measured)} bytes of essence precede it`,
      );
    }
    partition.essence = { offset, streamOffset: agrees || trustPack ? pack.bodyOffset : measured };
    this.#lastWithEssence = { partition };
    return partition.essence.streamOffset;
  }

  /** The place in the file of a place in the essence stream. */
  fileOffset(streamOffset: number): number | undefined {
    const essence = this.partitions.findLast(
      (each) => each.essence && each.essence.streamOffset <= streamOffset,
    )?.essence;
    return essence && essence.offset + streamOffset - essence.streamOffset;
  }

  /** The first pointer of the packs that is wrong, and the first of the random index pack. The chain must be whole. */
  check(size: number): MxfFault[] {
    for (const [i, partition] of this.partitions.entries()) {
      this.#checkPointers(partition.pack, this.partitions[i - 1]?.pack);
      this.#checkByteCount(partition, 'header', size);
      this.#checkByteCount(partition, 'index', size);
    }
    // Bytes added or lost in one place put every later pointer wrong: that is one cause.
    const [first] = this.#faults.sort((a, b) => (a.offset ?? 0) - (b.offset ?? 0));
    const fault = first ?? this.#checkRandomIndex(size);
    return fault ? [fault] : [];
  }

  #contentEnd({ pack, spans }: FoundPartition): number {
    return Math.max(pack.end, spans.header?.end ?? 0, spans.index?.end ?? 0);
  }

  #fault(pack: PartitionPack, says: string): void {
    const message = `The ${pack.kind} partition pack at byte ${grouped(pack.offset)} ${says}.`;
    this.#faults.push({ kind: 'partition', message, offset: pack.offset });
  }

  #checkPointers(pack: PartitionPack, previous: PartitionPack | undefined): void {
    const last = this.current?.pack;
    const pointers: [string, number, PartitionPack | undefined][] = [
      ['ThisPartition', pack.thisPartition, pack],
      ['PreviousPartition', pack.previousPartition, previous],
      // 0 means "not known", which good writers leave even in closed partitions.
      ['FooterPartition', pack.footerPartition, pack.footerPartition > 0 && last?.kind === 'footer' ? last : undefined],
    ];
    for (const [name, declared, target] of pointers) {
      if (target && declared !== target.offset - this.runIn) {
        this.#fault(
          pack,
          `gives ${name} ${grouped(declared)}, but that partition is at ${grouped(target.offset - this.runIn)}`,
        );
      }
    }
    if (previous && (pack.kind === 'header' || previous.kind === 'footer')) {
      this.#fault(pack, `follows a ${previous.kind} partition`);
    }
  }

  #checkByteCount({ pack, spans }: FoundPartition, region: Region, size: number): void {
    const declared = region === 'header' ? pack.headerByteCount : pack.indexByteCount;
    const span = spans[region];
    // Writers differ on whether fill before and after is counted.
    const least = span ? span.end - span.start : 0;
    const most = span ? (span.limit ?? size) - (region === 'index' && spans.header ? spans.header.end : pack.end) : 0;
    if (declared >= least && declared <= most) return;
    const [name, what] = region === 'header' ? ['HeaderByteCount', 'header metadata'] : ['IndexByteCount', 'index'];
    const found = span ? (span.limit ?? size) - span.start : 0;
    this.#fault(pack, `gives ${name} ${grouped(declared)}, but it has ${grouped(found)} bytes of ${what}`);
  }

  #checkRandomIndex(size: number): MxfFault | undefined {
    const index = this.randomIndex;
    if (!index) {
      return {
        kind: 'form',
        message: 'The file has no random index pack; most servers need one to open it.',
        offset: size,
      };
    }
    const fault = (says: string): MxfFault => ({
      kind: 'partition',
      message: `The random index pack ${says}.`,
      offset: index.offset,
    });
    if (!index.sound) return fault('does not end with its own length');
    const offsets = new Set(this.partitions.map(({ pack }) => pack.offset - this.runIn));
    const stray = index.entries.find(({ byteOffset }) => !offsets.has(byteOffset));
    if (stray) return fault(`points to byte ${grouped(stray.byteOffset)}, where no partition starts`);
    const distinct = new Set(index.entries.map(({ byteOffset }) => byteOffset)).size;
    return distinct === offsets.size
      ? undefined
      : fault(`lists ${counted(distinct, 'partition')}, but the file has ${grouped(offsets.size)}`);
  }
}
