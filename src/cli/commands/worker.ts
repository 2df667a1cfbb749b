import type { KeyOptions } from '../../api/options.js';
import { runWorker } from '../../node/queue/worker.js';
import { isWaiting } from '../../node/run.js';
import { EXIT, tell } from '../console.js';
import { dieOf, exitByForce, onStopSignal } from '../exit.js';
import { libraryOptions, type RunFlags } from '../flags.js';

/** How long a read that is still in hand may keep a stopped worker from ending. */
const MAX_LINGER_MS = 1000;

/** A signal is how a worker is meant to end: it hands its files back and exits with 0. A second does not wait. */
export async function run(flags: RunFlags & KeyOptions & { queue: string; root: string[] }): Promise<void> {
  const controller = new AbortController();
  const release = onStopSignal((signal) => (controller.signal.aborted ? dieOf(signal) : controller.abort(signal)));
  await runWorker({
    ...libraryOptions(flags),
    roots: flags.root,
    signal: controller.signal,
    log: (line) => tell('notice', line),
  }).finally(release);
  process.exitCode = EXIT.pass;
  setTimeout(() => isWaiting() && exitByForce(EXIT.pass, controller.signal.reason), MAX_LINGER_MS).unref();
}
