import { afterAll, expect, test } from 'vitest';
import { cleanUp } from '../support/builder/index.js';
import { Random } from './random.js';
import { TARGETS } from './targets.js';

afterAll(cleanUp);

test.each(Object.keys(TARGETS))('the first inputs of the %s fuzzer break no promise', async (name) => {
  const { share, prepare } = TARGETS[name];
  const target = await prepare();
  const faults = [];
  for (let number = 0; number < 5 * share; number++) {
    await target(new Random(`${name} ${number}`)).catch((error) => faults.push(`${name} ${number}: ${error.stack}`));
  }
  expect(faults).toEqual([]);
});
