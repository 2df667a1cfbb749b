import { KlvParser } from '../../klv/parser.js';
import { ReadError, toFailure } from '../base/errors.js';
import { ANALYSERS } from '../essence/index.js';
import { type ResourceFacts, readResource } from '../essence/timed-text/resource.js';
import { parseBySeeking, ValueFeeder } from '../essence/value-parser.js';
import type { FrameListener } from '../mxf/analyser.js';
import { MxfWalker, type WalkOptions } from '../mxf/walker.js';
import { withSource } from '../storage/source.js';
import type { ByteSource, Storage, StoredFile } from '../storage/types.js';
import { Digests } from './digests.js';
import type { ScanFacts, ScanJob, ScanResult } from './job.js';
import { walkQuickly } from './quick.js';
import { SpanCutter } from './spans/cutter.js';

interface ScanHooks extends Omit<WalkOptions, 'quick' | 'metadata' | 'analysers' | 'plan'> {
  /** Is given each block of a full scan after the walker has had it, and may make the scan wait. */
  onBlock?: (block: Buffer) => void | Promise<void>;
}

/** A piece this small is still in the processor's cache when the frame checks come to it after the hash. */
const PIECE_BYTES = 256 * 1024;

function createWalker(
  { file, depth, mxf, metadata, analysers: ids, plan }: ScanJob,
  hooks: ScanHooks,
): MxfWalker | undefined {
  const analysers = ANALYSERS.filter(({ id }) => ids?.includes(id));
  return mxf ? new MxfWalker(file.size, { ...hooks, quick: depth === 'quick', metadata, analysers, plan }) : undefined;
}

/** All that a full scan does with a file's blocks, for a caller that reads them itself. */
export class FullScan {
  readonly #digests: Digests;
  readonly #walker: MxfWalker | undefined;
  readonly #parser: KlvParser | undefined;
  readonly #cutter: SpanCutter | undefined;
  readonly #resource = new ValueFeeder<ResourceFacts | undefined>();

  constructor(job: ScanJob, options: ScanHooks = {}) {
    const { file, algorithms, spans } = job;
    const cutter = spans && new SpanCutter(file.size, spans === 'digests');
    const onPacket: WalkOptions['onPacket'] = cutter
      ? (packet, kind, editUnit) => {
          cutter.packet(packet, kind, editUnit, this.#walker?.layout.current?.pack.kind === 'generic-stream');
          options.onPacket?.(packet, kind, editUnit);
        }
      : options.onPacket;
    this.#digests = new Digests(algorithms);
    this.#walker = createWalker(job, { ...options, onPacket });
    this.#parser = this.#walker && new KlvParser(this.#walker);
    this.#cutter = cutter;
    this.#resource.start(readResource(this.#resource.view, file.size));
  }

  push(block: Buffer): void {
    for (let at = 0; at < block.length; at += PIECE_BYTES) {
      const piece = block.subarray(at, at + PIECE_BYTES);
      this.#digests.update(piece);
      this.#parser?.push(piece);
      this.#cutter?.data(piece);
      this.#resource.feed(piece, 0, piece.length);
    }
  }

  /** The analysers may need to wait for work in another thread. */
  get listeners(): Iterable<FrameListener> {
    return this.#walker?.listeners ?? [];
  }

  finish(): ScanFacts {
    this.#parser?.finish();
    const hashes = this.#digests.finish();
    const facts: ScanFacts = { hashes, mxf: this.#walker?.finish(), measuredAt: new Date().toISOString() };
    if (this.#resource.result) facts.resource = this.#resource.result;
    if (this.#cutter) facts.spans = this.#cutter.finish(this.#walker?.indexRuns() ?? []);
    return facts;
  }
}

/** Reads a file once, and feeds each block to the digests and to the MXF walker. */
export async function scan(job: ScanJob, source: ByteSource, hooks: ScanHooks = {}): Promise<ScanFacts> {
  if (job.depth === 'quick') {
    const walker = createWalker(job, hooks);
    const { size } = job.file;
    if (walker) await walkQuickly(source, size, walker);
    const resource = walker
      ? undefined
      : await parseBySeeking(
          size,
          (at, length) => source.read(at, length),
          (view) => readResource(view, size),
        );
    return { hashes: {}, mxf: walker?.finish(), resource, measuredAt: new Date().toISOString() };
  }
  const full = new FullScan(job, hooks);
  for await (const block of source.blocks()) {
    full.push(block);
    await hooks.onBlock?.(block);
    if (job.plan) for (const listener of full.listeners) await listener.drain?.();
  }
  for (const listener of full.listeners) await listener.settle?.((offset, length) => source.read(offset, length));
  return job.plan ? { ...full.finish(), plan: job.plan } : full.finish();
}

/** Opens and scans a file. What stops this file alone is a failure in the result, not an exception. */
export async function runScan(job: ScanJob, storage: Pick<Storage, 'open'>, hooks?: ScanHooks): Promise<ScanResult> {
  try {
    return { facts: await withSource(storage, job.file, (source) => scan(job, source, hooks)) };
  } catch (error) {
    return { failure: toFailure(error) };
  }
}

/** The Id inside an MXF file, from its header alone. Rejects with a `ReadError` if the file cannot be read. */
export async function readTrackFileId(storage: Storage, file: StoredFile): Promise<string | undefined> {
  const { facts, failure } = await runScan({ file, depth: 'quick', algorithms: [], mxf: true }, storage);
  if (failure?.kind === 'unreadable') throw new ReadError(failure.message);
  return facts?.mxf?.header?.track?.id;
}
