import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { ReadError } from '../../src/base/errors.js';
import { FullScan, runScan } from '../../src/scan/scan.js';
import { buildTrack } from '../support/builder/vitest.js';
import { jobFor } from '../support/jobs.js';

const { folder, file } = buildTrack({ frames: 5, frameSize: 3000 });
const [bytes, job] = [folder.read(file), jobFor(folder.path(file))];

function scanInBlocks(size) {
  const scan = new FullScan(job);
  for (let at = 0; at < bytes.length; at += size) scan.push(bytes.subarray(at, at + size));
  const { hashes, mxf } = scan.finish();
  return { hashes, mxf };
}

test('one pass gives the hash and the frames, whatever the size of the blocks', () => {
  const facts = scanInBlocks(bytes.length);
  expect(facts).toMatchObject({
    hashes: { sha1: createHash('sha1').update(bytes).digest('base64') },
    mxf: { countedDuration: 5, analyses: { frames: { facts: { checked: 5 } } } },
  });
  for (const size of [1, 17, 4096]) expect(scanInBlocks(size)).toEqual(facts);
});

test('a failed read is a result, and any other error ends the run', async () => {
  const failing = (error) => ({ open: () => Promise.reject(error) });
  expect(await runScan(job, failing(new ReadError('gone')))).toEqual({
    failure: { kind: 'unreadable', message: 'gone' },
  });
  await expect(runScan(job, failing(new TypeError('bug')))).rejects.toThrow('bug');
});
