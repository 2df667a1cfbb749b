// The quick scan: seeks from partition to partition, and reads none of the essence between them.
import { type KlvPacket, KlvParser } from '../../klv/parser.js';
import { MAX_RUN_IN_BYTES } from '../mxf/build-facts.js';
import { asBuffer } from '../mxf/bytes.js';
import { classifyKey, type PacketKind } from '../mxf/keys.js';
import { MAX_PARTITIONS } from '../mxf/layout.js';
import { PARTITION_PACK_LENGTH, type PartitionPack, readPartitionPack, readRandomIndexPack } from '../mxf/partition.js';
import type { MxfWalker } from '../mxf/walker.js';
import type { ByteSource } from '../storage/types.js';

/** Enough for the whole header of most files, and their first element's key. */
const HEAD_BYTES = 20 * 1024;
const TAIL_BYTES = 8 * 1024;
const STEP_BYTES = 512;
const MAX_STEP_BYTES = 4 * 1024 * 1024;
/** Bytes 9 to 14 of a footer partition pack's key. */
const FOOTER = Buffer.from('0d0102010104', 'hex');
const FOOTER_AT = 8;
const MAX_LOOKALIKES = 16;
/** Room for the index of days of picture. */
const MAX_FOOTER_BYTES = 32 * 1024 * 1024;

/** Reads ranges of a file. It keeps the start and the end, where most of what a quick walk needs lies. */
class RangeReader {
  readonly #source: ByteSource;
  readonly #size: number;
  readonly #held: { offset: number; bytes: Buffer }[] = [];

  constructor(source: ByteSource, size: number) {
    this.#source = source;
    this.#size = size;
  }

  async keep(offset: number, length: number): Promise<void> {
    this.#held.push({ offset, bytes: await this.read(offset, length) });
  }

  /** As much from `offset` as is held, or else up to `length` bytes. */
  async readSome(offset: number, length: number): Promise<Buffer> {
    const held = this.#held.find((each) => offset >= each.offset && offset < each.offset + each.bytes.length);
    if (held) return held.bytes.subarray(offset - held.offset);
    const end = Math.min(
      offset + length,
      this.#size,
      ...this.#held.map((each) => each.offset).filter((at) => at > offset),
    );
    return end > offset ? this.#source.read(offset, end - offset) : Buffer.alloc(0);
  }

  /** Fewer only at the end of the file. */
  async read(offset: number, length: number): Promise<Buffer> {
    const first = (await this.readSome(offset, length)).subarray(0, length);
    if (first.length === length || first.length === 0) return first;
    return Buffer.concat([first, await this.read(offset + first.length, length - first.length)]);
  }
}

/** The one packet at the start of `bytes`, if all of it is there and its key is of that kind. */
function parseOnePacket<T>(
  bytes: Buffer,
  offset: number,
  kind: PacketKind,
  read: (packet: KlvPacket, value: Buffer) => T | undefined,
): T | undefined {
  let found: T | undefined;
  const parser = new KlvParser(
    {
      packet: (packet) => (packet.offset === offset && classifyKey(packet.key) === kind ? 'collect' : 'stop'),
      end(packet, value) {
        if (value) found = read(packet, asBuffer(value));
      },
    },
    offset,
  );
  parser.push(bytes);
  return found;
}

async function readPackAt(ranges: RangeReader, offset: number): Promise<PartitionPack | undefined> {
  return parseOnePacket(await ranges.read(offset, STEP_BYTES), offset, 'partition', (packet, value) =>
    value.length < PARTITION_PACK_LENGTH ? undefined : readPartitionPack(packet, value),
  );
}

