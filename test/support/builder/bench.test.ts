import { expect, test } from 'vitest';
import { asFastAs, asLongAs } from '../../../bench/case.js';
import { command } from '../../../bench/commands.js';
import { measure, median } from '../../../bench/measure.js';
import { targetsOf } from '../../../bench/table.js';

test('contenders take turns, and the warm-up is not timed', async () => {
  const order = [];
  const contender = (name) => async () => ({ peakMemory: order.push(name), cpuSeconds: 0 });
  const { a } = await measure({ a: contender('a'), b: contender('b') }, { repeats: 3 });
  expect(order.join('')).toBe('baabbaab');
  expect(a.runs).toHaveLength(3);
  expect(a.peakMemory).toBe(7);
});

test('the median of an even count is the mean of the middle two', () => {
  expect([median([10, 1, 2]), median([10, 1, 2, 4])]).toEqual([2, 3]);
});

test('a run with the wrong exit code or output gives no time', async () => {
  await expect(command(process.execPath, ['-e', 'process.exit(2)'])()).rejects.toThrow('ended with 2, not 0');
  const crash = command(process.execPath, ['-e', 'throw 1'], { exit: 1, says: /different/ });
  await expect(crash()).rejects.toThrow('did not say /different/');
});

test('a target is missed on its wrong side, and by memory that was not measured', () => {
  const [slow, fast] = [3, 1].map((seconds) => ({ seconds, runs: [seconds] }));
  const met = (row) => targetsOf({ work: '', timing: fast, ...row }).map((target) => target.met);
  expect(met({ comparison: asLongAs('', fast, slow, 2) })).toEqual([false]);
  expect(met({ comparison: asFastAs('', slow, fast, 2), memoryLimit: 100 })).toEqual([true, false]);
});
