// The journal's bytes: a header line, then a line for each record. docs/archive.md has the format.
import { createHash } from 'node:crypto';

export const FORMAT_VERSION = 1;
export const HEADER = `reelcheck journal ${FORMAT_VERSION}\n`;

const CHECK_LENGTH = 16;
const TAG_LENGTH = 12;
const JSON_AT = CHECK_LENGTH + TAG_LENGTH + 2;

const MAX_LOCATION_BYTES = 4200;

const sha256 = (data: string | Buffer): string => createHash('sha256').update(data).digest('hex');

/** A short hash of a location. Each line has one, so that a journal is indexed without parsing its records. */
export function toTag(location: string): number {
  return Number.parseInt(sha256(location).slice(0, TAG_LENGTH), 16);
}

export function encodeLine(record: { location: string }): string {
  const checked = `${sha256(record.location).slice(0, TAG_LENGTH)} ${JSON.stringify(record)}`;
  return `${sha256(checked).slice(0, CHECK_LENGTH)} ${checked}\n`;
}

/** The tag of a line, if it can be read; the rest of the line may be damaged. */
export function readTag(line: Buffer): number | undefined {
  const tag = line.toString('latin1', CHECK_LENGTH + 1, JSON_AT);
  return /^[0-9a-f]{12} $/.test(tag) ? Number.parseInt(tag, 16) : undefined;
}

/** The location of an intact line. It is the first field, so the rest of the record need not be parsed. */
export function readLocation(line: Buffer): string | undefined {
  const start = line.toString('utf8', JSON_AT, JSON_AT + MAX_LOCATION_BYTES);
  const quoted = /^\{"location":("(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-f]{4})*")/u.exec(start)?.[1];
  return quoted && (JSON.parse(quoted) as string);
}

export function isIntact(line: Buffer): boolean {
  return line.toString('latin1', 0, CHECK_LENGTH) === sha256(line.subarray(CHECK_LENGTH + 1)).slice(0, CHECK_LENGTH);
}

/** Undefined if the line is damaged. */
export function decodeLine(line: Buffer): unknown {
  try {
    return isIntact(line) ? JSON.parse(line.toString('utf8', JSON_AT)) : undefined;
  } catch {
    return undefined;
  }
}
