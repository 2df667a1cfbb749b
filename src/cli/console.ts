import type { MessageLine } from '../api/command.js';
import { messageOf, ReelcheckError } from '../base/errors.js';
import { toJson } from '../report/json.js';
import { toPrintable } from '../report/printable.js';
import type { TextStyle } from '../report/text/page.js';

export const EXIT = { pass: 0, fail: 1, incomplete: 2 } as const;

const MIN_WIDTH = 40;
const MAX_WIDTH = 120;

/** Whether a stream is a terminal that understands escape sequences. */
export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb';
}

export function usesColour(stream: NodeJS.WriteStream): boolean {
  return isTerminal(stream) && !process.env.NO_COLOR;
}

export function getStdoutStyle(verbose = false): TextStyle {
  const width = Math.min(MAX_WIDTH, Math.max(MIN_WIDTH, process.stdout.columns || 80));
  return { colour: usesColour(process.stdout), width, verbose };
}

/** Nobody is reading stdout any more, as after `| head`. */
class ClosedPipeError extends Error {}

/** What a failed write to stdout means for the run. */
export function toWriteError(error: unknown): Error {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EPIPE' || code === 'EOF' || code === 'ECONNRESET'
    ? new ClosedPipeError()
    : new ReelcheckError(`Cannot write the report: ${messageOf(error)}.`);
}

/** A reader that has gone away is no error: the exit code still tells the verdict. */
export async function print(text: string | Uint8Array, stream: NodeJS.WriteStream = process.stdout): Promise<void> {
  const error = await new Promise((resolve) => stream.write(text, resolve));
  const failure = error ? toWriteError(error) : undefined;
  if (failure && !(failure instanceof ClosedPipeError)) throw failure;
}

let messagesAreJson = false;

/** From now on every line on stderr is JSON, for a program that reads the progress. */
export function useJsonMessages(): void {
  messagesAreJson = true;
}

/** Prints one line on stderr. */
export function printMessage(type: MessageLine['type'], message: string): void {
  process.stderr.write(`${messagesAreJson ? toJson({ type, message }) : `reelcheck: ${toPrintable(message)}`}\n`);
}

/** Prints an error as one line, without a stack trace. */
export function printError(error: unknown): void {
  if (error instanceof ClosedPipeError) return;
  const message = messageOf(error).replace(/\s*\n\s*/g, ' ');
  printMessage(
    'error',
    error instanceof ReelcheckError ? message : `Unexpected error, so the job was not finished: ${message}`,
  );
}
