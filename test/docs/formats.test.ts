import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, IS_WINDOWS, launch, lines, onPath, ROOT } from '../support/command.js';

const manual = readFileSync(path.join(ROOT, 'docs', 'formats.md'), 'utf8');
const [toCopy, hashes] = lines(manual).filter((line) => line.includes('| jq '));

async function run(line) {
  const script = `reelcheck() { "$NODE" "$BIN" "$@"; }; ${line.replace('FILM_FTR', 'samples/damaged')}`;
  return lines((await launch('sh', ['-c', script], { cwd: ROOT, env: { NODE: process.execPath, BIN } }).done).stdout);
}

test('the jq lines give each damaged file once, and the hashes', async ({ skip }) => {
  skip(IS_WINDOWS || !onPath('jq'), 'it needs sh and jq');
  expect(await run(toCopy)).toEqual(['picture_r1.mxf', 'sound_r1.mxf']);
  expect(await run(hashes)).toContainEqual(expect.stringMatching(/^"aux_r1.mxf",\d+,"sha1","\S{27}="$/));
});
