import { berWidth, decodeBer } from '../../klv/ber.js';
import { LABEL_LENGTH } from '../../klv/label.js';
import type { FileFingerprint, MxfFingerprint } from '../fingerprint/file-fingerprint.js';
import { SPAN, type SpanKind, Spans } from '../scan/spans/spans.js';
import type { Range } from './bytes/ranges.js';
import type { WindowedReader } from './bytes/windowed-reader.js';

const MAX_BER_BYTES = 128;

/** One of the two files that are being compared. */
export class DiffFile {
  readonly size: number;
  readonly spans: Spans;
  readonly mxf: MxfFingerprint | undefined;
  readonly clipEditUnits: number[] | undefined;
  readonly hasDigests: boolean;
  /** Undefined if the file is known only from a fingerprint. */
  readonly reader: WindowedReader | undefined;
  /** Null if it is not known. */
  readonly matchesPackingList: boolean | null;

  constructor(
    { size, spans, mxf }: FileFingerprint,
    reader: WindowedReader | undefined,
    matchesPackingList: boolean | null,
  ) {
    this.size = size;
    this.spans = Spans.unpack(size, spans);
    this.mxf = mxf;
    this.clipEditUnits = spans.clipEditUnits;
    this.hasDigests = spans.digests !== '';
    this.reader = reader;
    this.matchesPackingList = matchesPackingList;
  }

  get whole(): boolean {
    return this.mxf?.whole === true;
  }

  /** Whether this file's spans are more reliable than the other file's. */
  isSounderThan(other: DiffFile): boolean {
    return (this.whole && !other.whole) || (this.mxf?.consistent === true && !other.mxf?.consistent);
  }

  /** Whether the file ends as an MXF file should, even if there is damage before the end. */
  get hasProperEnd(): boolean {
    return this.whole || this.spans.kind(this.spans.count - 1) === SPAN.randomIndex;
  }

  /** The indexes of the spans that a range of bytes touches. An empty range touches none. */
  findSpans([start, end]: Range): Range {
    const first = this.spans.indexAt(start);
    return [first, end > start ? Math.min(this.spans.count, this.spans.indexAt(end - 1) + 1) : first];
  }

  hasSpan(range: Range, wanted: (kind: SpanKind) => boolean): boolean {
    const [first, end] = this.findSpans(range);
    for (let i = first; i < end; i++) if (wanted(this.spans.kind(i))) return true;
    return false;
  }

  /** The value of the packet at the start of a range. Undefined if the file has no reader. */
  async findValue([start, end]: Range): Promise<Range | undefined> {
    const ber = await this.reader?.read(start + LABEL_LENGTH, Math.min(MAX_BER_BYTES, end - start - LABEL_LENGTH));
    if (!ber) return undefined;
    const at = start + LABEL_LENGTH + berWidth(ber[0] ?? 0);
    return [at, Math.min(end, at + (decodeBer(ber) ?? 0))];
  }

  /** Whether the KLV chain is broken in a range. In a whole file, unparsed bytes are a run-in and not a break. */
  isBrokenIn(range: Range): boolean {
    return !this.whole && this.hasSpan(range, (kind) => kind === SPAN.unparsed);
  }
}
