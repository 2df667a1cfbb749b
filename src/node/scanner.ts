import type { VerifyOptions } from '../api/options.js';
import { ReelcheckError } from '../base/errors.js';
import type { ContentKeys, Scanner } from '../scan/job.js';
import type { Run } from '../scan/run.js';
import { normalizeLocation } from '../storage/location.js';
import { chooseJobs, createLocalScanner } from './threads/local-scanner.js';

interface ScannerOptions extends Pick<VerifyOptions, 'jobs' | 'queue' | 'journal' | 'maxAge'> {
  /** All the locations to be read. Their drives decide how many files are read at once. */
  locations: string[];
  keys?: ContentKeys;
}

/** The real path of the journal, if there is to be one. */
async function resolveJournalPath({ journal, maxAge }: ScannerOptions): Promise<string | undefined> {
  if (maxAge !== undefined && !(maxAge >= 0)) {
    throw new ReelcheckError(`maxAge must be a number of seconds from 0, not ${maxAge}.`);
  }
  if (journal !== undefined) return (await (await import('./output/target.js')).resolveTarget(journal)).path;
  if (maxAge !== undefined)
    throw new ReelcheckError('--max-age is for the results in a journal, but no --journal was given.');
  return undefined;
}

/** Opens a run's scanner (threads or a queue, behind any journal), and closes it after the work. */
export async function withScanner<T>(
  { storage, signal, progress }: Run,
  options: ScannerOptions,
  work: (scanner: Scanner) => Promise<T>,
): Promise<T> {
  const { queue, maxAge, keys = new Map() } = options;
  const locations = options.locations.map(normalizeLocation);
  const journal = await resolveJournalPath(options);
  const jobs = chooseJobs(options.jobs, locations);
  const shared = { keys, signal, notify: (notice: string) => progress.notice(notice) };
  let scanner =
    queue === undefined
      ? createLocalScanner(storage, { jobs, keys, signal })
      : await (await import('./queue/scanner.js')).openQueue(queue, { ...shared, storage });
  try {
    if (journal !== undefined) {
      const { openJournal } = await import('./journal/index.js');
      scanner = await openJournal(journal, scanner, { ...shared, maxAge, queued: queue !== undefined });
    }
    return await work(scanner);
  } finally {
    await scanner.close();
  }
}
