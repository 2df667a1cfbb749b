import { createHash, type Hash } from 'node:crypto';
import { KlvParser } from '../../klv/parser.js';
import type { HashAlgorithm, Hashes } from '../base/digest.js';
import { toFailure } from '../base/errors.js';
import { MxfWalker, type WalkOptions } from '../mxf/walker.js';
import { withSource } from '../storage/index.js';
import type { ByteSource, Storage } from '../storage/types.js';
import type { ScanFacts, ScanJob, ScanResult } from './job.js';
import { walkQuickly } from './quick.js';
import { SpanCutter } from './spans/cutter.js';

export interface ScanHooks extends Omit<WalkOptions, 'quick' | 'metadata'> {
  /** Is given each block of a full scan after the walker has had it, and may make the scan wait. */
  onBlock?: (block: Buffer) => void | Promise<void>;
}

/** A piece this small is still in the processor's cache when the frame checks come to it after the hash. */
const PIECE = 256 * 1024;

/** All that a full scan does with a file's blocks, for a caller that reads them itself. */
export class FullScan {
  readonly #digests: { algorithm: HashAlgorithm; hash: Hash }[];
  readonly #walker: MxfWalker | undefined;
  readonly #parser: KlvParser | undefined;
  readonly #cutter: SpanCutter | undefined;

  constructor({ file, algorithms, mxf, metadata, spans }: ScanJob, options: ScanHooks = {}) {
    const cutter = spans && new SpanCutter(file.size, spans === 'digests');
    const onPacket: WalkOptions['onPacket'] = cutter
      ? (packet, kind, editUnit) => {
          cutter.packet(packet, kind, editUnit, this.#walker?.layout.current?.pack.kind === 'generic-stream');
          options.onPacket?.(packet, kind, editUnit);
        }
      : options.onPacket;
    this.#digests = algorithms.map((algorithm) => ({ algorithm, hash: createHash(algorithm) }));
    this.#walker = mxf ? new MxfWalker(file.size, { ...options, metadata, onPacket }) : undefined;
    this.#parser = this.#walker && new KlvParser(this.#walker);
    this.#cutter = cutter;
  }

  push(block: Buffer): void {
    for (let at = 0; at < block.length; at += PIECE) {
      const piece = block.subarray(at, at + PIECE);
      for (const { hash } of this.#digests) hash.update(piece);
      this.#parser?.push(piece);
      this.#cutter?.data(piece);
    }
  }

  finish(): ScanFacts {
    this.#parser?.finish();
    const hashes: Hashes = {};
    for (const { algorithm, hash } of this.#digests) hashes[algorithm] = hash.digest('base64');
    const facts: ScanFacts = { hashes, mxf: this.#walker?.facts(), measuredAt: new Date().toISOString() };
    if (this.#cutter) facts.spans = this.#cutter.finish(this.#walker?.indexRuns() ?? []);
    return facts;
  }
}

/** Reads a file once, and feeds each block to the digests and to the MXF walker. */
export async function scan(job: ScanJob, source: ByteSource, hooks: ScanHooks = {}): Promise<ScanFacts> {
  if (job.depth === 'quick') {
    const walker = job.mxf
      ? new MxfWalker(job.file.size, { ...hooks, quick: true, metadata: job.metadata })
      : undefined;
    if (walker) await walkQuickly(source, job.file.size, walker);
    return { hashes: {}, mxf: walker?.facts(), measuredAt: new Date().toISOString() };
  }
  const full = new FullScan(job, hooks);
  for await (const block of source.blocks()) {
    full.push(block);
    await hooks.onBlock?.(block);
  }
  return full.finish();
}

/** Opens and scans a file. What stops this file alone is a failure in the result, not an exception. */
export async function runScan(job: ScanJob, storage: Pick<Storage, 'open'>, hooks?: ScanHooks): Promise<ScanResult> {
  try {
    return { facts: await withSource(storage, job.file, (source) => scan(job, source, hooks)) };
  } catch (error) {
    return { failure: toFailure(error) };
  }
}
