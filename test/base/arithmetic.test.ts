import { expect, test } from 'vitest';
import { add, compare, divide, floor, multiply, rational } from '../../src/base/rational.js';
import { suggest } from '../../src/base/suggest.js';
import { formatTimecode, toFrameCount } from '../../src/base/timecode.js';
import { formatBytes, formatList, pluralize } from '../../src/base/words.js';

test('rationals are exact, and in lowest terms', () => {
  expect(rational(48000, -2002)).toBe('-24000/1001');
  expect(multiply(divide(16016, '48000/1'), '24000/1001')).toBe('8/1');
  expect(add('1/3', '1/6')).toBe('1/2');
  expect(compare('24000/1001', 24)).toBe(-1);
  expect([floor('7/2'), floor('-7/2')]).toEqual([3, -4]);
});

test.each([
  [1799, 30, true, '00:00:59;29'],
  [1800, 30, true, '00:01:00;02'],
  [17_982, 30, true, '00:10:00;00'],
  [107_892, 30, true, '01:00:00;00'],
  [3600, 60, true, '00:01:00;04'],
  [86_401, 24, false, '01:00:00:01'],
])('frame %d at %d (drop frame: %s) is %s', (frames, rate, dropFrame, text) => {
  expect(formatTimecode(frames, { rate, dropFrame, start: 0 })).toBe(text);
  const [hours, minutes, seconds, rest] = text.split(/[:;]/).map(Number);
  expect(toFrameCount([hours, minutes, seconds, rest], { rate, dropFrame })).toBe(frames);
});

test('numbers and lists are written for people', () => {
  expect([pluralize(1, 'frame'), pluralize(1441, 'frame')]).toEqual(['1 frame', '1,441 frames']);
  expect([formatBytes(999), formatBytes(999_999), formatBytes(3.94e9)]).toEqual(['999 B', '1.0 MB', '3.9 GB']);
  expect([formatList(['a']), formatList(['a', 'b', 'c']), formatList(['a', 'b', 'c', 'd'], 2)]).toEqual([
    'a',
    'a, b and c',
    'a, b and 2 more',
  ]);
});

test('a suggestion is made only for a near miss', () => {
  const codes = ['file.hash', 'file.size', 'cpl.key-id'];
  expect(['file.hsah', 'key-id', 'loudness'].map((word) => suggest(word, codes))).toEqual([
    'file.hash',
    'cpl.key-id',
    undefined,
  ]);
});
