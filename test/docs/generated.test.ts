import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { codesPage, schemaFiles } from '../../scripts/docs/generated.js';
import { ROOT } from '../support/command.js';

const committed = (file) => readFileSync(path.join(ROOT, file), 'utf8').replaceAll('\r\n', '\n');
const STALE = 'It is stale: run "npm run docs"';

test('the page of codes is that of the rules', () => {
  expect(committed('docs/codes.md'), STALE).toBe(codesPage());
});

test('the schemas are those of the types', () => {
  for (const [file, text] of schemaFiles()) expect(committed(file), STALE).toBe(text);
});
