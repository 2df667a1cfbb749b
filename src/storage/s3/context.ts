import type { LimitFunction } from 'p-limit';
import type { Traffic } from '../../api/verify.js';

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
  maxPauseMs: 4000,
  /** How long a request may go on failing without `minProgressBytes` arriving. */
  retryBudgetMs: 30_000,
  minProgressBytes: 256 * KIB,
  /** How long to wait for credentials. A credential process may be waiting for a person. */
  credentialsMs: 120_000,
  /** The most that is fetched and dropped to reach a few bytes, in a store that ignores Range. */
  maxSkippedBytes: 64 * MIB,
};

export type S3Tuning = typeof TUNING;

/** What all the buckets of a run share. */
export interface S3Context {
  tuning: S3Tuning;
  signal: AbortSignal;
  notify(notice: string): void;
  /** Bounds the requests. A slot is held while waiting for the network, never for a consumer, so it cannot deadlock. */
  limit: LimitFunction;
  traffic: Traffic;
  requestPayer?: 'requester';
}
