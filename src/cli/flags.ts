import { type Command, InvalidArgumentError } from 'commander';
import type { CommonOptions, S3Options } from '../api/options.js';
import { suggest } from '../base/suggest.js';
import { formatList } from '../base/words.js';

export type ReportFormat = 'text' | 'json' | 'html' | 'junit' | 'csv' | 'sha1';
export type ProgressMode = 'auto' | 'json' | 'none';

export const VERIFY_FORMATS: readonly ReportFormat[] = ['text', 'json', 'html', 'junit', 'csv', 'sha1'];
export const DIFF_FORMATS: readonly ReportFormat[] = ['text', 'json', 'html', 'junit'];
export const INSPECT_FORMATS: readonly ReportFormat[] = ['text', 'json', 'html'];

export interface OutputFlags {
  format?: ReportFormat;
  output?: string;
  verbose?: boolean;
}

/** The flags of every command that reads a location and reports on it. */
export interface RunFlags extends OutputFlags, Omit<S3Options, 'noSignRequest'> {
  signRequest: boolean;
  jobs?: number;
  progress?: ProgressMode;
}

const MAX_JOBS = 1024;
const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400, w: 7 * 86_400, y: 365 * 86_400 };

export function appendValue(value: string, earlier: string[] = []): string[] {
  return [...earlier, requireValue(value)];
}

/** An unset shell variable must not silently turn a check off, nor stand for the current folder. */
export function requireValue(value: string): string {
  if (value === '') throw new InvalidArgumentError('It is empty.');
  return value;
}

function parseJobs(value: string): number {
  if (/^[1-9]\d*$/.test(value) && Number(value) <= MAX_JOBS) return Number(value);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_JOBS}.`);
}

/** `90d` → seconds */
export function parseDuration(value: string): number {
  if (value === '0') return 0;
  const [, count, unit] = /^(\d+(?:\.\d+)?)([smhdwy])$/.exec(value) ?? [];
  if (!unit) throw new InvalidArgumentError('Give a number and a unit (s, m, h, d, w or y), such as 90d or 12h.');
  return Number(count) * SECONDS[unit as keyof typeof SECONDS];
}

function acceptOneOf(choices: readonly string[]): (value: string) => string {
  return (value) => {
    if (choices.includes(value)) return value;
    const near = suggest(value, choices);
    throw new InvalidArgumentError(near ? `Did you mean ${near}?` : `Give ${formatList(choices, 9, 'or')}.`);
  };
}

export function addFormatFlag(command: Command, formats: readonly ReportFormat[]): Command {
  return command
    .optionsGroup('Report:')
    .option('-f, --format <format>', `${formatList(formats, 9, 'or')} (default: text)`, acceptOneOf(formats));
}

export function addOutputFlags(command: Command, formats: readonly ReportFormat[]): Command {
  return addFormatFlag(command, formats)
    .option(
      '-o, --output <file>',
      'write the report to a file, in the format of its extension unless --format is given',
      requireValue,
    )
    .option('-v, --verbose', 'show everything in a text report, even if it is long');
}

export function addProgressFlag(command: Command): Command {
  const modes: ProgressMode[] = ['auto', 'json', 'none'];
  return command.option('--progress <mode>', 'on stderr: auto (only on a terminal), json or none', acceptOneOf(modes));
}

export function addJobsFlag(command: Command): Command {
  return command.option('-j, --jobs <n>', 'files read at once (default: to suit the machine and the drive)', parseJobs);
}

export function addKeyFlags(
  command: Command,
  kdmUse = 'take content keys from a KDM, or a folder or zip of them',
): Command {
  return command
    .optionsGroup('Encrypted content:')
    .option('--keys <file>', 'content keys, one "<key id> <32 hex digits>" a line', requireValue)
    .option('--kdm <file>', `${kdmUse} (repeatable)`, appendValue)
    .option('--private-key <file>', 'open KDMs with the PEM key of the certificate that they are for', requireValue);
}

export function addS3Flags(command: Command): Command {
  return command
    .optionsGroup('S3 (as in the AWS CLI; the AWS_* variables apply too):')
    .option('--endpoint-url <url>', 'the address of an S3-compatible store', requireValue)
    .option('--region <region>', 'the region of the bucket', requireValue)
    .option('--profile <name>', 'a profile of the AWS configuration files', requireValue)
    .option('--no-sign-request', 'use no credentials')
    .option(
      '--request-payer <payer>',
      '"requester", to accept the charges of a Requester Pays bucket',
      acceptOneOf(['requester']),
    );
}

/** Flags have the names of the library's options, so only those for S3 need converting. */
export function toLibraryOptions<Flags extends RunFlags>(flags: Flags): Flags & CommonOptions {
  const { endpointUrl, region, profile, requestPayer, signRequest } = flags;
  return { ...flags, s3: { endpointUrl, region, profile, requestPayer, noSignRequest: !signRequest } };
}
