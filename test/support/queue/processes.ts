// Real processes for tests and benchmarks of the queue: Redis, workers and the command. Free of vitest.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';

const REPOSITORY = path.resolve(import.meta.dirname, '../../..');
const children = new Set<ChildProcess>();

/** Kills every process that was started here and is still running. */
export function killAll(): void {
  for (const child of children) child.kill('SIGKILL');
}

process.once('exit', killAll);

export interface Running {
  pid: number | undefined;
  stdout: string;
  stderr: string;
  /** The exit code; null after a signal. */
  exited: Promise<number | null>;
  /** Resolves once stdout or stderr has this, and rejects if the process ends first. */
  says(pattern: RegExp): Promise<void>;
  signal(signal: NodeJS.Signals): void;
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

export function start(program: string, args: string[], env: NodeJS.ProcessEnv = {}): Running {
  const child = spawn(program, args, { cwd: REPOSITORY, env: { ...process.env, ...env }, stdio: 'pipe' });
  children.add(child);
  const exited = once(child, 'close').then(([code]) => {
    children.delete(child);
    return code;
  });
  const running: Running = {
    pid: child.pid,
    stdout: '',
    stderr: '',
    exited,
    says: (pattern) =>
      new Promise((resolve, reject) => {
        const look = () => {
          if (!pattern.test(running.stdout + running.stderr)) return;
          for (const stream of [child.stdout, child.stderr]) stream.off('data', look);
          resolve();
        };
        for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
        look();
        exited.then(() => reject(new Error(`Ended without ${pattern}:\n${running.stdout}${running.stderr}`)), reject);
      }),
    signal: (signal) => child.kill(signal),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      running[name] += text;
    });
  }
  return running;
}

export const COMMAND = path.join(REPOSITORY, 'bin/reelcheck.js');

/** The built command. */
export function startCommand(args: string[], env?: NodeJS.ProcessEnv): Running {
  return start(process.execPath, [COMMAND, ...args], env);
}

/** `reelcheck worker`, once it is taking jobs. `args` are further options, such as `['--jobs', '1']`. */
export async function startWorker(queue: string, roots: string[], args: string[] = [], env?: NodeJS.ProcessEnv) {
  const worker = startCommand(['worker', '--queue', queue, ...roots.flatMap((root) => ['--root', root]), ...args], env);
  await worker.says(/Taking jobs/);
  return worker;
}

export function hasRedis(): boolean {
  return spawnSync('redis-server', ['--version']).status === 0;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export interface RedisServer {
  /** `redis://127.0.0.1:port` */
  url: string;
  port: number;
  signal(signal: NodeJS.Signals): void;
  kill(): Promise<void>;
  /** After `kill`, on the same port. It has forgotten everything, unless `args` or a SAVE made it keep its data. */
  restart(): Promise<void>;
  /** Kills it, and removes its folder. */
  close(): Promise<void>;
}

/** A redis-server of its own on the loopback address. `args` are further options of redis-server's. */
export async function startRedis(args: string[] = []): Promise<RedisServer> {
  const dir = mkdtempSync(path.join(tmpdir(), 'reelcheck-redis-'));
  const launch = async (port: number) => {
    const server = start('redis-server', [
      '--bind',
      '127.0.0.1',
      '--port',
      `${port}`,
      '--dir',
      dir,
      '--save',
      '',
      ...args,
    ]);
    await server.says(/Ready to accept connections/);
    return server;
  };
  let port = await freePort();
  // Another process may take the port before Redis does.
  let server = await launch(port).catch(async () => {
    port = await freePort();
    return launch(port);
  });
  const kill = async () => void (await server.stop('SIGKILL'));
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    signal: (signal) => server.signal(signal),
    kill,
    async restart() {
      server = await launch(port);
    },
    async close() {
      await kill();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
