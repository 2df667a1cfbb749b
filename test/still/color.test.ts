import { expect, test } from 'vitest';
import { createConverter } from '../../src/still/color.js';

const BT_709 = { primaries: 3, transfer: 2, equations: 2 };

test.each([
  // D65 at 48 cd/m2.
  ['cinema white', { model: 'xyz' }, 12, [3883, 3960, 4092], [1, 1, 1]],
  ['cinema black', { model: 'xyz' }, 12, [0, 0, 0], [0, 0, 0]],
  ['narrow RGB', { model: 'rgb', ...BT_709 }, 10, [940, 64, 502], [1, 0, 0.5]],
  ['full RGB', { model: 'rgb', ...BT_709, isFullRange: true }, 10, [1023, 0, 512], [1, 0, 0.5]],
  ['the red bar of BT.709', { model: 'ycc', ...BT_709 }, 10, [250, 409, 960], [1, 0, 0]],
  ['the red bar of BT.601', { model: 'ycc', ...BT_709, equations: 1 }, 8, [81, 90, 240], [1, 0, 0]],
])('%s', (_, color, depth, codes, expected) => {
  expect(createConverter(color, depth)(codes)).toEqual(expected.map((value) => expect.closeTo(value, 1.7)));
});

test('grey stays grey in PQ and HLG, and keeps its order', () => {
  for (const transfer of [0x0a, 0x0b]) {
    const convert = createConverter({ model: 'rgb', primaries: 4, transfer, isFullRange: true }, 10);
    const greys = [100, 400, 550].map((code) => convert([code, code, code]));
    for (const [red, green, blue] of greys) expect([green, blue]).toEqual([expect.closeTo(red), expect.closeTo(red)]);
    expect([greys[0][0] < greys[1][0], greys[1][0] < greys[2][0]]).toEqual([true, true]);
  }
});
