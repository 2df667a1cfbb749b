import type { KeyOptions } from '../../api/options.js';
import { runWorker } from '../../node/queue/worker.js';
import { isWaiting } from '../../node/stalls.js';
import { EXIT, printMessage } from '../console.js';
import { exitByForce, exitWithSignal, onStopSignal } from '../exit.js';
import { type RunFlags, toLibraryOptions } from '../flags.js';

/** How long a pending read may keep a stopped worker from ending. */
const MAX_LINGER_MS = 1000;

/** A worker is meant to end by a signal: it hands its jobs back and exits with 0. A second signal ends it at once. */
export async function run(flags: RunFlags & KeyOptions & { queue: string; root: string[] }): Promise<void> {
  const stop = new AbortController();
  const release = onStopSignal((signal) => (stop.signal.aborted ? exitWithSignal(signal) : stop.abort(signal)));
  await runWorker({
    ...toLibraryOptions(flags),
    roots: flags.root,
    signal: stop.signal,
    log: (line) => printMessage('notice', line),
  }).finally(release);
  process.exitCode = EXIT.pass;
  setTimeout(() => isWaiting() && exitByForce(EXIT.pass, stop.signal.reason), MAX_LINGER_MS).unref();
}
