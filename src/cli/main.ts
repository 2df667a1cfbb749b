import type { Worker } from 'node:worker_threads';
import { CommanderError } from 'commander';
import { onLongWait, whenStuck } from '../node/run.js';
import { keepSpare } from '../node/threads/start-thread.js';
import { complain, EXIT, tell, watchStreams } from './console.js';
import { calmCompilers } from './engine.js';
import { exitNow } from './exit.js';
import { createProgram } from './program.js';

/** `earlyThread` is the one that `launch.ts` started, if it did. */
export function main(earlyThread?: Worker): void {
  // Until a command says otherwise the job is unfinished, so no way of ending early can look like a pass.
  process.exitCode = EXIT.incomplete;
  watchStreams();
  process.on('uncaughtException', (error) => {
    complain(error);
    exitNow(EXIT.incomplete);
  });
  if (earlyThread) keepSpare('scan', earlyThread);
  calmCompilers();
  onLongWait((notice) => tell('notice', notice));

  createProgram()
    .parseAsync()
    .catch((error: unknown) => {
      // Commander has said its piece already, and also ends --help and --version by throwing.
      if (!(error instanceof CommanderError)) complain(error);
      process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.pass : EXIT.incomplete;
    })
    .then(() => whenStuck(() => exitNow(Number(process.exitCode))));
}
