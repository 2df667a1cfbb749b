// What surrounds a command's work: progress, and stopping when asked to.
import { constants } from 'node:os';
import type { CommonOptions } from '../api/options.js';
import { tell } from './console.js';
import { type RunFlags, s3Options } from './flags.js';
import { showProgress } from './progress.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** How long the work has to tidy up after Ctrl-C. */
const GRACE_MS = 400;

/** Calls `listener` in place of the default ending. Returns what undoes that. */
export function onStopSignal(listener: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
  return () => {
    for (const signal of STOP_SIGNALS) process.off(signal, listener);
  };
}

/** Dying of the signal ends a shell's loop as well, and does not wait for a thread that is stuck in a read. */
export function dieOf(signal: NodeJS.Signals): never {
  if (process.platform !== 'win32') {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  // Windows has no such death, and the first process of a container is immune to it.
  process.exit(128 + constants.signals[signal]);
}

export interface Session {
  /** For the library. */
  options: CommonOptions;
  /** Clears the progress away, so that a report can be printed. Throws if the run has been stopped. */
  endProgress(): void;
}

export async function inSession(flags: RunFlags, work: (session: Session) => Promise<void>): Promise<void> {
  const display = showProgress(flags.progress);
  const controller = new AbortController();
  let stoppedBy: NodeJS.Signals | undefined;
  const release = onStopSignal((signal) => {
    if (stoppedBy) dieOf(signal);
    stoppedBy = signal;
    display.stop();
    tell('error', 'Stopped before the job was finished.');
    controller.abort();
    setTimeout(dieOf, GRACE_MS, signal);
  });
  try {
    await work({
      options: { ...libraryOptions(flags), signal: controller.signal, onProgress: (now) => display.update(now) },
      endProgress: () => {
        display.stop();
        controller.signal.throwIfAborted();
      },
    });
  } finally {
    display.stop();
    release();
    if (stoppedBy) dieOf(stoppedBy);
  }
}

export function libraryOptions(flags: RunFlags): CommonOptions {
  return { jobs: flags.jobs, s3: s3Options(flags) };
}
