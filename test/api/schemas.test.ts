import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { buildDcp, buildImf, tempDir } from '../support/builder/vitest.js';
import { faultyDcp, json, lines, ROOT, reelcheck } from '../support/command.js';

const CORPUS = path.join(ROOT, '..', 'shared', 'corpus');

/** The published schemas allow new fields. Here a field that they do not describe is a fault. */
function validator(name) {
  const text = readFileSync(path.join(ROOT, 'schemas', `${name}.schema.json`), 'utf8');
  const closed = (_, value) => (value?.type === 'object' ? { additionalProperties: false, ...value } : value);
  const validate = new Ajv({ strict: true }).compile(JSON.parse(text, closed));
  return (data) => (validate(data) ? [] : validate.errors);
}

const [verify, inspect] = [validator('verify'), validator('inspect')];
const rich = buildDcp({
  reels: 2,
  aux: true,
  atmos: true,
  subtitles: true,
  markers: true,
  metadata: true,
  encrypted: true,
});
const faulty = faultyDcp().delete('sound_r2.mxf').truncate('picture_r1.mxf', 300);

test('verify', async () => {
  const journal = path.join(tempDir(), 'journal');
  const runs = [
    [rich.dir, '--keys', rich.keysFile(), '--journal', journal],
    [rich.dir, '--journal', journal],
    [faulty.dir, buildImf({ markers: true }).dir, buildDcp({ standard: 'interop', stereo: true, subtitles: true }).dir],
    [buildDcp({ versionOf: rich }).dir, '--ov', rich.dir, '--quick'],
  ];
  for (const args of runs) expect(verify(await json('verify', ...args))).toEqual([]);
});

test('inspect', async () => {
  const files = ['picture', 'sound', 'aux', 'subtitle'].map((role) => [
    rich.path(`${role}_r1.mxf`),
    '--metadata',
    '--klv',
  ]);
  for (const args of [[rich.dir], [faulty.dir], [faulty.path('picture_r1.mxf')], ...files]) {
    expect(inspect(await json('inspect', ...args))).toEqual([]);
  }
});

test('diff and fingerprint', async () => {
  const [good, output] = [buildDcp({ reels: 2, markers: true }), path.join(tempDir(), 'fingerprint')];
  expect(validator('fingerprint')(await json('fingerprint', good.dir, '--output', output))).toEqual([]);
  for (const a of [good.dir, output, rich.dir])
    expect(validator('diff')(await json('diff', a, faulty.dir))).toEqual([]);
});

test('rules and progress', async () => {
  expect(validator('rules')(await json('rules'))).toEqual([]);
  const { stderr } = await reelcheck('verify', rich.dir, '--progress', 'json');
  const failed = await reelcheck('verify', tempDir(), '--progress', 'json');
  expect(
    lines(stderr + failed.stderr)
      .map((line) => JSON.parse(line))
      .flatMap(validator('progress')),
  ).toEqual([]);
});

test('a report that is wrong is refused', async () => {
  const report = await json('verify', faulty.dir);
  expect(verify({ ...report, verdict: 'ok' })).not.toEqual([]);
  delete report.packages[0].findings[0].code;
  expect(verify(report)).not.toEqual([]);
});

test('real packages', async ({ skip }) => {
  skip(!existsSync(CORPUS), 'the corpus is not there');
  expect(verify(await json('verify', CORPUS))).toEqual([]);
});
