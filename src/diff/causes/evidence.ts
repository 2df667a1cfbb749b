import { lengthOf, type Range, within } from '../bytes/ranges.js';
import { MAX_READ_BYTES, type Reader } from '../bytes/reader.js';
import { type Run, RunFinder } from '../bytes/runs.js';
import type { Copy, Stretch } from '../frames/copy.js';

/** How the contents of two files are compared: by their bytes, or by a fingerprint's digests. */
export interface Evidence {
  /** Whether it sees single bytes. */
  readonly exact: boolean;
  /** Finds what differs in a stretch of the same length on both sides. The runs are in a's offsets. */
  runs(stretch: Stretch, emit: (run: Run) => void): Promise<void>;
  /** How many bytes are known to be the same at the start of a stretch, and at its end. */
  prefix(stretch: Stretch): Promise<number>;
  suffix(stretch: Stretch): Promise<number>;
}

const FIRST_LOOK = 64 * 1024;

const commonLength = ({ a, b }: Stretch): number => Math.min(lengthOf(a), lengthOf(b));

export class ByteEvidence implements Evidence {
  readonly exact = true;
  readonly #a: Reader;
  readonly #b: Reader;
  readonly #unequal: Range[];
  readonly #ownZeroes: Run['side'];

  /** Bytes at the same offset of both files, and outside `unequal`, are known to be the same. */
  constructor(a: Reader, b: Reader, unequal: Range[], ownZeroes: Run['side']) {
    this.#a = a;
    this.#b = b;
    this.#unequal = unequal;
    this.#ownZeroes = ownZeroes;
  }

  async runs(stretch: Stretch, emit: (run: Run) => void): Promise<void> {
    const finder = new RunFinder(emit, this.#ownZeroes);
    let expected = 0;
    for await (const [x, y, offset] of this.#pieces(stretch)) {
      if (offset !== expected) finder.flush();
      finder.push(x, y, offset);
      expected = offset + x.length;
    }
    finder.flush();
  }

  async prefix(stretch: Stretch): Promise<number> {
    for await (const [x, y, offset] of this.#pieces(stretch)) {
      if (!x.equals(y)) return offset - stretch.a[0] + x.findIndex((byte, i) => byte !== y[i]);
    }
    return commonLength(stretch);
  }

  async suffix(stretch: Stretch): Promise<number> {
    const most = commonLength(stretch);
    for (let same = 0; same < most; ) {
      const length = Math.min(most - same, Math.max(FIRST_LOOK, same), MAX_READ_BYTES);
      same += length;
      const x = await this.#a.read(stretch.a[1] - same, length);
      const y = await this.#b.read(stretch.b[1] - same, length);
      if (!x.equals(y)) return same - 1 - x.findLastIndex((byte, i) => byte !== y[i]);
    }
    return most;
  }

  /** The bytes of both sides that may differ, from the start of a stretch, with their offset in a. */
  async *#pieces(stretch: Stretch): AsyncGenerator<[Buffer, Buffer, number]> {
    const shift = stretch.b[0] - stretch.a[0];
    const common: Range = [stretch.a[0], stretch.a[0] + commonLength(stretch)];
    for (const [start, end] of shift === 0 ? within(this.#unequal, common) : [common]) {
      for (let at = start; at < end; ) {
        const x = await this.#a.some(at, end);
        const y = await this.#b.some(at + shift, at + shift + x.length);
        yield [x.subarray(0, y.length), y, at];
        at += y.length;
      }
    }
  }
}

/**
 * Holds the spans of a fingerprint against the other file. Where that is at hand, each span is looked for at the
 * very place that it should be, so a frame is found intact even if damage before it has broken the KLV chain.
 */
export class DigestEvidence implements Evidence {
  readonly exact = false;
  readonly #side: 'a' | 'b';
  readonly #known: Copy;
  readonly #other: Copy;

  constructor(a: Copy, b: Copy) {
    this.#side = a.reader || (!b.reader && b.sounderThan(a)) ? 'b' : 'a';
    [this.#known, this.#other] = this.#side === 'a' ? [a, b] : [b, a];
  }

  /** A span that the stretch cuts short cannot be judged, and is left out. */
  async runs(stretch: Stretch, emit: (run: Run) => void): Promise<void> {
    const { spans } = this.#known;
    const [known, other] = this.#ranges(stretch);
    const [first, end] = this.#known.spansIn(known);
    const toA = stretch.a[0] - known[0];
    for (let i = first; i < end && spans.end(i) <= known[1]; i++) {
      if (await this.#holds(i, other[0] - known[0], other)) continue;
      emit({ range: [Math.max(known[0], spans.start(i)) + toA, spans.end(i) + toA], cause: 'changed' });
    }
  }

  async prefix(stretch: Stretch): Promise<number> {
    const [known, other] = this.#ranges(stretch);
    const [first, end] = this.#known.spansIn(known);
    let i = first;
    while (i < end && (await this.#holds(i, other[0] - known[0], other))) i++;
    return i === first ? 0 : Math.min(known[1], this.#known.spans.start(i)) - known[0];
  }

  async suffix(stretch: Stretch): Promise<number> {
    const [known, other] = this.#ranges(stretch);
    const [first, end] = this.#known.spansIn(known);
    let i = end;
    while (i > first && (await this.#holds(i - 1, other[1] - known[1], other))) i--;
    return i === end ? 0 : known[1] - Math.max(known[0], this.#known.spans.start(i));
  }

  #ranges({ a, b }: Stretch): [known: Range, other: Range] {
    return this.#side === 'a' ? [a, b] : [b, a];
  }

  async #holds(span: number, shift: number, bounds: Range): Promise<boolean> {
    const known = this.#known.spans;
    const { spans, reader } = this.#other;
    const [start, end] = [known.start(span) + shift, known.end(span) + shift];
    if (start < bounds[0] || end > bounds[1]) return false;
    const twin = spans.indexAt(start);
    if (spans.start(twin) === start && spans.end(twin) === end) {
      if (spans.digest(twin).equals(known.digest(span))) return true;
      if (spans.kind(twin) === known.kind(span)) return false;
    }
    return reader !== undefined && (await reader.digest(known.kind(span), [start, end])).equals(known.digest(span));
  }
}
