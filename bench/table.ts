// The results as Markdown.
import { availableParallelism, cpus, release, totalmem, type } from 'node:os';
import type { Row } from './case.js';
import { opensslVersion } from './commands.js';
import type { Timing } from './measure.js';

export function bytes(count: number): string {
  return count >= 999.5e6 ? `${(count / 1e9).toFixed(1)} GB` : `${Math.round(count / 1e6)} MB`;
}

export function counted(count: number): string {
  return count.toLocaleString('en-GB');
}

export function machine(): string {
  const parts = [
    `${cpus()[0]?.model.trim() ?? process.arch}, ${availableParallelism()} cores`,
    `${bytes(totalmem())} of memory`,
    `${type()} ${release()}`,
    `Node ${process.versions.node}`,
    opensslVersion()?.replace(/ \d+ \w+ \d{4}.*/, ''),
  ];
  return parts.filter(Boolean).join(', ');
}

function time({ seconds, runs }: Timing): string {
  const figure = (value: number): string => value.toPrecision(3);
  const range = runs.length > 1 ? ` (${figure(Math.min(...runs))}–${figure(Math.max(...runs))})` : '';
  return `${figure(seconds)} s${range}`;
}

/** Each target of the row, in words, and whether it is met. */
export function targetsOf({ comparison, memoryLimit, timeLimit, timing }: Row): { target: string; met: boolean }[] {
  const { ratio = Number.NaN, atMost, atLeast } = comparison ?? {};
  const peak = timing.peakMemory ?? Number.NaN;
  return [
    ...(atMost ? [{ target: `at most ${atMost}`, met: ratio <= atMost }] : []),
    ...(atLeast ? [{ target: `at least ${atLeast}`, met: ratio >= atLeast }] : []),
    ...(timeLimit ? [{ target: `under ${timeLimit} s`, met: timing.seconds < timeLimit }] : []),
    ...(memoryLimit ? [{ target: `under ${bytes(memoryLimit)}`, met: peak < memoryLimit }] : []),
  ];
}

const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
const COLUMNS = ['Work', 'Time', 'Beside', 'Its time', 'Ratio', 'Peak memory', 'Target'];

export const TABLE_HEAD = `${line(COLUMNS)}\n${line(COLUMNS.map(() => '---'))}`;

/** The targets are for the full sizes, so at another scale they are shown but not judged. */
export function tableRow(row: Row, judged: boolean): string {
  const { work, timing, comparison } = row;
  const targets = targetsOf(row).map(({ target, met }) => (judged ? `${target}: ${met ? 'met' : 'MISSED'}` : target));
  return line([
    work,
    time(timing),
    comparison?.beside ?? '',
    comparison ? time(comparison.timing) : '',
    comparison ? `${comparison.ratio.toFixed(2)} as ${comparison.atLeast ? 'fast' : 'long'}` : '',
    timing.peakMemory ? bytes(timing.peakMemory) : '',
    targets.join('; '),
  ]);
}
