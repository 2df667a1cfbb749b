// Everything that looks random comes from a seed, so that one seed always gives the same bytes.
import { createHash } from 'node:crypto';

export type Seed = string | number;

/** Up to 32 bytes that depend only on the name. */
export function seededBytes(name: string, length: number): Buffer {
  return createHash('sha256').update(name).digest().subarray(0, length);
}

/** A version 4 `urn:uuid:…` that depends only on the name. */
export function seededId(name: string): string {
  const digits = seededBytes(name, 16).toString('hex');
  return `urn:uuid:${digits.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-')}`;
}

/** Fills `length` bytes for one frame; the mask is applied to each 32-bit word. */
export type Noise = (frame: number, length: number, mask?: number) => Buffer;

/** An sfc32 generator: fast enough for gigabytes, and any frame can be made without those before it. */
export function seededNoise(name: string): Noise {
  const seed = seededBytes(name, 12);
  return (frame, length, mask = -1) => {
    const bytes = Buffer.allocUnsafe(Math.ceil(length / 4) * 4);
    const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    let a = seed.readInt32BE(0);
    let b = seed.readInt32BE(4);
    let c = seed.readInt32BE(8) ^ frame;
    let counter = 1;
    // The first outputs of neighbouring frames are alike, so they are dropped.
    for (let i = -16; i < words.length; i++) {
      const word = (a + b + counter) | 0;
      counter = (counter + 1) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + word) | 0;
      if (i >= 0) words[i] = word & mask;
    }
    return bytes.subarray(0, length);
  };
}
