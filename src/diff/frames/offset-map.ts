// Maps an offset in a file to what is there: an edit unit, or a part of the wrapping.
import { PARTITION_PACK_LENGTH } from '../../mxf/partition.js';
import { isElement, SPAN, type SpanKind, type Spans } from '../../scan/spans/spans.js';
import type { Range } from '../bytes/ranges.js';
import type { DiffFile } from '../diff-file.js';

export const HEADER_METADATA = 'header metadata';

const STRUCTURE_NAMES: Partial<Record<SpanKind, string>> = {
  [SPAN.resource]: 'font or image',
  [SPAN.key]: 'key and length of the essence',
  [SPAN.header]: HEADER_METADATA,
  [SPAN.index]: 'index table',
  [SPAN.randomIndex]: 'random index pack',
  [SPAN.fill]: 'fill',
  [SPAN.other]: 'unknown packet',
};

/** Where each item of a partition pack starts (ST 377-1 7.1). */
const PACK_ITEMS: [number, string][] = [
  [0, 'MajorVersion'],
  [2, 'MinorVersion'],
  [4, 'KAGSize'],
  [8, 'ThisPartition'],
  [16, 'PreviousPartition'],
  [24, 'FooterPartition'],
  [32, 'HeaderByteCount'],
  [40, 'IndexByteCount'],
  [48, 'IndexSID'],
  [52, 'BodyOffset'],
  [60, 'BodySID'],
  [64, 'OperationalPattern'],
  [80, 'EssenceContainers'],
];

export class OffsetMap {
  readonly #spans: Spans;
  readonly #file: DiffFile;
  /** For each span: the edit unit of an element, or the offset of a block within its clip. */
  readonly #positions: Float64Array;
  /** The offset in the clip of each edit unit except the first. */
  readonly #clipStarts: number[] | undefined;
  readonly frameCount: number = 0;

  /** `file` says how a clip divides into edit units, and what the partitions are. */
  constructor(spans: Spans, file: DiffFile) {
    this.#spans = spans;
    this.#file = file;
    this.#positions = new Float64Array(spans.count);
    let [clipBytes, frameStart, frameLength, lost] = [0, 0, 0, 0];
    for (let i = 0; i < spans.count; i++) {
      const kind = spans.kind(i);
      if (kind === SPAN.unparsed) lost += spans.length(i);
      if (kind === SPAN.frame) {
        // If neither file shows how many frames a break hides, estimate it from the size of the frame before.
        this.frameCount += 1 + (frameLength > 0 ? Math.round(lost / frameLength) : 0);
        [frameStart, lost] = [spans.start(i), 0];
      }
      if (isElement(kind)) frameLength = spans.end(i) - frameStart;
      this.#positions[i] = kind === SPAN.clip ? clipBytes : Math.max(0, this.frameCount - 1);
      if (kind === SPAN.clip) clipBytes += spans.length(i);
    }
    let start = 0;
    this.#clipStarts = file.clipEditUnits?.map((size) => {
      start += size;
      return start;
    });
  }

  spanEnd(offset: number): number {
    return this.#spans.end(this.#spans.indexAt(offset));
  }

  /** Reports each span that a range touches. An empty range stands for the byte after it. */
  visit(
    [start, end]: Range,
    onEditUnits: (start: number, end: number) => void,
    onStructure: (name: string) => void,
  ): void {
    const spans = this.#spans;
    const last = Math.max(start, end - 1);
    for (let i = spans.indexAt(start); i < spans.count && spans.start(i) <= last; i++) {
      const [kind, position] = [spans.kind(i), this.#positions[i] ?? 0];
      const [from, to] = [Math.max(0, start - spans.start(i)), Math.min(last, spans.end(i) - 1) - spans.start(i)];
      if (isElement(kind)) onEditUnits(position, position + 1);
      else if (kind === SPAN.clip) {
        const [first, final] = [this.#findEditUnitInClip(position + from), this.#findEditUnitInClip(position + to)];
        if (first === undefined || final === undefined) onStructure('document or clip');
        else onEditUnits(first, final + 1);
      } else if (kind === SPAN.partition) onStructure(this.#describePackItem(i, from, to));
      else if (STRUCTURE_NAMES[kind]) onStructure(STRUCTURE_NAMES[kind]);
    }
  }

  #findEditUnitInClip(bytes: number): number | undefined {
    const rate = this.#file.mxf?.clipRate;
    if (rate) return Math.floor((bytes * rate[1]) / rate[0]);
    const starts = this.#clipStarts;
    if (!starts) return undefined;
    let [low, high] = [0, starts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((starts[middle] ?? 0) <= bytes) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #describePackItem(span: number, from: number, to: number): string {
    const kind = this.#file.mxf?.partitions.find(({ offset }) => offset === this.#spans.start(span))?.kind;
    // The labels that end a pack are 16 bytes each, so the pack's size gives the width of its BER length.
    const valueAt = 17 + ((this.#spans.length(span) - PARTITION_PACK_LENGTH - 17) % 16);
    const [first, last] = [from, to].map((at) => PACK_ITEMS.findLast(([start]) => start <= at - valueAt)?.[1]);
    return `${kind ? `${kind} ` : ''}partition pack${first && first === last ? ` (${first})` : ''}`;
  }
}
