import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { ReelcheckError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { isSnapshotFolderName, isWithin, NOT_UTF8 } from '../location.js';
import { codeOf, describeSystemError } from '../system-error.js';
import type { Entry, Listing } from '../types.js';

/** Links can turn a few folders into millions of paths. No real archive reaches one folder in more ways than this. */
const MAX_VISITS = 1000;

export function versionOf(stats: Stats): string {
  return String(stats.mtimeMs);
}

export async function statOnDisk(location: string): Promise<Entry | undefined> {
  try {
    const stats = await fs.stat(location);
    if (stats.isFile()) return { type: 'file', file: { location, size: stats.size, version: versionOf(stats) } };
    if (stats.isDirectory()) return { type: 'folder' };
    return { type: 'special', what: stats.isFIFO() ? 'a named pipe' : stats.isSocket() ? 'a socket' : 'a device' };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    return { type: 'unreadable', message: describeSystemError(error) };
  }
}

async function statEntry(location: string, isLink: boolean, realFolder: string): Promise<Entry | undefined> {
  const entry = await statOnDisk(location);
  if (!entry && location.includes('\ufffd')) return { type: 'unreadable', message: NOT_UTF8 };
  if (!isLink) return entry;
  if (!entry) return { type: 'special', what: 'a link to nothing' };
  if (entry.type !== 'file' && entry.type !== 'folder') return entry;
  const target = await fs.realpath(location).catch(() => location);
  return { ...entry, target: path.relative(realFolder, target).replaceAll(path.sep, '/') || '.' };
}

export async function listOnDisk(
  root: string,
  signal?: AbortSignal,
  depth = Number.POSITIVE_INFINITY,
): Promise<Listing> {
  const listing: Listing = new Map();
  const visits = new Map<string, number>();

  /** `above` has the real paths of this folder and those that led to it. */
  async function walk(folder: string, prefix: string, real: string, above: string[]): Promise<void> {
    signal?.throwIfAborted();
    visits.set(real, (visits.get(real) ?? 0) + 1);
    const found = await fs.readdir(folder, { withFileTypes: true });
    found.sort((a, b) => (a.name < b.name ? -1 : 1));
    const entries = await Promise.all(
      found.map((each) => statEntry(path.join(folder, each.name), each.isSymbolicLink(), real)),
    );
    for (const [i, { name }] of found.entries()) {
      const entry = entries[i];
      if (entry) listing.set(prefix + name, entry);
      if (entry?.type !== 'folder' || above.length >= depth) continue;
      const next = path.resolve(real, entry.target ?? name);
      if (entry.target && above.some((each) => isWithin(next, each))) {
        listing.set(prefix + name, { type: 'special', what: 'a link to a folder above itself' });
      } else if (isSnapshotFolderName(name)) {
        // Each snapshot is as large as the share, so they are not even listed.
        listing.set(prefix + name, { type: 'special', what: 'a folder of snapshots' });
      } else if (above.length > LIMITS.folderDepth) {
        listing.set(prefix + name, { type: 'limit', message: `folders are more than ${LIMITS.folderDepth} deep` });
      } else if ((visits.get(next) ?? 0) >= MAX_VISITS) {
        listing.set(prefix + name, { type: 'limit', message: `links lead to one folder in over ${MAX_VISITS} ways` });
      } else {
        await walk(path.join(folder, name), `${prefix}${name}/`, next, [...above, next]).catch((error: unknown) => {
          signal?.throwIfAborted();
          listing.set(prefix + name, { type: 'unreadable', message: describeSystemError(error) });
        });
      }
    }
  }

  try {
    const real = await fs.realpath(root);
    await walk(root, '', real, [real]);
  } catch (error) {
    signal?.throwIfAborted();
    throw new ReelcheckError(`Cannot read the folder ${root}: ${describeSystemError(error)}.`);
  }
  return listing;
}
