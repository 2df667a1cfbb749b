import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatReading, SpeedMeter } from '../../src/cli/speed-meter.js';
import { renderJson } from '../../src/report/json.js';
import { findSharedStem, shortenLocations } from '../../src/report/short-names.js';
import { elide, widthOf, wrap } from '../../src/report/text/columns.js';
import { TextPage } from '../../src/report/text/page.js';

describe('text', () => {
  test('is measured in columns', () => {
    expect(['reel', 'e\u0301te\u0301', '七人の侍'].map(widthOf)).toEqual([4, 3, 8]);
  });

  test('breaks between words, and never inside one', () => {
    expect(wrap('one two three', 7)).toEqual(['one two', 'three']);
    expect(wrap('in /mnt/shelf/FILM_FTR too', 14)).toEqual(['in', '/mnt/shelf/FILM_FTR', 'too']);
    expect(elide('FILM_FTR_2K_SMPTE_VF', 11)).toBe('FILM...E_VF');
  });

  test('on a page holds no control character, and only a lone word passes the width', () => {
    const text = fc.oneof(fc.string({ size: 'large' }), fc.string({ unit: 'binary', size: 'medium' }));
    fc.assert(
      fc.property(text, text, fc.integer({ min: 40, max: 120 }), (a, b, width) => {
        const page = new TextPage({ colour: false, width });
        page.title(a);
        page.facts([{ label: a, value: b }], 4);
        const prose = page.toString().split('\n');
        expect(prose.filter((line) => widthOf(line) > width && line.trim().includes(' '))).toEqual([]);
        page.row('FAIL', 'bad', a, b);
        page.named('FAIL', a, 'bad');
        page.table(
          [{ heading: 'A', right: true }, { heading: 'B' }],
          [
            [a, b],
            [b, a],
          ],
        );
        page.conclude({ word: 'FAIL', tone: 'bad', text: b });
        const lines = page.toString().split('\n');
        expect(lines.filter((line) => /\p{Cc}/u.test(line))).toEqual([]);
        expect(lines.at(-2)).toMatch(/^FAIL/);
      }),
    );
  });

  test('loses nothing in wrapping', () => {
    const squeezed = (text) => text.replace(/\s/g, '');
    fc.assert(
      fc.property(fc.string({ size: 'large' }), fc.integer({ min: 1, max: 80 }), (text, width) => {
        expect(squeezed(wrap(text, width).join(''))).toBe(squeezed(text));
      }),
    );
  });
});

test.each([
  [['/shelf/film', '/shelf/film 2'], '/shelf/', ['film', 'film 2']],
  [['/shelf/film', '/shelf/film/vf'], '/shelf/', ['film', 'film/vf']],
  [['C:\\dcp\\a', 'C:\\dcp\\b'], 'C:\\dcp\\', ['a', 'b']],
  [['s3://one/a', 's3://two/a'], '', ['s3://one/a', 's3://two/a']],
  [['/a', 's3://two/a'], '', ['/a', 's3://two/a']],
])('%j are named from %j', (locations, root, names) => {
  const short = shortenLocations(locations);
  expect([short.root, locations.map(short.nameOf)]).toEqual([root, names]);
});

test('the long start that files share is found', () => {
  const stem = 'Film_FTR-1_F_EN-XX_GB_51_2K_20261201_SMPTE_OV';
  expect(findSharedStem([`${stem}_01.mxf`, null, `${stem}_02.mxf`, `CPL_${stem}.xml`, 'font.ttf'])).toBe(stem);
  expect(findSharedStem([`${stem}_01.mxf`, `${stem}_01.mxf`, 'picture_r1.mxf', 'picture_r2.mxf'])).toBeUndefined();
});

test('a JSON report made in pieces is what JSON.stringify makes', () => {
  const report = {
    reportVersion: 1,
    absent: undefined,
    empty: [],
    list: [{ a: [1, { b: 'x\ny' }] }, null],
    object: { c: {} },
  };
  expect(String(renderJson(report))).toBe(`${JSON.stringify(report, null, 2)}\n`);
});

describe('progress', () => {
  const at = (bytes) => ({ bytes, totalBytes: 200e9, packages: 3, totalPackages: 120, file: '/dcp/picture.mxf' });

  test('goes by recent speed, and fits the line', () => {
    const meter = new SpeedMeter(0);
    expect(meter.read(at(0), 0)).toMatchObject({ bytesPerSecond: null, secondsLeft: null });
    for (let second = 1; second < 20; second++) meter.read(at(48e9 + second * 100e6), second * 1000);
    const reading = meter.read(at(50e9), 20_000);
    expect(formatReading(reading, 90)).toBe(
      '25%  50.0 GB of 200.0 GB  100.0 MB/s  25 min left  3/120 packages  picture.mxf',
    );
    expect(formatReading(reading, 37)).toBe('25%  50.0 GB of 200.0 GB  100.0 MB/s');
  });

  test('promises no time when reading has stalled', () => {
    const meter = new SpeedMeter(0);
    meter.read(at(5), 0);
    expect(meter.read(at(5), 1000)).toMatchObject({ bytesPerSecond: 0, secondsLeft: null });
  });
});
