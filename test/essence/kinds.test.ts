// Clips of immersive audio, MPEG-2, stereoscopic eyes, and the footer's copy of the header.
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../src/index.js';
import { buildDcp, buildTrack, codes, editTrack, fill, uint } from '../support/builder/vitest.js';

const rate = (numerator) => Buffer.concat([uint(numerator, 4), uint(1, 4)]);

async function changed(options, change, inspection = {}) {
  const { path, folder, file } = buildTrack(options);
  editTrack(folder, file, change);
  return (await inspect(path, inspection)).findings;
}

function setDurations(track, duration) {
  for (const set of track.all('set')) {
    for (const name of ['ComponentLength', 'EssenceLength'])
      if (track.itemsOf(set).has(name)) track.setItem(set, name, uint(duration, 8));
  }
}

const entry = (track, index) =>
  track
    .itemsOf(track.first('index'))
    .get('IndexEntryArray')
    .subarray(8 + 11 * index);

describe.each(['iab', 'mga'])('a clip of %s', (kind) => {
  const options = { standard: 'imf', kind, frames: 5 };

  test('is sound, with offsets that count its key and length or that do not', async () => {
    const report = await inspect(buildTrack(options).path);
    expect(report).toMatchObject({
      findings: [],
      track: { wrapping: 'clip', countedDuration: null, indexDuration: 5 },
    });
    const fromValue = (track) => {
      for (let i = 0; i < 5; i++) entry(track, i).writeUInt32BE(entry(track, i).readUInt32BE(7) - 24, 7);
    };
    expect(await changed(options, fromValue)).toEqual([]);
  });

  test('has its index held against its frames', async () => {
    expect(await changed(options, (track) => entry(track, 3)[10]++)).toMatchObject([
      { code: 'mxf.index', editUnit: 3 },
    ]);
  });

  test.each([false, true])(
    'keeps the check of its length when the index has another rate (quick: %s)',
    async (quick) => {
      const otherRate = (track) => track.setItem(track.first('index'), 'IndexEditRate', rate(25));
      expect(await changed(options, otherRate, { quick })).toMatchObject([
        { code: 'mxf.edit-rate', severity: 'warning' },
      ]);
      expect(await changed(options, (track) => setDurations(otherRate(track), 500), { quick })).toMatchObject([
        { code: 'mxf.duration', expected: 500, actual: 5 },
      ]);
    },
  );

  test('says so if its frames cannot be found', async () => {
    expect(await changed(options, (track) => track.first('frame').value.fill(0, 0, 1))).toMatchObject([
      { code: 'mxf.form', message: expect.stringContaining('were not checked') },
    ]);
  });
});

test('a broken frame in a clip of IAB is named', async () => {
  const { path } = buildTrack({
    standard: 'imf',
    kind: 'iab',
    editFrame: (frame, n) => (n === 7 ? frame.fill(9, 21, 22) : frame),
  });
  expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.malformed', editUnit: 7 }]);
});

test('an Atmos frame whose lengths do not fill it is a warning', async () => {
  const { path } = buildTrack({ kind: 'atmos', editFrame: (frame, n) => (n === 7 ? frame.subarray(0, -1) : frame) });
  expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.form', editUnit: 7 }]);
});

describe('a clip of PCM whose edit unit is not a whole number of samples', () => {
  const options = { standard: 'imf', kind: 'sound', channels: 2 };
  // One second is 29.97 frames.
  const inFrames = (duration) => (track) => {
    for (const set of track.all('set')) {
      if (track.nameOf(set) === 'TimelineTrack')
        track.setItem(set, 'EditRate', Buffer.concat([uint(30_000, 4), uint(1001, 4)]));
    }
    setDurations(track, duration);
  };

  test.each([29, 30])('may be said to have %d', async (duration) => {
    expect(await changed(options, inFrames(duration))).toEqual([]);
  });

  test.each([false, true])('may not be said to have 31 (quick: %s)', async (quick) => {
    expect(await changed(options, inFrames(31), { quick })).toMatchObject([
      { code: 'mxf.duration', expected: 31, actual: 29 },
    ]);
  });
});

