const SECTOR = 512;
const ZEROES = Buffer.alloc(SECTOR);

/**
 * Finds whole sectors of zeroes in a value. Compressed or encrypted essence all but never has one, while a failing
 * drive or an unfinished copy leaves many. It looks at one byte in each sector, and at the rest only if that is zero.
 */
export class ZeroedSectors {
  /** The file offset of the first, and the bytes of all. */
  first: number | undefined;
  bytes = 0;
  #offset = 0;

  begin(valueOffset: number): void {
    this.first = undefined;
    this.bytes = 0;
    this.#offset = valueOffset;
  }

  data(bytes: Uint8Array, start: number, end: number): void {
    const offset = this.#offset;
    this.#offset += end - start;
    for (let at = start + ((SECTOR - (offset % SECTOR)) % SECTOR); at + SECTOR <= end; at += SECTOR) {
      if (bytes[at] !== 0 || bytes[at + 1] !== 0 || ZEROES.compare(bytes, at, at + SECTOR) !== 0) continue;
      this.first ??= offset + at - start;
      this.bytes += SECTOR;
    }
  }
}
