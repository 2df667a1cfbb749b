import type { KlvPacket } from '../../../klv/parser.js';
import type { IndexRun } from '../../mxf/index-table.js';
import type { PacketKind } from '../../mxf/keys.js';
import { digestSpan, SpanDigest } from './digest.js';
import { DIGEST_LENGTH, isElement, type PackedSpans, SPAN, SPAN_BLOCK, type SpanKind, Spans } from './spans.js';

/** The parser reports a packet only after its whole key and length, so digests are taken this many bytes later. */
const DIGEST_LAG_BYTES = 16 + 128;

const STRUCTURE_SPANS: Partial<Record<PacketKind, SpanKind>> = {
  partition: SPAN.partition,
  primer: SPAN.header,
  index: SPAN.index,
  'random-index': SPAN.randomIndex,
  fill: SPAN.fill,
};

/** The sizes of the edit units of a clip, as far as its index lists them in order. */
function listEditUnitSizes(runs: IndexRun[]): number[] {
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
  /** The end of the last span. If no packet starts here, an unparsed span does. */
  #end = 0;
  #lastKind: SpanKind = SPAN.unparsed;
  #editUnit: number | undefined;
  #partitions = 0;
  #hasClip = false;

  #digestedBytes = 0;
  #currentSpan = 0;
  #digest: SpanDigest | undefined;
  #heldBytes: Buffer = Buffer.alloc(0);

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
      const span = STRUCTURE_SPANS[kind] ?? (this.#lastKind === SPAN.header ? SPAN.header : SPAN.other);
      if (!this.#continuesLastSpan(span)) this.#cut(packet.offset, span);
    }
  }

  /** Call this with each block, after the parser has read that block. */
  data(block: Buffer): void {
    if (!this.#digesting) return;
    const bytes = block.length < DIGEST_LAG_BYTES ? Buffer.concat([this.#heldBytes, block]) : block;
    if (bytes === block) this.#digestBytes(this.#heldBytes);
    const ready = Math.max(0, bytes.length - DIGEST_LAG_BYTES);
    this.#digestBytes(bytes.subarray(0, ready));
    this.#heldBytes = Buffer.from(bytes.subarray(ready));
  }

  finish(index: IndexRun[]): PackedSpans {
    this.#digestBytes(this.#heldBytes);
    this.#cutUnparsed(this.#spans.size);
    const sizes = this.#hasClip ? listEditUnitSizes(index) : [];
    return { ...this.#spans.pack(), clipEditUnits: sizes.length > 0 ? sizes : undefined };
  }

  #continuesLastSpan(kind: SpanKind): boolean {
    if (kind === SPAN.fill && isElement(this.#lastKind)) return true;
    // Each set of the first header has its own span, so a fingerprint can tell one damaged set from a new header.
    return kind === this.#lastKind && kind !== SPAN.partition && (kind !== SPAN.header || this.#partitions > 1);
  }

  #cut(offset: number, kind: SpanKind): void {
    this.#spans.add(offset, kind);
    this.#lastKind = kind;
  }

  #cutUnparsed(upTo: number): void {
    for (; this.#end < upTo; this.#end += SPAN_BLOCK) this.#cut(this.#end, SPAN.unparsed);
  }

  #digestBytes(bytes: Buffer): void {
    const spans = this.#spans;
    this.#cutUnparsed(this.#digestedBytes + bytes.length);
    for (let at = 0; at < bytes.length; ) {
      this.#closeDigest();
      const length = Math.min(bytes.length - at, spans.end(this.#currentSpan) - this.#digestedBytes);
      const part = bytes.subarray(at, at + length);
      at += length;
      this.#digestedBytes += length;
      if (!this.#digest && this.#digestedBytes === spans.end(this.#currentSpan)) {
        this.#storeDigest(digestSpan(spans.kind(this.#currentSpan), part));
        continue;
      }
      this.#digest ??= new SpanDigest(spans.kind(this.#currentSpan));
      this.#digest.update(part);
    }
    this.#closeDigest();
  }

  #closeDigest(): void {
    if (!this.#digest || this.#digestedBytes < this.#spans.end(this.#currentSpan)) return;
    this.#storeDigest(this.#digest.finish());
    this.#digest = undefined;
  }

  #storeDigest(digest: Buffer): void {
    this.#spans.digests.set(digest, DIGEST_LENGTH * this.#currentSpan++);
  }
}
