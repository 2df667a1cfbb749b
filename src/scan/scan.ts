import { createHash } from 'node:crypto';
import { KlvParser } from '../../klv/parser.js';
import type { Hashes } from '../digest.js';
import { toFailure } from '../errors.js';
import { MxfWalker, type WalkOptions } from '../mxf/walker.js';
import { withSource } from '../storage/index.js';
import type { ByteSource, Storage } from '../storage/types.js';
import type { ScanFacts, ScanJob, ScanResult } from './job.js';
import { walkQuickly } from './quick.js';

export interface ScanHooks extends Omit<WalkOptions, 'quick' | 'metadata'> {
  /** Is given each block of a full scan after the walker has had it, and may make the scan wait. */
  onBlock?: (block: Buffer) => void | Promise<void>;
}

/** Reads a file once, and feeds each block to the digests and to the MXF walker. */
export async function scan(job: ScanJob, source: ByteSource, hooks: ScanHooks = {}): Promise<ScanFacts> {
  const quick = job.depth === 'quick';
  const walker = job.mxf ? new MxfWalker(job.file.size, { ...hooks, quick, metadata: job.metadata }) : undefined;
  const hashes: Hashes = {};
  if (!quick) {
    const parser = walker && new KlvParser(walker);
    const digests = job.algorithms.map((algorithm) => ({ algorithm, hash: createHash(algorithm) }));
    for await (const block of source.blocks()) {
      for (const { hash } of digests) hash.update(block);
      parser?.push(block);
      await hooks.onBlock?.(block);
    }
    parser?.finish();
    for (const { algorithm, hash } of digests) hashes[algorithm] = hash.digest('base64');
  } else if (walker) await walkQuickly(source, job.file.size, walker);
  return { hashes, mxf: walker?.facts(), measuredAt: new Date().toISOString() };
}

/** Opens and scans a file. What stops this file alone is a failure in the result, not an exception. */
export async function runScan(job: ScanJob, storage: Pick<Storage, 'open'>, hooks?: ScanHooks): Promise<ScanResult> {
  try {
    return { facts: await withSource(storage, job.file, (source) => scan(job, source, hooks)) };
  } catch (error) {
    return { failure: toFailure(error) };
  }
}
