import { constants, fstatSync, readSync } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { ReelcheckError } from '../../base/errors.js';
import { parentLocation } from '../../storage/location.js';
import { describeSystemError } from '../../storage/system-error.js';
import { decodeLine, encodeLine, FORMAT_VERSION, HEADER, isIntact, readLocation, readTag, toTag } from './format.js';

/** A longer line is damage, and is not gathered in memory. The largest facts are a third of this. */
const MAX_LINE_BYTES = 256 * 1024 * 1024;
const USUAL_RECORD_BYTES = 16 * 1024;
const YIELD_EVERY_BYTES = 16 * 1024 * 1024;
const NEWLINE = 0x0a;

interface Line {
  offset: number;
  /** Where the next line starts. */
  end: number;
  /** Without the newline. Valid only until the next line is asked for. */
  bytes: Buffer;
}

/** The lines from `offset` that end in a newline, read through `buffer`. */
function* readLines(fd: number, offset: number, buffer: Buffer): Generator<Line> {
  let pieces: Buffer[] = [];
  for (let start = offset, at = offset; ; ) {
    const block = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, at));
    if (block.length === 0) return;
    let from = 0;
    for (let to = block.indexOf(NEWLINE); to >= 0; to = block.indexOf(NEWLINE, from)) {
      const last = block.subarray(from, to);
      from = to + 1;
      yield { offset: start, end: at + from, bytes: pieces.length > 0 ? Buffer.concat([...pieces, last]) : last };
      [pieces, start] = [[], at + from];
    }
    at += block.length;
    if (at - start > MAX_LINE_BYTES) pieces.length = 1;
    else if (from < block.length) pieces.push(Buffer.from(block.subarray(from)));
  }
}

