// Writes docs/codes.md from the rules, and schemas/ from the reports' types. Run it from the repository's root.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codesPage, schemaFiles } from './docs/generated.js';

for (const [file, text] of schemaFiles().set('docs/codes.md', codesPage())) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
