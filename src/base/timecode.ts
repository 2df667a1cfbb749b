import { type Rational, toNumber } from './rational.js';

/** How frames are numbered (ST 12-1). */
export interface TimecodeBase {
  /** Frames a second, rounded. */
  rate: number;
  dropFrame: boolean;
  /** The frame count of the first frame. */
  start: number;
}

export function toTimecodeBase(editRate: Rational): TimecodeBase {
  return { rate: Math.max(1, Math.round(toNumber(editRate))), dropFrame: false, start: 0 };
}

/** How many frame numbers are left out in nine minutes of every ten. */
function countDropped({ rate, dropFrame }: Omit<TimecodeBase, 'start'>): number {
  return dropFrame && rate % 30 === 0 ? rate / 15 : 0;
}

/** The timecode of the frame that is `frames` after the first. */
export function formatTimecode(frames: number, base: TimecodeBase): string {
  const { rate } = base;
  const drop = countDropped(base);
  let count = base.start + frames;
  if (drop > 0) {
    const tenMinutes = rate * 600 - 9 * drop;
    const rest = count % tenMinutes;
    count += drop * (9 * Math.floor(count / tenMinutes) + Math.max(0, Math.floor((rest - drop) / (rate * 60 - drop))));
  }
  const seconds = Math.floor(count / rate);
  const [hh, mm, ss, ff] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60, count % rate].map(
    (field) => String(field).padStart(2, '0'),
  );
  return `${hh}:${mm}:${ss}${drop > 0 ? ';' : ':'}${ff}`;
}

/** The frame count that the fields of a timecode stand for. */
export function toFrameCount(
  [hours, minutes, seconds, frames]: readonly [number, number, number, number],
  base: Omit<TimecodeBase, 'start'>,
): number {
  const allMinutes = hours * 60 + minutes;
  return (
    (allMinutes * 60 + seconds) * base.rate + frames - countDropped(base) * (allMinutes - Math.floor(allMinutes / 10))
  );
}
