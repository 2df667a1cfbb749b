import { formatNumber } from './words.js';

/** The job cannot start or go on, for a reason that the user can fix. The message is one line that names it. */
export class ReelcheckError extends Error {
  override name = 'ReelcheckError';
}

/** A file could not be read. This says nothing of its contents, so it is never reported as damage. */
export class ReadError extends ReelcheckError {
  override name = 'ReadError';
}

/** The input is past one of `LIMITS`. The message names the limit. */
export class LimitError extends ReelcheckError {
  override name = 'LimitError';
}

/** Compressed bytes are broken, or end early. */
export class InflateError extends Error {}

/** `it has more than 100,000 partitions` */
export function tooMany(limit: number, things: string, owner = 'it'): LimitError {
  return new LimitError(`${owner} has more than ${formatNumber(limit)} ${things}`);
}

/** Why a file was not checked, as plain data. */
export interface Failure {
  kind: 'unreadable' | 'limit';
  message: string;
}

/** Turns an error that concerns one file into data. Any other error ends the run, and is thrown on. */
export function toFailure(error: unknown): Failure {
  if (error instanceof ReadError) return { kind: 'unreadable', message: error.message };
  if (error instanceof LimitError) return { kind: 'limit', message: error.message };
  throw error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
