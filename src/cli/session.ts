// What surrounds a command's work: progress, and stopping when asked to.
import type { CommonOptions } from '../api/options.js';
import { tell } from './console.js';
import { dieOf, onStopSignal } from './exit.js';
import { libraryOptions, type RunFlags } from './flags.js';
import { showProgress } from './progress.js';

/** How long the work has to tidy up after Ctrl-C. */
const GRACE_MS = 400;

interface Session<Flags> {
  options: Flags & CommonOptions;
  /** Clears the progress away, so that a report can be printed. Throws if the run has been stopped. */
  endProgress(): void;
}

export async function inSession<Flags extends RunFlags>(
  flags: Flags,
  work: (session: Session<Flags>) => Promise<void>,
): Promise<void> {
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
