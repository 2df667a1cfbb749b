import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { launch, ROOT } from '../support/command.js';

const page = readFileSync(path.join(ROOT, 'docs', 'architecture.md'), 'utf8');

test('every path that the page names exists', () => {
  const paths = page.match(/(?<=`)(src|klv|test|samples|schemas)\/[\w./-]*(?=`)/g);
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((each) => !existsSync(path.join(ROOT, each)))).toEqual([]);
});

test('the worked examples compile, and find what they say', async () => {
  const clone = new Folder();
  for (const name of ['src', 'klv', 'bin', 'scripts', 'package.json', 'tsconfig.json']) {
    cpSync(path.join(ROOT, name), clone.path(name), { recursive: true });
  }
  symlinkSync(path.join(ROOT, 'node_modules'), clone.path('node_modules'), 'junction');
  for (const [, code, file] of page.matchAll(/```ts\n(\/\/ (\S+)\n.*?)```/gs)) clone.write(file, code);
  for (const [file, list, name, from] of [
    ['src/rules/index.ts', 'COMPOSITION_CHECKS', 'TITLE_CHECK', './composition/title.js'],
    ['src/rules/index.ts', 'CHECKS', 'SILENCE_CHECK', './track-file/silence.js'],
    ['src/essence/index.ts', 'ANALYSERS', 'SILENCE', './silence.js'],
  ]) {
    const listed = String(clone.read(file)).replace(new RegExp(`const ${list}: [^=]+ = \\[`), `$&${name}, `);
    clone.write(file, `import { ${name} } from '${from}';\n${listed}`);
  }
  const node = (...args) => launch(process.execPath, args, { cwd: clone.dir }).done;
  expect(await node('node_modules/typescript/bin/tsc')).toMatchObject({ status: 0, stdout: '' });
  expect(await node('scripts/bundle.js')).toMatchObject({ status: 0 });

  const messagesOf = async ({ dir }) => {
    const { findings } = JSON.parse((await node('bin/reelcheck.js', 'verify', dir, '-f', 'json')).stdout).packages[0];
    return findings.filter(({ severity }) => severity === 'warning').map(({ message }) => message);
  };
  const dcp = buildDcp({ title: 'A'.repeat(101) });
  const { valueOffset, length } = dcp.frame('sound_r1.mxf', 3);
  dcp.write('sound_r1.mxf', dcp.read('sound_r1.mxf').fill(0, valueOffset, valueOffset + length));
  expect(await messagesOf(dcp.reseal())).toEqual(['Silent frames: 1.', 'The title has 101 characters.']);
  expect(await messagesOf(buildDcp({ title: 'A'.repeat(100) }))).toEqual([]);
});
