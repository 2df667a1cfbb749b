import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildDcp, finding, tempDir } from '../support/builder/vitest.js';
import {
  faultyDcp,
  HOSTILE,
  HOSTILE_SHOWN,
  hostileDcp,
  json,
  lines,
  reelcheck,
  shelf,
  unwrapped,
  widest,
} from '../support/command.js';

const good = buildDcp({ reels: 2 });
const faulty = faultyDcp();
const textOf = async (...args) => unwrapped((await reelcheck('verify', ...args)).stdout);

describe('the text report', () => {
  test('of a good package says what was checked, and ends with the verdict', async () => {
    const { status, stdout, stderr } = await reelcheck('verify', good.dir);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/Hashes +(\d+) of \1 files hashed/);
    expect(stdout).toMatch(/picture_r2.mxf +mean [\d.]+ Mbit\/s, peak [\d.]+ Mbit\/s at frame \d+/);
    expect(stdout).not.toContain('\u001b');
    expect(lines(stdout).at(-1)).toBe('PASS  No errors or warnings.');
  });

  test('groups findings by what to do, with both hashes and the timecode', async () => {
    const { status, stdout } = await reelcheck('verify', faulty.dir);
    const [, copy, sendBack] = stdout.split(/^(?:Copy it again|Send it back to mastering)$/m);
    expect(status).toBe(1);
    expect(copy).toContain('error  file.hash  picture_r2.mxf');
    expect(copy).toContain(faulty.asset('picture_r2.mxf').hash);
    expect(copy).toContain(faulty.hash('picture_r2.mxf'));
    expect(unwrapped(copy)).toContain('What to do Copy the file again.');
    expect(copy).toContain('reel 2 at 00:00:01:07');
    expect(sendBack).toMatch(/error {2}cpl.intrinsic-duration {2}cpl.xml:\d+/);
    expect(lines(stdout).at(-1)).toMatch(/^FAIL/);
    expect(widest(stdout)).toBeLessThanOrEqual(80);
  });

  test('does not let a quick pass be taken for a full one', async () => {
    const { stdout } = await reelcheck('verify', good.dir, '--quick');
    expect(stdout).toMatch(/Frames +Not checked/);
    expect(lines(stdout).at(-1)).toMatch(/^PASS.*track files were not hashed/);
  });

  test('says who signed, and which files had no key', async () => {
    const dcp = buildDcp({ encrypted: true });
    const without = await textOf(dcp.dir);
    expect(without).toMatch(/2 of 2 valid, signed by .+ The signer was not checked/);
    expect(without).toMatch(/2 encrypted files checked, but not decrypted: no key was given/);
    expect(await textOf(dcp.dir, '--keys', dcp.keysFile(dcp.keys.slice(1)))).toContain('given for picture_r1.mxf');
    const { kdm, privateKey } = dcp.kdmFiles();
    for (const flags of [
      ['--keys', dcp.keysFile()],
      ['--kdm', kdm, '--kdm', kdm, '--private-key', privateKey],
    ]) {
      const text = await textOf(dcp.dir, ...flags);
      expect(text).toContain('48 frames authenticated');
      expect(text).not.toContain('no key');
    }
  });

  test('says whether borrowed assets were checked', async () => {
    const version = buildDcp({ versionOf: good });
    expect(await textOf(version.dir)).toMatch(/2 files of the original not checked. PASS/);
    expect(await textOf(version.dir, '--ov', good.dir)).toContain('Original (OV) 2 files checked');
    expect(await textOf(version.dir, '--strict')).toMatch(/--strict makes warnings fail.* FAIL/);
  });

  test('says how many findings were ignored', async () => {
    const stray = buildDcp().write('a.bin', 'a').write('b.bin', 'b');
    expect(await textOf(stray.dir, '--ignore', 'file.foreign')).toMatch(/PASS .*2 findings ignored/);
  });

  test('says which results are from the journal, and when they were measured', async () => {
    const journal = path.join(tempDir(), 'journal');
    expect(await textOf(good.dir, '--journal', journal)).not.toContain('Journal');
    expect(await textOf(good.dir, '--journal', journal)).toMatch(
      /Journal 4 files not read in this run.* \d{4}-\d\d-\d\d /,
    );
    expect(await textOf(good.dir, '--journal', journal, '--quick')).not.toContain('not hashed');
    expect(await textOf(good.dir, '--journal', journal, '--max-age', '0')).not.toContain('Journal');
  });

  test('shortens a flood of one code, unless it is --verbose', async () => {
    const dcp = buildDcp();
    for (let n = 0; n < 15; n++) dcp.write(`stray${n}.bin`, 'x').write(`._stray${n}.bin`, 'x');
    const count = (text, severity) => text.split(`${severity} file.foreign`).length - 1;
    const [short, full] = [await textOf(dcp.dir), await textOf(dcp.dir, '--verbose')];
    expect([count(short, 'warning'), count(short, 'info')]).toEqual([10, 1]);
    expect(short).toContain('5 more file.foreign');
    expect(count(full, 'warning')).toBe(15);
  });

  test('of a shelf has a line for each package, and the failures again at the end', async () => {
    const { status, stdout } = await reelcheck('verify', shelf(30));
    expect(status).toBe(1);
    expect(stdout.match(/^pass {2}film_\d\d$/gm)).toHaveLength(29);
    expect(lines(stdout).slice(-5)).toEqual([
      'Did not pass',
      'FAIL  film_02  copy it again',
      '',
      '='.repeat(80),
      'FAIL  Of 30 packages, 1 failed, 29 passed.',
    ]);
  });

  test('keeps titles and file names from driving the terminal', async () => {
    const dcp = hostileDcp();
    for (const args of [['verify'], ['inspect'], ['verify', '--format', 'json']]) {
      const { stdout } = await reelcheck(...args, dcp.dir);
      expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
      if (args.length === 1) expect(stdout).toContain(HOSTILE_SHOWN);
      else expect(JSON.parse(stdout).packages[0].compositions[0].title).toBe(HOSTILE);
    }
  });
});

