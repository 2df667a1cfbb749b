// Node does not exit while one of its threads is stuck in a call to the system, not even by `process.exit`.
import { stuckCount } from '../node/run.js';
import { tell } from './console.js';

/** Node has it from 22.15, and not on Windows. */
const { execve } = process as { execve?: (file: string, args: string[], env: Record<string, string>) => never };

export function exitNow(code: number): never {
  return stuckCount() === 0 ? process.exit(code) : exitByForce(code, 'SIGKILL');
}

/** Ends the process with this code if Node can, and else by the signal, which must have no listener. */
export function exitByForce(code: number, signal: NodeJS.Signals): never {
  // Becoming another program ends every thread.
  if (process.platform !== 'win32') execve?.(process.execPath, [process.execPath, '-e', `process.exit(${code})`], {});
  tell('notice', `A read has still not returned, so the process must kill itself. Its exit code would be ${code}.`);
  process.kill(process.pid, signal);
  // The first process of a container is immune to that.
  process.abort();
}
