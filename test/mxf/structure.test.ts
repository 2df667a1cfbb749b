import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../src/index.js';
import { scan } from '../../src/scan/scan.js';
import { buildTrack, codes, finding, makeKey, type TrackOptions, uint } from '../support/builder/vitest.js';

const FILL = Buffer.from('060e2b34010101020301021001000000', 'hex');

const LAYOUTS: [string, TrackOptions, number | null][] = [
  ['picture', {}, 24],
  ['Interop picture', { standard: 'interop' }, 24],
  ['stereoscopic picture', { kind: 'stereo' }, 24],
  ['sound', { kind: 'sound' }, 24],
  ['Aux Data in several index segments', { kind: 'aux', frames: 100, indexEvery: 30 }, 100],
  ['Atmos', { kind: 'atmos' }, 24],
  ['MPEG-2', { standard: 'interop', kind: 'mpeg2' }, 24],
  ['ISXD', { standard: 'imf', kind: 'isxd' }, 24],
  ['timed text', { kind: 'timed-text' }, null],
  ['many partitions', { standard: 'imf', partitionEvery: 5 }, 24],
  ['nine-byte lengths', { standard: 'imf', berWidth: 9 }, 24],
  ['encrypted stereoscopic picture', { kind: 'stereo', key: makeKey(1, 'MDIK') }, 24],
  ['IMF picture', { standard: 'imf' }, 24],
  ['clip-wrapped sound', { standard: 'imf', kind: 'sound' }, 48_000],
];

describe.each(LAYOUTS)('%s', (_, options, countedDuration) => {
  const { path, folder, file } = buildTrack(options);
  const bytes = folder.read(file);

  async function factsOf(data, sizes = [], depth: 'full' | 'quick' = 'full') {
    const source = {
      read: async (offset, length) => data.subarray(offset, offset + length),
      async *blocks() {
        for (let at = 0, i = 0; at < data.length; ) {
          const size = sizes[i++ % sizes.length] ?? data.length;
          yield data.subarray(at, at + size);
          at += size;
        }
      },
      close: async () => {},
    };
    return (
      await scan(
        {
          file: { location: path, size: data.length, version: '' },
          depth,
          algorithms: [],
          mxf: true,
          analysers: ['frames'],
        },
        source,
      )
    ).mxf;
  }

  test('is sound, and its edit units are counted', async () => {
    const [full, quick] = [await inspect(path), await inspect(path, { quick: true })];
    expect(full).toMatchObject({
      hash: folder.hash(file),
      findings: [],
      track: { countedDuration, indexDuration: countedDuration },
    });
    expect(quick).toMatchObject({
      hash: null,
      findings: [],
      track: { countedDuration: null, indexDuration: countedDuration },
    });
    expect(quick.partitions).toEqual(full.partitions);
  });

  test('gives the same facts in blocks of any size', async () => {
    const whole = await factsOf(bytes);
    const sizes = fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 1 }).map((list) => [...list, 700]);
    await fc.assert(
      fc.asyncProperty(sizes, async (each) => void expect(await factsOf(bytes, each)).toEqual(whole)),
      { numRuns: 15 },
    );
  });

  test('never passes when it is cut, at either depth', async () => {
    const boundaries = folder.packets(file).map(({ offset }) => offset);
    const size = fc.oneof(fc.nat(bytes.length - 1), fc.constantFrom(...boundaries));
    await fc.assert(
      fc.asyncProperty(size, fc.constantFrom('full', 'quick'), async (length, depth) => {
        const { faults } = await factsOf(bytes.subarray(0, length), [], depth);
        const kinds = faults
          .filter(({ outsideDcp }) => options.standard !== 'imf' || !outsideDcp)
          .map(({ kind }) => kind);
        // Without only its random index pack, a file is still whole.
        expect(kinds).toEqual([length === boundaries.at(-1) ? 'form' : 'truncated']);
      }),
      { numRuns: 150, examples: [[folder.partitions(file).at(-1).offset + 30, 'quick']] },
    );
  });
});

