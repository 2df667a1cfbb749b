import type { HashAlgorithm, Hashes } from '../../base/digest.js';
import { createFingerprintJob, type FileFingerprint, toFileFingerprint } from '../../fingerprint/file-fingerprint.js';
import { Digests } from '../../scan/digests.js';
import { FullScan } from '../../scan/scan.js';
import type { ByteSource } from '../../storage/types.js';
import { type Range, RangeSet } from './ranges.js';

interface SourceFile {
  size: number;
  source: ByteSource;
  /** Rethrows an error from the scan of this file, marked with its side. */
  fail: (error: unknown) => never;
}

interface ScanOptions {
  algorithms: HashAlgorithm[];
  /** False when another thread hashes file B. */
  hashB: boolean;
  onBytes?: (bytes: number) => void;
}

export interface ScannedPair {
  a: FileFingerprint;
  b: FileFingerprint;
  /** Covers every byte that differs, as far as the shorter file goes. */
  unequal: Range[];
}

/** This first pass finds differences only to within this many bytes. */
const GRANULARITY_BYTES = 4096;
const MAX_RANGES = 10_000;
const EMPTY = Buffer.alloc(0);

/** Hands out one file's bytes in parts of any length, and scans each block as it arrives. */
class BlockCursor {
  rest: Buffer = EMPTY;
  readonly #file: SourceFile;
  readonly #blocks: AsyncIterator<Buffer>;
  readonly #scan: FullScan;

  constructor(file: SourceFile) {
    this.#file = file;
    this.#blocks = file.source.blocks()[Symbol.asyncIterator]();
    this.#scan = new FullScan(createFingerprintJob({ location: '', version: '', size: file.size }, [], 'places'));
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
    const bytes = this.rest.subarray(0, length);
    // A block that is used up goes back to its source, and may not be touched again.
    this.rest = length < this.rest.length ? this.rest.subarray(length) : EMPTY;
    return bytes;
  }

  finish(hashes: Hashes): FileFingerprint {
    return this.#guard(() => toFileFingerprint(this.#file.size, { ...this.#scan.finish(), hashes }));
  }

  async close(): Promise<void> {
    await this.#blocks.return?.();
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      return this.#file.fail(error);
    }
  }
}

/** Reads two files side by side. Comparing costs a tenth of hashing, so one hash serves both until they differ. */
export async function readInLockstep(fileA: SourceFile, fileB: SourceFile, options: ScanOptions): Promise<ScannedPair> {
  const { algorithms, hashB, onBytes } = options;
  const [a, b] = [new BlockCursor(fileA), new BlockCursor(fileB)];
  const unequal = new RangeSet(MAX_RANGES);
  const digests = new Digests(algorithms);
  let digestsOfB: Digests | undefined;
  try {
    for (let offset = 0; ; ) {
      await a.fill();
      await b.fill();
      const length = Math.min(a.rest.length, b.rest.length) || Math.max(a.rest.length, b.rest.length);
      if (length === 0) break;
      const [x, y] = [a.take(length), b.take(length)];
      if (!x.equals(y)) {
        if (hashB) digestsOfB ??= digests.copy();
        for (let at = 0; x.length === y.length && at < length; at += GRANULARITY_BYTES) {
          const end = Math.min(length, at + GRANULARITY_BYTES);
          if (x.compare(y, at, end, at, end) !== 0) unequal.add(offset + at, offset + end);
        }
      }
      digests.update(x);
      digestsOfB?.update(y);
      offset += length;
      onBytes?.(x.length + y.length);
    }
  } finally {
    await Promise.all([a.close(), b.close()]);
  }
  const hashes = digests.finish();
  return { a: a.finish(hashes), b: b.finish(hashB ? (digestsOfB?.finish() ?? hashes) : {}), unequal: unequal.all() };
}
