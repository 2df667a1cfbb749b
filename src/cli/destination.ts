// Where a report goes, and in which format.
import path from 'node:path';
import { ReelcheckError } from '../errors.js';
import type { TextStyle } from '../report/text/page.js';
import type { Output } from '../storage/output.js';
import { complain, EXIT, print, stdoutStyle } from './console.js';
import { FORMATS, type Format, type OutputFlags } from './flags.js';

export type Render = (format: Format, style: TextStyle) => Promise<string | Uint8Array>;

export interface Destination {
  format: Format;
  /** Undefined for stdout. */
  file?: Output;
  verbose?: boolean;
}

const BY_EXTENSION: Record<string, Format> = {
  '.json': 'json',
  '.html': 'html',
  '.htm': 'html',
  '.xml': 'junit',
  '.junit': 'junit',
};

/** Refuses, before any work is done, what could not be written after it. `inputs` are never written over. */
export async function prepareDestination(
  { format: asked, output, verbose }: OutputFlags,
  inputs: string[],
  formats = FORMATS,
): Promise<Destination> {
  const format = asked ?? BY_EXTENSION[path.extname(output ?? '').toLowerCase()] ?? 'text';
  if (!formats.includes(format)) {
    throw new ReelcheckError(`This command has no ${format} report for ${output}: choose one with --format.`);
  }
  if (output === undefined || output === '-') return { format, verbose };
  const { prepareOutput } = await import('../storage/output.js');
  return { format, verbose, file: await prepareOutput(output, inputs) };
}

/** Writes the report, prints the text summary if it went to a file, and only then sets the exit code. */
export async function deliver({ format, file, verbose }: Destination, exitCode: number, render: Render): Promise<void> {
  try {
    await file?.write(await render(format, { colour: false, width: 80, verbose }));
  } catch (error) {
    // Errors that were found still stand. A pass that nobody can file must not be announced.
    if (exitCode !== EXIT.fail) throw error;
    complain(error);
  }
  await print(await render(file ? 'text' : format, stdoutStyle(verbose)));
  process.exitCode = exitCode;
}
