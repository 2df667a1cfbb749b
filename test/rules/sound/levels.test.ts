import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { playSamples } from '../../support/builder/mxf/sound.js';
import { buildDcp, buildImf, codes, Folder, finding, findings } from '../../support/builder/vitest.js';
import { lacking } from '../../support/corpus.js';

const sine = (hertz, n, level = 0.1, rate = 48_000) => level * Math.sin((2 * Math.PI * hertz * n) / rate);
const playing = (sample, { channels = 6, ...more } = {}) => ({
  channels,
  ...more,
  editFrame: playSamples(sample, channels),
});
const analyze = (built, options = {}) => verify(built.dir, { analyze: true, ...options });
const soundOf = async (built, options) => (await analyze(built, options)).packages[0].compositions[0].sound;

/** Loud, quiet and nearly silent parts, so that both gates have work, with another colour in each channel. */
function programme(rate) {
  let state = 1;
  return (channel, n) => {
    state = (state * 48_271) % 2_147_483_647;
    const level = [0.3, 0.02, 0.0001, 0.15, 0.06][Math.floor((n * 1.3) / rate) % 5];
    return level * (sine(60 * 2.4 ** channel, n, 1, rate) + (state / 2_147_483_647 - 0.5) / (1 + channel));
  };
}

describe.each([
  ['a DCP at 48 kHz', buildDcp, 48_000, [24, 1]],
  ['a DCP at 96 kHz', buildDcp, 96_000, [25, 1]],
  ['IMF at 23.976', buildImf, 48_000, [24_000, 1001]],
])('%s', (_, build, sampleRate, editRate) => {
  const built = build({ frames: 150, editRate, sound: playing(programme(sampleRate), { sampleRate }) });
  const wave = new Folder().path('sound.wav');
  const input = ['-nostdin', '-y', '-i', built.path('sound_r1.mxf')];
  const hear = (program, ...args) => spawnSync(program, args, { encoding: 'utf8' });

  test('loudness is within 0.1 LU of ffmpeg', async ({ skip }) => {
    skip(!!lacking('ffmpeg', { corpus: false }), 'ffmpeg is not installed');
    const filter = 'channelmap=channel_layout=5.1,ebur128=metadata=1,ametadata=print:key=lavfi.r128.I';
    const last = hear('ffmpeg', ...input, '-af', filter, '-f', 'null', '-')
      .stderr.match(/(?<=r128\.I=)\S+/g)
      .at(-1);
    expect(Math.abs((await soundOf(built)).loudness - Number(last))).toBeLessThan(0.1);
  });

  test('peak and RMS are within 0.02 dB of sox', async ({ skip }) => {
    skip(
      ['ffmpeg', 'sox'].some((program) => lacking(program, { corpus: false })),
      'it needs ffmpeg and sox',
    );
    hear('ffmpeg', ...input, '-c:a', 'pcm_s24le', wave);
    const { stderr } = hear('sox', wave, '-n', 'stats');
    const { channels } = await soundOf(built);
    for (const [name, row] of [
      ['peak', /Pk lev dB +(.*)/],
      ['rms', /RMS lev dB +(.*)/],
    ]) {
      const [, ...levels] = row.exec(stderr)[1].trim().split(/ +/);
      expect(levels).toHaveLength(6);
      for (const [i, level] of levels.entries()) expect(Math.abs(channels[i][name] - level)).toBeLessThanOrEqual(0.02);
    }
  });
});

describe.each([48_000, 96_000])('Leq(m) at %i Hz', (sampleRate) => {
  test.each([
    [2000, 2, 85],
    [100, 2, 85 - 25.4],
    [1000, 0, 85 - 5.6],
    [6300, 1, 85 + 6.6],
    [12_500, 1, 85 - 5.6],
    [2000, 4, 82],
  ])('of %i Hz in channel %i is %d dB', async (hertz, channel, expected) => {
    const sound = playing((c, n) => (c === channel ? sine(hertz, n, 0.1, sampleRate) : 0), { sampleRate });
    expect(Math.abs((await soundOf(buildDcp({ sound }))).leqm - expected)).toBeLessThan(0.3);
  });
});

describe('what counts', () => {
  const tone = (c, n) => (c === 0 ? sine(997, n) : 0);

  test('not the accessibility, sync and motion channels, even at full scale', async () => {
    const sample = (c, n) => (c === 6 || c === 7 ? sine(500, n, 0.5) : c >= 12 ? Math.sign(sine(300, n)) : tone(c, n));
    const report = await analyze(buildDcp({ standard: 'interop', sound: playing(sample, { channels: 16 }) }));
    const { loudness, channels } = report.packages[0].compositions[0].sound;
    expect(loudness).toBeCloseTo(-23, 1);
    expect(channels[6]).toMatchObject({ label: 'HI', programme: false, peak: -6.02 });
    expect(codes(report)).toEqual([]);
  });

  test('only what follows each entry point, in every reel', async () => {
    const sound = (reel) => playing((c, n) => (n < 20_000 ? Number(c === 0) : reel * tone(c, n)));
    const report = await analyze(buildDcp({ reels: 2, frames: 34, entryPoint: 10, sound }));
    const [left] = report.packages[0].compositions[0].sound.channels;
    expect([codes(report), left]).toMatchObject([[], { peak: -13.98, rms: -19.03 }]);
    expect([left.plot[0], left.plot.at(-1)]).toEqual([expect.closeTo(-19.5, -0.1), -13]);
  });

  test("an original's sound, once it is given", async () => {
    const original = buildDcp({ sound: playing(tone) });
    const version = buildDcp({ versionOf: original, sound: false });
    version
      .edit('cpl.xml', '</MainPicture>', `$&${/<MainSound>.*<\/MainSound>/s.exec(original.text('cpl.xml'))[0]}`)
      .reseal();
    expect(finding(await analyze(version), 'sound.unchecked').message).toMatch(/was not read/);
    expect((await soundOf(version, { ov: original.dir })).loudness).toBeCloseTo(-23, 1);
  });

  test('encrypted sound, only with its key', async () => {
    const dcp = buildDcp({ encrypted: true, sound: playing(tone) });
    expect(finding(await analyze(dcp), 'sound.unchecked').message).toMatch(/its key was not given/);
    expect(await soundOf(dcp)).toBeUndefined();
    expect((await soundOf(dcp, { keys: dcp.keysFile() })).loudness).toBeCloseTo(-23, 1);
  });
});