/** Makes a new file's name durable. Windows cannot open a folder, and some shares cannot flush one. */
async function flushFolder(folder: string): Promise<void> {
  const handle = await fs.open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

/**
 * Finds the newest record for each location, and keeps only its offset in memory. The file is never cut or overwritten,
 * and the index is built from what is read back, so two runs can share it.
 */
export class JournalFile {
  readonly #name: string;
  readonly #handle: FileHandle;
  readonly #buffer = Buffer.allocUnsafe(1024 * 1024);
  /** Offsets by tag. If two locations have the same tag, the only cost is that a file is read again. */
  readonly #offsets = new Map<number, number>();
  readonly #damagedTags = new Set<number>();
  /** The last file that was recorded in each folder. */
  readonly #filesByFolder = new Map<string, string>();
  #illegible = 0;
  #indexed = HEADER.length;
  /** Lines that wait for the next write. */
  readonly #batch: Buffer[] = [];
  #written: Promise<void> = Promise.resolve();

  private constructor(name: string, handle: FileHandle) {
    this.#name = name;
    this.#handle = handle;
  }

  /** Makes the file if it is not there, or is empty. */
  static async open(name: string, signal?: AbortSignal): Promise<JournalFile> {
    let handle: FileHandle | undefined;
    try {
      const { O_RDWR, O_APPEND, O_CREAT, O_NONBLOCK = 0 } = constants;
      handle = await fs.open(name, O_RDWR | O_APPEND | O_CREAT | O_NONBLOCK);
      const file = new JournalFile(name, handle);
      await file.#begin();
      await file.#catchUp(signal);
      // Ending a half-written record now counts it as damaged, and hides any older record of its file.
      if (file.#isTorn()) await file.#write([]);
      return file;
    } catch (error) {
      await handle?.close();
      signal?.throwIfAborted();
      throw new ReelcheckError(`Cannot use ${name} as a journal: ${describeSystemError(error)}.`);
    }
  }

  /** Lines that failed their check, less those whose file has been recorded since. */
  get damaged(): number {
    return this.#damagedTags.size + this.#illegible;
  }

  /** One file from each folder that has a record. */
  get knownFiles(): string[] {
    return [...this.#filesByFolder.values()];
  }

  /** Synchronous, so that a package's jobs reach the inner scanner together, and it can start with the largest. */
  find(location: string): unknown {
    const offset = this.#offsets.get(toTag(location));
    if (offset === undefined) return undefined;
    try {
      const [line] = readLines(this.#handle.fd, offset, Buffer.allocUnsafe(USUAL_RECORD_BYTES));
      return line && decodeLine(line.bytes);
    } catch (error) {
      throw new ReelcheckError(`Cannot read the journal ${this.#name}: ${describeSystemError(error)}.`);
    }
  }

  /** Resolves when the record is on the disk. Records that come during one flush share the next. */
  append(record: { location: string }): Promise<void> {
    const line = Buffer.from(encodeLine(record));
    if (line.length > MAX_LINE_BYTES) return this.append({ location: record.location });
    if (this.#batch.length === 0) {
      this.#written = this.#written.then(() =>
        this.#write(this.#batch.splice(0)).catch((error: unknown) => {
          throw new ReelcheckError(`Cannot write the journal ${this.#name}: ${describeSystemError(error)}.`);
        }),
      );
    }
    this.#batch.push(line);
    return this.#written;
  }

  async close(): Promise<void> {
    // The callers of `append` have had any error.
    await this.#written.catch(() => {});
    await this.#handle.close();
  }

  async #begin(): Promise<void> {
    if (!(await this.#handle.stat()).isFile()) throw new Error('it is not a regular file');
    const { bytesRead } = await this.#handle.read(this.#buffer, 0, 64, 0);
    const start = this.#buffer.toString('latin1', 0, bytesRead);
    if (start.startsWith(HEADER)) return;
    if (!HEADER.startsWith(start)) {
      const version = Number(/^reelcheck journal (\d+)\n/.exec(start)?.[1]);
      throw new Error(
        version > FORMAT_VERSION
          ? `it is of version ${version}, and this reelcheck knows only version ${FORMAT_VERSION}; upgrade, or name a new file`
          : 'it is another kind of file, and was not changed',
      );
    }
    await this.#handle.appendFile(HEADER.slice(start.length));
    await this.#handle.sync();
    await flushFolder(path.dirname(this.#name));
  }

  #isTorn(): boolean {
    return fstatSync(this.#handle.fd).size > this.#indexed;
  }

  async #write(lines: Buffer[]): Promise<void> {
    await this.#catchUp();
    const bytes = Buffer.concat(this.#isTorn() ? [Buffer.from('\n'), ...lines] : lines);
    // A single write keeps another run's records out of the middle. After a short write, the next one will fail.
    for (let at = 0; at < bytes.length; ) at += (await this.#handle.write(bytes, at)).bytesWritten;
    await this.#handle.datasync();
    await this.#catchUp();
  }

  async #catchUp(signal?: AbortSignal): Promise<void> {
    let yieldedAt = this.#indexed;
    for (const { offset, end, bytes } of readLines(this.#handle.fd, this.#indexed, this.#buffer)) {
      this.#index(offset, bytes);
      this.#indexed = end;
      if (end - yieldedAt < YIELD_EVERY_BYTES) continue;
      await setImmediate(undefined, { signal });
      yieldedAt = end;
    }
  }

  #index(offset: number, line: Buffer): void {
    const tag = readTag(line);
    if (tag === undefined) {
      // Two runs that start together may both write the header, or both end a torn record.
      if (line.length > 0 && line.toString('latin1', 0, HEADER.length) !== HEADER.trimEnd()) this.#illegible++;
      return;
    }
    // A damaged record still hides older ones, because it may have said that the file had gone bad.
    this.#offsets.set(tag, offset);
    if (!isIntact(line)) {
      this.#damagedTags.add(tag);
      return;
    }
    this.#damagedTags.delete(tag);
    const location = readLocation(line);
    if (location) this.#filesByFolder.set(parentLocation(location), location);
  }
}
