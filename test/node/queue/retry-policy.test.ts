import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import type { Failure } from '../../../src/base/errors.js';
import { RetryPolicy, ScanHistory } from '../../../src/node/queue/retry-policy.js';
import { TIMINGS } from '../../../src/node/queue/timings.js';
import type { ScanJob } from '../../../src/scan/job.js';

const file = { location: 's3://films/a.mxf', size: 1, version: '' };
const job: ScanJob = { file, depth: 'full', algorithms: [], mxf: false };
const failure = { kind: 'unreadable', message: 'no' } as const;
const own = { kind: 'unreadable', message: 'nor here' } as const;
const MANY = Array.from({ length: 80 }, (_, i) => `w${i}`);
const THREE = MANY.slice(0, 3);

/** `ownFailure` is what the run's own try gives. */
function policyFor(live: string[], ownFailure?: Failure) {
  const notices: string[] = [];
  const policy = new RetryPolicy(
    { ...TIMINGS, backoff: 0 },
    (notice) => notices.push(notice),
    async () => ownFailure,
  );
  const pass = (milliseconds: number, workers = live) => {
    const members = {
      runs: new Set<string>(),
      workers: new Set(workers),
      slots: 1,
      foreign: { runs: false, workers: false },
    };
    for (let time = 0; time < milliseconds; time += TIMINGS.beat) policy.recordBeat(members);
  };
  const failOn = (workers: string[], reach?: 'bytes', isTransient = true, history = new ScanHistory()) => {
    for (const worker of workers) policy.recordFailure({ worker, reach }, file.location, failure, isTransient, history);
    return history;
  };
  const decide = async (history: ScanHistory) => {
    policy.decide(job, history);
    await setImmediate();
    return policy.decide(job, history);
  };
  pass(1);
  return { policy, pass, failOn, decide, notices };
}

it('believes three workers that failed in the middle of a file, but not two, nor three without the key', async () => {
  const { failOn, decide } = policyFor(MANY);
  expect(await decide(failOn(THREE, 'bytes'))).toEqual(failure);
  expect(await decide(failOn(['w0', 'w1'], 'bytes'))).toBe('send');
  expect(await decide(failOn(THREE, 'bytes', false))).toBe('send');
});

it.each([
  [own, own],
  [undefined, 'send'],
])('after three working workers have failed, and the run itself with %j, decides %j', async (here, decision) => {
  const { policy, failOn, decide } = policyFor(MANY, here);
  const history = failOn(THREE);
  expect(await decide(history)).toBe('send');
  for (const worker of THREE) policy.recordSuccess(worker);
  expect(await decide(history)).toEqual(decision);
});

it('sends a file back to the worker that had some of it, and does not blame it if that one has broken', async () => {
  const { policy, failOn, decide } = policyFor(THREE);
  const history = failOn(['w0'], 'bytes', true, failOn(['w1', 'w2']));
  policy.recordSuccess('w0');
  expect([await decide(history), history.avoid]).toEqual(['send', ['w1', 'w2']]);
  expect([await decide(failOn(['w0'], undefined, true, history)), history.avoid]).toEqual(['send', []]);
});

it('waits for a sound worker as for any, once for all files, and afresh after one has come', async () => {
  const { policy, pass, failOn, decide, notices } = policyFor(['w0']);
  const failing = () => failOn(['w0', 'w0', 'w0']);
  policy.recordSuccess('w0');
  for (let outage = 0; outage < 2; outage++) {
    const history = failing();
    await decide(history);
    pass(TIMINGS.withoutWorker - TIMINGS.beat);
    expect(await decide(history)).toBe('send');
    policy.recordSuccess('w0', history);
  }
  await decide(failing());
  pass(TIMINGS.withoutWorker);
  expect(await decide(failing())).toEqual(failure);
  expect(notices).toEqual(Array(3).fill(expect.stringContaining('Waiting up to 10 minutes')));
});

it('does not send each file round many workers that are all broken, until one of them reads', async () => {
  const { policy, pass, failOn, decide } = policyFor(MANY);
  for (let i = 0; i < 8; i++) failOn(MANY);
  const history = failOn(THREE);
  expect(await decide(history)).toBe('send');
  pass(TIMINGS.withoutHealthyWorker);
  expect(await decide(history)).toEqual(failure);
  policy.recordSuccess('w79');
  expect(await decide(history)).toBe('send');
});