/** For a file in which nothing points to the footer: looks for its pack, further and further from the end. */
async function findFooter(ranges: RangeReader, size: number, header: PartitionPack): Promise<number | undefined> {
  for (let length = TAIL_BYTES; ; length *= 4) {
    const from = Math.max(header.end, size - length);
    const bytes = await ranges.read(from, size - from);
    let at = bytes.lastIndexOf(FOOTER);
    for (let tries = 0; at > 0 && tries < MAX_LOOKALIKES; tries++, at = bytes.lastIndexOf(FOOTER, at - 1)) {
      const pack = await readPackAt(ranges, from + at - FOOTER_AT);
      if (pack && pack.thisPartition === pack.offset - header.offset) return pack.thisPartition;
    }
    if (from === header.end || length >= MAX_FOOTER_BYTES) return undefined;
  }
}

/** Where partitions should be: by the random index pack, and by the chain back from the footer. */
async function findPartitions(ranges: RangeReader, size: number, header: PartitionPack): Promise<number[]> {
  const ownLength = (await ranges.read(size - 4, 4)).readUInt32BE(0);
  const at = size - ownLength;
  const plausible = at > header.offset && ownLength <= 12 * MAX_PARTITIONS + STEP_BYTES;
  const index = plausible
    ? parseOnePacket(await ranges.read(at, ownLength), at, 'random-index', readRandomIndexPack)
    : undefined;
  const listed = (index?.entries ?? []).map(({ byteOffset }) => byteOffset);
  const footer = header.footerPartition || (index ? 0 : ((await findFooter(ranges, size, header)) ?? 0));
  const pending = [...listed, footer].map((offset) => offset + header.offset);
  const found = new Set<number>();
  const tried = new Set([header.offset]);
  while (pending.length > 0 && found.size <= MAX_PARTITIONS) {
    const offsets = [...new Set(pending.splice(0, 16))].filter((offset) => offset < size && !tried.has(offset));
    for (const offset of offsets) tried.add(offset);
    for (const pack of await Promise.all(offsets.map((offset) => readPackAt(ranges, offset)))) {
      if (!pack) continue;
      found.add(pack.offset);
      pending.push(pack.previousPartition + header.offset);
    }
  }
  return [...found].sort((a, b) => a - b);
}

/** Parses from a partition pack until an element stops the walker, passing over fill. Returns the offset of the last partition met. */
async function walkFrom(start: number, ranges: RangeReader, size: number, walker: MxfWalker): Promise<number> {
  const parser = new KlvParser(walker, start);
  let searched = 0;
  for (let at = start; !parser.stopped; at = parser.seek()) {
    if (at >= size) {
      parser.finish();
      break;
    }
    // The pack says how much index there is; metadata is followed by any amount of fill, so it is read in steps.
    const pack = walker.layout.current?.pack;
    const declared = pack && pack.offset >= start ? pack.end + pack.headerByteCount + pack.indexByteCount - at : 0;
    const wanted =
      pack && declared > pack.indexByteCount ? Math.min(declared, Math.max(HEAD_BYTES, at - pack.offset)) : declared;
    const bytes = await ranges.readSome(
      at,
      walker.isChainBroken ? HEAD_BYTES : Math.min(Math.max(wanted, 0) + STEP_BYTES, MAX_STEP_BYTES),
    );
    parser.push(bytes);
    searched = walker.isChainBroken ? searched + bytes.length : 0;
    if (searched > MAX_RUN_IN_BYTES + STEP_BYTES) break;
  }
  return walker.layout.current?.pack.offset ?? start;
}

/** Walks the header, each partition's pack and index, and the footer. Of picture and sound, only the first bytes are seen. */
export async function walkQuickly(source: ByteSource, size: number, walker: MxfWalker): Promise<void> {
  const ranges = new RangeReader(source, size);
  const tail = Math.max(HEAD_BYTES, size - TAIL_BYTES);
  await Promise.all([ranges.keep(0, HEAD_BYTES), size > tail && ranges.keep(tail, size - tail)]);
  let reached = await walkFrom(0, ranges, size, walker);
  const { header, footer } = walker.layout;
  for (const offset of header && !footer ? await findPartitions(ranges, size, header) : []) {
    if (offset > reached) reached = await walkFrom(offset, ranges, size, walker);
  }
  await walker.peek((offset, length) => ranges.read(offset, length));
}
