// The times of cinema subtitles, as edit units.
import type { Rational } from '../../base/rational.js';

/** Reads the times of one document. Each function gives undefined for a time that is not valid. */
export interface CueClock {
  readTime(text: string): number | undefined;
  /** Takes undefined for a fade that is not given. */
  readFade(text: string | undefined): number | undefined;
  /** How a time must be written, for a message. */
  form: string;
}

const CLOCK_TIME = /^(\d\d):([0-5]\d):([0-5]\d)([:.])(\d+)$/;
const SMPTE_FADE_UNITS = 2;
const TICK_MS = 4;
const INTEROP_FADE_TICKS = 20;

function splitTime(text: string): { seconds: number; separator: string; digits: string } | undefined {
  const [, hours, minutes, seconds, separator, digits] = CLOCK_TIME.exec(text.trim()) ?? [];
  if (!separator || !digits) return undefined;
  return { seconds: 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds), separator, digits };
}

export function createSmpteClock(timeCodeRate: number): CueClock {
  const readTime = (text: string): number | undefined => {
    const time = splitTime(text);
    const units = Number(time?.digits);
    return time?.separator === ':' && units < timeCodeRate ? time.seconds * timeCodeRate + units : undefined;
  };
  return {
    readTime,
    readFade: (text) => (text === undefined ? SMPTE_FADE_UNITS : readTime(text)),
    form: `HH:MM:SS:EE, where EE is below ${timeCodeRate}`,
  };
}

/** Interop counts in seconds, so the edit units are those of the playlist's asset. */
export function createInteropClock(editRate: Rational): CueClock {
  const [numerator = 0n, denominator = 1n] = editRate.split('/').map(BigInt);
  const toUnits = (milliseconds: number): number => Number((BigInt(milliseconds) * numerator) / (1000n * denominator));
  const readTime = (text: string): number | undefined => {
    const time = splitTime(text);
    if (!time || time.digits.length > 3) return undefined;
    const fraction = time.separator === '.' ? Number(time.digits.padEnd(3, '0')) : Number(time.digits) * TICK_MS;
    return fraction < 1000 ? toUnits(1000 * time.seconds + fraction) : undefined;
  };
  return {
    readTime,
    readFade: (text = String(INTEROP_FADE_TICKS)) =>
      /^\s*\d{1,6}\s*$/.test(text) ? toUnits(Number(text) * TICK_MS) : readTime(text),
    form: 'HH:MM:SS:TTT, where TTT is below 250, or HH:MM:SS.sss',
  };
}
