import type { HashAlgorithm, Hashes } from '../../base/digest.js';
import { type FileFingerprint, fingerprintJob, toFileFingerprint } from '../../fingerprint/file.js';
import { Digests } from '../../scan/digests.js';
import { FullScan } from '../../scan/scan.js';
import type { ByteSource } from '../../storage/types.js';
import { type Range, RangeSet } from './ranges.js';

export interface Stream {
  size: number;
  source: ByteSource;
  /** Throws an error of this file's walk on, as one that says which side it was. */
  fail: (error: unknown) => never;
}

export interface LockstepOptions {
  algorithms: HashAlgorithm[];
  /** False when another thread hashes b. */
  hashB: boolean;
  onBytes?: (bytes: number) => void;
}

export interface Lockstep {
  a: FileFingerprint;
  b: FileFingerprint;
  /** Covers every byte that differs, as far as the shorter file goes. */
  unequal: Range[];
}

/** Differences are located this closely at first. */
const GRAIN = 4096;
const MAX_RANGES = 10_000;
const NOTHING = Buffer.alloc(0);

/** One side's blocks, handed out in pieces of any length, and walked as they arrive. */
class Cursor {
  rest: Buffer = NOTHING;
  readonly #size: number;
  readonly #blocks: AsyncIterator<Buffer>;
  readonly #scan: FullScan;
  readonly #fail: Stream['fail'];

  constructor({ size, source, fail }: Stream) {
    this.#size = size;
    this.#blocks = source.blocks()[Symbol.asyncIterator]();
    this.#scan = new FullScan(fingerprintJob({ location: '', version: '', size }, [], 'places'));
    this.#fail = fail;
  }

  /** Leaves `rest` empty only at the end of the file. */
  async fill(): Promise<void> {
    while (this.rest.length === 0) {
      const { done, value } = await this.#blocks.next();
      if (done) return;
      this.rest = value;
      this.#guard(() => this.#scan.push(value));
    }
  }

  take(length: number): Buffer {
    const piece = this.rest.subarray(0, length);
    // A block that is used up goes back to its source, and may not be touched again.
    this.rest = length < this.rest.length ? this.rest.subarray(length) : NOTHING;
    return piece;
  }

  survey(hashes: Hashes): FileFingerprint {
    return this.#guard(() => toFileFingerprint(this.#size, { ...this.#scan.finish(), hashes }));
  }

  async close(): Promise<void> {
    await this.#blocks.return?.();
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      return this.#fail(error);
    }
  }
}

/** Reads two files side by side. Comparing costs a tenth of hashing, so one hash serves both until they differ. */
export async function readInLockstep(first: Stream, second: Stream, options: LockstepOptions): Promise<Lockstep> {
  const { algorithms, hashB, onBytes } = options;
  const [a, b] = [new Cursor(first), new Cursor(second)];
  const unequal = new RangeSet(MAX_RANGES);
  const hashing = new Digests(algorithms);
  let forked: Digests | undefined;
  try {
    for (let offset = 0; ; ) {
      await a.fill();
      await b.fill();
      const length = Math.min(a.rest.length, b.rest.length) || Math.max(a.rest.length, b.rest.length);
      if (length === 0) break;
      const [x, y] = [a.take(length), b.take(length)];
      if (!x.equals(y)) {
        if (hashB) forked ??= hashing.copy();
        for (let at = 0; x.length === y.length && at < length; at += GRAIN) {
          const end = Math.min(length, at + GRAIN);
          if (x.compare(y, at, end, at, end) !== 0) unequal.add(offset + at, offset + end);
        }
      }
      hashing.update(x);
      forked?.update(y);
      offset += length;
      onBytes?.(x.length + y.length);
    }
  } finally {
    await Promise.all([a.close(), b.close()]);
  }
  const hashes = hashing.finish();
  return { a: a.survey(hashes), b: b.survey(hashB ? (forked?.finish() ?? hashes) : {}), unequal: unequal.all() };
}
