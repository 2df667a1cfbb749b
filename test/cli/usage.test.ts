import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseDuration } from '../../src/cli/flags.js';
import { createProgram } from '../../src/cli/program.js';
import { isUnfinished } from '../../src/report/findings.js';
import { RULES } from '../../src/rules/index.js';
import { buildDcp, tempDir } from '../support/builder/vitest.js';
import { json, lines, ROOT, reelcheck, unwrapped, widest } from '../support/command.js';

const { commands } = createProgram();
const dcp = buildDcp();

describe('help', () => {
  test.each(['', ...commands.map((command) => command.name())])(
    'of "%s" has examples and fits 80 columns',
    async (name) => {
      const { status, stdout } = await reelcheck(...(name ? [name] : []), '--help');
      expect(status).toBe(0);
      expect(stdout).toContain(`Examples:\n  reelcheck ${name}`);
      expect(widest(stdout)).toBeLessThanOrEqual(80);
    },
  );

  test('goes to stderr, as bad usage, when there is no command', async () => {
    expect(await reelcheck()).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage:') });
  });

  test('--version is that of the package', async () => {
    const { version } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
    expect(await reelcheck('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
  });

  test('the manual has every command and flag', () => {
    const manual = readFileSync(path.join(ROOT, 'docs', 'commands.md'), 'utf8');
    const names = commands.flatMap((command) => [
      `## ${command.name()}`,
      ...command.options.map(({ long }) => `\`${long}`),
    ]);
    expect(names.filter((name) => !manual.includes(name))).toEqual([]);
  });
});

describe('bad usage is one line and exit 2', () => {
  test.each([
    [['verfy', '.'], 'Did you mean verify?'],
    [['FILM_FTR', '--quick'], 'run: reelcheck verify FILM_FTR'],
    [['My film'], 'run: reelcheck verify "My film"'],
    [['verify', '.', '--quik'], 'Did you mean --quick?'],
    [['verify', '.', '--format', 'jsno'], 'Did you mean json?'],
    [['verify', '.', '--ignore', 'file.hsah'], 'file.hash'],
    [['verify', '.', '--jobs', '0'], 'whole number'],
    [['verify', '.', '--jobs', '2x'], 'whole number'],
    [['verify', '.', '--max-age', '90'], 'such as 90d'],
    [['verify', '.', '--keys', ''], 'empty'],
    [['verify', '.', '--output', 'same', '--journal', './same'], '--output and --journal'],
    [['verify', ''], 'empty'],
    [['verify'], 'location'],
    [['inspect', '.', '--format', 'junit'], 'text, json or html'],
    [['inspect', '.', '--output', 'report.xml'], 'no junit report'],
    [['inspect', '.', '--klv', '--format', 'html'], '--klv'],
    [['rules', 'cpl.edit-rat'], 'Did you mean cpl.edit-rate?'],
    [['worker', '--queue', 'redis://127.0.0.1:9'], '--root'],
    [['fingerprint', '.'], '--output'],
    [['diff', '.'], "'b'"],
  ])('%j', async (args, words) => {
    const { status, stdout, stderr } = await reelcheck(...args.map((arg) => (arg === '.' ? dcp.dir : arg)));
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(lines(stderr)).toEqual([expect.stringContaining(words)]);
  });

  test('a location that is not there, with its control characters made harmless', async () => {
    const { status, stderr } = await reelcheck('verify', path.join(tempDir(), 'gone\u001b[2J'));
    expect(status).toBe(2);
    expect(lines(stderr)).toEqual([expect.stringContaining('gone\\u001b[2J')]);
  });

  test('a mistyped flag does not show the password in its value', async () => {
    const { stderr } = await reelcheck('verify', dcp.dir, '--queu=redis://user:hunter2@127.0.0.1:9');
    expect(stderr).toContain('--queu');
    expect(stderr).not.toContain('hunter2');
  });
});

test('ages are read in their units', () => {
  expect(['0', '45s', '30m', '12h', '1.5d', '2w', '1y'].map(parseDuration)).toEqual([
    0, 45, 1800, 43_200, 129_600, 1_209_600, 31_536_000,
  ]);
});

describe('rules', () => {
  test('the reports know every code that leaves a run unfinished', () => {
    expect(RULES.filter(isUnfinished)).toEqual(RULES.filter(({ incomplete }) => incomplete));
  });

  test('gives the meaning, severity, clause and remedy of a code', async () => {
    const rule = RULES.find(({ code }) => code === 'cpl.intrinsic-duration');
    const text = unwrapped((await reelcheck('rules', rule.code)).stdout);
    for (const part of [rule.severity, rule.meaning, rule.reference, rule.remedy]) expect(text).toContain(part);
    expect(text).not.toContain('file.hash');
  });

  test('lists every code within 80 columns', async () => {
    const { status, stdout } = await reelcheck('rules');
    expect(status).toBe(0);
    expect(lines(stdout)).toEqual(expect.arrayContaining(RULES.map(({ code }) => code)));
    expect(widest(stdout)).toBeLessThanOrEqual(80);
  });

  test.each(['pkl', 'pkl.*'])('%s is a family', async (family) => {
    const codes = (await json('rules', family)).rules.map(({ code }) => code);
    expect(codes).toEqual(expect.arrayContaining(['pkl.hash', 'pkl.type']));
    expect(codes.filter((code) => !code.startsWith('pkl.'))).toEqual([]);
  });
});
