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
import { memorySource } from '../storage/source.js';
import { writeFingerprint } from './codec.js';
import { fingerprintJob, toFileFingerprint } from './file.js';
import { contentsOf, type DiffEntry } from './input.js';

export interface FingerprintRecorder {
  /** Verify through the scanner that this returns. */
  wrap(scanner: Scanner): Scanner;
  /** Reads what verifying did not, and writes the file. If a file cannot be read, it writes nothing and says why. */
  write(model: Package, scanner: Scanner): Promise<{ location: string; failure: Failure }[]>;
}

function refuseUnfit(depth: Depth, sites: PackageRoot[]): void {
  if (depth === 'quick')
    throw new ReelcheckError('A fingerprint cannot be written in a quick check, which reads no frame.');
  if (sites.length !== 1) {
    throw new ReelcheckError(`A fingerprint is of one package, but ${pluralize(sites.length, 'package')} were found.`);
  }
  if (sites[0]?.only !== undefined)
    throw new ReelcheckError('A fingerprint is of a whole package: name its folder, not a CPL.');
}

const withSha1 = (algorithms: HashAlgorithm[]): HashAlgorithm[] => [...new Set<HashAlgorithm>(['sha1', ...algorithms])];

/** Refuses, before anything is read, what cannot give a fingerprint. */
export function recordFingerprint(
  output: (bytes: Buffer) => Promise<void>,
  depth: Depth,
  sites: PackageRoot[],
): FingerprintRecorder {
  refuseUnfit(depth, sites);
  const results = new Map<string, ScanResult>();

  async function record(scanner: Scanner, job: ScanJob, onBytes?: (bytes: number) => void): Promise<ScanResult> {
    const wider: ScanJob = { ...job, algorithms: withSha1(job.algorithms), metadata: true, spans: 'digests' };
    const result = await scanner.scan(wider, onBytes);
    results.set(job.file.location, result);
    return result;
  }

  async function survey(item: DiffEntry, scanner: Scanner): Promise<void> {
    const { file, bytes, declared, size } = item;
    if (!file) return;
    const job = fingerprintJob(file, withSha1(declared.map(({ algorithm }) => algorithm)), 'digests');
    const { facts, failure } = bytes
      ? { facts: await scan(job, memorySource(bytes)), failure: undefined }
      : (results.get(file.location) ?? (await record(scanner, job)));
    if (facts) item.survey = toFileFingerprint(size, facts);
    else item.failure = failure;
  }

  return {
    wrap: (scanner) => ({
      capacity: scanner.capacity,
      scan: (job, onBytes) => record(scanner, job, onBytes),
      close: () => scanner.close(),
    }),
    async write(model, scanner) {
      const contents = contentsOf(model);
      await Promise.all(contents.items.map((item) => survey(item, scanner)));
      const failures = contents.items.flatMap(({ path: file, failure }) => {
        if (!failure) return [];
        const message = `${failure.message}, so no fingerprint was written`;
        return { location: joinLocation(model.location, file), failure: { ...failure, message } };
      });
      if (failures.length === 0) await output(writeFingerprint(contents));
      return failures;
    },
  };
}
