import type { BigIntStats } from 'node:fs';
import fs from 'node:fs/promises';
import { onTestFinished, vi } from 'vitest';

/** Has the journal see other numbers for track files, as on another kind of drive. No program can set a ctime. */
export function alterStats(changes: (stats: BigIntStats) => Partial<BigIntStats>) {
  const { stat } = fs;
  const spy = vi.spyOn(fs, 'stat').mockImplementation(async (location, options) => {
    const stats = await stat(location, options);
    return options?.bigint && String(location).endsWith('.mxf')
      ? Object.assign(stats, changes(stats as BigIntStats))
      : stats;
  });
  onTestFinished(() => spy.mockRestore());
}
