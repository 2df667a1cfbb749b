// Checks for facts that another process measured: those from a journal or a queue's worker.

import { createHmac } from '#platform';
import { omitUndefined } from '../base/collections.js';
import {
  count,
  exactly,
  fields,
  flag,
  listOf,
  matching,
  nullable,
  number,
  oneOf,
  optional,
  text,
  where,
} from '../base/shape.js';
import { ANALYSERS } from '../essence/index.js';
import { RESOURCE_SHAPE } from '../essence/timed-text/resource.js';
import type { AnalysisPlan } from '../mxf/analyser.js';
import { FAULT_SHAPE } from '../mxf/facts.js';
import { MAPPINGS } from '../mxf/mappings.js';
import type { ContentKeys, ScanFacts, ScanJob } from './job.js';
import { DIGEST_LENGTH, Spans } from './spans/spans.js';

/**
 * Raise this when the walker would give other facts for the same bytes. An analyser has a version of its own.
 * Journals then read their files again, and workers and coordinators of different versions refuse each other.
 */
export const FACTS_VERSION = 6;

const rate = matching(/^-?\d+\/[1-9]\d*$/);
const place = { offset: optional(number), editUnit: optional(number) };

const TRACK = fields({
  id: text,
  essence: text,
  editRate: nullable(rate),
  duration: nullable(number),
  keyId: nullable(text),
  dataEssenceCoding: nullable(text),
  container: nullable(text),
  mapping: optional(where((value) => typeof value === 'string' && Object.hasOwn(MAPPINGS, value))),
  wrapping: text,
  essenceTracks: count,
  timecode: optional(fields({ rate: number, dropFrame: flag, start: number })),
  picture: optional(fields({ width: number, height: number, aspectRatio: optional(rate), frameRate: optional(rate) })),
  sound: optional(
    fields({
      sampleRate: optional(rate),
      channelLabels: listOf(nullable(text)),
      mca: optional(fields({ channels: listOf(fields({})), groups: listOf(text) })),
    }),
  ),
  timedText: optional(fields({ resources: listOf(fields({ id: text })) })),
});

const HEADER = fields({
  track: optional(TRACK),
  descriptor: optional(fields({ key: text, properties: listOf(fields({ key: text })) })),
  containers: listOf(text),
  structure: optional(fields({ umid: text, specifications: listOf(text) })),
  faults: listOf(fields({ message: text, ...place })),
  violations: listOf(FAULT_SHAPE),
});

const MXF = fields({
  header: optional(HEADER),
  partitions: listOf(fields({ kind: text, offset: count, closed: flag, complete: flag })),
  operationalPattern: optional(text),
  containers: listOf(text),
  whole: flag,
  countedDuration: nullable(number),
  clipDuration: optional(count),
  indexDuration: nullable(number),
  mixedPartition: optional(fields({ kind: text, offset: count, parts: listOf(text) })),
  essenceKeys: listOf(fields({ key: text, count, ...place })),
  streams: listOf(fields({ streamId: number, size: number, key: optional(text), offset: count })),
  faults: listOf(FAULT_SHAPE),
  analyses: fields({}),
});

const base64Of = (bytes: number): RegExp =>
  new RegExp(`^[A-Za-z0-9+/]{${Math.ceil((bytes * 4) / 3)}}={${(3 - (bytes % 3)) % 3}}$`);

/** More than a playlist can have resources. */
const MAX_PLACES = 1_000_000;

export const PLAN = exactly<AnalysisPlan>({
  cuts: optional(listOf(count, MAX_PLACES)),
  frameRate: optional(where((value) => typeof value === 'number' && value > 0)),
  stills: optional(listOf(count, MAX_PLACES)),
});

/** A plan whose facts serve both of these, but for the frame rate, which is that of the second. */
export function mergePlans(earlier: AnalysisPlan | undefined, plan: AnalysisPlan): AnalysisPlan {
  const merge = (name: 'cuts' | 'stills'): number[] | undefined =>
    plan[name] && [...new Set([...(earlier?.[name] ?? []), ...plan[name]])].sort((a, b) => a - b);
  return omitUndefined({ ...plan, cuts: merge('cuts'), stills: merge('stills') });
}

function coversPlan(known: AnalysisPlan = {}, plan: AnalysisPlan): boolean {
  const merged = mergePlans(known, plan);
  const names = (['cuts', 'stills'] as const).filter((name) => plan[name]);
  return known.frameRate === plan.frameRate && names.every((name) => merged[name]?.length === known[name]?.length);
}

export const FACTS = fields({
  hashes: fields({
    sha1: optional(matching(base64Of(20))),
    sha224: optional(matching(base64Of(28))),
    sha256: optional(matching(base64Of(32))),
    sha384: optional(matching(base64Of(48))),
    sha512: optional(matching(base64Of(64))),
  }),
  mxf: optional(MXF),
  resource: optional(RESOURCE_SHAPE),
  spans: optional(fields({ count, table: text, digests: text, clipEditUnits: optional(listOf(count)) })),
  plan: optional(PLAN),
  measuredAt: where((value) => typeof value === 'string' && !Number.isNaN(Date.parse(value))),
});

/** The first thing that a job asks for and that these facts do not hold, in words. */
export function describeMissingFacts(job: ScanJob, facts: ScanFacts): string | undefined {
  const algorithm = job.depth === 'full' ? job.algorithms.find((each) => !facts.hashes[each]) : undefined;
  if (algorithm) return `the ${algorithm} hash`;
  if (job.mxf && !facts.mxf) return 'the MXF structure';
  for (const { id, version, shape } of ANALYSERS.filter(({ id }) => job.mxf && job.analysers?.includes(id))) {
    const wrong = fields({ version: oneOf(version), facts: optional(shape) })(facts.mxf?.analyses[id]);
    if (wrong !== undefined) return `version ${version} of the analysis "${id}"`;
  }
  if (job.plan && !coversPlan(facts.plan, job.plan)) return 'the analysis of the parts that play';
  if (job.depth === 'quick' || !job.spans) return undefined;
  const { count = 0, table = '', digests = '' } = facts.spans ?? {};
  if (!facts.spans || !Spans.read(job.file.size, count, Buffer.from(table, 'base64'), Buffer.alloc(0))) {
    return 'the places of its frames';
  }
  const digested = Buffer.byteLength(digests, 'base64') === count * DIGEST_LENGTH;
  return job.spans === 'digests' && !digested ? 'the digests of its frames' : undefined;
}

/**
 * Tells one content key from another, without giving the key away: 64 bits of an HMAC under the key.
 * Undefined unless `keys` has the key of the file that the facts are about.
 */
export function computeKeyCheck(facts: ScanFacts, keys: ContentKeys | undefined): string | undefined {
  const keyId = facts.mxf?.header?.track?.keyId;
  const key = keyId ? keys?.get(keyId) : undefined;
  if (key === undefined) return undefined;
  return createHmac('sha256', Buffer.from(key, 'hex'))
    .update(`reelcheck key check ${keyId}`)
    .digest('hex')
    .slice(0, 16);
}
