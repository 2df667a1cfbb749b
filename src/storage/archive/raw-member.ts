// What the readers of zip and tar files have in common.
import { ReadError, tooMany } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { MemberData } from '../types.js';

export type RawContent =
  | { type: 'file'; size: number; data: MemberData }
  | { type: 'folder' }
  /** A hard link's `target` counts from the top of the archive, and a symbolic link's from its own folder. */
  | { type: 'link'; target: string; isHard: boolean }
  | { type: 'special'; what: string }
  | { type: 'unreadable'; message: string };

/** A member as its archive describes it. Nothing in it is trusted yet. */
export type RawMember = RawContent & { name: string };

export const MAX_NAME_LENGTH = 4096;

export function checkMemberCount(count: number): void {
  if (count > LIMITS.archiveMembers) throw tooMany(LIMITS.archiveMembers, 'files and folders', 'the archive');
}

export function toDamageError(what: string): ReadError {
  return new ReadError(`the archive is damaged (${what}); copy or download it again`);
}

export function toCutError(): ReadError {
  return new ReadError('the archive is cut short; let its copy or download finish, or start that again');
}
