// The real documents that lie beside the repository, and the outside programs that they are also put to.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { looksLikeXml } from '../../src/xml/encoding.js';

export const SHARED = fileURLToPath(new URL('../../../shared', import.meta.url));

/** Why a test must be skipped, if it must. */
export function lacking(program: string, { corpus = true } = {}): string | undefined {
  if (corpus && !existsSync(join(SHARED, 'corpus'))) return 'there is no ../shared/corpus';
  return spawnSync(program, ['--version']).error ? `${program} is not installed` : undefined;
}

export function corpusDocuments() {
  const corpus = join(SHARED, 'corpus');
  return readdirSync(corpus, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.xml$|ASSETMAP|VOLINDEX/i.test(name))
    .sort()
    .map((name) => ({ name, path: join(corpus, name), bytes: readFileSync(join(corpus, name)) }))
    .filter(({ bytes }) => looksLikeXml(bytes));
}
