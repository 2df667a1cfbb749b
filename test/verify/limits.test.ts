import { expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { codes, findings } from '../support/builder/vitest.js';
import { HOSTILE } from '../support/hostile.js';

test.each(HOSTILE)('$name is refused in a short report', async ({ code, build }) => {
  const built = build();
  const report = await verify(built.dir, { ignore: ['file.size', 'file.hash'] });
  built.remove();
  expect(codes(report)).toContain(code);
  expect(report.verdict).toBe(code === 'limit.exceeded' ? 'incomplete' : 'fail');
  expect(findings(report).length).toBeLessThan(30);
});
