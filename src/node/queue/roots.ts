import fs from 'node:fs/promises';
import path from 'node:path';
import { ReadError, ReelcheckError } from '../../base/errors.js';
import { TimedCalls } from '../../storage/disk/calls.js';
import { versionOf } from '../../storage/disk/list.js';
import { baseName, isS3, isWithin, joinLocation, normalizeLocation } from '../../storage/location.js';
import { describeSystemError } from '../../storage/system-error.js';
import type { StoredFile } from '../../storage/types.js';

/** A place that a worker may read under: as it was named, and with its links resolved. */
export interface Root {
  named: string;
  real: string;
}

/** The steps, in milliseconds, to which FAT, old NFS and SMB, exFAT, and many mounts round a modification time. */
const PRECISIONS = [2000, 1000, 10, 1];

export async function resolveRoots(roots: string[]): Promise<Root[]> {
  if (roots.length === 0) throw new ReelcheckError('A worker needs at least one root to read under.');
  return Promise.all(
    roots.map(async (root) => {
      const named = normalizeLocation(root);
      // An unset shell variable must not open up the working folder, or every bucket.
      if (root === '' || named === 's3://') throw new ReelcheckError('A root must name a folder or a bucket.');
      if (isS3(named)) return { named, real: named };
      const real = await fs.realpath(named).catch((error: unknown) => {
        throw new ReelcheckError(`Cannot use the root ${root}: ${describeSystemError(error)}.`);
      });
      return { named, real };
    }),
  );
}

/** Whether two modification times can be the same, given that each machine may round them. */
export function isSameTime(a: string, b: string): boolean {
  const times = [Number(a), Number(b)] as const;
  const step = PRECISIONS.find((each) => times.some((time) => time % each === 0)) ?? 0.002;
  return Math.abs(times[0] - times[1]) < step;
}

/**
 * Gives the file as this machine should open it, or undefined if it is under no root. For a path outside the roots, the
 * answer does not even reveal whether it exists.
 */
export async function confine(file: StoredFile, roots: Root[], signal: AbortSignal): Promise<StoredFile | undefined> {
  const { location, member } = file;
  if (member) {
    // Only the archive is opened. The member's location must still say whether that is on disk or in S3.
    const archive = await confine(member.archive, roots, signal);
    if (!archive) return undefined;
    return { ...file, location: joinLocation(archive.location, baseName(location)), member: { ...member, archive } };
  }
  const isUnder = (place: string): boolean => roots.some(({ real }) => isWithin(real, place));
  if (isS3(location)) {
    // S3 takes dots literally, but a proxy or a server that keeps its objects as files may not.
    return isUnder(location) && !location.split(/[/\\]/).includes('..') ? file : undefined;
  }
  if (!path.isAbsolute(location)) return undefined;
  const seemsUnder = isUnder(location) || roots.some(({ named }) => isWithin(named, location));
  // Merely resolving a UNC path makes Windows log in to the host that it names.
  if (!seemsUnder && path.normalize(location).startsWith('\\\\')) return undefined;
  const calls = new TimedCalls(location, signal);
  try {
    const real = await calls.run(() => fs.realpath(location));
    if (!isUnder(real)) return undefined;
    const version = versionOf(await calls.run(() => fs.stat(real)));
    // Opening the file compares size and version, exactly, and says what has changed.
    return { location: real, size: file.size, version: isSameTime(version, file.version) ? version : file.version };
  } catch (error) {
    if (!seemsUnder) return undefined;
    throw new ReadError(describeSystemError(error));
  }
}
