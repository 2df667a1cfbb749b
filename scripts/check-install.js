// Installs the last commit as users do, outside the checkout, and has each installation verify the samples:
// from `npm pack` (locally and globally), from the clone as the README says, and from a git URL. It needs the npm registry.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const repository = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(path.join(tmpdir(), 'reelcheck-install-'));
const samples = path.join(scratch, 'samples');
const isWindows = process.platform === 'win32';
const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline'];
const SHIPPED =
  /^(package\.json|README\.md|LICENSE|bin\/(reelcheck\.js|package\.json)|schemas\/\w+\.schema\.json|dist\/(.+(\.c?js|\.wasm|\.d\.ts)|LICENSE\.[\w-]+))$/;

const CONSUMER = `
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { diff, verify, type VerifyReport } from 'reelcheck';
import * as klv from 'reelcheck/klv';

const [good, damaged] = process.argv.slice(2) as [string, string];
const report: VerifyReport = await verify(good);
assert.equal(report.verdict, 'pass');
assert.equal((await verify(damaged)).verdict, 'fail');
assert.equal((await diff(good, damaged)).identical, false);
assert.equal(typeof klv.KlvParser, 'function');
assert.ok(createRequire(import.meta.url)('reelcheck/schemas/verify.schema.json').properties.verdict);

// @ts-expect-error: this compiles only if the types are missing.
export const wrong: number = report.verdict;
`;

/** Runs a program, which must exit with `status`, and returns its stdout. */
function run(program, args, cwd, status = 0) {
  // On Windows, npm and the commands that it installs are batch files.
  const shell = isWindows && program !== process.execPath;
  const quoted = (word) => (shell ? `"${word}"` : word);
  const result = spawnSync(quoted(program), args.map(quoted), { cwd, shell, encoding: 'utf8' });
  const output = `${result.error ?? ''}${result.stdout}${result.stderr}`;
  assert.equal(result.status, status, `${program} ${args.join(' ')} exited with ${result.status}:\n${output}`);
  return result.stdout;
}

function checkCommand(command) {
  assert.match(run(command, ['verify', path.join(samples, 'good')], scratch), /^PASS/m);
  const report = JSON.parse(run(command, ['verify', path.join(samples, 'damaged'), '--format', 'json'], scratch, 1));
  assert.equal(report.verdict, 'fail');
  // The codecs are loaded from their own packages, which only a real installation can show.
  const analyzed = JSON.parse(
    run(command, ['verify', path.join(samples, 'good'), '--analyze', '--format', 'json'], scratch),
  );
  assert.ok(analyzed.packages[0].compositions[0].analysis.stills[0].jpeg);
  // The queue's packages are optional, so this installation lacks them, and must say so rather than crash.
  run(command, ['worker', '--queue', 'redis://127.0.0.1:9', '--root', samples], scratch, 2);
}

/** A project of its own that depends on `source`. It is compiled against the installed types, and then run. */
function checkProject(name, source, tools) {
  const project = path.join(scratch, name);
  mkdirSync(project);
  writeFileSync(path.join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  writeFileSync(path.join(project, 'consumer.ts'), CONSUMER);
  run('npm', [...INSTALL, source], project);
  checkCommand(path.join(project, 'node_modules', '.bin', 'reelcheck'));
  const compiler = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--types', 'node'];
  const tsc = path.join(tools, 'typescript', 'bin', 'tsc');
  run(process.execPath, [tsc, ...compiler, '--typeRoots', path.join(tools, '@types'), 'consumer.ts'], project);
  run(process.execPath, ['consumer.js', path.join(samples, 'good'), path.join(samples, 'damaged')], project);
  console.log(`ok: ${name}`);
}

function pack(clone) {
  run('npm', ['ci', '--no-audit', '--no-fund', '--prefer-offline'], clone);
  const [{ filename, files, size }] = JSON.parse(run('npm', ['pack', '--json', '--ignore-scripts'], clone));
  const paths = files.map((file) => file.path);
  assert.deepEqual(
    paths.filter((file) => !SHIPPED.test(file) || /\b(test|bench)\b/.test(file)),
    [],
    'packed, but not needed',
  );
  const { exports } = JSON.parse(readFileSync(path.join(clone, 'package.json'), 'utf8'));
  for (const target of [...Object.values(exports['.']), ...Object.values(exports['./klv'])]) {
    assert.ok(paths.includes(target.slice(2)), `${target} is exported, but not packed`);
  }
  console.log(`ok: the package has ${paths.length} files in ${Math.round(size / 1000)} kB`);
  return path.join(clone, filename);
}

try {
  const clone = path.join(scratch, 'clone');
  run('git', ['clone', '--quiet', repository, clone], scratch);
  cpSync(path.join(clone, 'samples'), samples, { recursive: true });
  const tarball = pack(clone);
  const tools = path.join(clone, 'node_modules');
  checkProject('from-tarball', tarball, tools);

  const prefix = path.join(scratch, 'global');
  run('npm', [...INSTALL, '--global', '--prefix', prefix, tarball], scratch);
  checkCommand(path.join(prefix, isWindows ? '' : 'bin', 'reelcheck'));
  console.log('ok: global');

  const linked = path.join(scratch, 'linked');
  run('npm', [...INSTALL, '--global', '--prefix', linked, '.'], clone);
  checkCommand(path.join(linked, isWindows ? '' : 'bin', 'reelcheck'));
  console.log('ok: global, from the clone');

  checkProject('from-git', `git+${pathToFileURL(clone).href}`, tools);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
