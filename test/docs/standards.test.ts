import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COMPOSITION_CHECKS, RULES } from '../../src/rules/index.js';

const page = readFileSync(new URL('../../docs/standards.md', import.meta.url), 'utf8');
const named = new Set(page.match(/(?<=`)[a-z]+\.[a-z-]+(?=`)/g));

test('every code on the page of standards exists', () => {
  const known = new Set(RULES.map(({ code }) => code));
  expect([...named].filter((code) => !known.has(code))).toEqual([]);
});

test('every composition rule is on the page', () => {
  const codes = COMPOSITION_CHECKS.flatMap(({ rules }) => rules.map(({ code }) => code));
  expect(codes.filter((code) => !named.has(code))).toEqual([]);
});
