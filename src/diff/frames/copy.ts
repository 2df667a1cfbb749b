import { berWidth, decodeBer } from '../../../klv/ber.js';
import { LABEL_LENGTH } from '../../../klv/label.js';
import type { FileFingerprint, MxfFingerprint } from '../../fingerprint/file.js';
import { SPAN, type SpanKind, Spans } from '../../scan/spans/spans.js';
import type { Range } from '../bytes/ranges.js';
import type { Reader } from '../bytes/reader.js';

const MAX_BER_BYTES = 128;

/** One side of a comparison of two files. */
export class Copy {
  readonly size: number;
  readonly spans: Spans;
  readonly mxf: MxfFingerprint | undefined;
  readonly clipEditUnits: number[] | undefined;
  /** Whether its spans came with their digests. */
  readonly digested: boolean;
  /** Absent for a file of a fingerprint. */
  readonly reader: Reader | undefined;
  /** Whether it matches its packing list; null if that is not known. */
  readonly intact: boolean | null;

  constructor({ size, spans, mxf }: FileFingerprint, reader: Reader | undefined, intact: boolean | null) {
    this.size = size;
    this.spans = Spans.unpack(size, spans);
    this.mxf = mxf;
    this.clipEditUnits = spans.clipEditUnits;
    this.digested = spans.digests !== '';
    this.reader = reader;
    this.intact = intact;
  }

  get whole(): boolean {
    return this.mxf?.whole === true;
  }

  /** Whether its spans are more to be believed than another copy's. */
  sounderThan(other: Copy): boolean {
    return (this.whole && !other.whole) || (this.mxf?.consistent === true && !other.mxf?.consistent);
  }

  /** Whether it ends as an MXF file should, whatever has happened before that. */
  get endsWell(): boolean {
    return this.whole || this.spans.kind(this.spans.count - 1) === SPAN.randomIndex;
  }

  /** The spans that a range touches; for an empty range, none. */
  spansIn([start, end]: Range): Range {
    const first = this.spans.indexAt(start);
    return [first, end > start ? Math.min(this.spans.count, this.spans.indexAt(end - 1) + 1) : first];
  }

  has(range: Range, wanted: (kind: SpanKind) => boolean): boolean {
    const [first, end] = this.spansIn(range);
    for (let i = first; i < end; i++) if (wanted(this.spans.kind(i))) return true;
    return false;
  }

  /** The value of the packet that a range starts with; undefined without the bytes. */
  async valueIn([start, end]: Range): Promise<Range | undefined> {
    const ber = await this.reader?.read(start + LABEL_LENGTH, Math.min(MAX_BER_BYTES, end - start - LABEL_LENGTH));
    if (!ber) return undefined;
    const at = start + LABEL_LENGTH + berWidth(ber[0] ?? 0);
    return [at, Math.min(end, at + (decodeBer(ber) ?? 0))];
  }

  /** Whether the KLV chain is lost somewhere in a range. In a whole file, what is unparsed is a run-in. */
  brokenIn(range: Range): boolean {
    return !this.whole && this.has(range, (kind) => kind === SPAN.unparsed);
  }
}

/** A range of each file that stand for one another. */
export interface Stretch {
  a: Range;
  b: Range;
}
