// Tracks the runs and workers on a queue. BullMQ knows nothing of runs, and finds workers by CLIENT LIST, which hosted
// servers forbid, which spans databases, and which shows a machine for minutes after it has lost power.
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { Redis } from 'ioredis';
import { VERSION } from './messages.js';

/** Each version has a queue of its own, so that no worker takes a job that it would have to refuse. */
export const QUEUE_NAME = VERSION;
export const PREFIX = 'reelcheck:scans';

/** Holds `<version> <role>` for as long as that version has a run, or a worker. */
const VERSIONS = `${PREFIX}:versions`;
/** Version 1.1 had its queue at the prefix itself, and is not in `VERSIONS`. */
const FIRST_VERSION_KEYS = [`${PREFIX}:runs`, `${PREFIX}:workers`];

/** The Redis key of a job, or of one of the queue's own structures. */
export function toRedisKey(name: string): string {
  return `${PREFIX}:${QUEUE_NAME}:${name}`;
}

type MemberRole = 'runs' | 'workers';

export interface Members {
  runs: Set<string>;
  workers: Set<string>;
  /** The files that all workers can read at once. */
  slots: number;
  /** Whether there are runs, or workers, of another version. */
  foreign: Record<MemberRole, boolean>;
}

/**
 * Renews or ends one member's lease, by Redis's clock. Then, if there is no run and no job, it deletes what BullMQ
 * keeps for an idle queue. It is one script, so that no run can start in between.
 */
const HEARTBEAT_SCRIPT = `
local base, set, member, lease = ARGV[1], ARGV[1] .. ARGV[2], ARGV[3], tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
redis.call('ZADD', set, now + lease, member)
for i, role in ipairs({ 'runs', 'workers' }) do
  local latest = redis.call('ZRANGE', KEYS[i], -1, -1, 'WITHSCORES')[2]
  redis.call('ZADD', KEYS[3], latest or 0, ARGV[5] .. ' ' .. role)
end
for _, key in ipairs({ set, KEYS[3] }) do
  if redis.call('PTTL', key) < lease then redis.call('PEXPIRE', key, lease) end
end
for _, key in ipairs(KEYS) do redis.call('ZREMRANGEBYSCORE', key, 0, now) end
if redis.call('EXISTS', KEYS[1], base .. 'wait', base .. 'active', base .. 'delayed') == 0 then
  redis.call('DEL', base .. 'events', base .. 'meta', base .. 'id', base .. 'marker', base .. 'stalled')
  if redis.call('EXISTS', KEYS[2]) == 0 then redis.call('DEL', base .. 'stalled-check') end
end
local members = {}
for i, key in ipairs(KEYS) do members[i] = redis.call('ZRANGE', key, 0, -1) end
return members`;

/** A worker's name says how many files it reads at once, and where it runs. */
export function createWorkerName(slots: number): string {
  return `${slots}/${randomBytes(8).toString('hex')}/${hostname().slice(0, 100)} (process ${process.pid})`;
}

/** The part of a worker's name that a person can find it by. */
export function describeWorker(name: string): string {
  return `The worker on ${name.split('/').at(-1)}`;
}

/** Marks `member` as alive for `lease` milliseconds more, and returns all live members. A lease of 0 removes it. */
export async function heartbeat(redis: Redis, role: MemberRole, member: string, lease: number): Promise<Members> {
  const keys = [toRedisKey('runs'), toRedisKey('workers'), VERSIONS, ...FIRST_VERSION_KEYS];
  const reply = await redis.eval(HEARTBEAT_SCRIPT, keys.length, ...keys, toRedisKey(''), role, member, lease, VERSION);
  const [runs = [], workers = [], versions = [], firstRuns = [], firstWorkers = []] = reply as string[][];
  const others = versions.filter((each) => !each.startsWith(`${VERSION} `)).map((each) => each.split(' ')[1]);
  return {
    runs: new Set(runs),
    workers: new Set(workers),
    slots: workers.reduce((sum, name) => sum + (Number.parseInt(name, 10) || 1), 0),
    foreign: {
      runs: firstRuns.length > 0 || others.includes('runs'),
      workers: firstWorkers.length > 0 || others.includes('workers'),
    },
  };
}

/** Whether a run still waits for its results. */
export async function isAlive(redis: Redis, run: string): Promise<boolean> {
  return (await redis.zscore(toRedisKey('runs'), run)) !== null;
}
