import { describe, expect, test } from 'vitest';
import { diff } from '../../src/index.js';
import { type BuiltPackage, buildDcp, buildImf, buildTrack, Folder, seededNoise } from '../support/builder/vitest.js';
import {
  AUX,
  diffAfter,
  fingerprintOf,
  numbers,
  PICTURE,
  removeFrames,
  SOUND,
  sendAsText,
  summary,
  swapFrames,
} from '../support/diff.js';

const good = buildDcp({ reels: 2, aux: true, entryPoint: 2, frames: 30, sound: { channels: 2, mca: false } });
const middleOf = (file: string, frame: number) => good.frame(file, frame).valueOffset + 300;

/** The summaries of a direct comparison, and of one through the good copy's fingerprint. */
async function bothWays(original: BuiltPackage, change: (copy: BuiltPackage) => unknown) {
  const copy = original.copy();
  change(copy);
  const reports = [await diff(original.dir, copy.dir), await diff(await fingerprintOf(original.dir), copy.dir)];
  return reports.map(summary);
}

describe('one fault', () => {
  test('a flipped bit is placed in the file and in the composition', async () => {
    const [file, offset] = ['picture_r2.mxf', middleOf('picture_r2.mxf', 7)];
    const report = await diffAfter(good, (copy) => copy.flip(file, offset));
    expect(report).toMatchObject({ identical: false, verdict: 'fail', unread: [] });
    expect(report.differences).toEqual([
      {
        cause: 'bit-flip',
        explanation: '1 bit flipped in 1 frame: failing memory, a cable or a drive.',
        assetId: good.id(file),
        a: file,
        b: file,
        editUnits: [[7, 7]],
        bytes: [[offset, offset + 1]],
        playback: [{ editUnit: 7, compositionId: good.id('cpl.xml'), reel: 2, position: 33, timecode: '00:00:01:09' }],
        matchesPackingList: { a: true, b: false },
      },
    ]);
  });

  test('zeroed sectors are told from other zeroes, on either side', async () => {
    const copy = good.copy().zero(SOUND, 65_536, 4096);
    const explanation = async (a: string, b: string) => (await diff(a, b)).differences[0]?.explanation;
    expect(await explanation(good.dir, copy.dir)).toMatch(/^B has 4,096 zero bytes on a sector boundary/);
    expect(await explanation(copy.dir, good.dir)).toMatch(/^A has 4,096 zero bytes on a sector boundary/);
    expect(await explanation(good.dir, good.copy().zero(SOUND, 65_500, 4096).dir)).not.toMatch(/sector/);
  });

  test('damage to the header names the property', async () => {
    const at = good.read(PICTURE).indexOf(Buffer.from('32030004000007ce', 'hex')) + 7;
    const copy = good.copy().flip(PICTURE, at);
    for (const a of [good.dir, await fingerprintOf(good.dir)]) {
      expect((await diff(a, copy.dir)).differences).toMatchObject([
        {
          cause: a === good.dir ? 'bit-flip' : 'changed',
          structures: ['header metadata (SourcePackage/RGBADescriptor/StoredWidth)'],
          values: [{ path: 'SourcePackage/RGBADescriptor/StoredWidth', a: '1998', b: '1999' }],
        },
      ]);
    }
  });

  test.each([
    ['footer partition pack (ThisPartition)', () => good.partitions(PICTURE).at(-1).valueOffset + 15],
    ['index table', () => good.indexSegments(PICTURE)[0].end - 3],
    ['random index pack', () => good.size(PICTURE) - 6],
    ['fill', () => 16_000],
  ])('damage to the %s is named', async (name, offset) => {
    const { differences } = await diffAfter(good, (copy) => copy.flip(PICTURE, offset()));
    expect(differences).toMatchObject([{ cause: 'bit-flip', structures: [name] }]);
    expect(differences[0].editUnits).toBeUndefined();
  });

  test('damage to the key of the fill is not a new header', async () => {
    const fill = good.packets(PICTURE).find(({ key }) => key.startsWith('03010210', 16));
    expect(await bothWays(good, (copy) => copy.flip(PICTURE, fill.offset + 9))).toEqual([['bit-flip'], ['changed']]);
  });

  test('a ruined header leaves the frames alone', async () => {
    expect(await bothWays(good, (copy) => copy.zero(PICTURE, 0, 4096))).toEqual([['zeroed'], ['changed']]);
    const ruin = (copy: BuiltPackage) => copy.patch(PICTURE, 1000, seededNoise('x')(0, 500));
    expect(await bothWays(good, ruin)).toEqual([['overwritten'], ['changed']]);
  });

  test('a file that is empty, or all zeroes', async () => {
    expect(await bothWays(good, (copy) => copy.truncate(AUX, 0))).toEqual([['truncated 0-29'], ['truncated 0-29']]);
    expect(await bothWays(good, (copy) => copy.zero(AUX, 0, copy.size(AUX)))).toEqual([
      ['zeroed 0-29'],
      ['changed 0-29'],
    ]);
  });

  test('a is the copy that is cut short, or padded', async () => {
    const cut = await diff(good.copy().truncate(PICTURE, middleOf(PICTURE, 20)).dir, good.dir);
    expect(cut.differences).toMatchObject([
      { cause: 'extended', editUnitsInB: [[20, 29]], matchesPackingList: { a: false, b: true } },
    ]);
    expect(cut.differences[0].explanation).toMatch(/^A ends .* early/);
    const padded = await diff(good.copy().append(PICTURE, Buffer.alloc(100)).dir, good.dir);
    expect(summary(padded)).toEqual(['truncated']);
    expect(padded.differences[0].explanation).toMatch(/^A has 100 bytes after the end/);
  });

  test('a repeated frame is one frame added', async () => {
    const { offset, end } = good.frame(AUX, 9);
    const repeat = (copy: BuiltPackage) => copy.splice(AUX, end, 0, copy.read(AUX).subarray(offset, end));
    expect(await bothWays(good, repeat)).toEqual([['frames-added 10'], ['frames-added 10']]);
  });

  test('a frame encoded again is one difference, although the index follows it', async () => {
    const editFrame = (frame: Buffer, n: number) => (n === 4 ? frame.subarray(50) : frame);
    expect(await bothWays(good, (copy) => copy.rewrap(AUX, { editFrame }))).toEqual([['overwritten 4'], ['changed 4']]);
  });

  test('encrypted frames under another track file Id are the same essence', async () => {
    const encrypted = buildDcp({ encrypted: true, signed: false, sound: false });
    const id = Buffer.from(encrypted.id(PICTURE).slice(9).replaceAll('-', ''), 'hex').toString('latin1');
    const renumber = (copy: BuiltPackage) =>
      copy.write(
        PICTURE,
        Buffer.from(copy.read(PICTURE).toString('latin1').replaceAll(id, 'another track id'), 'latin1'),
      );
    expect(await bothWays(encrypted, renumber)).toEqual([['wrapping'], ['wrapping']]);
  });
});

