import type { Fixtures } from './fixtures.js';
import type { Timing } from './measure.js';

export interface Bench {
  /** Sizes and counts are multiplied by this. */
  scale: number;
  repeats: number;
  fixtures: Fixtures;
}

/** One line of the results. */
export interface Row {
  work: string;
  timing: Timing;
  comparison?: {
    beside: string;
    timing: Timing;
    /** The work's time over the baseline's; or, with `atLeast`, the baseline's over the work's. */
    ratio: number;
    atMost?: number;
    atLeast?: number;
  };
  /** The work's peak memory should be under this many bytes. */
  memoryLimit?: number;
  /** And its time under this many seconds. */
  timeLimit?: number;
}

export interface Case {
  name: string;
  summary: string;
  run(bench: Bench): Promise<Row[]>;
}

/** The case cannot be measured on this machine. */
export class Unavailable extends Error {}

export function asLongAs(beside: string, baseline: Timing, work: Timing, atMost: number): Row['comparison'] {
  return { beside, timing: baseline, ratio: work.seconds / baseline.seconds, atMost };
}

export function asFastAs(beside: string, baseline: Timing, work: Timing, atLeast: number): Row['comparison'] {
  return { beside, timing: baseline, ratio: baseline.seconds / work.seconds, atLeast };
}

export function scaled(count: number, scale: number, least = 1): number {
  return Math.max(Math.round(count * scale), least);
}
