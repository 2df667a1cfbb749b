// JPEG 2000 stuffs a zero bit after each 0xff of its coded data, so that no two bytes there can read as a marker from
// 0xff90 up (ISO/IEC 15444-1 A.1.1). Of bytes that were overwritten at random, about one pair in 600 breaks that rule.
import { defineKernel, SCRATCH_BYTES } from '../../base/kernel.js';
import { STUFFING_KERNEL } from '../kernels.js';

const MIN_MARKER = 0x90;
/** Calling the kernel costs more than looking at this many bytes. */
const MIN_KERNEL_BYTES = 48;
/** A piece that is copied must still be in the processor's first cache when it is scanned. */
const COPY_BYTES = Math.min(16 * 1024, SCRATCH_BYTES);

const loadKernel = defineKernel<{ findMarker(at: number, end: number): number }>(STUFFING_KERNEL);

/** The index of the first marker whose two bytes lie from `start` up to `end`; -1 if there is none. */
export function findMarkerPlainly(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at + 1 < end; at++) if (bytes[at] === 0xff && (bytes[at + 1] ?? 0) >= MIN_MARKER) return at;
  return -1;
}

/** The same, by SIMD. A block that was read into the kernel's memory is not copied. */
export function findMarker(bytes: Uint8Array, start: number, end: number): number {
  const kernel = end - start < MIN_KERNEL_BYTES ? null : loadKernel();
  if (!kernel) return findMarkerPlainly(bytes, start, end);
  if (bytes.buffer === kernel.bytes.buffer) {
    const found = kernel.exports.findMarker(bytes.byteOffset + start, bytes.byteOffset + end);
    return found < 0 ? found : found - bytes.byteOffset;
  }
  // Pieces overlap by a byte, for a marker that lies across two. They start small, as the next marker may be near.
  for (let at = start, size = 1024; at + 1 < end; at += size - 1, size = Math.min(4 * size, COPY_BYTES)) {
    const piece = bytes.subarray(at, Math.min(end, at + size));
    kernel.bytes.set(piece);
    const found = kernel.exports.findMarker(0, piece.length);
    if (found >= 0) return at + found;
  }
  return -1;
}

/** The two markers that coded data may hold, if these bits of COD's first byte say so. */
const SOP = { code: 0x91, bit: 2, length: 6 };
const EPH = { code: 0x92, bit: 4, length: 2 };

/** Scans the coded data of one frame after another, in pieces. Places count from the start of the frame. */
export class StuffingScanner {
  /** The first marker of this frame that may not be there. */
  broken: { at: number; code: number } | undefined;
  #style = 0;
  /** Where the scan goes on, which after an SOP may be in a later piece. */
  #next = 0;
  #endsInOnes = false;
  /** Where a run of 0xff began that has lasted so far. */
  #runFrom: number | undefined;

  beginFrame(): void {
    this.broken = undefined;
    this.#style = 0;
  }

  /** Takes the first byte of each COD segment of the frame. */
  addStyle(Scod: number): void {
    this.#style |= Scod;
  }

  /** A run of 0xff that lasts to the end of a tile-part is padding, and is forgotten here. */
  beginTilePart(at: number): void {
    this.#next = at;
    this.#endsInOnes = false;
    this.#runFrom = undefined;
  }

  /** `at` is the place of the byte at `start`. */
  readonly scan = (bytes: Uint8Array, start: number, end: number, at: number): void => {
    const shift = at - start;
    if (this.#endsInOnes && (bytes[start] ?? 0) >= MIN_MARKER) this.#onMarker(at - 1, bytes[start] ?? 0);
    let i = Math.max(start, this.#next - shift);
    while (!this.broken && this.#runFrom === undefined && i < end) {
      const found = findMarker(bytes, i, end);
      if (found < 0) break;
      this.#onMarker(found + shift, bytes[found + 1] ?? 0);
      i = this.#next - shift;
    }
    this.#endsInOnes = !this.broken && this.#runFrom === undefined && i < end && bytes[end - 1] === 0xff;
    if (this.#runFrom === undefined || this.broken) return;
    while (i < end && bytes[i] === 0xff) i++;
    if (i < end) this.broken = { at: this.#runFrom, code: 0xff };
  };

  #onMarker(at: number, code: number): void {
    const allowed = code === SOP.code ? SOP : code === EPH.code ? EPH : undefined;
    this.#next = at + (allowed?.length ?? 2);
    if (code === 0xff) this.#runFrom = at;
    else if (!allowed || (this.#style & allowed.bit) === 0) this.broken = { at, code };
  }
}
