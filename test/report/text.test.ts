import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect, verify } from '../../src/index.js';
import { formatScreening } from '../../src/report/screening.js';
import { renderInspectText } from '../../src/report/text/inspect.js';
import { renderVerifyText } from '../../src/report/text/verify.js';
import { RULES } from '../../src/rules/index.js';
import { buildDcp, buildImf, tempDir } from '../support/builder/vitest.js';
import { faultyDcp, lines, unwrapped } from '../support/command.js';

const STYLE = { colour: false, width: 80 };
const render = (report, style = {}) => renderVerifyText(report, { ...STYLE, ...style }, RULES);
const textOf = async (location, options = {}) => render(await verify(location, options));
const count = (text, part) => unwrapped(text).split(part).length - 1;
const remedyOf = (wanted) => RULES.find(({ code }) => code === wanted).remedy;
const plain = await verify(buildDcp().dir);

describe('the screening line', () => {
  const [composition] = plain.packages[0].compositions;
  const at = (label, seconds) => ({ label, position: 24 * seconds });

  test.each([
    [
      'Scope 2K, 24 fps, 5.1, English subtitles, 1:47:12, credits at 1:41:07',
      { duration: 24 * 6432, markers: [at('FFMC', 6100), at('FFEC', 6067)], storedSize: { width: 2048, height: 858 } },
      { aspect: 'scope', subtitles: ['en'] },
    ],
    [
      'Flat 2K (1920x1080) 3D, 23.976 fps, 16 sound channels, French (CA) and tlh captions, 0:00:01, encrypted',
      { editRate: '24000/1001', soundChannels: 16, storedSize: { width: 1920, height: 1080 } },
      { stereoscopic: true, sound: null, captions: ['fr-CA', 'tlh'], encrypted: true },
    ],
    [
      'no application, 720x576, 24 fps, no sound, 0:00:01',
      {
        standard: 'imf',
        storedSize: { width: 720, height: 576 },
        imf: { applications: [], soundTracks: [], bitDepth: null },
      },
      { aspect: 'other' },
    ],
    [
      'picture of unknown size, 24 fps, 5.1, subtitles of unknown language, 0:00:01, version file (VF)',
      { storedSize: null },
      { aspect: null, resolution: null, subtitles: ['und'], versionFile: true },
    ],
  ])('%s', (line, changes, screening) => {
    const changed = { ...composition, ...changes, screening: { ...composition.screening, ...screening } };
    expect(formatScreening(changed)).toBe(line);
  });

  test('is in verify, inspect and the table of a shelf', async () => {
    const [dcp, line] = [buildDcp(), 'Flat 2K, 24 fps, 5.1, 0:00:01'];
    expect(await textOf(dcp.dir)).toContain(line);
    expect(renderInspectText(await inspect(dcp.dir), STYLE)).toContain(line);
    expect(count(await textOf([dcp.dir, buildDcp({ seed: 2 }).dir]), line)).toBe(2);
  });
});

describe('the last line', () => {
  const [original, locked] = [buildDcp({ reels: 3 }), buildDcp({ encrypted: true, seed: 2 })];
  const version = buildDcp({ versionOf: original });

  test.each([
    [[locked], {}, 'PASS  No errors or warnings. Encrypted: needs a KDM.'],
    [[version], {}, 'PASS  No errors; 1 warning. Version file (VF): needs its original (OV).'],
    [[version], { ov: original.dir }, 'PASS  No errors or warnings. Version file (VF): needs its original (OV).'],
    [[buildDcp({ versionOf: locked })], {}, 'PASS  Version file (VF): needs its original (OV) and a KDM.'],
    [
      [buildImf({ supplementalOf: buildImf() })],
      {},
      expect.stringContaining('Supplemental package: needs its original'),
    ],
    [[version, locked], {}, 'PASS  2 of 2 passed. 1 needs its original (OV), 1 needs a KDM.'],
    [[faultyDcp()], {}, 'FAIL  3 errors. Copy 1 file again and send it back to mastering.'],
  ])('%#', async (packages, options, expected) => {
    const text = await textOf(
      packages.map(({ dir }) => dir),
      options,
    );
    expect(lines(text).at(-1)).toEqual(expected);
  });

  test('of inspect says what is needed too', async () => {
    expect(lines(renderInspectText(await inspect(locked.dir), STYLE)).at(-1)).toMatch(/^INSPECTED.* needs a KDM\.$/);
  });

  test('of a shelf does not say "all" when a place was not searched', () => {
    const findings = [{ code: 'file.unreadable', severity: 'warning', action: 'recheck', file: 'a.rar', message: '' }];
    const report = { ...plain, verdict: 'incomplete', packages: [...plain.packages, ...plain.packages], findings };
    expect(lines(render(report)).at(-1)).toBe(
      'INCOMPLETE  Of 2 packages, 2 passed; 1 other place could not be checked.',
    );
  });

  test.each([
    ['cpl.external-asset', {}],
    ['cpl.unresolved-asset', { ov: locked.dir }],
  ])('a version file has one %s, and is not sent back', async (code, options) => {
    const report = await verify(version.dir, options);
    const text = render(report);
    expect(report.packages[0].findings.filter((each) => each.code === code)).toHaveLength(3);
    expect([count(text, code), count(text, 'mastering')]).toEqual([1, 0]);
    expect(unwrapped(text)).toMatch(
      /Ask for the original \(OV\) -+ .* It will not play without its original.* 3 files/,
    );
    expect(render(report, { verbose: true })).toContain(original.id('picture_r3.mxf'));
  });
});

