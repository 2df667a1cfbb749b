import { localPath } from '#platform';
import { ReelcheckError } from '../base/errors.js';
import { cleanTypedLocation } from './typed-location.js';

export function isS3(location: string): boolean {
  return /^s3:\/\//i.test(location);
}

/** Gives a location its standard form: an absolute path, or `s3://bucket/key` with no slash at the end. */
export function normalizeLocation(given: string): string {
  if (typeof given !== 'string') throw new ReelcheckError('A location must be a string: a path or s3://bucket/prefix.');
  const location = cleanTypedLocation(given);
  return isS3(location) ? `s3://${location.slice(5).replace(/\/+$/, '')}` : localPath.resolve(location);
}

/** `relative` has `/` between its parts, and may be empty. */
export function joinLocation(folder: string, relative: string): string {
  if (relative === '') return folder;
  return isS3(folder) ? `${folder}/${relative}` : localPath.join(folder, relative);
}

/** The top of a drive or a bucket is its own parent. */
export function parentLocation(location: string): string {
  if (!isS3(location)) return localPath.dirname(location);
  const slash = location.lastIndexOf('/');
  return slash < 's3://'.length ? location : location.slice(0, slash);
}

export function baseName(location: string): string {
  return isS3(location) ? location.slice(location.lastIndexOf('/') + 1) : localPath.basename(location);
}

/** Whether `location` is `folder` or below it, by their names alone. */
export function isWithin(folder: string, location: string): boolean {
  if (isS3(folder) || isS3(location)) return location === folder || location.startsWith(`${folder}/`);
  const relative = localPath.relative(folder, location);
  return relative !== '..' && !relative.startsWith(`..${localPath.sep}`) && !localPath.isAbsolute(relative);
}

/** The folders in which file servers show each old state of a share. */
export function isSnapshotFolderName(name: string): boolean {
  return /^([.#~]snapshots?|\.zfs|\.ckpt|@recently-snapshot|@gmt-[\d.-]+)$/i.test(name);
}

/** What is wrong with a name that Node has decoded with replacement characters. */
export const NOT_UTF8 =
  'its name is not valid UTF-8, and may be in Latin-1; rename it, or mount its drive with UTF-8 names';