test('the JSON has the fields that scripts rely on', async () => {
  const before = new Date().toISOString();
  const report = await json('verify', faulty.dir);
  expect([before, report.createdAt, new Date().toISOString()].sort()[1]).toBe(report.createdAt);
  expect(`${report.reelcheckVersion}\n`).toBe((await reelcheck('--version')).stdout);
  expect(report).toMatchObject({ reportVersion: 1, verdict: 'fail', depth: 'full', packages: [{ standard: 'smpte' }] });
  expect(finding(report, 'cpl.intrinsic-duration')).toMatchObject({ file: 'cpl.xml', expected: 25, actual: 24 });
});

describe('--output', () => {
  test.each([
    ['verify', 'report.PDF', 'Write an .html report'],
    ['inspect', 'report.csv', 'Use "verify" with a .csv file'],
  ])('%s writes text into %s, and says so', async (command, name, advice) => {
    const output = path.join(tempDir(), name);
    const { status, stderr } = await reelcheck(command, buildDcp().dir, '--output', output);
    expect([status, stderr]).toEqual([0, expect.stringContaining(`will be plain text. ${advice}`)]);
    expect(readFileSync(output, 'utf8')).toMatch(/^(PASS|INSPECTED)/m);
  });

  test.each([
    ['report.json', [], /^{\n {2}"reportVersion": 1/],
    ['report.HTML', [], /^<!doctype html>/],
    ['report.xml', [], /^<\?xml.*\n<testsuites/],
    ['report', [], /^FAIL/m],
    ['report.pdf', ['--format', 'text'], /^FAIL/m],
    ['report.xml', ['--format', 'json'], /^{/],
  ])('%s %j is written, and the summary printed', async (name, flags, pattern) => {
    const dir = tempDir();
    const { status, stdout } = await reelcheck('verify', faulty.dir, '--output', path.join(dir, name), ...flags);
    expect(status).toBe(1);
    expect(readdirSync(dir)).toEqual([name]);
    expect(readFileSync(path.join(dir, name), 'utf8')).toMatch(pattern);
    expect(lines(stdout).at(-1)).toMatch(/^FAIL/);
  });

  test('is refused before the scan if it cannot be written, or is in the package', async () => {
    for (const output of [path.join(tempDir(), 'absent', 'report.json'), tempDir(), good.path('report.json')]) {
      const { status, stdout, stderr } = await reelcheck('verify', good.dir, '--output', output, '--progress', 'json');
      expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
      expect(lines(stderr).map((line) => JSON.parse(line))).toEqual([
        { type: 'error', message: expect.stringContaining(output) },
      ]);
    }
    expect(existsSync(good.path('report.json'))).toBe(false);
  });

  test('keeps the earlier report when the run cannot start', async () => {
    const output = path.join(tempDir(), 'report.json');
    writeFileSync(output, 'earlier');
    expect((await reelcheck('verify', path.join(good.dir, 'absent'), '--output', output)).status).toBe(2);
    expect(readFileSync(output, 'utf8')).toBe('earlier');
  });

  test('on a full disk is never a pass, and hides no error', async ({ skip }) => {
    skip(!existsSync('/dev/full'), 'there is no /dev/full');
    const complaint = expect.stringMatching(/^reelcheck: Cannot write \/dev\/full: .+\n$/);
    expect(await reelcheck('verify', good.dir, '-o', '/dev/full')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: complaint,
    });
    expect(await reelcheck('verify', faulty.dir, '-o', '/dev/full')).toMatchObject({ status: 1, stderr: complaint });
  });
});
