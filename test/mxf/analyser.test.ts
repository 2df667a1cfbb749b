import { expect, test } from 'vitest';
import { KlvParser } from '../../klv/index.js';
import { FRAME_ANALYSER } from '../../src/essence/frame-analyser.js';
import { analysisOf } from '../../src/mxf/analyser.js';
import { MxfWalker } from '../../src/mxf/walker.js';
import { buildTrack } from '../support/builder/vitest.js';

/** Keeps the value of each picture frame that it wants, by edit unit. */
const recorder = (id, wants) => ({
  id,
  version: 7,
  start(track) {
    if (!track.picture) return undefined;
    const values = {};
    let pieces = [];
    let editUnit = 0;
    return {
      begin(frame) {
        [pieces, editUnit] = [[], frame.editUnit];
        return wants(editUnit);
      },
      data: (bytes, start, end) => pieces.push(Buffer.from(bytes.subarray(start, end))),
      end: () => Object.assign(values, { [editUnit]: Buffer.concat(pieces).toString('hex') }),
      finish: () => values,
    };
  },
});

function walk(bytes, analysers, blockSize) {
  const walker = new MxfWalker(bytes.length, { analysers });
  const parser = new KlvParser(walker);
  for (let at = 0; at < bytes.length; at += blockSize) parser.push(bytes.subarray(at, at + blockSize));
  parser.finish();
  return walker.finish();
}

test.each([7, 333, 1 << 20])('in blocks of %i, each analyser gets just the frames that it wants', (blockSize) => {
  const { folder, file } = buildTrack({ frames: 4, frameSize: 1000 });
  const bytes = folder.read(file);
  const frames = (...editUnits) =>
    Object.fromEntries(
      editUnits.map((editUnit) => {
        const { valueOffset, length } = folder.frame(file, editUnit);
        return [editUnit, bytes.toString('hex', valueOffset, valueOffset + length)];
      }),
    );
  const [odd, late] = [recorder('odd', (n) => n % 2 === 1), recorder('late', (n) => n >= 2)];
  const facts = walk(bytes, [odd, FRAME_ANALYSER, late], blockSize);
  expect(facts.analyses.odd).toEqual({ version: 7, facts: frames(1, 3) });
  expect(analysisOf(late, facts)).toEqual(frames(2, 3));
  expect(analysisOf(FRAME_ANALYSER, facts)).toMatchObject({ checked: 4, faults: [] });
});

test('an analyser that has no use for a track is recorded as run, with no facts', () => {
  const { folder, file } = buildTrack({ kind: 'sound', frames: 2 });
  expect(walk(folder.read(file), [recorder('all', () => true)], 4096).analyses).toEqual({ all: { version: 7 } });
});

test('the walker counts frames, and looks inside none, when it has no analyser', () => {
  const { folder, file } = buildTrack({ frames: 4 });
  const facts = walk(folder.read(file), [], 4096);
  expect([facts.countedDuration, facts.analyses]).toEqual([4, {}]);
});
