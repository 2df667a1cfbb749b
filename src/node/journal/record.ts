import { isDeepStrictEqual } from 'node:util';
import type { Depth } from '../../api/verify.js';
import { HASH_ALGORITHMS } from '../../base/digest.js';
import { count, fields, flag, isObject, oneOf, optional, text } from '../../base/shape.js';
import { type ContentKeys, frameFactsOf, type ScanFacts, type ScanJob } from '../../scan/job.js';
import { computeKeyCheck, describeMissingFacts, FACTS, FACTS_VERSION } from '../../scan/portable.js';
import { isS3 } from '../../storage/location.js';
import type { StoredFile } from '../../storage/types.js';
import type { Identity } from './identity.js';

/** One finished scan. A record with a location and nothing else withdraws those before it. */
export interface ScanRecord extends StoredFile {
  identity?: Identity;
  depth: Depth;
  metadata?: boolean;
  /** The key check of the content key that was used, or `WORKERS_KEY`. */
  key?: string;
  factsVersion: number;
  facts: ScanFacts;
}

/** The keys that a run scans with. */
export interface RunKeys {
  keys?: ContentKeys;
  /** Workers read the files, and may have keys that the run has not. */
  queued?: boolean;
}

const WORKERS_KEY = 'worker';

const RECORD = fields({
  location: text,
  size: count,
  version: text,
  depth: oneOf('full', 'quick'),
  metadata: optional(flag),
  key: optional(text),
  factsVersion: oneOf(FACTS_VERSION),
  facts: FACTS,
});

/** The record, if it is one that this version can use and is of the file as it is now. */
export function matchRecord(file: StoredFile, identity: Identity | undefined, found: unknown): ScanRecord | undefined {
  if (RECORD(found) !== undefined) return undefined;
  const record = found as ScanRecord;
  const same = record.location === file.location && record.size === file.size && record.version === file.version;
  return same && isDeepStrictEqual(record.identity ?? {}, identity) ? record : undefined;
}

/** Whether this is the record of a release that measured other things, or did not say which file it had read. */
export function isOutdated(found: unknown): boolean {
  if (!isObject(found) || found.facts === undefined) return false;
  return found.factsVersion !== FACTS_VERSION || (found.identity === undefined && !isS3(String(found.location)));
}

export function toRecord(
  { file, depth, metadata }: ScanJob,
  identity: Identity,
  facts: ScanFacts,
  { keys }: RunKeys,
): ScanRecord {
  const decrypted = frameFactsOf(facts.mxf).authenticated !== undefined;
  const key = depth === 'full' ? (computeKeyCheck(facts, keys) ?? (decrypted ? WORKERS_KEY : undefined)) : undefined;
  const { location, size, version } = file;
  return { location, size, version, identity, depth, metadata, key, factsVersion: FACTS_VERSION, facts };
}

function hasSameKey(job: ScanJob, { key, facts }: ScanRecord, { keys, queued }: RunKeys): boolean {
  const wanted = computeKeyCheck(facts, keys);
  if (key === undefined) return wanted === undefined || job.depth === 'quick';
  if (key !== WORKERS_KEY) return key === wanted;
  // A record of a wrong key is not reused, since the run cannot tell whether the worker's key has been fixed.
  return queued === true && wanted === undefined && !frameFactsOf(facts.mxf).faults.some(({ kind }) => kind === 'key');
}

/** Whether the record holds all that the job asks for, measured as this run would measure it. */
export function satisfies(record: ScanRecord, job: ScanJob, run: RunKeys): boolean {
  if (job.depth === 'full' && record.depth !== 'full') return false;
  if (describeMissingFacts(job, record.facts)) return false;
  // A walk cuts a file at its packets, and a plain read into blocks.
  if (job.spans && !job.mxf && record.facts.mxf) return false;
  return !job.mxf || ((record.metadata === true || !job.metadata) && hasSameKey(job, record, run));
}

/** Whether two reads have a hash algorithm in common, and agree in all that they share. */
export function hashesAgree({ hashes: a }: ScanFacts, { hashes: b }: ScanFacts): boolean {
  const shared = HASH_ALGORITHMS.filter((algorithm) => a[algorithm] && b[algorithm]);
  return shared.length > 0 && shared.every((algorithm) => a[algorithm] === b[algorithm]);
}
