import type { KlvPacket } from '../../../klv/parser.js';
import type { IndexRun } from '../../mxf/index-table.js';
import type { PacketKind } from '../../mxf/keys.js';
import { digestOf, SpanDigest } from './digest.js';
import { DIGEST_LENGTH, isElement, type PackedSpans, SPAN, SPAN_BLOCK, type SpanKind, Spans } from './spans.js';

/** A packet is announced only when its key and length are all there, so the digests stay this far behind. */
const LAG = 16 + 128;

const STRUCTURES: Partial<Record<PacketKind, SpanKind>> = {
  partition: SPAN.partition,
  primer: SPAN.header,
  index: SPAN.index,
  'random-index': SPAN.randomIndex,
  fill: SPAN.fill,
};

/** The sizes of the edit units of a clip, as far as its index lists them in order. */
function indexedSizes(runs: IndexRun[]): number[] {
  const sizes: number[] = [];
  let last: number | undefined;
  for (const { segment, end, offsetOf } of runs) {
    const next = last === undefined ? 0 : sizes.length + 1;
    if (segment.editUnitByteCount > 0 || segment.start > next) break;
    for (let editUnit = next; editUnit < end; editUnit++) {
      const size = offsetOf(editUnit) - (last ?? offsetOf(editUnit));
      if (size < 0 || !Number.isSafeInteger(size)) return sizes;
      if (last !== undefined) sizes.push(size);
      last = offsetOf(editUnit);
    }
  }
  return sizes;
}

/** Cuts a file into spans at the packets that the walker meets, and takes their digests from the same blocks. */
export class SpanCutter {
  readonly #spans: Spans;
  readonly #digesting: boolean;
  /** Where an unparsed span starts, unless a packet does. */
  #end = 0;
  #last: SpanKind = SPAN.unparsed;
  #editUnit: number | undefined;
  #partitions = 0;
  #hasClip = false;

  #digested = 0;
  #current = 0;
  #digest: SpanDigest | undefined;
  #held: Buffer = Buffer.alloc(0);

  constructor(size: number, digesting: boolean) {
    this.#spans = new Spans(size);
    this.#digesting = digesting;
  }

  packet(packet: KlvPacket, kind: PacketKind, editUnit: number | undefined, inGenericStream: boolean): void {
    this.#cutUnparsed(packet.offset);
    this.#end = packet.valueOffset + packet.length;
    if (kind === 'partition') this.#partitions++;
    if (editUnit !== undefined) {
      this.#cut(packet.offset, editUnit === this.#editUnit ? SPAN.element : SPAN.frame);
      this.#editUnit = editUnit;
    } else if (kind === 'essence' || kind === 'triplet' || kind === 'stream') {
      const block = inGenericStream || kind === 'stream' ? SPAN.resource : SPAN.clip;
      this.#hasClip ||= block === SPAN.clip;
      this.#cut(packet.offset, SPAN.key);
      for (let at = packet.valueOffset; at < this.#end; at += SPAN_BLOCK) this.#cut(at, block);
    } else {
      const span = STRUCTURES[kind] ?? (this.#last === SPAN.header ? SPAN.header : SPAN.other);
      if (!this.#continues(span)) this.#cut(packet.offset, span);
    }
  }

  /** Takes each block after the parser has had it. */
  data(block: Buffer): void {
    if (!this.#digesting) return;
    const bytes = block.length < LAG ? Buffer.concat([this.#held, block]) : block;
    if (bytes === block) this.#take(this.#held);
    const ready = Math.max(0, bytes.length - LAG);
    this.#take(bytes.subarray(0, ready));
    this.#held = Buffer.from(bytes.subarray(ready));
  }

  finish(index: IndexRun[]): PackedSpans {
    this.#take(this.#held);
    this.#cutUnparsed(this.#spans.size);
    const sizes = this.#hasClip ? indexedSizes(index) : [];
    return { ...this.#spans.pack(), clipEditUnits: sizes.length > 0 ? sizes : undefined };
  }

  #continues(kind: SpanKind): boolean {
    if (kind === SPAN.fill && isElement(this.#last)) return true;
    // Each set of the first header has a span, so that a fingerprint tells one damaged set from a new header.
    return kind === this.#last && kind !== SPAN.partition && (kind !== SPAN.header || this.#partitions > 1);
  }

  #cut(offset: number, kind: SpanKind): void {
    this.#spans.add(offset, kind);
    this.#last = kind;
  }

  #cutUnparsed(upTo: number): void {
    for (; this.#end < upTo; this.#end += SPAN_BLOCK) this.#cut(this.#end, SPAN.unparsed);
  }

  #take(bytes: Buffer): void {
    const spans = this.#spans;
    this.#cutUnparsed(this.#digested + bytes.length);
    for (let at = 0; at < bytes.length; ) {
      this.#closeDigest();
      const length = Math.min(bytes.length - at, spans.end(this.#current) - this.#digested);
      const piece = bytes.subarray(at, at + length);
      at += length;
      this.#digested += length;
      if (!this.#digest && this.#digested === spans.end(this.#current)) {
        this.#keep(digestOf(spans.kind(this.#current), piece));
        continue;
      }
      this.#digest ??= new SpanDigest(spans.kind(this.#current));
      this.#digest.update(piece);
    }
    this.#closeDigest();
  }

  #closeDigest(): void {
    if (!this.#digest || this.#digested < this.#spans.end(this.#current)) return;
    this.#keep(this.#digest.finish());
    this.#digest = undefined;
  }

  #keep(digest: Buffer): void {
    this.#spans.digests.set(digest, DIGEST_LENGTH * this.#current++);
  }
}
