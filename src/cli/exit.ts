// Ways to end the process. Node does not exit while a thread is stuck in a system call, not even by `process.exit`.
import { constants } from 'node:os';
import { countStuck } from '../node/stalls.js';
import { printMessage } from './console.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Node has `execve` from 22.15, except on Windows. */
const { execve } = process as { execve?: (file: string, args: string[], env: Record<string, string>) => never };

/** Calls `listener` on SIGINT or SIGTERM, instead of ending the process. Returns a function that undoes this. */
export function onStopSignal(listener: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
  return () => {
    for (const signal of STOP_SIGNALS) process.off(signal, listener);
  };
}

/** Ending by the signal also ends a shell's loop, and does not wait for a thread that is stuck in a read. */
export function exitWithSignal(signal: NodeJS.Signals): never {
  if (process.platform !== 'win32') {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  // Windows cannot end a process by a signal, and the first process of a container ignores it.
  process.exit(128 + constants.signals[signal]);
}

export function exitNow(code: number): never {
  return countStuck() === 0 ? process.exit(code) : exitByForce(code, 'SIGKILL');
}

/** Ends the process with this code if Node can, and else by the signal, which must have no listener. */
export function exitByForce(code: number, signal: NodeJS.Signals): never {
  // Replacing the process with another program ends every thread.
  if (process.platform !== 'win32') execve?.(process.execPath, [process.execPath, '-e', `process.exit(${code})`], {});
  const notice = `A read has still not returned, so the process must end by force. Its exit code would be ${code}.`;
  printMessage('notice', notice);
  process.kill(process.pid, signal);
  // The first process of a container ignores that signal.
  process.abort();
}
