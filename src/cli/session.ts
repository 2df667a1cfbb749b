// What surrounds a command's work: progress, and stopping when asked to.
import type { CommonOptions } from '../api/options.js';
import { printMessage } from './console.js';
import { exitWithSignal, onStopSignal } from './exit.js';
import { type RunFlags, toLibraryOptions } from './flags.js';
import { showProgress } from './progress.js';

/** How long the work has to tidy up after Ctrl-C. */
const GRACE_MS = 400;

interface Session<Flags> {
  options: Flags & CommonOptions;
  /** Clears the progress away, so that a report can be printed. Throws if the run has been stopped. */
  endProgress(): void;
}

export async function withSession<Flags extends RunFlags>(
  flags: Flags,
  work: (session: Session<Flags>) => Promise<void>,
): Promise<void> {
  const display = showProgress(flags.progress);
  const controller = new AbortController();
  let stoppedBy: NodeJS.Signals | undefined;
  const release = onStopSignal((signal) => {
    if (stoppedBy) exitWithSignal(signal);
    stoppedBy = signal;
    display.stop();
    printMessage('error', 'Stopped before the job was finished.');
    controller.abort();
    setTimeout(exitWithSignal, GRACE_MS, signal);
  });
  try {
    await work({
      options: { ...toLibraryOptions(flags), signal: controller.signal, onProgress: (now) => display.update(now) },
      endProgress: () => {
        display.stop();
        controller.signal.throwIfAborted();
      },
    });
  } finally {
    display.stop();
    release();
    if (stoppedBy) exitWithSignal(stoppedBy);
  }
}
