// Where a report goes, and in which format.
import path from 'node:path';
import { ReelcheckError } from '../base/errors.js';
import type { OutputWriter, WriteGuard } from '../node/output/guard.js';
import { createStorage } from '../node/run.js';
import type { TextStyle } from '../report/text/page.js';
import { EXIT, getStdoutStyle, print, printError, printMessage } from './console.js';
import type { OutputFlags, ReportFormat } from './flags.js';

export type ReportRenderer = (format: ReportFormat, style: TextStyle) => Promise<string | Uint8Array>;

export interface Destination {
  format: ReportFormat;
  /** Undefined for stdout. */
  file?: Pick<OutputWriter, 'write'>;
  /** A fingerprint goes to stdout, so what would be printed there goes to stderr. */
  isStdoutTaken?: boolean;
  verbose?: boolean;
}

const BY_EXTENSION: Record<string, ReportFormat> = {
  '.json': 'json',
  '.html': 'html',
  '.htm': 'html',
  '.xml': 'junit',
  '.junit': 'junit',
  '.csv': 'csv',
  '.sha1': 'sha1',
};

const PRINT_ADVICE = 'Write an .html report, and print that from a browser.';
const SHEET_ADVICE = 'Use "verify" with a .csv file, which a spreadsheet opens.';

/** Plain text under one of these names is a file that will not open. */
const ADVICE_BY_EXTENSION: Record<string, string> = {
  '.pdf': PRINT_ADVICE,
  '.doc': PRINT_ADVICE,
  '.docx': PRINT_ADVICE,
  '.odt': PRINT_ADVICE,
  '.csv': SHEET_ADVICE,
  '.xls': SHEET_ADVICE,
  '.xlsx': SHEET_ADVICE,
  '.ods': SHEET_ADVICE,
  '.sha1': 'Use "verify" for a list of hashes.',
};

/** The path of the report's file, if it is to have one. */
export function getReportPath({ output }: OutputFlags): string | undefined {
  return output === '-' ? undefined : output;
}

/** If the report goes to a file, `guard` must have been given its path. */
export function chooseDestination(
  flags: OutputFlags,
  guard: WriteGuard | undefined,
  formats: readonly ReportFormat[],
): Destination {
  const { output, verbose } = flags;
  const extension = path.extname(output ?? '').toLowerCase();
  const named = BY_EXTENSION[extension];
  // Scripts have always got text under these names, so this is a notice and not an error.
  const advice = flags.format === undefined && !(named && formats.includes(named)) && ADVICE_BY_EXTENSION[extension];
  if (advice) printMessage('notice', `There is no ${extension} report, so ${output} will be plain text. ${advice}`);
  const format = flags.format ?? (advice ? undefined : named) ?? 'text';
  if (!formats.includes(format)) {
    throw new ReelcheckError(`This command has no ${format} report for ${output}: choose one with --format.`);
  }
  const file = getReportPath(flags) === undefined ? undefined : guard?.output('output');
  // A text summary after it would spoil a report that goes to stdout under another name.
  return { format, verbose, file: file?.isStdout ? undefined : file };
}

/**
 * For a command that writes only its report: refuses, before any work is done, what could not be written after it.
 * With `readsAround`, a location that is a playlist stands for all of its package.
 */
export async function prepareDestination(
  flags: OutputFlags,
  locations: string[],
  { formats, readsAround, files }: { formats: readonly ReportFormat[]; readsAround?: boolean; files?: string[] },
): Promise<Destination> {
  const output = getReportPath(flags);
  if (output === undefined) return chooseDestination(flags, undefined, formats);
  const { findRootsOnDisk, WriteGuard } = await import('../node/output/guard.js');
  const guard = await WriteGuard.create({ output }, { locations, files });
  const destination = chooseDestination(flags, guard, formats);
  const storage = createStorage();
  const found = readsAround ? await Promise.all(locations.map((each) => findRootsOnDisk(storage, each))) : [];
  await guard.protect(storage, found.flat().length > 0 ? found.flat() : undefined);
  return destination;
}

/** Writes the report, prints the text summary if it went to a file, and only then sets the exit code. */
export async function deliver(destination: Destination, exitCode: number, render: ReportRenderer): Promise<void> {
  const { format, file, verbose, isStdoutTaken } = destination;
  try {
    await file?.write(await render(format, { colour: false, width: 80, verbose }));
  } catch (error) {
    // A failed verdict still stands. But a pass must not be announced if its report could not be saved.
    if (exitCode !== EXIT.fail) throw error;
    printError(error);
  }
  const stream = isStdoutTaken ? process.stderr : process.stdout;
  await print(await render(file ? 'text' : format, getStdoutStyle(verbose)), stream);
  process.exitCode = exitCode;
}
