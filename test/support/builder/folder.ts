// A folder of files that a test can look into and damage.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { isFrame, isIndexSegment, type Packet, type PartitionPacket, packetsOf, partitionsIn } from './mxf/layout.js';
import { writeAt } from './mxf/sink.js';

export type HashAlgorithm = 'sha1' | 'sha256' | 'sha384' | 'sha512';

const temporary = new Set<string>();

/** Removes every temporary folder that has been made so far. It also runs when the process ends. */
export function cleanUp(): void {
  for (const dir of temporary) fs.rmSync(dir, { recursive: true, force: true });
  temporary.clear();
}

process.once('exit', cleanUp);

export function tempDir(): string {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'reelcheck-')));
  temporary.add(dir);
  return dir;
}

/** File names are relative to `dir`. */
export class Folder {
  readonly dir: string;

  constructor(dir: string = tempDir()) {
    fs.mkdirSync(dir, { recursive: true });
    this.dir = dir;
  }

  path(file: string): string {
    return join(this.dir, file);
  }

  size(file: string): number {
    return fs.statSync(this.path(file)).size;
  }

  read(file: string): Buffer {
    return fs.readFileSync(this.path(file));
  }

  text(file: string): string {
    return this.read(file).toString();
  }

  /** In base64. */
  hash(file: string, algorithm: HashAlgorithm = 'sha1'): string {
    const hash = createHash(algorithm);
    const block = Buffer.allocUnsafe(Math.min(this.size(file) + 1, 1 << 20));
    this.#withFile(file, 'r', (fd) => {
      for (let got = fs.readSync(fd, block); got > 0; got = fs.readSync(fd, block)) hash.update(block.subarray(0, got));
    });
    return hash.digest('base64');
  }

  write(file: string, data: string | Uint8Array): this {
    fs.mkdirSync(dirname(this.path(file)), { recursive: true });
    fs.writeFileSync(this.path(file), data);
    return this;
  }

  /** Changes the text, by a function or as `String.replace` does. It throws if nothing changes. */
  edit(file: string, change: string | RegExp | ((text: string) => string), replacement = ''): this {
    const before = this.text(file);
    const after = typeof change === 'function' ? change(before) : before.replace(change, replacement);
    if (after === before) throw new Error(`The edit changes nothing in ${file}: ${change}`);
    return this.write(file, after);
  }

  /** Overwrites bytes in place. */
  patch(file: string, offset: number, bytes: Uint8Array | number[]): this {
    return this.#withFile(file, 'r+', (fd) => writeAt(fd, Uint8Array.from(bytes), offset));
  }

  flip(file: string, offset: number, bit = 0): this {
    return this.#withFile(file, 'r+', (fd) => {
      const byte = Buffer.alloc(1);
      if (fs.readSync(fd, byte, 0, 1, offset) === 0) throw new Error(`${file} has no byte ${offset}`);
      writeAt(fd, Buffer.of(byte.readUInt8() ^ (1 << bit)), offset);
    });
  }

  zero(file: string, offset: number, length: number): this {
    return this.patch(file, offset, Buffer.alloc(length));
  }

  /** Takes bytes out, or puts others in, and moves the rest of the file. */
  splice(file: string, offset: number, length: number, bytes: Uint8Array = Buffer.alloc(0)): this {
    const before = this.read(file);
    return this.write(file, Buffer.concat([before.subarray(0, offset), bytes, before.subarray(offset + length)]));
  }

  truncate(file: string, size: number): this {
    fs.truncateSync(this.path(file), size);
    return this;
  }

  append(file: string, data: string | Uint8Array): this {
    fs.appendFileSync(this.path(file), data);
    return this;
  }

  /** Moves only the file: no XML is changed. */
  rename(file: string, to: string): this {
    fs.mkdirSync(dirname(this.path(to)), { recursive: true });
    fs.renameSync(this.path(file), this.path(to));
    return this;
  }

  delete(file: string): this {
    fs.rmSync(this.path(file), { recursive: true });
    return this;
  }

  packets(file: string): Packet[] {
    return packetsOf(this.path(file));
  }

  /** The essence packets: two an edit unit for stereoscopic picture, and one in all for a clip. */
  frames(file: string): Packet[] {
    return this.packets(file).filter(isFrame);
  }

  frame(file: string, index: number): Packet {
    const frame = this.frames(file).at(index);
    if (!frame) throw new Error(`${file} has no frame ${index}`);
    return frame;
  }

  partitions(file: string): PartitionPacket[] {
    return partitionsIn(this.packets(file));
  }

  indexSegments(file: string): Packet[] {
    return this.packets(file).filter(isIndexSegment);
  }

  /** Removes the whole folder now, rather than at `cleanUp`. */
  remove(): void {
    fs.rmSync(this.dir, { recursive: true, force: true });
  }

  #withFile(file: string, flags: string, use: (fd: number) => void): this {
    const fd = fs.openSync(this.path(file), flags);
    try {
      use(fd);
    } finally {
      fs.closeSync(fd);
    }
    return this;
  }
}