describe('several faults in one file', () => {
  test('each cause is one difference', async () => {
    const [direct, printed] = await bothWays(good, (copy) => {
      copy.flip(SOUND, middleOf(SOUND, 2)).flip(SOUND, middleOf(SOUND, 15)).zero(SOUND, middleOf(SOUND, 9), 512);
      copy.patch(SOUND, middleOf(SOUND, 20), Buffer.alloc(400, 'not audio '));
      removeFrames(swapFrames(copy, SOUND, 11, 12), SOUND, 5).truncate(SOUND, middleOf(SOUND, 25));
    });
    const moves = ['frames-removed 5', 'frames-reordered 11-12', 'truncated 26-29'];
    expect(direct.sort()).toEqual(['bit-flip 2,15', ...moves, 'overwritten 20', 'zeroed 9'].sort());
    expect(printed.sort()).toEqual(['changed 2,9,15,20', ...moves]);
  });

  test('a damaged frame beside a removed one, among frames of one size', async () => {
    for (const damaged of [4, 6]) {
      const report = await diffAfter(good, (copy) =>
        removeFrames(copy.flip(SOUND, middleOf(SOUND, damaged)), SOUND, 5),
      );
      expect(summary(report)).toEqual([`bit-flip ${damaged}`, 'frames-removed 5']);
    }
  });

  test('damage in a file that was wrapped again', async () => {
    const change = (copy: BuiltPackage) => {
      copy.rewrap(PICTURE, { headerSize: 9000, writer: 'Other' });
      copy.flip(PICTURE, copy.frame(PICTURE, 3).end - 50);
    };
    expect(await bothWays(good, change)).toEqual([
      ['bit-flip 3', 'wrapping'],
      ['changed 3', 'wrapping'],
    ]);
  });

  test('both chains are broken, in different places', async () => {
    const wipe = (from: number, to: number) =>
      good
        .copy()
        .zero(PICTURE, good.frame(PICTURE, from).offset, middleOf(PICTURE, to) - good.frame(PICTURE, from).offset);
    const report = await diff(wipe(3, 6).dir, wipe(20, 22).dir);
    expect(summary(report)).toEqual(['zeroed 3-6', 'zeroed 20-22']);
    expect(report.differences[0].matchesPackingList).toEqual({ a: false, b: false });
  });

  test('two fingerprints are compared without either package', async () => {
    const copy = removeFrames(good.copy().flip(PICTURE, middleOf(PICTURE, 2)), PICTURE, 9).truncate(
      SOUND,
      middleOf(SOUND, 12),
    );
    const report = await diff(await fingerprintOf(good.dir), await fingerprintOf(copy.dir));
    expect(summary(report)).toEqual(['changed 2', 'frames-removed 9', 'truncated 12-29']);
  });
});

