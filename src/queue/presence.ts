// Who is on the queue. BullMQ finds workers by CLIENT LIST, which hosted servers forbid, which spans databases, and
// which shows a machine that has lost power for minutes more; and it knows nothing of runs.
import type { Redis } from 'ioredis';

export const QUEUE_NAME = 'scans';
export const PREFIX = 'reelcheck';

/** The Redis key of a job, or of one of the queue's own structures. */
export function keyOf(name: string): string {
  return `${PREFIX}:${QUEUE_NAME}:${name}`;
}

export type Role = 'runs' | 'workers';

export interface Company {
  runs: Set<string>;
  /** The files that all workers can read at once. */
  slots: number;
}

/**
 * Renews one member's lease, or ends it, by Redis's clock. Then, if there is no run and no job, deletes what BullMQ
 * keeps for an idle queue. In one script, so that no run can start in between.
 */
const BEAT = `
local base, set, member, lease = ARGV[1], ARGV[1] .. ARGV[2], ARGV[3], tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
redis.call('ZADD', set, now + lease, member)
if redis.call('PTTL', set) < lease then redis.call('PEXPIRE', set, lease) end
for _, key in ipairs(KEYS) do redis.call('ZREMRANGEBYSCORE', key, 0, now) end
if redis.call('EXISTS', KEYS[1], base .. 'wait', base .. 'active', base .. 'delayed') == 0 then
  redis.call('DEL', base .. 'events', base .. 'meta', base .. 'id', base .. 'marker', base .. 'stalled')
  if redis.call('EXISTS', KEYS[2]) == 0 then redis.call('DEL', base .. 'stalled-check') end
end
return { redis.call('ZRANGE', KEYS[1], 0, -1), redis.call('ZRANGE', KEYS[2], 0, -1) }`;

/** A worker's name says how many files it reads at once. */
export function workerName(id: string, slots: number): string {
  return `${slots}/${id}`;
}

/** Says that `member` is alive for `lease` milliseconds more, and returns who else is. A lease of 0 takes leave. */
export async function announce(redis: Redis, role: Role, member: string, lease: number): Promise<Company> {
  const reply = await redis.eval(BEAT, 2, keyOf('runs'), keyOf('workers'), keyOf(''), role, member, lease);
  const [runs, workers] = reply as [string[], string[]];
  return { runs: new Set(runs), slots: workers.reduce((sum, name) => sum + (Number.parseInt(name, 10) || 1), 0) };
}

/** Whether a run still waits for its results. */
export async function isAlive(redis: Redis, run: string): Promise<boolean> {
  return (await redis.zscore(keyOf('runs'), run)) !== null;
}