describe('a break in the chain', () => {
  test('names the frame, and counting goes on after it', async () => {
    const { path, folder, file } = buildTrack();
    const { offset } = folder.frame(file, 13);
    folder.zero(file, offset, 64);
    const report = await inspect(path);
    expect(report).toMatchObject({
      findings: [{ code: 'mxf.malformed', editUnit: 13, offset }],
      track: { countedDuration: 23 },
    });
  });

  test('that swallows several frames is measured by the index, and later frames keep their numbers', async () => {
    const { path, folder, file } = buildTrack();
    const frames = folder.frames(file);
    folder.zero(file, frames[4].offset, frames[9].offset - frames[4].offset).zero(file, frames[15].valueOffset, 2);
    expect((await inspect(path)).findings).toMatchObject([
      { code: 'mxf.malformed', editUnit: 4, lastEditUnit: 8 },
      { code: 'essence.codestream', editUnit: 15 },
    ]);
  });

  test.each([0, 7, 23])('at encrypted frame %d is not mended by the plain key inside the triplet', async (index) => {
    const { path, folder, file } = buildTrack({ key: makeKey(1, 'MDIK') });
    folder.zero(file, folder.frame(file, index).offset, 4);
    expect(await inspect(path)).toMatchObject({
      findings: [{ code: 'mxf.malformed', editUnit: index }],
      track: { countedDuration: 23 },
    });
  });

  test('by a length past the end is not taken for a short file', async () => {
    const { path, folder, file } = buildTrack();
    folder.patch(file, folder.frame(file, 3).offset + 17, [0x7f]);
    expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.malformed', editUnit: 3 }]);
  });

  test('is what bytes after the random index pack are', async () => {
    const { path, folder, file } = buildTrack();
    const offset = folder.size(file);
    folder.append(file, Buffer.alloc(512));
    expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.malformed', offset }]);
  });

  test.each([false, true])('in the header partition pack is found (quick: %s)', async (quick) => {
    const { path, folder, file } = buildTrack();
    folder.zero(file, 0, 512);
    expect((await inspect(path, { quick })).findings).toMatchObject([{ code: 'mxf.malformed', offset: 0 }]);
  });
});

test('a clip that is cut names the first sample that is lost', async () => {
  const { path, folder, file } = buildTrack({ standard: 'imf', kind: 'sound', channels: 2 });
  folder.truncate(file, folder.frame(file, 0).valueOffset + 6 * 1000 + 2);
  expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.truncated', editUnit: 1000 }]);
});

describe('durations', () => {
  test.each([false, true])('a header that claims a frame more (quick: %s)', async (quick) => {
    const { findings } = await inspect(buildTrack({ declaredDuration: 25 }).path, { quick });
    expect(findings).toMatchObject([{ code: 'mxf.duration', expected: 25, actual: 24 }]);
  });

  test('a frame that was never written is one finding, which names it', async () => {
    const { path, folder, file } = buildTrack();
    folder.patch(file, folder.frame(file, 9).offset, FILL);
    expect((await inspect(path)).findings).toMatchObject([
      { code: 'mxf.duration', expected: 24, actual: 23, editUnit: 9 },
    ]);
  });

  test('a lost right eye', async () => {
    const { path, folder, file } = buildTrack({ kind: 'stereo' });
    folder.patch(file, folder.frame(file, 47).offset, FILL);
    expect(finding(await inspect(path), 'mxf.duration')).toMatchObject({ actual: 23, editUnit: 23 });
  });
});

