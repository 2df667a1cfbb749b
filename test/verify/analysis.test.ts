import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it, test } from 'vitest';
import { diff, fingerprint, verify } from '../../src/index.js';
import { createStillTaker } from '../../src/node/threads/stills.js';
import { listTtmlSpans } from '../../src/package/subtitle/ttml-time.js';
import { renderDiffHtml } from '../../src/report/html/diff.js';
import { renderVerifyHtml } from '../../src/report/html/verify.js';
import { parseXml } from '../../src/xml/parse.js';
import { paintFrame } from '../support/builder/picture.js';
import { buildDcp, buildImf, Folder, hex } from '../support/builder/vitest.js';
import { ROOT } from '../support/command.js';
import { lacking } from '../support/corpus.js';
import { describeWithRedis, useRedis, useWorker } from '../support/queue/harness.js';
import { useS3 } from '../support/s3/harness.js';

const PICTURE = 'picture_r1.mxf';
const [GOOD, DAMAGED] = ['good', 'damaged'].map((name) => join(ROOT, 'samples', name));
const analyze = (location, options = {}) => verify(location, { analyze: true, ...options });
const seenIn = (report) => report.packages[0].compositions[0].analysis;
const see = async ({ dir }, options) => seenIn(await analyze(dir, options));

describe('stills', () => {
  test('are two dozen along all reels, with the marked frames among them', async () => {
    const { stills } = await see(buildDcp({ reels: 2, frames: 130, entryPoint: 10, markers: true }));
    expect(stills.filter(({ jpeg }) => jpeg?.startsWith('/9j/'))).toHaveLength(24);
    expect(stills.flatMap(({ markers }) => markers)).toEqual(['FFOC', 'LFOC']);
    expect(stills.slice(11, 13).map(({ position }) => position)).toEqual([115, 125]);
  });

  test('have the right colours, and are of the frame that plays', async ({ skip }) => {
    skip(
      ['ffmpeg', 'opj_compress'].some((program) => lacking(program, { corpus: false })),
      'it needs ffmpeg and opj_compress',
    );
    const colors = [
      [0, 0, 0],
      [1, 1, 1],
      [0.8, 0.2, 0.05],
      [0.05, 0.2, 0.8],
    ];
    const picture = { frameSize: 6000, editFrame: (frame, i) => paintFrame(frame, () => colors[i]) };
    const { stills } = await see(buildDcp({ frames: 4, entryPoint: 1, picture }));
    const toPixel = ['-v', 'error', '-i', '-', '-vf', 'crop=2:2', '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-'];
    const pixels = stills.map(({ jpeg }) => [
      ...execFileSync('ffmpeg', toPixel, { input: Buffer.from(jpeg, 'base64') }).subarray(0, 3),
    ]);
    const inSrgb = (light) => expect.closeTo(255 * (1.055 * light ** (1 / 2.4) - 0.055), -1);
    expect(pixels).toEqual(colors.slice(1).map((color) => color.map(inSrgb)));
  });

  test('include a damaged frame, as a blank tile if it cannot be decoded', async () => {
    const editFrame = (frame, i) =>
      i === 101 ? frame.fill(0, 0, 60) : i === 33 ? frame.fill(hex('ffa0'), 700, 702) : frame;
    const report = await analyze(buildDcp({ frames: 240, picture: { editFrame } }).dir);
    expect(seenIn(report).stills.filter(({ damaged }) => damaged)).toMatchObject([
      { position: 33, jpeg: expect.any(String) },
      { position: 101, fault: 'cannot be decoded' },
    ]);
    expect(renderVerifyHtml(report)).toContain('This frame cannot be decoded');
  });

  test('are never taken of encrypted picture, even with its key', async () => {
    const dcp = buildDcp({ encrypted: true });
    const journal = new Folder();
    const report = await analyze(dcp.dir, { keys: dcp.keysFile(), journal: journal.path('journal') });
    expect(seenIn(report)).toMatchObject({ stills: [], gaps: ['No still is taken of encrypted picture.'] });
    expect(journal.text('journal') + renderVerifyHtml(report)).not.toMatch(/"jpeg"|<img/);
    const other = dcp.copy().flip(PICTURE, dcp.frame(PICTURE, 3).valueOffset + 900);
    expect(JSON.stringify(await diff(dcp.dir, other.dir, { analyze: true }))).not.toContain('"frame":');
  });

  test('a decoder that takes too long, or is asked for gigabytes, loses only that still', async () => {
    const dcp = buildDcp({ frames: 1 });
    const { valueOffset, length } = dcp.frame(PICTURE, 0);
    const ask = (take, change = () => {}) => {
      const frame = Uint8Array.from(dcp.read(PICTURE).subarray(valueOffset, valueOffset + length));
      change(Buffer.from(frame.buffer));
      return take({ frame, color: { model: 'xyz' }, width: 240 });
    };
    expect(await ask(createStillTaker(0))).toEqual({ fault: 'took too long to decode' });
    const take = createStillTaker();
    const inTinyTiles = (frame) => frame.fill(hex('00000008'), 24, 32);
    expect(await ask(take, inTinyTiles)).toEqual({ fault: 'cannot be decoded' });
    expect((await ask(take)).jpeg).toMatch(/^\/9j\//);
  });
});

test('runs of blank and frozen picture count from over two seconds', async () => {
  const within = (i, from, length) => i >= from && i < from + length;
  const order = Array.from({ length: 260 }, (_, i) => (within(i, 70, 49) ? 70 : within(i, 130, 48) ? 130 : i));
  const frameSize = (i) => (within(i, 10, 49) || within(i, 200, 48) ? 1000 : 5000);
  expect((await see(buildDcp({ frames: 260, sound: false, picture: { order, frameSize } }))).runs).toEqual([
    { kind: 'blank', position: 10, length: 49, timecode: '00:00:00:10' },
    { kind: 'frozen', position: 70, length: 49, timecode: '00:00:02:22' },
  ]);
});

test('a frozen picture goes on across reels', async () => {
  const { runs } = await see(buildDcp({ reels: 2, frames: 40, picture: { seed: 'one', order: Array(40).fill(0) } }));
  expect(runs).toMatchObject([{ kind: 'frozen', position: 0, length: 80 }]);
});

test('diff shows the eye that has changed', async () => {
  const dcp = buildDcp({ stereo: true });
  const other = dcp.copy().zero(PICTURE, dcp.frame(PICTURE, 11).valueOffset + 300, 600);
  const [frame] = (await diff(dcp.dir, other.dir, { analyze: true })).files.flatMap((file) => file.frame ?? []);
  expect([frame.editUnit, frame.a.jpeg === frame.b.jpeg]).toEqual([5, false]);
});

describe('cues', () => {
  test('of a DCP', async () => {
    const { textTracks } = seenIn(await analyze(join(ROOT, 'samples', 'subtitled')));
    expect(textTracks[0].cues).toEqual([
      { position: 6, length: 24 },
      { position: 36, length: 32 },
    ]);
  });

  test('of IMF', async () => {
    expect((await see(buildImf({ subtitles: true }))).textTracks[0].cues).not.toEqual([]);
    const body =
      '<div begin="10s"><p begin="00:00:01:12" end="2000ms"/><p begin="30t" dur="48f"/><p dur="9s"><span begin="1s" end="2s"/></p></div>';
    const rates = 'xmlns:p="http://www.w3.org/ns/ttml#parameter" p:frameRate="24" p:tickRate="10"';
    const { root } = await parseXml(
      Buffer.from(`<tt xmlns="http://www.w3.org/ns/ttml" ${rates}><body>${body}</body></tt>`),
    );
    expect(listTtmlSpans(root)).toEqual([
      [11.5, 12],
      [13, 15],
      [11, 12],
    ]);
  });
});

test('the page has the stills and plots, and stays under 2 MB however many compositions there are', async () => {
  const report = await analyze(GOOD);
  const page = renderVerifyHtml(report);
  expect([page.match(/<img /g).length, page.match(/class="level"/g).length]).toEqual([24, 6]);
  expect(page).not.toMatch(/(src|href)="(?!data:|#)/);
  const [composition] = report.packages[0].compositions;
  for (const still of composition.analysis.stills) still.jpeg = 'A'.repeat(60_000);
  report.packages[0].compositions = Array(20).fill(composition);
  expect(renderVerifyHtml(report).length).toBeLessThan(2e6);
});

test('diff shows a changed frame from both sides, or from the one that is not a fingerprint', async () => {
  const report = await diff(GOOD, DAMAGED, { analyze: true });
  const [frame, ...others] = report.files.flatMap((file) => file.frame ?? []);
  expect([frame.editUnit, others]).toEqual([7, []]);
  expect(frame.a.jpeg).not.toBe(frame.b.jpeg);
  expect(renderDiffHtml(report).match(/<img /g)).toHaveLength(2);
  expect(renderDiffHtml(await diff(GOOD, DAMAGED))).not.toContain('<img');
  const output = new Folder().path('good.fingerprint');
  await fingerprint(GOOD, { output });
  const { files } = await diff(output, DAMAGED, { analyze: true });
  expect(files.flatMap((file) => file.frame ?? [])).toEqual([{ ...frame, a: { fault: 'is not in a fingerprint' } }]);
});

test('a journal reads again only what lacks these facts', async () => {
  const [dcp, journal] = [buildDcp({ aux: true }), new Folder().path('journal')];
  const listRead = (report) =>
    report.packages[0].assets.filter(({ track, journaledAt }) => track && !journaledAt).map(({ path }) => path);
  await verify(dcp.dir, { journal });
  const first = await analyze(dcp.dir, { journal });
  expect(listRead(first).sort()).toEqual([PICTURE, 'sound_r1.mxf']);
  const second = await analyze(dcp.dir, { journal });
  expect([listRead(second), seenIn(second)]).toEqual([[], seenIn(first)]);
  expect(listRead(await verify(dcp.dir, { journal }))).toEqual([]);
});

test('a quick check refuses it', async () => {
  await expect(analyze(GOOD, { quick: true })).rejects.toThrow(/--analyze cannot be used in a quick check/);
});

describe('from S3', () => {
  const s3 = useS3();
  it('it sees the same', async () => {
    expect(seenIn(await analyze(await s3.server.upload(DAMAGED, 's3://films/damaged')))).toEqual(
      seenIn(await analyze(DAMAGED)),
    );
  });
});

describeWithRedis('through the queue', () => {
  it('it sees the same', async () => {
    const { url: queue } = await useRedis();
    const worker = await useWorker({ queue, roots: [DAMAGED] });
    expect(seenIn(await analyze(DAMAGED, { queue }))).toEqual(seenIn(await analyze(DAMAGED)));
    expect(worker.scanned()).toBeGreaterThan(1);
  });
});
