// The layout of docs/architecture.md: imports run one way, and Node is only at the edge.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from './support/command.js';

/** What each part may import beside `base` and `api`. It can name only parts that come before it. */
const MAY_IMPORT = {
  klv: [],
  base: [],
  api: [],
  platform: [],
  storage: ['platform'],
  'storage/archive': ['klv', 'platform', 'storage'],
  'storage/disk': ['storage'],
  'storage/s3': ['storage'],
  xml: ['platform'],
  still: [],
  mxf: ['klv'],
  essence: ['klv', 'mxf', 'platform'],
  package: ['platform', 'storage', 'storage/archive', 'xml'],
  keys: ['platform', 'storage', 'xml', 'package'],
  scan: ['klv', 'platform', 'storage', 'mxf', 'essence'],
  rules: ['klv', 'platform', 'xml', 'mxf', 'essence', 'keys', 'package', 'scan'],
  fingerprint: ['platform', 'storage', 'xml', 'mxf', 'package', 'scan'],
  verify: ['platform', 'storage', 'xml', 'mxf', 'essence', 'keys', 'package', 'scan', 'rules', 'fingerprint'],
  diff: ['klv', 'platform', 'storage', 'xml', 'mxf', 'essence', 'package', 'scan', 'fingerprint'],
  inspect: ['klv', 'storage', 'xml', 'mxf', 'package', 'keys', 'scan', 'rules', 'verify'],
  report: [],
  node: [
    ...['platform', 'storage', 'storage/archive', 'storage/disk', 'storage/s3', 'xml', 'keys', 'package', 'scan'],
    ...['still', 'fingerprint', 'verify', 'diff', 'inspect'],
  ],
  'index.ts': ['node'],
  cli: ['storage', 'xml', 'rules', 'report', 'node', 'index.ts'],
};
const EDGE = /^src\/(node\/|cli\/|storage\/(disk|s3)\/|platform\/node\.ts$)/;
const NODE_GLOBALS = ['process', 'require', 'NodeJS', 'setImmediate', '__dirname'];

const filesIn = (top) =>
  readdirSync(path.join(ROOT, top), { recursive: true })
    .map((name) => `${top}/${name.replaceAll(path.sep, '/')}`)
    .filter((file) => file.endsWith('.ts'));
const SOURCE = new Map(
  [...filesIn('src'), ...filesIn('klv')].map((file) => [file, readFileSync(path.join(ROOT, file), 'utf8')]),
);

function partOf(file) {
  const name = file.replace(/^src\//, '');
  return Object.keys(MAY_IMPORT).findLast((part) => name === part || name.startsWith(`${part}/`));
}

function nodesOf(file, text) {
  const nodes = [];
  const visit = (node) => {
    nodes.push(node);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return nodes;
}

/** What is wrong with one file's imports and globals. Imports of types, and `import()`, count too. */
function faultsOf(file, text) {
  const part = partOf(file);
  if (!part) return ['is in no part'];
  const allowed = [part, ...MAY_IMPORT[part], ...(part === 'klv' || part === 'base' ? [] : ['base', 'api'])];
  const faults = ts.preProcessFile(text).importedFiles.flatMap(({ fileName: name }) => {
    if (isBuiltin(name)) return EDGE.test(file) ? [] : `needs ${name}`;
    if (name === '#platform') return allowed.includes('platform') ? [] : 'imports platform';
    if (!name.startsWith('.') || name.endsWith('.json')) return [];
    const target = path.posix.join(path.posix.dirname(file), name).replace(/\.js$/, '.ts');
    if (target === 'src/platform/node.ts') return 'names the platform, and not #platform';
    return allowed.includes(partOf(target)) ? [] : `imports ${partOf(target)}`;
  });
  const isGlobal = (node) => ts.isIdentifier(node) && NODE_GLOBALS.includes(node.text) && node.parent.name !== node;
  return EDGE.test(file)
    ? faults
    : [
        ...faults,
        ...nodesOf(file, text)
          .filter(isGlobal)
          .map(({ text }) => `needs ${text}`),
      ];
}

test('no two parts may import each other', () => {
  const parts = Object.keys(MAY_IMPORT);
  for (const [i, part] of parts.entries())
    expect(parts.slice(0, i), part).toEqual(expect.arrayContaining(MAY_IMPORT[part]));
});

test('imports run one way, and only the edge needs Node', () => {
  expect([...SOURCE].flatMap(([file, text]) => faultsOf(file, text).map((fault) => `${file} ${fault}`))).toEqual([]);
});

test.each([
  ['src/mxf/a.ts', "import type { A } from '../essence/a.js';", 'imports essence'],
  ['src/verify/a.ts', "await import('../node/run.js');", 'imports node'],
  ['src/storage/a.ts', "export { a } from './s3/index.js';", 'imports storage/s3'],
  ['klv/a.ts', "import '../src/base/words.js';", 'imports base'],
  ['src/report/a.ts', "import { hash } from '#platform';", 'imports platform'],
  ['src/xml/a.ts', "import '../platform/node.js';", 'names the platform, and not #platform'],
  ['src/scan/a.ts', "import 'node:crypto';", 'needs node:crypto'],
  ['src/scan/a.ts', "import 'fs';", 'needs fs'],
  ['src/scan/a.ts', 'process.env.A;', 'needs process'],
  ['src/loose.ts', '', 'is in no part'],
])('%s may not say %s', (file, text, fault) => {
  expect(faultsOf(file, text)).toEqual([fault]);
});

test('the tests mirror the source', () => {
  const folders = new Set([...SOURCE.keys()].map((file) => path.posix.dirname(file.replace(/^src\//, ''))));
  const tested = filesIn('test').map((file) => path.posix.dirname(file.replace(/^test\//, '')));
  expect(tested.filter((folder) => !folders.has(folder) && !/^(support|docs|fuzz)\b/.test(folder))).toEqual([]);
  expect(
    [...folders].filter((folder) => !folder.includes('/') && !tested.some((each) => each.split('/')[0] === folder)),
  ).toEqual([]);
});

test('the names keep to the conventions', () => {
  const faults = [];
  const types = new Map();
  for (const [file, text] of SOURCE) {
    for (const node of nodesOf(file, text)) {
      const name = node.name?.text;
      const has = (kind) => node.modifiers?.some((each) => each.kind === kind);
      if (has(ts.SyntaxKind.PrivateKeyword) && name) faults.push(`${file}: write #${name}`);
      if (ts.isVariableDeclaration(node)) {
        if (/(^|_)(MOST|LONGEST|LEAST|FEWEST)_/.test(name)) faults.push(`${file}: ${name} is a MAX_ or a MIN_`);
        const isTop = ts.isSourceFile(node.parent.parent.parent);
        if (isTop && /^(Rule|Check)$/.test(node.type?.getText()) && /[a-z]/.test(name))
          faults.push(`${file}: ${name} is in capitals`);
      }
      const isType = ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isClassDeclaration(node);
      if (!isType || !has(ts.SyntaxKind.ExportKeyword)) continue;
      if (types.has(name)) faults.push(`${file}: ${types.get(name)} exports a ${name} too`);
      types.set(name, file);
    }
  }
  expect(faults).toEqual([]);
});
