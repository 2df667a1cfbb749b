// Each export is a promise for good: see docs/library.md.
import type { DiffOptions, DiffReport, FingerprintOptions, FingerprintReport } from './api/diff.js';

export type { Difference, DiffOptions, DiffReport, FingerprintOptions, FingerprintReport } from './api/diff.js';
export type { InspectedPacket, InspectOptions, Progress, VerifyOptions } from './api/options.js';
export type { Finding, InspectReport, PackageReport, Severity, Verdict, VerifyReport } from './api/verify.js';
export { ReelcheckError } from './base/errors.js';
export { inspect } from './node/inspect.js';
export { verify } from './node/verify.js';

/**
 * Says where and how b differs from a. Each is a package, a track file, an XML document or a fingerprint, on disk or
 * in S3. The promise rejects, with a `ReelcheckError`, only when a side cannot be opened at all.
 */
export async function diff(a: string, b: string, options?: DiffOptions): Promise<DiffReport> {
  return (await import('./node/diff.js')).diff(a, b, options);
}

/** Writes a small file that stands in for a package, or for one file, in `diff`. It holds no essence. */
export async function fingerprint(location: string, options: FingerprintOptions): Promise<FingerprintReport> {
  return (await import('./node/diff.js')).fingerprint(location, options);
}