describe('findings', () => {
  const frameOf = (n) => Math.floor(n / 2000);
  const atFullScale = (count) => (c, n) => (c === 1 && n >= 19_999 && n < 19_999 + count ? 1 : sine(440, n));
  test.each([
    ['silence', () => 0, { code: 'sound.silent', editUnit: 0, lastEditUnit: 23 }],
    ['dither alone', (_, n) => (n % 3) / 0x7fffff, { code: 'sound.silent' }],
    ['one quiet channel', (c, n) => (c === 5 ? sine(440, n, 0.001) : 0)],
    [
      'three samples at full scale, across two frames',
      atFullScale(3),
      { code: 'sound.clipping', message: expect.stringContaining('in R.') },
    ],
    [
      '16 bits at their full scale',
      (_, n) => Math.min(0x7fff00 / 0x7fffff, sine(440, n, 0.5) + 0.6),
      { code: 'sound.clipping' },
    ],
    ['two of them', atFullScale(2)],
    [
      'a gap of two frames',
      (_, n) => (frameOf(n) >> 1 === 5 ? 0 : sine(440, n)),
      { code: 'sound.dropout', editUnit: 10, lastEditUnit: 11, playback: [{ timecode: '00:00:00:10' }] },
    ],
    ['a gap in quiet sound', (_, n) => (frameOf(n) === 10 ? 0 : sine(440, n, 0.01))],
    ['a gap in all channels but one', (c, n) => (frameOf(n) === 10 && c > 0 ? 0 : sine(440, n))],
    ['silence at the start', (_, n) => (frameOf(n) < 3 ? 0 : sine(440, n))],
  ])('%s', async (_, sample, ...expected) => {
    const dcp = buildDcp({ sound: playing(sample) });
    expect(findings(await analyze(dcp)).filter(({ severity }) => severity !== 'info')).toMatchObject(expected);
    expect(codes(await verify(dcp.dir))).toEqual([]);
  });

  test.each([
    ['the film', (c) => c < 6, ['sound.dropout']],
    ['the motion data', (c) => c === 12, []],
  ])('a gap in %s, beside sync and motion data', async (_, isHit, expected) => {
    const sound = playing((c, n) => ((c > 5 && c < 12) || (isHit(c) && frameOf(n) === 9) ? 0 : sine(440, n)), {
      channels: 16,
    });
    expect(codes(await analyze(buildDcp({ standard: 'interop', sound })))).toEqual(expected);
  });

  test('a gap where two reels meet', async () => {
    const dcp = buildDcp({ reels: 2, sound: (reel) => playing((_, n) => (reel === 2 && n < 6000 ? 0 : sine(440, n))) });
    expect(finding(await analyze(dcp), 'sound.dropout')).toMatchObject({
      file: 'sound_r2.mxf',
      editUnit: 0,
      lastEditUnit: 2,
    });
  });

  test('a channel without a label, beside those that have one, is heard', async () => {
    const editDescriptor = ({ properties }) => void properties.SubDescriptors.pop();
    const dcp = buildDcp({ sound: playing((c, n) => (c === 5 ? sine(440, n, 2) : 0), { editDescriptor }) });
    expect(finding(await analyze(dcp), 'sound.clipping').message).toMatch(/in Rs/);
  });

  test('one silent reel of two', async () => {
    const dcp = buildDcp({ reels: 2, sound: (reel) => playing((_, n) => (reel === 2 ? 0 : sine(440, n))) });
    expect(finding(await analyze(dcp), 'sound.silent')).toMatchObject({
      file: 'sound_r2.mxf',
      playback: [{ reel: 2 }],
    });
  });

  test('a dropout in IMF is placed in samples, and in the timecode of the picture', async () => {
    const imf = buildImf({ sound: playing((_, n) => (frameOf(n) === 10 ? 0 : sine(440, n))) });
    expect(finding(await analyze(imf), 'sound.dropout')).toMatchObject({
      editUnit: 20_000,
      playback: [{ position: 10 }],
    });
  });

  test('a track file by itself', async () => {
    const dcp = buildDcp({ sound: playing(() => 0) });
    expect(codes(await verify(dcp.path('sound_r1.mxf'), { analyze: true }))).toEqual(['sound.silent']);
  });
});

test("a venue's maxLeqm is met, broken, or not judged", async () => {
  const dcp = buildDcp({ sound: playing((c, n) => (c === 2 ? sine(2000, n) : 0)) });
  const limit = (maxLeqm) =>
    new Folder().write('venue.json', JSON.stringify({ require: { maxLeqm } })).path('venue.json');
  expect((await analyze(dcp, { spec: limit(85.3) })).verdict).toBe('pass');
  expect(finding(await analyze(dcp, { spec: limit(82) }), 'spec.requirement').message).toMatch(
    /at most 82 dB Leq\(m\)/,
  );
  expect((await verify(dcp.dir, { spec: limit(90) })).verdict).toBe('incomplete');
});
