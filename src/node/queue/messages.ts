// What crosses the queue. Each side takes what the other sends as untrusted.
import { HASH_ALGORITHMS } from '../../base/digest.js';
import type { Failure } from '../../base/errors.js';
import { count, exactly, fields, flag, isObject, listOf, matching, oneOf, optional, text } from '../../base/shape.js';
import type { ContentKeys, ScanFacts, ScanJob, ScanResult } from '../../scan/job.js';
import { computeKeyCheck, describeMissingFacts, FACTS, FACTS_VERSION, PLAN } from '../../scan/portable.js';
import type { ArchiveMember, StoredFile } from '../../storage/types.js';

/** The version of the messages, then that of the facts in them. Run and worker must agree on both. */
export const VERSION = `2.${FACTS_VERSION}`;

export interface ScanRequest {
  version: string;
  /** The run that waits for the answer. */
  run: string;
  job: ScanJob;
  /** Workers that are to leave this job to others, while there are any. */
  avoid?: string[];
}

export interface ReplySender {
  worker: string;
  /** Set if the worker read some of the file. */
  reach?: 'bytes';
}

/** What a worker says of a file while it has it. */
export interface ScanStatus {
  worker: string;
  bytes: number;
  /** No byte has come for a long time. */
  stuck?: boolean;
  /** For the user, such as that the store is being waited for. */
  notice?: string;
}

export interface ScanReply extends Partial<ReplySender> {
  version: string;
  result: ScanResult;
  /** Identifies the content key that the worker used, without revealing it. */
  keyCheck?: string;
}

/** The result of a job whose run has gone. A run that comes back finds the job missing, and adds it again. */
export const ABANDONED = 'abandoned';

/** The result of a job that a worker leaves to others. The run adds it again, at the back of the queue. */
export const PASSED_ON = 'passed';

const WORKER = matching(/^.{1,200}$/);

const PLAIN_FILE = {
  location: matching(/^[^\0]{1,32767}$/),
  size: count,
  version: matching(/^[^\0\r\n]{0,1024}$/),
};

const MEMBER = exactly<ArchiveMember>({
  archive: exactly<Omit<StoredFile, 'member'>>(PLAIN_FILE),
  method: oneOf('stored', 'deflate', 'deflate64'),
  offset: count,
  length: count,
  zipCrc: optional(count),
  wrappingBytes: optional(count),
});

const REQUEST = exactly<ScanRequest>({
  version: text,
  run: matching(/^\w{1,64}$/),
  job: exactly<ScanJob>({
    file: exactly<StoredFile>({ ...PLAIN_FILE, member: optional(MEMBER) }),
    depth: oneOf('full', 'quick'),
    algorithms: listOf(oneOf(...HASH_ALGORITHMS), HASH_ALGORITHMS.length),
    mxf: flag,
    analysers: optional(listOf(matching(/^[\w.-]{1,64}$/), 64)),
    plan: optional(PLAN),
    metadata: optional(flag),
    spans: optional(oneOf('places', 'digests')),
    fresh: optional(flag),
  }),
  avoid: optional(listOf(WORKER)),
});

const SENDER = fields({ worker: WORKER, reach: optional(oneOf('bytes')) });
const STATUS = fields({ worker: WORKER, bytes: count, stuck: optional(flag), notice: optional(text) });
const FAILED = fields({ result: fields({ failure: fields({ kind: oneOf('unreadable', 'limit'), message: text }) }) });
const MEASURED = fields({ version: oneOf(VERSION), result: fields({ facts: FACTS }), keyCheck: optional(text) });

/** A file that was not checked. The message follows "cannot be read:" in a finding. */
export function toUnreadable(message: string): ScanResult {
  return { failure: { kind: 'unreadable', message } };
}

const formatPath = (wrong: string): string => wrong.slice(1) || 'the top';

export function createRequest(run: string, job: ScanJob, avoid?: string[]): ScanRequest {
  const { location, size, version, member } = job.file;
  return {
    version: VERSION,
    run,
    job: {
      ...job,
      file: { location, size, version, ...(member && { member }) },
      algorithms: [...new Set(job.algorithms)],
    },
    avoid,
  };
}

/** The request, or why it is refused. */
export function readRequest(data: unknown): ScanRequest | string {
  if (isObject(data) && data.version !== VERSION) {
    return `the worker takes only jobs of version ${VERSION}; run the same release of reelcheck on every machine`;
  }
  const wrong = REQUEST(data);
  if (wrong !== undefined) return `the worker refused a job that is malformed at ${formatPath(wrong)}`;
  return data as ScanRequest;
}

export function readStatus(data: unknown): ScanStatus | undefined {
  return STATUS(data) === undefined ? (data as ScanStatus) : undefined;
}

export function readSender(reply: unknown): ReplySender | undefined {
  return SENDER(reply) === undefined ? (reply as ReplySender) : undefined;
}

/** Whether the worker itself reports a failure. Any other unusable reply would be the same the next time. */
export function isFailure(reply: unknown): boolean {
  return FAILED(reply) === undefined;
}

export function createReply(result: ScanResult, keys?: ContentKeys, sender?: ReplySender): ScanReply {
  return { version: VERSION, ...sender, result, keyCheck: result.facts && computeKeyCheck(result.facts, keys) };
}

/** The result of `job`. It fails unless the reply has all that was asked, checked with the run's key if any. */
export function readReply(data: unknown, job: ScanJob, keys?: ContentKeys): ScanResult {
  if (isFailure(data)) {
    const { kind, message } = (data as { result: { failure: Failure } }).result.failure;
    return { failure: { kind, message } };
  }
  const wrong = MEASURED(data);
  if (wrong !== undefined) return toUnreadable(`the worker's answer is malformed at ${formatPath(wrong)}`);
  const { result, keyCheck } = data as ScanReply & { result: { facts: ScanFacts } };
  const { fromJournal: _, ...facts } = result.facts;
  const lack = describeMissingFacts(job, facts);
  if (lack) return toUnreadable(`the worker's answer lacks ${lack}`);
  const wanted = job.depth === 'full' ? computeKeyCheck(facts, keys) : undefined;
  if (wanted === undefined || wanted === keyCheck) return { facts };
  return toUnreadable(
    `the worker has ${keyCheck ? 'another' : 'no'} key for ${facts.mxf?.header?.track?.keyId}, and keys are never sent through ` +
      'the queue; give each worker the same --keys or --kdm as this run',
  );
}
