// Scan jobs and a local scanner, for tests of what stands in front of one or in its place.

import { statSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { createStorage } from '../../src/node/run.js';
import { createLocalScanner } from '../../src/node/threads/local-scanner.js';
import type { ContentKeys, ScanJob, Scanner, ScanResult } from '../../src/scan/job.js';
import { versionOf } from '../../src/storage/disk/list.js';
import { createFullJob } from '../../src/verify/asset-scanner.js';
import type { ContentKey } from './builder/index.js';

export function jobFor(location: string, changes: Partial<ScanJob> = {}): ScanJob {
  const stats = statSync(location);
  const file = { location, size: stats.size, version: versionOf(stats) };
  return { ...createFullJob(file, ['sha1'], location.endsWith('.mxf')), ...changes };
}

export function keyMap(keys: ContentKey[]): ContentKeys {
  return new Map(keys.map(({ id, key }) => [id, key.toString('hex')]));
}

export function localScanner(keys?: ContentKeys): Scanner {
  const storage = createStorage();
  onTestFinished(() => storage.close());
  return createLocalScanner(storage, { jobs: 2, keys });
}

/** What was measured, without when, and without whether it is a journal's. */
export function timeless({ facts, failure }: ScanResult) {
  return facts ? { ...facts, measuredAt: undefined, fromJournal: undefined } : failure;
}
