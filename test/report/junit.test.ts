import { cpSync } from 'node:fs';
import { XmlDocument } from 'libxml2-wasm';
import { expect, onTestFinished, test } from 'vitest';
import { verify } from '../../dist/index.js';
import { renderVerifyJunit } from '../../src/report/junit.js';
import { buildDcp, Folder } from '../support/builder/vitest.js';
import { faultyDcp, HOSTILE_SHOWN, hostileDcp, IS_WINDOWS, reelcheck, shelf } from '../support/command.js';

/** Parses a report, checks that its counts are true, and returns what finds text in it. */
function parse(xml) {
  const document = XmlDocument.fromString(xml);
  onTestFinished(() => document.dispose());
  const miscounted =
    '//*[@tests][@tests != count(.//testcase) or @failures != count(.//failure) or @errors != count(.//error)' +
    ' or @skipped != count(.//skipped)]';
  expect(document.find(miscounted)).toEqual([]);
  return (xpath) => document.find(xpath).map(({ content }) => content);
}

const junit = async (...args) => parse((await reelcheck(...args, '--format', 'junit')).stdout);

test('each faulty file is one failed case, with all its findings', async () => {
  const find = await junit('verify', faultyDcp().dir);
  expect(find('//testcase[failure]/@name').sort()).toEqual(['cpl.xml', 'picture_r2.mxf']);
  expect(find('//testcase[@name="cpl.xml"]/failure/@type')).toEqual(['cpl.intrinsic-duration']);
  expect(find('//testcase[@name="picture_r2.mxf"]/failure')).toEqual([
    expect.stringMatching(/file.hash[\s\S]*essence.codestream/),
  ]);
  expect(find('//testcase[not(*)]/@name')).toContain('sound_r2.mxf');
});

test('each package is a suite', async () => {
  const find = await junit('verify', shelf(3));
  expect(find('//testsuite/@name')).toEqual(['film_01', 'film_02', 'film_03']);
  expect(find('//testsuite[@failures > 0]/@name')).toEqual(['film_02']);
});

test('a warning fails only with --strict', async () => {
  const { dir } = buildDcp().write('stray.bin', 'stray');
  const find = await junit('verify', dir);
  expect(find('//failure')).toEqual([]);
  expect(find('//testcase[@name="stray.bin"]/system-out')).toEqual([expect.stringContaining('file.foreign')]);
  expect((await junit('verify', dir, '--strict'))('//failure/@type')).toEqual(['file.foreign']);
});

test('what --quick leaves out is skipped, not passed', async () => {
  const find = await junit('verify', buildDcp().dir, '--quick');
  expect(find('//testcase[skipped]/@name')).toEqual(['Check: hashes', 'Check: frames']);
});

test('a failed read is an error, not a failure, in a package or outside one', async () => {
  const report = await verify(buildDcp().dir, { strict: true });
  const unreadable = { code: 'file.unreadable', severity: 'warning', action: 'recheck', message: 'I/O error.' };
  report.packages[0].findings.push({ ...unreadable, file: 'sound_r1.mxf' });
  report.findings.push({ ...unreadable, file: 'locked' });
  const find = parse(renderVerifyJunit(report));
  expect(find('//testcase[error]/@name')).toEqual(['sound_r1.mxf', 'locked']);
  expect(find('//failure')).toEqual([]);
});

test('file names stay text', async ({ skip }) => {
  skip(IS_WINDOWS, 'Windows allows no such name');
  const find = await junit('verify', hostileDcp().dir, '--strict');
  expect(find('//testcase[failure]/@name')).toEqual([`\\u001b[2J\\u000aPASS ${HOSTILE_SHOWN}.bin`]);
  expect(find('//img')).toEqual([]);
});

test('diff fails the files that differ', async () => {
  const [good, copy] = [buildDcp(), new Folder()];
  cpSync(good.dir, copy.dir, { recursive: true });
  const find = await junit('diff', good.dir, copy.truncate('sound_r1.mxf', 100_000).dir);
  expect(find('//testcase[failure/@type="truncated"]/@name')).toEqual(['sound_r1.mxf']);
  expect(find('//testcase[not(*)]/@name')).toContain('picture_r1.mxf');
});
