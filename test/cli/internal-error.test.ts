import { afterEach, expect, test, vi } from 'vitest';
import { verify } from '../../src/index.js';
import { FILES_CHECK } from '../../src/rules/delivery/file.js';
import * as signature from '../../src/rules/security/signature.js';
import * as summary from '../../src/verify/summary.js';
import { buildDcp, codes, finding } from '../support/builder/vitest.js';

afterEach(() => vi.restoreAllMocks());

const [first, second] = [buildDcp().write('stray', 'x'), buildDcp({ seed: 2 })];

function fail(): never {
  throw new TypeError('x is not a function');
}

function breakCheckOf(location: string) {
  const { run: check } = FILES_CHECK;
  vi.spyOn(FILES_CHECK, 'run').mockImplementation(function* (context) {
    yield* check(context);
    if (context.package.location === location) fail();
  });
}

test('an exception in a check costs only the rest of that check, in that package', async () => {
  breakCheckOf(first.dir);
  const report = await verify([first.dir, second.dir]);
  expect([report.verdict, ...report.packages.map(({ verdict }) => verdict)]).toEqual([
    'incomplete',
    'incomplete',
    'pass',
  ]);
  expect(codes(report)).toEqual(['file.foreign', 'internal.error']);
  expect(finding(report, 'internal.error').message).toMatch(/check for file\..*TypeError: x is not a function/);
});

test('an error that a later check finds still fails the package', async () => {
  const damaged = second.copy().flip('sound_r1.mxf', second.frame('sound_r1.mxf', 3).valueOffset + 9);
  breakCheckOf(damaged.dir);
  const report = await verify(damaged.dir);
  expect([report.verdict, ...codes(report)]).toEqual(['fail', 'file.hash', 'internal.error']);
});

test.each([
  ['summarizeComposition', summary],
  ['summarizeAsset', summary],
  ['summarizeCoverage', summary],
  ['summarizeSignatures', signature],
])('an exception in %s is one finding, and no failure even when warnings fail', async (name, module) => {
  vi.spyOn(module, name).mockImplementation(fail);
  const report = await verify(second.dir, { strict: true });
  expect([report.verdict, ...codes(report)]).toEqual(['incomplete', 'internal.error']);
});

test.each(['internal.error', 'internal.*'])('%s cannot be ignored', async (ignore) => {
  await expect(verify(second.dir, { ignore })).rejects.toThrow(/cannot be ignored/);
});
