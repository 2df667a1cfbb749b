// Finds out what an output path really names: a file, a device or an open stream.
import { type BigIntStats, constants, fstatSync, writeSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { isS3 } from '../../storage/location.js';

export const STDOUT = 1;
export const STDERR = 2;

/** As on Linux. */
const MAX_LINKS = 40;
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd\/(\d+)$/;
const IGNORES_CASE = process.platform === 'darwin' || process.platform === 'win32';

export interface WriteTarget {
  /** The real path, after following all links. */
  path: string;
  /** Each name on the way there, the last included, in its real folder. */
  names: string[];
  /** Equal for two paths to one file, whether or not it is there yet. */
  identity: string;
  /** Absent if it is not there yet. */
  stats?: BigIntStats;
  /** Some process has it open as a stream, so it is added to and never replaced. */
  isStream: boolean;
  /** The descriptor of that stream, if this process has one. */
  descriptor?: number;
}

function statIfThere(location: string): Promise<BigIntStats | undefined> {
  return fs.stat(location, { bigint: true }).catch(() => undefined);
}

/** Equal for all paths to one file or folder, through any kind of link or mount. Undefined if nothing is there. */
export async function findFileId(location: string): Promise<string | undefined> {
  const stats = await statIfThere(location);
  // Some network shares give every file the number 0.
  return stats && (stats.ino === 0n ? fs.realpath(location).catch(() => location) : `${stats.dev}:${stats.ino}`);
}

/** A path, and each that its links lead to, in their real folders. The last need not be there. */
export async function followLinks(file: string): Promise<string[]> {
  const names: string[] = [];
  for (let next = file; names.length <= MAX_LINKS; ) {
    const folder = await fs.realpath(path.dirname(next)).catch(() => {
      throw new Error(`the folder ${path.dirname(next)} is not there`);
    });
    const name = path.join(folder, path.basename(next));
    names.push(name);
    const link = await fs.readlink(name).catch(() => undefined);
    // The link of a pipe's descriptor, or of a deleted file's, is only a description.
    if (link === undefined || (DESCRIPTOR_PATH.test(name) && !(await statIfThere(link)))) return names;
    // Not `path.join`, which would take `..` back over a link by its name.
    next = path.isAbsolute(link) ? link : `${folder}${path.sep}${link}`;
  }
  throw new Error('it is a loop of links');
}

function isOpenAs(descriptor: number, stats: BigIntStats): boolean {
  try {
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    return ino !== 0n && ino === stats.ino && dev === stats.dev;
  } catch {
    return false;
  }
}

/** `named` is the descriptor's number, if the path gives one, as `/dev/fd/3` does. */
function findDescriptor(stats: BigIntStats, named: number | undefined): number | undefined {
  // Two streams to one terminal, or to /dev/null, do not get in each other's way.
  if (stats.isCharacterDevice()) return named === STDOUT || named === STDERR ? named : undefined;
  if (isOpenAs(STDOUT, stats)) return STDOUT;
  return named ?? (isOpenAs(STDERR, stats) ? STDERR : undefined);
}

/** Throws, with a clause that says why, if the path plainly cannot be written. It writes nothing. */
export async function resolveTarget(file: string): Promise<WriteTarget> {
  if (typeof file !== 'string' || file === '') throw new Error('it is not a path');
  if (isS3(file)) throw new Error('only a local path can be written to');
  const stats = await statIfThere(file);
  if (stats?.isDirectory() || /[/\\]$/.test(file)) throw new Error('it is a folder');
  // A device of Windows, such as a named pipe, is in no folder.
  const names = await followLinks(file).catch((error: unknown) => {
    if (stats && !stats.isFile()) return [path.resolve(file)];
    throw error;
  });
  const real = names.at(-1) ?? file;
  const [, owner, number] = names.map((name) => DESCRIPTOR_PATH.exec(name)).find(Boolean) ?? [];
  if (number !== undefined && !stats) throw new Error('no stream is open with that number');
  const isOwn = number !== undefined && (owner === undefined || Number(owner) === process.pid);
  const descriptor = stats && findDescriptor(stats, isOwn ? Number(number) : undefined);
  // An empty write fails if the stream is open only for reading.
  if (descriptor !== undefined && descriptor !== STDOUT) writeSync(descriptor, Buffer.alloc(0));
  if (descriptor === undefined && stats) await fs.access(file, constants.W_OK);
  const name = IGNORES_CASE ? path.basename(real).toLowerCase() : path.basename(real);
  const identity = (await findFileId(file)) ?? `${await findFileId(path.dirname(real))}/${name}`;
  return { path: real, names, identity, stats, isStream: number !== undefined || descriptor !== undefined, descriptor };
}
