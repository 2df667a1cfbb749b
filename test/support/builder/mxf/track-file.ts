// Writes a track file, one frame at a time.
import { ber, hex, join, klv, type Piece, sizeOf } from '../bytes.js';
import { seededId } from '../random.js';
import { type Encrypter, encrypter } from './encryption.js';
import { type Essence, essenceOf, resourceStreamId } from './essence.js';
import { BODY_SID, descriptorOf, prefaceOf } from './header.js';
import { constantIndex, variableIndex } from './index-table.js';
import type { Rate, TrackOptions, TrackPlan } from './options.js';
import { PartitionWriter } from './partitions.js';
import { encodeMetadata, type MetadataSet } from './sets.js';
import { Sink } from './sink.js';

const FILL = '060e2b34.01010102.03010210.01000000';
const GENERIC_STREAM = '060e2b34.0101010c.0d010509.01000000';

export interface WrittenTrack {
  id: string;
  plan: TrackPlan;
  /** Of the file: for IMF sound, in samples. */
  editRate: Rate;
  duration: number;
  descriptor: MetadataSet;
}

class TrackWriter {
  readonly #sink: Sink;
  readonly #plan: TrackPlan;
  readonly #essence: Essence;
  readonly #partitions: PartitionWriter;
  readonly #encrypter: Encrypter | undefined;
  /** Where each edit unit starts in the essence stream, how many of them are in an index so far, and its length. */
  readonly #offsets: number[] = [];
  #indexed = 0;
  #streamLength = 0;
  #packets = 0;

  constructor(sink: Sink, plan: TrackPlan, essence: Essence) {
    sink.write([Buffer.alloc(plan.runIn ?? 0, 'run-in ')]);
    this.#sink = sink;
    this.#plan = plan;
    this.#essence = essence;
    this.#partitions = new PartitionWriter(sink, plan, essence);
    this.#encrypter = plan.key && encrypter(plan, plan.key);
  }

  write(duration: number): void {
    const { openHeader, standard, essenceInHeader } = this.#plan;
    this.#writeHeader(openHeader ? 0 : duration);
    if (standard !== 'interop' && !essenceInHeader) this.#partitions.start('body', { bodySid: BODY_SID });
    if (this.#essence.clip) this.#writeClip(this.#essence.clip.bytesPerEditUnit);
    else this.#writeFrames();
    if (standard === 'imf') this.#writeIndexPartition();
    this.#essence.resources?.forEach(({ data }, index) => {
      this.#partitions.start('genericStream', { bodySid: resourceStreamId(index) });
      this.#sink.write(this.#packet(hex(GENERIC_STREAM), [data]));
    });
    this.#partitions.finish({
      metadata: openHeader ? this.#metadata(duration) : undefined,
      index: standard === 'imf' ? undefined : this.#index(),
    });
  }

  #metadata(duration: number): Buffer {
    return encodeMetadata(prefaceOf(this.#plan, this.#essence, duration));
  }

  #writeHeader(duration: number): void {
    const { openHeader, standard, essenceInHeader, headerSize = 16_384 } = this.#plan;
    const sets = this.#metadata(duration);
    const room = headerSize - this.#partitions.packSize - sets.length - 20;
    const metadata = room < 0 ? sets : Buffer.concat([sets, klv(FILL, Buffer.alloc(room))]);
    const bodySid = standard === 'interop' || essenceInHeader ? BODY_SID : 0;
    this.#partitions.start(openHeader ? 'openHeader' : 'header', { metadata, bodySid });
  }

  #values(index: number): Piece[][] {
    const { order, editFrame } = this.#plan;
    const values = this.#essence.packets(order?.[index] ?? index, index);
    if (!editFrame) return values;
    return values.map(join).map((value) => [editFrame(value, this.#packets++) ?? value]);
  }

  #packet(key: Buffer, source: Piece[]): Piece[] {
    const value = this.#encrypter?.encrypt(key, join(source)) ?? source;
    return [this.#encrypter?.key ?? key, ber(sizeOf(value), this.#plan.berWidth), ...value];
  }

  #writeClip(bytesPerEditUnit: number | undefined): void {
    if (this.#encrypter) throw new Error('The builder cannot encrypt clip-wrapped sound');
    const { frames, berWidth = 8 } = this.#plan;
    const head = (length: number): Piece[] => [hex(this.#essence.key), ber(length, berWidth)];
    if (bytesPerEditUnit) {
      this.#sink.write(head(this.#essence.duration * bytesPerEditUnit));
      for (let index = 0; index < frames; index++) this.#sink.write(this.#values(index).flat());
      return;
    }
    const values = Array.from({ length: frames }, (_, index) => this.#values(index).flat());
    const start = head(sizeOf(values.flat()));
    this.#streamLength = sizeOf(start);
    for (const value of values) {
      this.#offsets.push(this.#streamLength);
      this.#streamLength += sizeOf(value);
    }
    this.#sink.write([...start, ...values.flat()]);
  }

  #writeFrames(): void {
    const { frames, partitionEvery, standard } = this.#plan;
    const key = hex(this.#essence.key);
    for (let index = 0; index < (this.#essence.resources ? 1 : frames); index++) {
      if (partitionEvery && index > 0 && index % partitionEvery === 0) {
        if (standard === 'imf') this.#writeIndexPartition();
        this.#partitions.start('body', { bodySid: BODY_SID, bodyOffset: this.#streamLength });
      }
      this.#offsets.push(this.#streamLength);
      for (const value of this.#values(index)) {
        const packet = this.#packet(key, value);
        this.#sink.write(packet);
        this.#streamLength += sizeOf(packet);
      }
    }
  }

  /** In IMF, each partition of essence is followed by one that holds its index. */
  #writeIndexPartition(): void {
    this.#partitions.start('body', { index: this.#index() });
  }

  #index(): Buffer {
    const { editRate, duration, clip } = this.#essence;
    if (clip?.bytesPerEditUnit) return constantIndex(this.#plan, editRate, duration, clip.bytesPerEditUnit);
    const unitSize = this.#streamLength / this.#offsets.length;
    if (this.#plan.kind === 'sound' && this.#offsets.every((offset, unit) => offset === unit * unitSize)) {
      return constantIndex(this.#plan, editRate, duration, unitSize || 0);
    }
    const start = this.#indexed;
    this.#indexed = this.#offsets.length;
    return variableIndex(this.#plan, editRate, start, this.#offsets.slice(start), this.#essence.indexEntry);
  }
}

export function writeTrack(path: string, options: TrackOptions = {}): WrittenTrack {
  const { kind = 'picture', standard = 'smpte', seed = kind, editRate = [24, 1] } = options;
  const frames = options.order?.length ?? options.frames ?? 24;
  const id = options.id ?? seededId(`${seed}/id`);
  const plan: TrackPlan = { ...options, kind, standard, seed, editRate, frames, id };
  const essence = essenceOf(plan);
  const declared = plan.declaredDuration ?? essence.duration;
  const sink = new Sink(path);
  try {
    new TrackWriter(sink, plan, essence).write(declared);
  } finally {
    sink.close();
  }
  const { duration } = essence;
  return { id, plan, editRate: essence.editRate, duration, descriptor: descriptorOf(plan, essence, declared) };
}