describe('findings', () => {
  test('go from errors to notes, with files in order, and each remedy once', async () => {
    const dcp = buildDcp({ reels: 10 }).write('stray', 'x').write('.DS_Store', 'x');
    for (const reel of [10, 2, 9]) dcp.delete(`sound_r${reel}.mxf`);
    const report = await verify(dcp.dir);
    report.packages[0].findings.reverse();
    const text = render(report);
    expect(text.match(/^(error|warning|info) .*/gm).map(unwrapped)).toEqual([
      ...[2, 9, 10].map((reel) => `error file.missing sound_r${reel}.mxf`),
      'warning file.foreign stray',
      expect.stringMatching(/^info marker.missing/),
      'info file.foreign .DS_Store',
    ]);
    expect([count(text, remedyOf('file.missing')), count(text, remedyOf('file.foreign'))]).toEqual([1, 1]);
  });

  test('of a shelf have each remedy once, also for packages that passed', async () => {
    const broken = [1, 2].map((seed) => buildDcp({ seed }).delete('sound_r1.mxf').dir);
    const text = await textOf([...broken, buildDcp({ seed: 3 }).write('stray', 'x').dir]);
    expect([count(text, remedyOf('file.missing')), count(text, remedyOf('file.foreign'))]).toEqual([1, 1]);
  });

  test('leave the note on the form of markers to --verbose', async () => {
    const report = await verify(buildDcp({ markers: true }).dir);
    expect([render(report), render(report, { verbose: true })].map((text) => text.includes('marker.form'))).toEqual([
      false,
      true,
    ]);
  });

  test('never put an error under the heading of warnings', async () => {
    const text = await textOf(
      buildDcp()
        .delete('pkl.xml')
        .edit('cpl.xml', /<Hash>.*<\/Hash>/g)
        .truncate('sound_r1.mxf', 30_000).dir,
    );
    expect(unwrapped(text)).toMatch(/Find the cause before you use it -+ error mxf.truncated/);
  });

  test.each([0, 1, 2])('name a package that has vanished, beside %i others', (length) => {
    const findings = [
      { code: 'package.vanished', severity: 'warning', action: 'review', file: '/a', message: 'Gone.' },
    ];
    const text = unwrapped(render({ ...plain, packages: Array(length).fill(plain.packages[0]), findings }));
    expect(text).toMatch(/Find the missing package -+ warning package.vanished \/a/);
    expect(text).toContain('1 package in the journal is no longer there.');
    expect(text).not.toContain('all passed');
  });
});

test('what was checked counts frames by kind, and what a fingerprint stood in for', () => {
  const report = structuredClone(plain);
  report.packages[0].coverage.fromFingerprint = 2;
  const text = unwrapped(render(report));
  expect(text).toContain('24 of 24 picture frames and 24 of 24 sound frames checked for structure');
  expect(text).toContain('Original (OV) 2 files compared with a fingerprint: the bytes were not read.');
});

test('names of 90 characters stay whole at 80 columns, and keep their counts', async () => {
  const name = (end) => `${'LongFilmTitle_FTR-1_S_EN-FR_'.repeat(3)}SMPTE_${end}`;
  const dir = tempDir();
  const dcp = buildDcp({ dir: path.join(dir, name('OV')), title: name('T') })
    .rename('sound_r1.mxf', name('a.mxf'))
    .edit('ASSETMAP.xml', 'sound_r1.mxf', name('a.mxf'))
    .write(name('b c.txt'), 'x');
  buildDcp({ dir: path.join(dir, name('V2')), seed: 2 }).delete('sound_r1.mxf');
  const [alone, described] = [await textOf(dcp.dir), renderInspectText(await inspect(dcp.dir), STYLE)];
  for (const part of [dcp.dir, name('T'), name('b c.txt')]) expect(alone).toContain(part);
  for (const part of [dcp.dir, name('T'), name('a.mxf')]) expect(described).toContain(part);
  expect(await textOf(dir)).toContain(`pass  ${name('OV')}\n      1 warning\n`);
});
