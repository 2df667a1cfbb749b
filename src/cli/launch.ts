// Runs before the rest of the command is loaded, which takes as long as a thread does to start and leaves a core idle.
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Worker } from 'node:worker_threads';
import { MIN_THREAD_BYTES, startThread } from '../node/threads/start-thread.js';

// A read that never returns holds a thread of Node's pool for ever, and the pool has only four. Node reads this
// variable when the pool is first used, except on Windows.
if (process.platform !== 'win32') process.env.UV_THREADPOOL_SIZE ??= '32';

/** With these flags, this process may not read the track files at all. */
const MAY_READ_NOTHING = /^--(quick|queue|journal|help)|^-h$/;

function isLargePackage(location: string): boolean {
  const isLarge = (file: string): boolean => statSync(file).size >= MIN_THREAD_BYTES;
  if (/\.(zip|tar)$/i.test(location) && isLarge(location)) return true;
  return readdirSync(location).some((name) => /\.mxf$/i.test(name) && isLarge(path.join(location, name)));
}

/** Starts the first scanning thread, if the arguments plainly ask for a full check of a large package on disk. */
export function startEarlyThread([command, location, ...rest]: string[]): Worker | undefined {
  if (command !== 'verify' || !location || rest.some((word) => MAY_READ_NOTHING.test(word))) return undefined;
  try {
    return isLargePackage(location) ? startThread('scan') : undefined;
  } catch {
    // Whatever is wrong, the command will meet it too, and say so.
    return undefined;
  }
}
