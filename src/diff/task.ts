// The work on one file or one pair of files. It runs in a worker thread, unless the files are small.

import type { FileCopy } from '../api/diff.js';
import type { HashAlgorithm, Hashes } from '../base/digest.js';
import { type Failure, toFailure } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import {
  createFingerprintJob,
  type FileFingerprint,
  matchesDeclared,
  toFileFingerprint,
} from '../fingerprint/file-fingerprint.js';
import type { DiffEntry } from '../fingerprint/input.js';
import { SNIFF_LENGTH } from '../package/sniff.js';
import { scan } from '../scan/scan.js';
import { createMemorySource } from '../storage/source.js';
import type { ByteSource, Storage } from '../storage/types.js';
import { looksLikeXml } from '../xml/encoding.js';
import { readInLockstep, type ScannedPair } from './bytes/lockstep.js';
import { WindowedReader } from './bytes/windowed-reader.js';
import { compareTextMode, compareTracks, type FileChange } from './causes/tracks.js';
import { type ChangedFrame, findChangedFrame } from './changed-frame.js';
import { DiffFile } from './diff-file.js';
import { compareXml } from './xml.js';

/** A file for a task. It has its bytes in memory, or a stored file to read, or only a fingerprint. */
export interface TaskFile extends Pick<DiffEntry, 'size' | 'file' | 'fingerprint' | 'declared'> {
  bytes?: Uint8Array;
}

type FingerprintTask = { name: 'fingerprint'; file: TaskFile; algorithms: HashAlgorithm[] };
type CompareTask = { name: 'compare'; a: TaskFile; b: TaskFile; algorithms: HashAlgorithm[] };
export type DiffTask = FingerprintTask | CompareTask;

export interface FileMeasurement extends Pick<FileCopy, 'partitions'> {
  hashes: Hashes;
}

export interface TaskResults {
  fingerprint: FileFingerprint;
  /** `changes` is empty if the files have the same bytes. */
  compare: { a: FileMeasurement; b: FileMeasurement; changes: FileChange[]; frame?: ChangedFrame };
}

export type TaskOutcome<T> = { value: T; failure?: undefined } | { failure: Failure; side: 'a' | 'b' };
type AnyOutcome = TaskOutcome<TaskResults[keyof TaskResults]>;

interface TaskContext {
  storage: Pick<Storage, 'open'>;
  onBytes?: (bytes: number) => void;
  /** The bytes of B, if another thread reads and hashes that file. */
  fedB?: ByteSource;
}

/** Runs the tasks of one diff or fingerprint. */
export interface DiffRunner {
  /** Sets `fingerprint` or `failure` on each entry that has neither. */
  fingerprint(entries: DiffEntry[]): Promise<void>;
  compare(pairs: [DiffEntry, DiffEntry][]): Promise<TaskOutcome<TaskResults['compare']>[]>;
}

/** A failed read or an exceeded limit, with the side on which it happened. */
class SideError extends Error {
  readonly outcome: TaskOutcome<never>;

  constructor(side: 'a' | 'b', error: unknown) {
    super();
    this.outcome = { failure: toFailure(error), side };
  }
}

/** Returns an error handler that rethrows, marking the error with a side unless it has one. */
const rethrowOn = (side: 'a' | 'b') => (error: unknown) => {
  throw error instanceof SideError ? error : new SideError(side, error);
};

