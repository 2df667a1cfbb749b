// Each export is a promise for good: see docs/library.md.
export { ReelcheckError } from './errors.js';
export { inspect } from './inspect/index.js';
export type { InspectedPacket, InspectOptions, Progress, VerifyOptions } from './options.js';
export type { Finding, InspectReport, PackageReport, Severity, Verdict, VerifyReport } from './report/types.js';
export { verify } from './verify/index.js';
