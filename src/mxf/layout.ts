import type { KlvPacket } from '../../klv/parser.js';
import { LimitError } from '../base/errors.js';
import { formatNumber } from '../base/words.js';
import type { PartitionPack, RandomIndexPack } from './partition.js';

/** More than a day of video with a partition every second. */
export const MAX_PARTITIONS = 100_000;

export type Region = 'header' | 'index';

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
  /** The offset of the first packet after the pack that is not fill. */
  content?: number;
  /** The offset of its first essence element, and where in the essence stream that element lies. */
  essence?: { offset: number; streamOffset: number };
}

/** Where the partitions and their parts really are. */
export class Layout {
  readonly partitions: FoundPartition[] = [];
  randomIndex: RandomIndexPack | undefined;
  #open: Span | undefined;
  /** `end` is the offset of the partition after it. */
  #lastWithEssence: { partition: FoundPartition; end?: number } | undefined;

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
    if (this.partitions.length >= MAX_PARTITIONS) {
      throw new LimitError(`it has more than ${formatNumber(MAX_PARTITIONS)} partitions`);
    }
    if (this.#lastWithEssence) this.#lastWithEssence.end ??= pack.offset;
    this.partitions.push({ pack, spans: {} });
  }

  /** Notes a packet that is not fill, as a part of the header metadata, of the index, or of neither. */
  note(packet: KlvPacket, region?: Region): void {
    const { current } = this;
    if (current) current.content ??= packet.offset;
    const spans = current?.spans;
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

  #contentEnd({ pack, spans }: FoundPartition): number {
    return Math.max(pack.end, spans.header?.end ?? 0, spans.index?.end ?? 0);
  }
}
