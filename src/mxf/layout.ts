import type { KlvPacket } from '../../klv/parser.js';
import { tooMany } from '../base/errors.js';
import type { PartitionPack, RandomIndexPack } from './partition.js';

/** More than a day of video with a partition every second. */
export const MAX_PARTITIONS = 100_000;

export type Region = 'header' | 'index';

/** `end` is where the region's last packet ends, and `limit` where the fill after it ends. */
interface RegionExtent {
  start: number;
  end: number;
  limit?: number;
}

/** A partition as it really is, which may not be as its pack says. */
export interface FoundPartition {
  pack: PartitionPack;
  regions: Partial<Record<Region, RegionExtent>>;
  /** The offset of the first packet after the pack that is not fill. */
  content?: number;
  /** The offset of its first essence element, and where in the essence stream that element lies. */
  essence?: { offset: number; streamOffset: number };
}

/** Where the partitions and their parts really are. */
export class Layout {
  readonly partitions: FoundPartition[] = [];
  randomIndex: RandomIndexPack | undefined;
  #open: RegionExtent | undefined;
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
    if (this.partitions.length >= MAX_PARTITIONS) throw tooMany(MAX_PARTITIONS, 'partitions');
    if (this.#lastWithEssence) this.#lastWithEssence.end ??= pack.offset;
    this.partitions.push({ pack, regions: {} });
  }

  /** Notes a packet that is not fill, as a part of the header metadata, of the index, or of neither. */
  note(packet: KlvPacket, region?: Region): void {
    const { current } = this;
    if (current) current.content ??= packet.offset;
    const regions = current?.regions;
    const extent = region && regions?.[region];
    if (this.#open && this.#open !== extent) this.#open.limit = packet.offset;
    this.#open = undefined;
    if (!region || !regions) return;
    const end = packet.valueOffset + packet.length;
    this.#open = { start: extent?.start ?? packet.offset, end };
    regions[region] = this.#open;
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

  #contentEnd({ pack, regions }: FoundPartition): number {
    return Math.max(pack.end, regions.header?.end ?? 0, regions.index?.end ?? 0);
  }
}
