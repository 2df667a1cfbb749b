import { setFlagsFromString } from 'node:v8';
import type { Worker } from 'node:worker_threads';
import { CommanderError } from 'commander';
import { onLongWait, whenStuck } from '../node/stalls.js';
import { keepSpare } from '../node/threads/start-thread.js';
import { beforeLibXmlLoads } from '../xml/libxml.js';
import { EXIT, printError, printMessage } from './console.js';
import { exitNow } from './exit.js';
import { createProgram } from './program.js';

const V8_FLAGS =
  '--wasm-tiering-budget=50000000 --ticks-before-optimization=30 --bytecode-size-allowance-per-tick=2 --max-bytecode-size-for-early-opt=0';

/**
 * Node 20 optimises so eagerly that, in a run of seconds, its compilers take a tenth of the processor time. Once a flag
 * has changed, Node stops using its cache of compiled built-in modules, and a thread takes 50% longer to start. So the
 * flags are set late: by the time that XML is parsed, the first threads are running.
 */
function tuneV8(): void {
  // Other versions have other flags, and complain on stderr of one that they do not know.
  if (!process.versions.node.startsWith('20.')) return;
  beforeLibXmlLoads(() => setFlagsFromString(V8_FLAGS));
}

/** `earlyThread` is the one that `launch.ts` started, if it did. */
export function main(earlyThread?: Worker): void {
  // The exit code is "incomplete" until a command sets it, so that ending early can never look like a pass.
  process.exitCode = EXIT.incomplete;
  // A failed write is handled where it is made. Without a listener, Node would throw the error as well.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  process.on('uncaughtException', (error) => {
    printError(error);
    exitNow(EXIT.incomplete);
  });
  if (earlyThread) keepSpare('scan', earlyThread);
  tuneV8();
  onLongWait((notice) => printMessage('notice', notice));

  createProgram()
    .parseAsync()
    .catch((error: unknown) => {
      // Commander has already printed its own errors. It also ends --help and --version by throwing.
      if (!(error instanceof CommanderError)) printError(error);
      process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.pass : EXIT.incomplete;
    })
    .then(() => whenStuck(() => exitNow(Number(process.exitCode))));
}
