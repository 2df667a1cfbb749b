import { expect, it } from 'vitest';
import type { Reach } from '../../src/queue/messages.js';
import { RetryPolicy } from '../../src/queue/retry-policy.js';
import { TIMINGS } from '../../src/queue/timings.js';

const FILE = 's3://films/a.mxf';
const failure = { kind: 'unreadable', message: 'no' } as const;
const WORKERS = Array.from({ length: 80 }, (_, i) => `w${i}`);

function manyWorkers() {
  const policy = new RetryPolicy(TIMINGS, () => {});
  const beat = () =>
    policy.beat({ runs: new Set(), workers: new Set(WORKERS), slots: 80, foreign: { runs: false, workers: false } });
  const failOn = (count: number, reach?: Reach) =>
    WORKERS.slice(0, count).map((worker) => policy.failed({ worker, reach }, FILE, failure, true));
  beat();
  return { policy, beat, failOn };
}

it('believes three workers that failed in the middle of a file, but not two', () => {
  const { policy, failOn } = manyWorkers();
  expect([2, 3].map((count) => policy.decide(failOn(count, 'bytes'), FILE))).toEqual(['send', failure]);
});

it.each<[Reach | undefined, string, unknown]>([
  [undefined, 's3://films/b.mxf', failure],
  [undefined, 's3://other/b.mxf', 'send'],
  [undefined, '/mnt/b.mxf', 'send'],
  ['none', 's3://films/b.mxf', 'send'],
])('after three failures of reach %s, and then reads of %s, decides %j', (reach, location, decision) => {
  const { policy, failOn } = manyWorkers();
  for (const worker of WORKERS) policy.served(worker, FILE);
  const attempts = failOn(3, reach);
  expect(policy.decide(attempts, FILE)).toBe('send');
  for (const worker of WORKERS) policy.served(worker, location);
  expect(policy.decide(attempts, FILE)).toEqual(decision);
});

it('does not send each file round many workers that are all broken, until one of them reads', () => {
  const { policy, beat, failOn } = manyWorkers();
  for (let i = 0; i < 8; i++) failOn(80);
  const attempts = failOn(3);
  expect(policy.decide(attempts, FILE)).toBe('send');
  for (let time = 0; time < TIMINGS.withoutSoundWorker; time += TIMINGS.beat) beat();
  expect(policy.decide(attempts, FILE)).toEqual(failure);
  policy.served('w79', FILE);
  expect(policy.decide(attempts, FILE)).toBe('send');
});
