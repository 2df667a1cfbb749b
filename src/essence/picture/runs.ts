// Finds runs of blank or frozen picture, from the sizes of the frames and a sample of their bytes. Nothing is decoded.
import { toNumber } from '../../base/rational.js';
import type { Track } from '../../mxf/track.js';

export interface FrameRun {
  kind: 'blank' | 'frozen';
  editUnit: number;
  frames: number;
  /** Of the frozen frame, to know it again in the next reel. */
  digest?: number;
}

const SAMPLES = 1024;
/** The start of a frame is its header, where some encoders put a comment that changes. */
const HEADER_BYTES = 256;
/** A short run is kept, since it may go on in the next reel. Animation holds each drawing for a few frames. */
const MIN_SECONDS = 0.25;
/** Past this many, only the runs that count by themselves are kept. */
const MAX_SHORT_RUNS = 5000;
export const NOTABLE_SECONDS = 2;

export class RunFinder {
  readonly #runs: FrameRun[] = [];
  readonly #rate: number;
  /** A frame of one colour is little more than its headers: a byte for each of its packets. */
  readonly #blankBytes: number;
  #open: FrameRun | undefined;
  #last: { length: number; digest: number } | undefined;

  // Of the frame that is passing.
  #position = 0;
  #nextSample = 0;
  #digest = 0;
  #sampled = 0;
  #zeroes = 0;

  constructor({ editRate, picture, mapping }: Track) {
    this.#rate = editRate ? toNumber(editRate) : 24;
    this.#blankBytes = picture && mapping === 'jpeg2000' ? 1000 + (picture.width * picture.height) / 4000 : 0;
  }

  /** `length` is that of the whole frame. */
  data(bytes: Uint8Array, start: number, end: number, length: number): void {
    const stride = Math.ceil(length / SAMPLES) | 1;
    if (this.#position === 0) this.#nextSample = Math.min(HEADER_BYTES, length >> 1);
    const shift = start - this.#position;
    this.#position += end - start;
    for (; this.#nextSample < this.#position; this.#nextSample += stride) {
      const byte = bytes[this.#nextSample + shift] ?? 0;
      this.#digest = Math.imul(this.#digest ^ byte, 0x01000193);
      this.#sampled++;
      if (byte === 0) this.#zeroes++;
    }
  }

  /** Of an encrypted frame without its key only the length is known, which can show that it is blank. */
  end(editUnit: number, length: number): void {
    const own = this.#sampled > 0 ? { length, digest: this.#digest } : undefined;
    // Zeroes that pad a frame to a constant size are no picture.
    const coded = own ? length * (1 - this.#zeroes / this.#sampled) : length;
    const isRepeat = own && own.length === this.#last?.length && own.digest === this.#last.digest;
    const kind = coded < this.#blankBytes ? 'blank' : own && 'frozen';
    const open = this.#open;
    if (open && open.kind === kind && open.editUnit + open.frames === editUnit && (kind === 'blank' || isRepeat))
      open.frames++;
    else {
      this.#close();
      this.#open = kind && { kind, editUnit, frames: 1, digest: kind === 'frozen' ? own?.digest : undefined };
    }
    this.#last = own;
    this.#position = this.#digest = this.#sampled = this.#zeroes = 0;
  }

  finish(): FrameRun[] {
    this.#close();
    return this.#runs;
  }

  #close(): void {
    const least = this.#runs.length < MAX_SHORT_RUNS ? MIN_SECONDS : NOTABLE_SECONDS;
    if (this.#open && this.#open.frames >= Math.max(2, least * this.#rate)) this.#runs.push(this.#open);
    this.#open = undefined;
  }
}
