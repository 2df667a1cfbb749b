// Writes a fingerprint from the scans of `verify`, so that no file is read twice.

import type { Depth } from '../api/verify.js';
import type { HashAlgorithm } from '../base/digest.js';
import { type Failure, ReelcheckError } from '../base/errors.js';
import { pluralize } from '../base/words.js';
import type { PackageRoot } from '../package/find.js';
import type { Package } from '../package/model.js';
import type { ScanJob, Scanner, ScanResult } from '../scan/job.js';
import { scan } from '../scan/scan.js';
import { joinLocation } from '../storage/location.js';
import { createMemorySource } from '../storage/source.js';
import { writeFingerprint } from './codec.js';
import { createFingerprintJob, toFileFingerprint } from './file-fingerprint.js';
import { type DiffEntry, listContents } from './input.js';

interface FingerprintRecorder {
  /** Returns a scanner that records its results. `verify` must scan through it. */
  wrap(scanner: Scanner): Scanner;
  /** Scans the files that `verify` did not, and writes. If any cannot be read, returns the failures instead. */
  write(model: Package, scanner: Scanner): Promise<{ location: string; failure: Failure }[]>;
}

const addSha1 = (algorithms: HashAlgorithm[]): HashAlgorithm[] => [...new Set<HashAlgorithm>(['sha1', ...algorithms])];

/** Throws before any file is read, if this check cannot give a fingerprint. */
export function recordFingerprint(
  output: (bytes: Buffer) => Promise<void>,
  depth: Depth,
  roots: PackageRoot[],
): FingerprintRecorder {
  if (depth === 'quick')
    throw new ReelcheckError('A fingerprint cannot be written in a quick check, which reads no frame.');
  if (roots.length !== 1) {
    throw new ReelcheckError(`A fingerprint is of one package, but ${pluralize(roots.length, 'package')} were found.`);
  }
  if (roots[0]?.only !== undefined)
    throw new ReelcheckError('A fingerprint is of a whole package: name its folder, not a CPL or a track file.');
  const results = new Map<string, ScanResult>();

  async function record(scanner: Scanner, job: ScanJob, onBytes?: (bytes: number) => void): Promise<ScanResult> {
    const widenedJob: ScanJob = { ...job, algorithms: addSha1(job.algorithms), metadata: true, spans: 'digests' };
    const result = await scanner.scan(widenedJob, onBytes);
    results.set(job.file.location, result);
    return result;
  }

  async function fingerprintEntry(entry: DiffEntry, scanner: Scanner): Promise<void> {
    const { file, bytes, declared, size } = entry;
    if (!file) return;
    const job = createFingerprintJob(file, addSha1(declared.map(({ algorithm }) => algorithm)), 'digests');
    const { facts, failure } = bytes
      ? { facts: await scan(job, createMemorySource(bytes)), failure: undefined }
      : (results.get(file.location) ?? (await record(scanner, job)));
    if (facts) entry.fingerprint = toFileFingerprint(size, facts);
    else entry.failure = failure;
  }

  return {
    wrap: (scanner) => ({
      capacity: scanner.capacity,
      scan: (job, onBytes) => record(scanner, job, onBytes),
      close: () => scanner.close(),
    }),
    async write(model, scanner) {
      const contents = listContents(model);
      await Promise.all(contents.entries.map((entry) => fingerprintEntry(entry, scanner)));
      const failures = contents.entries.flatMap(({ path: file, failure }) => {
        if (!failure) return [];
        const message = `${failure.message}, so no fingerprint was written`;
        return { location: joinLocation(model.location, file), failure: { ...failure, message } };
      });
      if (failures.length === 0) await output(writeFingerprint(contents));
      return failures;
    },
  };
}
