import { localPath } from '#platform';
import { ReelcheckError } from '../base/errors.js';

export function isS3(location: string): boolean {
  return /^s3:\/\//i.test(location);
}

/** Gives a location its standard form: an absolute path, or `s3://bucket/key` with no slash at the end. */
export function normalizeLocation(location: string): string {
  if (typeof location !== 'string')
    throw new ReelcheckError('A location must be a string: a path or s3://bucket/prefix.');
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