/** Opens a source when it is first read. Errors go to `fail`, which must throw. */
export function createLazySource(open: () => Promise<ByteSource>, fail: (error: unknown) => never): ByteSource {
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

/** A task's file, ready to read. It has no source if only its fingerprint is known. */
interface OpenedFile extends TaskFile {
  source: ByteSource | undefined;
  fail: (error: unknown) => never;
}

function openFile(taskFile: TaskFile, side: 'a' | 'b', { storage, fedB }: TaskContext): OpenedFile {
  const { bytes, file } = taskFile;
  const fail = rethrowOn(side);
  const stored = file && createLazySource(async () => (side === 'b' && fedB ? fedB : storage.open(file)), fail);
  return { ...taskFile, source: bytes ? createMemorySource(bytes) : stored, fail };
}

async function scanFile(file: OpenedFile, { algorithms }: DiffTask, context: TaskContext): Promise<FileFingerprint> {
  const { size, fingerprint, source, fail } = file;
  if (fingerprint) return fingerprint;
  if (!source) return fail(new Error('The file has neither bytes nor a fingerprint'));
  const job = createFingerprintJob({ location: '', version: '', size }, algorithms, 'digests');
  const scanning = scan(job, source, { onBlock: (block) => context.onBytes?.(block.length) });
  return scanning.then((facts) => toFileFingerprint(size, facts)).catch(fail);
}

async function readIfXml({ source, size }: OpenedFile): Promise<Buffer | undefined> {
  if (!source || size === 0 || size > LIMITS.xmlBytes) return undefined;
  return looksLikeXml(await source.read(0, Math.min(size, SNIFF_LENGTH))) ? source.read(0, size) : undefined;
}

function toDiffFile({ source, declared }: OpenedFile, fingerprint: FileFingerprint): DiffFile {
  const reader = source && new WindowedReader(source, fingerprint.size);
  return new DiffFile(fingerprint, reader, matchesDeclared(declared, fingerprint.hashes));
}

async function findChanges(a: OpenedFile, b: OpenedFile, scanned: ScannedPair): Promise<FileChange[]> {
  const [first, second] = [toDiffFile(a, scanned.a), toDiffFile(b, scanned.b)];
  const textModeChanges = await compareTextMode(first, second, scanned.unequal);
  if (textModeChanges) return textModeChanges;
  const xmlOfA = b.source && (await readIfXml(a));
  const xmlOfB = xmlOfA && (await readIfXml(b));
  const xmlChange = xmlOfA && xmlOfB && (await compareXml(xmlOfA, xmlOfB));
  return xmlChange ? [xmlChange] : compareTracks(first, second, scanned.unequal);
}

async function scanPair(a: OpenedFile, b: OpenedFile, task: CompareTask, context: TaskContext): Promise<ScannedPair> {
  if (a.source && b.source && !a.fingerprint && !b.fingerprint) {
    const options = { algorithms: task.algorithms, hashB: !context.fedB, onBytes: context.onBytes };
    return readInLockstep({ ...a, source: a.source }, { ...b, source: b.source }, options);
  }
  const [first, second] = [await scanFile(a, task, context), await scanFile(b, task, context)];
  const isSame = a.size === b.size && first.hashes.sha1 === second.hashes.sha1;
  return { a: first, b: second, unequal: isSame ? [] : [[0, Math.min(a.size, b.size)]] };
}

async function compareFiles(task: CompareTask, context: TaskContext): Promise<TaskResults['compare']> {
  const [a, b] = [openFile(task.a, 'a', context), openFile(task.b, 'b', context)];
  try {
    const scanned = await scanPair(a, b, task, context);
    const changes = a.size === b.size && scanned.unequal.length === 0 ? [] : await findChanges(a, b, scanned);
    const measure = ({ hashes, mxf }: FileFingerprint): FileMeasurement => ({ hashes, partitions: mxf?.partitions });
    return {
      a: measure(scanned.a),
      b: measure(scanned.b),
      changes,
      frame: findChangedFrame(scanned.a, scanned.b, changes),
    };
  } finally {
    await Promise.all([a.source?.close(), b.source?.close()]);
  }
}

export async function runTask(task: DiffTask, context: TaskContext): Promise<AnyOutcome> {
  try {
    if (task.name === 'compare') return { value: await compareFiles(task, context) };
    const file = openFile(task.file, 'a', context);
    return { value: await scanFile(file, task, context).finally(() => file.source?.close()) };
  } catch (error) {
    if (error instanceof SideError) return error.outcome;
    throw error;
  }
}