describe('identical frames', () => {
  const editFrame = (frame: Buffer, n: number) => (n % 100 < 90 ? Buffer.alloc(frame.length) : frame);
  const quiet = buildDcp({ frames: 200, picture: false, sound: false, aux: { frameSize: 300, editFrame } });
  const flip = (copy: BuiltPackage, ...frames: number[]) => {
    for (const frame of frames) copy.flip(AUX, quiet.frame(AUX, frame).end - 9);
    return copy;
  };

  test('damage among them stays where it is', async () => {
    expect(await bothWays(quiet, (copy) => flip(copy, 10, 11, 50, 150))).toEqual([
      ['bit-flip 10-11,50,150'],
      ['changed 10-11,50,150'],
    ]);
  });

  test('one that is removed is taken to be the last of its run', async () => {
    expect(await bothWays(quiet, (copy) => removeFrames(flip(copy, 150), AUX, 30))).toEqual([
      ['frames-removed 89', 'bit-flip 150'],
      ['frames-removed 89', 'changed 150'],
    ]);
  });
});

describe('clip-wrapped sound', () => {
  const imf = buildImf({ frames: 48 });
  const clip = imf.frame(SOUND, 0);
  const SAMPLE = 6;

  test('is counted in samples, or in blocks through a fingerprint', async () => {
    expect(await bothWays(imf, (copy) => copy.flip(SOUND, clip.valueOffset + 30_000 * SAMPLE))).toEqual([
      ['bit-flip 30000'],
      ['changed 21845-32767'],
    ]);
  });

  test('cut short, also between two fingerprints', async () => {
    const copy = imf.copy().truncate(SOUND, clip.valueOffset + 50_000 * SAMPLE);
    const [first, second] = [await fingerprintOf(imf.dir), await fingerprintOf(copy.dir)];
    for (const [a, b] of [
      [imf.dir, copy.dir],
      [first, copy.dir],
      [imf.dir, second],
      [first, second],
    ]) {
      expect(summary(await diff(a, b))).toEqual(['truncated 50000-95999']);
    }
  });

  test('with samples removed', async () => {
    const [direct, printed] = await bothWays(imf, (copy) =>
      copy.rewrap(SOUND, { order: numbers(48).toSpliced(20, 1) }),
    );
    expect(direct).toEqual(['frames-removed 40000-41999']);
    expect(printed).toEqual(['frames-removed 32768-43690']);
  });

  test('with bytes dropped', async () => {
    const [direct, printed] = await bothWays(imf, (copy) => copy.splice(SOUND, clip.valueOffset + 30_000 * SAMPLE, 3));
    expect([direct, printed]).toEqual([['overwritten 30000'], ['changed 21845-32767']]);
  });

  test('in another wrapping', async () => {
    expect(await bothWays(imf, (copy) => copy.rewrap(SOUND, { headerSize: 30_001 }))).toEqual([
      ['wrapping'],
      ['wrapping'],
    ]);
  });

  test('against the same samples wrapped by frame', async () => {
    const options = { kind: 'sound', channels: 2, mca: false } as const;
    const [byFrame, byClip] = [buildTrack(options), buildTrack({ ...options, standard: 'imf' })];
    expect(summary(await diff(byFrame.path, byClip.path))).toEqual(['wrapping']);
  });
});

