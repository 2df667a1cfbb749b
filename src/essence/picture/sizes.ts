import { compare, divide, floor, multiply, type Rational } from '../../base/rational.js';
import { is4K } from '../../base/resolution.js';
import type { Track } from '../../mxf/track.js';

/** Sizes in bytes of the edit units of a picture file, before encryption and without their KLV headers. */
export interface FrameSizes {
  mean: number;
  peak: number;
  peakEditUnit: number;
  /** The largest size in each run of `step` edit units. There are at most 512 runs. */
  profile: { step: number; peaks: number[] };
  /** The edit units over the DCI limit for this rate and resolution, if there are any. */
  overLimit?: { limit: number; frames: number; editUnit: number; offset: number };
}

const MAX_POINTS = 512;

/**
 * The most bytes that DCI allows an edit unit: 250 Mbit/s, or 500 at the high frame rates of its later
 * recommendation, which are those past 2K at 48, and past 4K or stereoscopic 2K at 30. `share` is a part of that.
 */
export function computeFrameLimit({ editRate, picture, essence }: Track, share: Rational | number = 1): number {
  if (!editRate || picture?.coding !== 'jpeg2000') return Number.POSITIVE_INFINITY;
  const highestOrdinary = is4K(picture) || essence === 'stereo-picture' ? 30 : 48;
  return floor(divide(multiply((compare(editRate, highestOrdinary) > 0 ? 500e6 : 250e6) / 8, share), editRate));
}

/** The most bytes of one colour component of one eye: 80% of that eye's share. */
export function computeComponentLimit(track: Track): number {
  return computeFrameLimit(track, track.essence === 'stereo-picture' ? '2/5' : '4/5');
}

/** The sizes of a picture file's edit units, in constant memory. */
export class SizeMeter {
  readonly #limit: number;
  readonly #sizes: FrameSizes = { mean: 0, peak: 0, peakEditUnit: 0, profile: { step: 1, peaks: [] } };
  #total = 0;
  #count = 0;
  #open: { editUnit: number; offset: number; size: number } | undefined;

  constructor(track: Track) {
    this.#limit = computeFrameLimit(track);
  }

  /** The two eyes of an edit unit add up. */
  add(editUnit: number, offset: number, size: number): void {
    if (this.#open?.editUnit === editUnit) this.#open.size += size;
    else {
      this.#close();
      this.#open = { editUnit, offset, size };
    }
  }

  finish(): FrameSizes | undefined {
    this.#close();
    return this.#count === 0 ? undefined : { ...this.#sizes, mean: this.#total / this.#count };
  }

  #close(): void {
    if (!this.#open) return;
    const { editUnit, offset, size } = this.#open;
    const sizes = this.#sizes;
    const { profile } = sizes;
    this.#open = undefined;
    this.#total += size;
    if (size > sizes.peak) [sizes.peak, sizes.peakEditUnit] = [size, editUnit];
    if (size > this.#limit) {
      sizes.overLimit ??= { limit: this.#limit, frames: 0, editUnit, offset };
      sizes.overLimit.frames++;
    }
    if (this.#count === profile.step * MAX_POINTS) {
      const { peaks } = profile;
      profile.peaks = Array.from({ length: MAX_POINTS / 2 }, (_, i) => Math.max(...peaks.slice(2 * i, 2 * i + 2)));
      profile.step *= 2;
    }
    const point = Math.floor(this.#count++ / profile.step);
    profile.peaks[point] = Math.max(profile.peaks[point] ?? 0, size);
  }
}
