const KIB = 1024;
const MIB = 1024 * KIB;

export const TUNING = {
  /** Requests under way at once, in the whole run. */
  requests: 16,
  /** A large object is fetched in ranges of this size. */
  partBytes: 4 * MIB,
  /** Parts being fetched or waiting to be used, in the whole run. */
  parts: 24,
  /** A connection that is silent for this long has stalled. */
  stallMs: 10_000,
  /** The pause before a retry doubles from the first of these to the second. */
  firstPauseMs: 100,
  longestPauseMs: 4000,
  /** How long a request may go on failing without `minProgressBytes` arriving. */
  patienceMs: 30_000,
  headwayBytes: 256 * KIB,
  /** How long to wait for credentials. A credential process may be waiting for a person. */
  credentialsMs: 120_000,
  /** The most that is fetched and dropped to reach a few bytes, in a store that ignores Range. */
  skipBytes: 64 * MIB,
};

export type Tuning = typeof TUNING;
