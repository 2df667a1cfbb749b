import { expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { codes, findings } from '../support/builder/vitest.js';
import { HOSTILE, isUnchecked } from '../support/hostile.js';

test.each(HOSTILE)('$name is refused in a short report', async ({ code, spec, build }) => {
  const built = build();
  const report = await verify(built.dir, { spec, ignore: ['file.size', 'file.hash'] });
  built.remove();
  expect(codes(report)).toContain(code);
  expect(report.verdict).toBe(isUnchecked(code) ? 'incomplete' : 'fail');
  expect(findings(report).length).toBeLessThan(30);
});
