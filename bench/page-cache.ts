import { spawnSync } from 'node:child_process';
import { closeSync, fsyncSync, openSync, statfsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Unavailable } from './case.js';

const TMPFS = 0x01021994;
/** A virtual machine gives freed memory to its host within seconds, and is slower to fill it after that than before. */
const SETTLE_MS = 5000;

/** Waits until the files are on the disk, so that writing them does not slow what is timed. */
export function flush(paths: string[]): void {
  for (const path of paths) {
    const fd = openSync(path, 'r+');
    fsyncSync(fd);
    closeSync(fd);
  }
}

/** Drops flushed files from the page cache. The cache of a drive, or of a virtual machine's host, is out of reach. */
export async function evict(paths: string[]): Promise<void> {
  for (const path of paths) {
    if (statfsSync(path).type === TMPFS)
      throw new Unavailable('the folder is in memory: name one on a disk with --dir');
    if (spawnSync('dd', [`if=${path}`, 'iflag=nocache', 'count=0']).status !== 0) {
      throw new Unavailable('dropping files from the page cache needs GNU dd, for iflag=nocache');
    }
  }
  // fincore, where it is installed, shows whether the system did as it was asked.
  const resident = spawnSync('fincore', ['--noheadings', '--output', 'PAGES', ...paths], { encoding: 'utf8' });
  const pages = resident.status === 0 ? resident.stdout.trim().split(/\s+/).map(Number) : [];
  if (pages.some((count) => count > 0)) throw new Unavailable('this file system keeps the files in the page cache');
  await setTimeout(SETTLE_MS);
}
