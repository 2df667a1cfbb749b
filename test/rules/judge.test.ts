import { expect, test } from 'vitest';
import { filterFindings } from '../../src/rules/judge.js';

const raw = (code, file, more = {}) => ({ code, file, severity: 'error', action: 'remaster', message: '', ...more });
const filter = (findings, ...ignored) => filterFindings(findings, new Set(ignored));
const codes = ({ findings }) => findings.map(({ code }) => code);

test.each([
  [{ code: 'file.size' }, false],
  [{ code: 'file.size', file: 'a' }, false],
  [{ code: 'file.size', file: 'a', action: 'remaster' }, false],
  [{ code: 'file.hash' }, true],
  [{ code: 'file.size', file: 'b' }, true],
  [{ code: 'file.size', file: 'a', package: 'ov' }, true],
  [{ code: 'file.size', file: 'a', action: 'recopy' }, true],
])('a finding caused by %j is kept: %s', (cause, isKept) => {
  const findings = [raw('file.size', 'a'), raw('cpl.hash', 'cpl.xml', { causedBy: [cause] })];
  expect(codes(filter(findings)).includes('cpl.hash')).toBe(isKept);
  expect(filter(findings, 'cpl.hash').ignored).toBe(isKept ? 1 : 0);
  expect(codes(filter(findings, 'file.size'))).toEqual(['cpl.hash']);
});

test('a bad copy keeps only the findings that hold for one, and their action is to copy again', () => {
  const findings = [raw('file.hash', 'a', { action: 'recopy' }), raw('aux.container', 'a'), raw('mxf.index', 'a')];
  expect(filter(findings).findings).toMatchObject([{ code: 'file.hash' }, { code: 'mxf.index', action: 'recopy' }]);
});