describe('pointers', () => {
  test.each([
    ['ThisPartition', 1, 8],
    ['PreviousPartition', 2, 16],
    ['FooterPartition', 0, 24],
    ['HeaderByteCount', 0, 32],
    ['BodyOffset', 3, 52],
  ])('a wrong %s', async (name, index, at) => {
    const { path, folder, file } = buildTrack({ standard: 'imf', partitionEvery: 10 });
    const pack = folder.partitions(file)[index];
    folder.patch(file, pack.valueOffset + at, uint(70_001, 8));
    for (const quick of [false, true]) {
      expect((await inspect(path, { quick })).findings).toMatchObject([
        { code: 'mxf.partition', offset: pack.offset, message: expect.stringContaining(name) },
      ]);
    }
  });

  test.each([1, 12])('a random index pack changed %d bytes from its end', async (back) => {
    const { path, folder, file } = buildTrack();
    folder.flip(file, folder.size(file) - back);
    for (const quick of [false, true]) expect(codes(await inspect(path, { quick }))).toEqual(['mxf.partition']);
  });

  test('an index entry that points into a frame', async () => {
    const { path, folder, file } = buildTrack();
    const [first, ninth] = [folder.frame(file, 0), folder.frame(file, 9)];
    folder.flip(file, folder.read(file).lastIndexOf(uint(ninth.offset - first.offset, 8)) + 7);
    expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.index', editUnit: 9, offset: ninth.offset }]);
  });

  test('an index that lacks a segment', async () => {
    const { path, folder, file } = buildTrack({ indexEvery: 10 });
    folder.patch(file, folder.indexSegments(file)[1].offset, FILL);
    expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.index', editUnit: 10 }]);
  });
});

test.each([
  ['a run-in', { runIn: 30_000 }],
  ['an open header', { openHeader: true }],
])('%s is a warning, and hides nothing', async (_, options) => {
  const { path } = buildTrack(options);
  for (const quick of [false, true]) {
    expect(await inspect(path, { quick })).toMatchObject({
      findings: [{ code: 'mxf.form', severity: 'warning' }],
      track: { duration: 24, indexDuration: 24 },
    });
  }
});

test('a frame under the key of other essence', async () => {
  const { path, folder, file } = buildTrack();
  folder.patch(file, folder.frame(file, 0).offset + 12, [0x16]);
  expect((await inspect(path)).findings).toMatchObject([{ code: 'mxf.malformed', editUnit: 0 }]);
});

test('offsets past 4 GiB', async () => {
  const { path, folder, file } = buildTrack({ standard: 'imf', frames: 300, frameSize: 15_000_000, sparse: true });
  const { offset, valueOffset } = folder.frame(file, 295);
  expect(offset).toBeGreaterThan(2 ** 32);
  expect(await inspect(path, { quick: true })).toMatchObject({ findings: [], track: { indexDuration: 300 } });
  folder.zero(file, valueOffset, 2);
  expect((await inspect(path)).findings).toMatchObject([
    { code: 'essence.codestream', editUnit: 295, offset: valueOffset },
  ]);
});

test('packets are listed as they are read', async () => {
  const { path, folder, file } = buildTrack({ frames: 2 });
  const packets = [];
  await inspect(path, { onPacket: (packet) => packets.push(packet) });
  expect(packets.map(({ offset, length }) => [offset, length])).toEqual(
    folder.packets(file).map(({ offset, length }) => [offset, length]),
  );
  expect(
    packets.filter(({ description }) => description === 'essence element').map(({ editUnit }) => editUnit),
  ).toEqual([0, 1]);
  expect(packets.slice(0, 3).map(({ description }) => description)).toEqual([
    'header partition pack',
    'primer pack',
    'Preface',
  ]);
});

describe('Aux Data', () => {
  test.each([
    ['aux.essence-key', { essenceKey: '060e2b340102010d0d01030117010e01' }],
    ['aux.container', { container: '060e2b340401010d0d01030102130301' }],
    ['aux.descriptor', { descriptor: { DataEssenceCoding: null } }],
    ['aux.descriptor', { descriptorKey: '060e2b34025301010d01010101014300' }],
    ['aux.essence-key', { essenceKey: '060e2b340102010d0d01030117010e01', key: makeKey(1, 'MDEK') }],
  ])('%s for %j', async (code, options) => {
    expect(codes(await inspect(buildTrack({ kind: 'aux', ...options }).path))).toEqual([code]);
  });

  test('any registry version and element number will do', async () => {
    expect(
      codes(await inspect(buildTrack({ kind: 'aux', essenceKey: '060e2b34010201010d01030117010d00' }).path)),
    ).toEqual([]);
  });
});
