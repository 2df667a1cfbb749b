import { messageOf } from '../base/errors.js';

const CAUSES: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'the operation is not permitted',
  ENOENT: 'it is not there',
  ENOTDIR: 'a part of its path is not a folder',
  EISDIR: 'it is a folder',
  ELOOP: 'it is a loop of links',
  ENAMETOOLONG: 'its path is too long',
  EMFILE: 'too many files are open; raise the limit (ulimit -n) or lower --jobs',
  ENFILE: 'the system has too many files open',
  EAGAIN: 'another program is using it',
  EIO: 'the drive gave an input/output error; check the drive and its cable',
  ESTALE: 'the network share no longer knows this file',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is full',
  EROFS: 'the drive is read-only',
};

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** A file system's error in words, such as `permission is denied (EACCES)`. */
export function describeSystemError(error: unknown): string {
  const code = codeOf(error);
  return code && CAUSES[code] ? `${CAUSES[code]} (${code})` : messageOf(error);
}
