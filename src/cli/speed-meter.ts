import type { ProgressLine } from '../api/command.js';
import type { Progress } from '../api/options.js';
import { formatBytes, formatNumber } from '../base/words.js';
import { toPrintable } from '../report/printable.js';
import { elide, widthOf } from '../report/text/columns.js';

const WINDOW_MS = 10_000;
const MIN_WINDOW_MS = 200;

/** Speed and time left, over the last few seconds. Files from a journal or the cache would skew a mean of the run. */
export class SpeedMeter {
  readonly #samples: { time: number; bytes: number }[] = [];

  constructor(readonly start: number) {}

  /** Times are in milliseconds. */
  read({ bytes, totalBytes, packages, totalPackages, file }: Progress, time: number): ProgressLine {
    const samples = this.#samples;
    samples.push({ time, bytes });
    while (samples.length > 2 && time - (samples[1]?.time ?? time) >= WINDOW_MS) samples.shift();
    const first = samples[0] ?? { time, bytes };
    const span = time - first.time;
    const speed = span >= MIN_WINDOW_MS ? Math.max(0, Math.round(((bytes - first.bytes) * 1000) / span)) : null;
    const left = Math.max(0, totalBytes - bytes);
    return {
      type: 'progress',
      bytes,
      totalBytes,
      packages,
      totalPackages,
      file,
      elapsedSeconds: Math.round(time - this.start) / 1000,
      bytesPerSecond: speed,
      secondsLeft: speed ? Math.ceil(left / speed) : null,
    };
  }
}

function formatTimeLeft(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 100) return `${seconds} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${formatNumber(Math.round(minutes / (24 * 60)))} days`;
}

/** Formats as much as fits in one line. The least important parts come last. */
export function formatReading(reading: ProgressLine, width: number): string {
  const { bytes, totalBytes, bytesPerSecond, secondsLeft, packages, totalPackages, file } = reading;
  if (totalBytes === 0) return elide('Looking for files', width);
  const parts = [
    `${Math.min(100, Math.floor((100 * bytes) / totalBytes))}%`,
    `${formatBytes(bytes)} of ${formatBytes(totalBytes)}`,
    bytesPerSecond !== null && `${formatBytes(bytesPerSecond)}/s`,
    secondsLeft !== null && `${formatTimeLeft(secondsLeft)} left`,
    totalPackages > 1 && `${formatNumber(packages)}/${formatNumber(totalPackages)} packages`,
  ];
  let line = '';
  for (const part of parts) if (part && line.length + part.length <= width) line += `${part}  `;
  const name = elide(toPrintable(file?.split(/[/\\]/).at(-1) ?? ''), width - widthOf(line));
  return (line + name).trimEnd();
}
