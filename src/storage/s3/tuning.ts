const KIB = 1024;
const MIB = 1024 * KIB;

export interface Tuning {
  /** Requests under way at once, in the whole run. */
  requests: number;
  /** A large object is fetched in ranges of this size. */
  partBytes: number;
  /** Parts being fetched or waiting to be used, in the whole run. */
  parts: number;
  /** A connection that is silent for this long has stalled. */
  stallMs: number;
  /** The pause before a retry doubles from the first of these to the second. */
  firstPauseMs: number;
  longestPauseMs: number;
  /** How long a request may go on failing without `headwayBytes` arriving. */
  patienceMs: number;
  headwayBytes: number;
  /** A credential process may be waiting for a person. */
  credentialsMs: number;
  /** The most that is fetched and dropped to reach a few bytes, in a store that ignores Range. */
  skipBytes: number;
}

export const TUNING: Tuning = {
  requests: 16,
  partBytes: 4 * MIB,
  parts: 24,
  stallMs: 10_000,
  firstPauseMs: 100,
  longestPauseMs: 4000,
  patienceMs: 30_000,
  headwayBytes: 256 * KIB,
  credentialsMs: 120_000,
  skipBytes: 64 * MIB,
};
