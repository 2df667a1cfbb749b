// The programs that are timed.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { Unavailable } from './case.js';
import type { Contender } from './measure.js';

export const ROOT = join(import.meta.dirname, '..');
const USAGE = join(import.meta.dirname, 'usage.cjs');

export interface CommandOptions {
  /** The exit code of a run that did its work; any other ends the case, since its time would mean nothing. */
  exit?: number;
  /** What its output must show, where the exit code alone is no proof: a crash also gives 1. */
  says?: RegExp;
  env?: Record<string, string>;
}

export function command(program: string, args: string[], { exit = 0, says, env }: CommandOptions = {}): Contender {
  return async () => {
    const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe', 'pipe'], env: { ...process.env, ...env } });
    const text = async (fd: number): Promise<string> =>
      Buffer.concat(await (child.stdio[fd] as Readable).toArray()).toString();
    const [[code, signal], stdout, stderr, usage] = await Promise.all([
      once(child, 'close'),
      text(1),
      text(2),
      text(3),
    ]);
    if (code !== exit || says?.test(stdout) === false) {
      const fault = code === exit ? `did not say ${says}` : `ended with ${code ?? signal}, not ${exit}`;
      const said = `${stderr}${stdout}`.slice(0, 2000);
      throw new Error(`${[program, ...args].join(' ')} ${fault}:\n${said}`);
    }
    return usage ? JSON.parse(usage) : undefined;
  };
}

/** `root` is that of another build of the command. */
export function reelcheck(args: string[], options?: CommandOptions & { root?: string }): Contender {
  const bin = join(options?.root ?? ROOT, 'bin/reelcheck.js');
  return command(process.execPath, ['--require', USAGE, bin, ...args], options);
}

export function opensslVersion(): string | undefined {
  return spawnSync('openssl', ['version'], { encoding: 'utf8' }).stdout?.trim();
}

/** One `openssl dgst -sha1` a core, with the files shared out as evenly as their sizes allow. */
export function openssl(paths: string[]): Contender {
  if (!opensslVersion()) throw new Unavailable('openssl is not installed');
  const files = paths.map((path) => ({ path, size: statSync(path).size })).sort((a, b) => b.size - a.size);
  const shares = files.slice(0, availableParallelism()).map(() => ({ size: 0, paths: [] as string[] }));
  for (const { path, size } of files) {
    const least = shares.reduce((a, b) => (b.size < a.size ? b : a));
    least.size += size;
    least.paths.push(path);
  }
  return async () => {
    await Promise.all(shares.map((share) => command('openssl', ['dgst', '-sha1', ...share.paths])()));
    return undefined;
  };
}
