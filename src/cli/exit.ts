// Node does not exit while one of its threads is stuck in a call to the system, not even by `process.exit`.
import { stuckCount } from '../storage/stalls.js';
import { tell } from './console.js';

/** Node has it from 22.15, and not on Windows. */
const { execve } = process as { execve?: (file: string, args: string[], env: Record<string, string>) => never };

/** Ends the process now: with this code if Node can, and else by SIGKILL. */
export function exitNow(code: number): never {
  if (stuckCount() === 0) process.exit(code);
  // Becoming another program ends every thread.
  if (process.platform !== 'win32') execve?.(process.execPath, [process.execPath, '-e', `process.exit(${code})`], {});
  tell('notice', `A read has still not returned, so the process must kill itself. Its exit code would be ${code}.`);
  process.kill(process.pid, 'SIGKILL');
  // The first process of a container is immune to that.
  process.abort();
}