describe('when much differs', () => {
  const track = (options: object) => buildTrack({ kind: 'aux', frames: 5000, frameSize: 100, ...options });

  test('other essence is one difference', async () => {
    const report = await diff(track({ seed: 1 }).path, track({ seed: 2, frameSize: 120 }).path);
    expect(summary(report)).toEqual(['overwritten 0-4999']);
    expect(report.differences[0].explanation).toMatch(/^Every frame differs/);
  });

  test('thousands of places are joined into a hundred ranges that cover them', async () => {
    const editFrame = (frame: Buffer, n: number) =>
      n % 3 === 0 ? Buffer.from(frame).fill(frame[50] ^ 1, 50, 51) : frame;
    const { differences } = await diff(track({}).path, track({ editFrame }).path);
    expect(differences).toMatchObject([{ cause: 'bit-flip', joined: true }]);
    const [{ editUnits = [], bytes = [], explanation }] = differences;
    expect(explanation).toMatch(/^1,667 bits flipped in 1,667 frames/);
    expect(Math.max(editUnits.length, bytes.length)).toBeLessThanOrEqual(100);
    expect([editUnits[0][0], editUnits.at(-1)?.[1]]).toEqual([0, 4998]);
  });

  test('frames in reverse are one difference', async () => {
    const report = await diff(track({}).path, track({ order: numbers(5000).reverse() }).path);
    expect(summary(report)).toEqual(['frames-reordered 0-4999']);
  });
});

describe('files that are not MXF', () => {
  const bytes = seededNoise('font')(0, 200_000);
  const original = new Folder().write('font.ttf', bytes).path('font.ttf');

  test.each<[string, string, (folder: Folder) => unknown]>([
    ['bit-flip', 'changed', (folder) => folder.flip('f', 70_000)],
    ['zeroed', 'changed', (folder) => folder.zero('f', 0, 512)],
    ['truncated', 'truncated', (folder) => folder.truncate('f', 150_000)],
    ['extended', 'extended', (folder) => folder.append('f', 'more')],
    ['line-endings', 'changed', (folder) => sendAsText(folder, 'f')],
    ['overwritten', 'changed', (folder) => folder.splice('f', 1000, 10)],
    ['overwritten', 'changed', (folder) => folder.write('f', 'another file, and a short one')],
  ])('%s, or %s through a fingerprint', async (direct, printed, change) => {
    const folder = new Folder().write('f', bytes);
    change(folder);
    expect(summary(await diff(original, folder.path('f')))).toEqual([direct]);
    expect(summary(await diff(await fingerprintOf(original), folder.path('f')))).toEqual([printed]);
  });
});

test('a transfer in text mode is still seen beside a flipped bit and a lost end', async () => {
  const report = await diffAfter(good, (copy) => {
    copy.flip(AUX, middleOf(AUX, 7) - 200).truncate(AUX, good.frame(AUX, 20).valueOffset + 5);
    sendAsText(copy, AUX);
  });
  expect(summary(report)).toEqual([expect.stringMatching(/^line-endings/), 'bit-flip 7', 'truncated 20-29']);
});
