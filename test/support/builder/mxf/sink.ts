import { closeSync, openSync, writeSync } from 'node:fs';
import type { Piece } from '../bytes.js';

export function writeAt(fd: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done, bytes.length - done, position + done);
}

/** A file that is written front to back through one buffer, and can have holes and be patched. */
export class Sink {
  position = 0;
  readonly #fd: number;
  readonly #buffer = Buffer.allocUnsafe(1 << 20);
  #held = 0;

  constructor(path: string) {
    this.#fd = openSync(path, 'w');
  }

  write(pieces: Piece[]): void {
    for (const piece of pieces) {
      if (typeof piece === 'number') {
        this.#flush();
        this.position += piece;
        continue;
      }
      if (this.#held + piece.length > this.#buffer.length) this.#flush();
      if (piece.length > this.#buffer.length) writeAt(this.#fd, piece, this.position);
      else this.#held += piece.copy(this.#buffer, this.#held);
      this.position += piece.length;
    }
  }

  patch(position: number, bytes: Buffer): void {
    this.#flush();
    writeAt(this.#fd, bytes, position);
  }

  close(): void {
    this.#flush();
    closeSync(this.#fd);
  }

  #flush(): void {
    writeAt(this.#fd, this.#buffer.subarray(0, this.#held), this.position - this.#held);
    this.#held = 0;
  }
}