test('a length that nothing confirms is said to be unchecked', async () => {
  const openEnded = (track) =>
    track.setItem(track.first('index'), 'IndexDuration', uint(0, 8)).insert(track.pack('footer'), fill());
  expect(await changed({ kind: 'sound' }, openEnded, { quick: true })).toMatchObject([
    { code: 'mxf.unchecked', severity: 'warning' },
  ]);
  expect(await changed({ kind: 'sound' }, openEnded)).toEqual([]);
});

test('a file without a single frame fails a quick check too', async () => {
  const findings = await changed({}, (track) => track.remove(...track.all('frame')), { quick: true });
  expect(findings).toMatchObject([{ code: 'mxf.duration', expected: 24, actual: 0 }]);
});

test('frames under the label of a clip are still counted and checked', async () => {
  const options = { container: '060e2b34.04010107.0d010301.020c0200' };
  expect(await inspect(buildTrack(options).path)).toMatchObject({
    findings: [{ code: 'mxf.form', message: expect.stringContaining('it is in frames') }],
    track: { wrapping: 'frame', countedDuration: 24 },
  });
  expect(await changed(options, (track) => track.all('frame')[4].value.fill(0, 0, 2))).toMatchObject([
    { code: 'essence.codestream', editUnit: 4 },
  ]);
});

describe('MPEG-2', () => {
  const options = { standard: 'interop', kind: 'mpeg2' };

  test.each([
    [0, (frame) => frame.subarray(22), /no sequence header/],
    [5, (frame) => frame.subarray(17), /no picture header/],
    [6, (frame) => frame.fill(0x3f, 5, 6), /picture type 7/],
    [8, (frame) => frame.fill(0x2d, 4, 5), /is 734×1080/],
  ])('frame %d is broken', async (editUnit, edit, words) => {
    const { path } = buildTrack({ ...options, editFrame: (frame, n) => (n === editUnit ? edit(frame) : frame) });
    expect((await inspect(path)).findings).toMatchObject([
      { code: 'essence.codestream', editUnit, message: expect.stringMatching(words) },
    ]);
  });

  test.each([
    ['TemporalOffset', 5, 0, 2],
    ['KeyFrameOffset', 6, 1, 0xff],
    ['Flags', 5, 2, 0x80],
    ['Flags', 8, 2, 0x00],
  ])('the %s of entry %d does not fit its picture', async (name, editUnit, at, value) => {
    expect(await changed(options, (track) => entry(track, editUnit).fill(value, at, at + 1))).toMatchObject([
      { code: 'mxf.form', editUnit, message: expect.stringContaining(name) },
    ]);
  });

  test('an index may give the temporal offsets that the standard means', async () => {
    const proper = (track) => {
      for (let i = 0; i < 24; i++) entry(track, i).writeInt8([0, 1, 1, -2][i % 4]);
    };
    expect(await changed(options, proper)).toEqual([]);
  });
});

test.each([
  [46, 23],
  [47, 23],
  [10, 5],
  [11, 5],
])('losing eye %d is one finding, at edit unit %d', async (eye, editUnit) => {
  const lose = (track) =>
    track
      .insert(track.all('frame')[eye], fill(20 + track.all('frame')[eye].value.length))
      .remove(track.all('frame')[eye]);
  expect(await changed({ kind: 'stereo' }, lose)).toMatchObject([{ code: 'mxf.duration', actual: 23, editUnit }]);
});

test('an eye that is cut out is one finding, and the pointers that it moves show only if that is ignored', async () => {
  const dcp = buildDcp({ stereo: true });
  const { offset, end } = dcp.frame('picture_r1.mxf', 7);
  dcp.splice('picture_r1.mxf', offset, end - offset).reseal();
  expect(codes(await verify(dcp.dir))).toEqual(['mxf.duration']);
  expect(codes(await verify(dcp.dir, { ignore: 'mxf.duration' }))).toContain('mxf.partition');
});

test("a footer's copy of the header metadata that says something else", async () => {
  const findings = await changed({ standard: 'imf' }, (track) => {
    track.insert(track.first('rip'), track.first('primer'), ...track.all('set'));
    track.setItem(track.set('RGBADescriptor', 1), 'EssenceLength', uint(25, 8));
  });
  expect(findings).toMatchObject([{ code: 'mxf.form', message: expect.stringContaining("footer's copy") }]);
});
