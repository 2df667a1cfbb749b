// Partition packs and the random index pack (ST 377-1 sections 7 and 12).
import { batch, hex, klv, uint } from '../bytes.js';
import type { Essence } from './essence.js';
import { essenceContainers, INDEX_SID, operationalPattern } from './header.js';
import type { TrackPlan } from './options.js';
import type { Sink } from './sink.js';

/** Bytes 14 and 15 of the key. */
const KINDS = { header: '0204', openHeader: '0201', body: '0304', genericStream: '0311', footer: '0404' };
/** From the start of the key. */
const FOOTER_FIELD = 44;

export interface PartitionContents {
  metadata?: Buffer;
  index?: Buffer;
  bodySid?: number;
  bodyOffset?: number;
}

export class PartitionWriter {
  readonly #written: { kind: keyof typeof KINDS; offset: number; bodySid: number }[] = [];
  readonly #sink: Sink;
  readonly #origin: number;
  readonly #version: Buffer;
  readonly #labels: Buffer;

  /** Offsets count from where the sink is now. */
  constructor(sink: Sink, plan: TrackPlan, essence: Essence) {
    this.#sink = sink;
    this.#origin = sink.position;
    this.#version = hex(plan.standard === 'imf' ? '00010003' : '00010002');
    this.#labels = Buffer.concat([hex(operationalPattern(plan)), batch(essenceContainers(plan, essence).map(hex), 16)]);
  }

  get packSize(): number {
    return 84 + this.#labels.length;
  }

  start(kind: keyof typeof KINDS, contents: PartitionContents): void {
    const { metadata = Buffer.alloc(0), index = Buffer.alloc(0), bodySid = 0, bodyOffset = 0 } = contents;
    const offset = this.#sink.position - this.#origin;
    const previous = this.#written.at(-1)?.offset ?? 0;
    const value = Buffer.concat([
      this.#version,
      uint(1, 4),
      ...[offset, previous, 0, metadata.length, index.length].map((field) => uint(field, 8)),
      uint(index.length > 0 ? INDEX_SID : 0, 4),
      uint(bodyOffset, 8),
      uint(bodySid, 4),
      this.#labels,
    ]);
    this.#written.push({ kind, offset, bodySid });
    this.#sink.write([klv(`060e2b34.02050101.0d010201.01${KINDS[kind]}00`, value), metadata, index]);
  }

  /** Writes the footer and the random index pack, and points the closed partitions at the footer. */
  finish(contents: PartitionContents): void {
    const footer = uint(this.#sink.position - this.#origin, 8);
    this.start('footer', contents);
    const entries = Buffer.concat(this.#written.flatMap(({ bodySid, offset }) => [uint(bodySid, 4), uint(offset, 8)]));
    const value = Buffer.concat([entries, uint(entries.length + 24, 4)]);
    this.#sink.write([klv('060e2b34.02050101.0d010201.01110100', value)]);
    for (const { kind, offset } of this.#written) {
      if (kind !== 'openHeader') this.#sink.patch(this.#origin + offset + FOOTER_FIELD, footer);
    }
  }
}
