import type { VerifyOptions } from '../options.js';
import type { ContentKeys, Scanner } from '../scan/job.js';
import { chooseJobs, createLocalScanner } from '../scan/local.js';
import type { Storage } from '../storage/types.js';

export interface ScannerSetting {
  storage: Storage;
  /** Of the packages and the `--ov` packages, normalised. */
  locations: string[];
  keys: ContentKeys;
  signal: AbortSignal;
  /** Tells the user something now. */
  notice(text: string): void;
}

/** What reads the files of one run. */
export async function openScanner(
  options: VerifyOptions,
  { storage, locations, keys, signal }: ScannerSetting,
): Promise<Scanner> {
  return createLocalScanner(storage, { jobs: chooseJobs(options.jobs, locations), keys, signal });
}
