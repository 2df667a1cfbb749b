// The work on one file or one pair of files, which runs in a worker thread unless there is little of it.

import type { FileCopy } from '../api/diff.js';
import type { HashAlgorithm, Hashes } from '../base/digest.js';
import { type Failure, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { type Declared, matchesDeclared } from '../fingerprint/declared.js';
import { type FileFingerprint, fingerprintJob, toFileFingerprint } from '../fingerprint/file.js';
import type { DiffEntry } from '../fingerprint/input.js';
import { SNIFF_LENGTH } from '../package/sniff.js';
import { scan } from '../scan/scan.js';
import { memorySource } from '../storage/source.js';
import type { ByteSource, Storage, StoredFile } from '../storage/types.js';
import { looksLikeXml } from '../xml/sniff.js';
import { readInLockstep } from './bytes/lockstep.js';
import type { Range } from './bytes/ranges.js';
import { Reader } from './bytes/reader.js';
import { type Change, compareTextMode, compareTracks } from './causes/tracks.js';
import { Copy } from './frames/copy.js';
import { compareXml } from './xml.js';

/** A file by its bytes in memory, by where it is stored, or only by its survey. */
export interface Operand {
  size: number;
  bytes?: Uint8Array;
  file?: StoredFile;
  survey?: FileFingerprint;
  declared: Declared;
}

export interface Tasks {
  survey: { operand: Operand; algorithms: HashAlgorithm[] };
  compare: { a: Operand; b: Operand; algorithms: HashAlgorithm[] };
}

export type Task = { [Name in keyof Tasks]: { name: Name } & Tasks[Name] }[keyof Tasks];

export interface Measured extends Pick<FileCopy, 'partitions'> {
  hashes: Hashes;
}

export interface Results {
  survey: FileFingerprint;
  /** No changes means the same bytes. */
  compare: { a: Measured; b: Measured; changes: Change[] };
}

export type Outcome<T> = { value: T; failure?: undefined } | { failure: Failure; side: 'a' | 'b' };

export interface Setting {
  storage: Pick<Storage, 'open'>;
  onBytes?: (bytes: number) => void;
  /** The bytes of b, if another thread reads and hashes it. */
  fedB?: ByteSource;
}

/** Runs the tasks of one diff or fingerprint. */
export interface Runner {
  /** Gives each item that lacks one its survey, or its failure. */
  survey(items: DiffEntry[]): Promise<void>;
  compare(pairs: [DiffEntry, DiffEntry][]): Promise<Outcome<Results['compare']>[]>;
}

/** A read that failed, or a limit, on a known side. */
class SideFailure extends Error {
  readonly outcome: Outcome<never>;

  constructor(side: 'a' | 'b', error: unknown) {
    super();
    this.outcome = { failure: toFailure(error), side };
  }
}

function blame(side: 'a' | 'b', error: unknown): never {
  throw error instanceof SideFailure ? error : new SideFailure(side, error);
}

/** Opens a source when it is first read. `fail` throws its errors on. */
export function lazySource(open: () => Promise<ByteSource>, fail: (error: unknown) => never): ByteSource {
  let opening: Promise<ByteSource> | undefined;
  const opened = (): Promise<ByteSource> => {
    opening ??= open();
    return opening;
  };
  return {
    read: (offset, length) =>
      opened()
        .then((source) => source.read(offset, length))
        .catch(fail),
    async *blocks() {
      try {
        yield* (await opened()).blocks();
      } catch (error) {
        fail(error);
      }
    },
    close: async () => (await opening?.catch(() => undefined))?.close(),
  };
}

function sourceOf({ bytes, file }: Operand, side: 'a' | 'b', { storage, fedB }: Setting): ByteSource | undefined {
  if (bytes) return memorySource(bytes);
  return (
    file &&
    lazySource(
      async () => (side === 'b' && fedB ? fedB : storage.open(file)),
      (error) => blame(side, error),
    )
  );
}

async function surveyed(
  { size, survey }: Operand,
  source: ByteSource | undefined,
  algorithms: HashAlgorithm[],
  { onBytes }: Setting,
): Promise<FileFingerprint> {
  if (survey) return survey;
  if (!source) throw new Error('The file has neither bytes nor a survey');
  const job = fingerprintJob({ location: '', version: '', size }, algorithms, 'digests');
  return toFileFingerprint(size, await scan(job, source, { onBlock: (block) => onBytes?.(block.length) }));
}

async function documentOf(source: ByteSource | undefined, size: number): Promise<Buffer | undefined> {
  if (!source || size === 0 || size > LIMITS.xmlBytes) return undefined;
  return looksLikeXml(await source.read(0, Math.min(size, SNIFF_LENGTH))) ? source.read(0, size) : undefined;
}

type Sources = [ByteSource | undefined, ByteSource | undefined];

async function changesOf(
  task: Tasks['compare'],
  a: FileFingerprint,
  b: FileFingerprint,
  unequal: Range[],
  [x, y]: Sources,
): Promise<Change[]> {
  const first = new Copy(a, x && new Reader(x, a.size), matchesDeclared(task.a.declared, a.hashes));
  const second = new Copy(b, y && new Reader(y, b.size), matchesDeclared(task.b.declared, b.hashes));
  const textMode = await compareTextMode(first, second, unequal);
  if (textMode) return textMode;
  const one = y && (await documentOf(x, a.size));
  const other = one && (await documentOf(y, b.size));
  const asXml = one && other && (await compareXml(one, other));
  return asXml ? [asXml] : compareTracks(first, second, unequal);
}

/** The surveys of both, and where they may differ, unless they are the same. */
async function surveyBoth(
  task: Tasks['compare'],
  [x, y]: Sources,
  setting: Setting,
): Promise<[FileFingerprint, FileFingerprint, Range[] | undefined]> {
  const { a, b, algorithms } = task;
  if (x && y && !a.survey && !b.survey) {
    const read = await readInLockstep(
      { size: a.size, source: x, fail: (error) => blame('a', error) },
      { size: b.size, source: y, fail: (error) => blame('b', error) },
      { algorithms, hashB: !setting.fedB, onBytes: setting.onBytes },
    );
    return [read.a, read.b, a.size === b.size && read.unequal.length === 0 ? undefined : read.unequal];
  }
  const first = await surveyed(a, x, algorithms, setting).catch((error: unknown) => blame('a', error));
  const second = await surveyed(b, y, algorithms, setting).catch((error: unknown) => blame('b', error));
  const same = a.size === b.size && first.hashes.sha1 === second.hashes.sha1;
  return [first, second, same ? undefined : [[0, Math.min(a.size, b.size)]]];
}

async function compare(task: Tasks['compare'], setting: Setting): Promise<Results['compare']> {
  const sources: Sources = [sourceOf(task.a, 'a', setting), sourceOf(task.b, 'b', setting)];
  try {
    const [a, b, unequal] = await surveyBoth(task, sources, setting);
    const measured = ({ hashes, mxf }: FileFingerprint): Measured => ({ hashes, partitions: mxf?.partitions });
    return { a: measured(a), b: measured(b), changes: unequal ? await changesOf(task, a, b, unequal, sources) : [] };
  } finally {
    await Promise.all(sources.map((source) => source?.close()));
  }
}

async function surveyOne({ operand, algorithms }: Tasks['survey'], setting: Setting): Promise<FileFingerprint> {
  const source = sourceOf(operand, 'a', setting);
  try {
    return await surveyed(operand, source, algorithms, setting).catch((error: unknown) => blame('a', error));
  } finally {
    await source?.close();
  }
}

export async function runTask(task: Task, setting: Setting): Promise<Outcome<Results[keyof Results]>> {
  try {
    if (task.name === 'survey') return { value: await surveyOne(task, setting) };
    return { value: await compare(task, setting) };
  } catch (error) {
    if (error instanceof SideFailure) return error.outcome;
    throw error;
  }
}
