import type { VerifyOptions } from '../api/options.js';
import { ReelcheckError } from '../base/errors.js';
import type { ContentKeys, Scanner } from '../scan/job.js';
import type { Storage } from '../storage/types.js';
import { chooseJobs, createLocalScanner } from './threads/local.js';

export interface ScannerSetting {
  storage: Storage;
  /** Of the packages and the `--ov` packages, normalised. */
  locations: string[];
  keys: ContentKeys;
  signal: AbortSignal;
  /** Tells the user something now. */
  notice(text: string): void;
}

/** The real path of the journal, if there is to be one. */
async function journalPath({ journal, maxAge }: VerifyOptions): Promise<string | undefined> {
  if (maxAge !== undefined && !(maxAge >= 0)) {
    throw new ReelcheckError(`maxAge must be a number of seconds from 0, not ${maxAge}.`);
  }
  if (journal !== undefined) return (await (await import('./output/target.js')).resolveTarget(journal)).path;
  if (maxAge !== undefined)
    throw new ReelcheckError('--max-age is for the results in a journal, but no --journal was given.');
  return undefined;
}

/** What reads the files of one run: threads or a queue's workers, behind a journal if there is one. */
export async function openScanner(
  options: VerifyOptions,
  { storage, locations, keys, signal, notice }: ScannerSetting,
): Promise<Scanner> {
  const { queue, maxAge } = options;
  const journal = await journalPath(options);
  const jobs = chooseJobs(options.jobs, locations);
  const shared = { keys, signal, notify: notice };
  const scanner =
    queue === undefined
      ? createLocalScanner(storage, { jobs, keys, signal })
      : await (await import('./queue/scanner.js')).openQueue(queue, { ...shared, storage });
  if (journal === undefined) return scanner;
  try {
    const { openJournal } = await import('./journal/index.js');
    return await openJournal(journal, scanner, { ...shared, maxAge, queued: queue !== undefined });
  } catch (error) {
    await scanner.close();
    throw error;
  }
}
