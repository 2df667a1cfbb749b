// What is kept of a file's sound. The file is cut into sections wherever a playlist starts or stops playing it, so that
// any part that plays is whole sections. A section is cut into cells, each as long as a picture frame.
import { count, fields, flag, listOf, nullable, optional, text } from '../../base/shape.js';

/** Each list is in base64, with its numbers little-endian. */
export interface ChannelFacts {
  /** Three floats for each section: the peak, and the sums of squares, plain and M-weighted. Full scale is 1. */
  totals: string;
  /** A byte for each cell: its peak by `encodePeak`, plus `CLIPPED`. */
  peaks: string;
  /** Two bytes for each cell: its K-weighted mean square by `encodePower`, plus `LOUD`. */
  powers: string;
}

export interface SoundLevelFacts {
  /** Where each section starts, in edit units, and then where the last ends. */
  bounds: number[];
  /** The samples of one channel in each section. */
  samples: number[];
  /** The edit units of a cell. The last of a section may have fewer. */
  step: number;
  cells: number;
  /** Null for a channel that has only zeroes. */
  channels: (ChannelFacts | null)[];
  hasMWeighting: boolean;
}

/** `obstacle` ends a sentence that says why the sound was not measured. */
export type SoundFacts = { levels: SoundLevelFacts; obstacle?: undefined } | { levels?: undefined; obstacle: string };

export const SOUND_SHAPE = fields({
  obstacle: optional(text),
  levels: optional(
    fields({
      bounds: listOf(count),
      samples: listOf(count),
      step: count,
      cells: count,
      channels: listOf(nullable(fields({ totals: text, peaks: text, powers: text }))),
      hasMWeighting: flag,
    }),
  ),
});

/** The plain RMS is above -40 dBFS. */
export const LOUD = 0x8000;
export const CLIPPED = 0x80;

export const toDecibels = (power: number): number => 10 * Math.log10(power);

/** In whole decibels, rounded up. 0 is digital silence, and 127 is full scale. */
export function encodePeak(peak: number): number {
  return peak === 0 ? 0 : Math.max(1, 127 + Math.ceil(toDecibels(peak * peak)));
}

/** In dBFS; null for digital silence. */
export function decodePeak(byte: number): number | null {
  return (byte & ~CLIPPED) === 0 ? null : (byte & ~CLIPPED) - 127;
}

/** In steps of 0.01 dB, from -200 dB. */
export function encodePower(power: number): number {
  return Math.min(LOUD - 1, Math.max(0, Math.round((toDecibels(power) + 200) * 100)));
}

export function decodePower(code: number): number {
  return code === 0 ? 0 : 10 ** (((code & ~LOUD) / 100 - 200) / 10);
}
