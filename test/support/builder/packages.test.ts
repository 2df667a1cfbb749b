// Whatever the builder makes by its ordinary options must be sound, or no test of a fault means anything.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { assetIn, buildDcp, buildImf, codes, finding, findings } from './vitest.js';

const samples = join(import.meta.dirname, '../../../samples');
const everything = { subtitles: true, captions: true, markers: true, frames: [30, 26], entryPoint: 2 };
const smpte = { ...everything, aux: true, atmos: true, metadata: true };
const layout = { partitionEvery: 7, indexEvery: 5 };

test.for(
  Object.entries({
    SMPTE: () => buildDcp({ ...smpte, signed: true, compositions: 2, separatePackingLists: true }),
    'stereoscopic SMPTE': () => buildDcp({ stereo: true, metadata: true, sound: { channels: 8 } }),
    '2K at 48 frames': () => buildDcp({ editRate: [48, 1], frames: 48 }),
    '4K': () => buildDcp({ picture: { width: 4096, height: 1716 } }),
    Interop: () => buildDcp({ ...everything, standard: 'interop', stereo: true, signed: true }),
    'many index segments': () => buildDcp({ picture: { indexEvery: 5 }, aux: { indexEvery: 7 } }),
    'MPEG-2': () => buildDcp({ standard: 'interop', picture: { kind: 'mpeg2' } }),
    sparse: () => buildDcp({ picture: { sparse: true, frameSize: 100_000 } }),
    'IMF 2013': () => buildImf({ edition: 2013, segments: 2, subtitles: true, markers: true, signed: true }),
    'IMF 2020': () => buildImf({ edition: 2020, hashAlgorithm: 'sha256', resources: 3, picture: layout }),
    'IMF at 29.97': () => buildImf({ editRate: [30_000, 1001], frames: 30, entryPoint: 5 }),
  }),
)('%s draws no error or warning', async ([, build]) => {
  expect(codes(await verify(build().dir))).toEqual([]);
});

test('a version file and a supplemental package are whole with their originals', async () => {
  const [dcp, imf] = [buildDcp({ reels: 2 }), buildImf()];
  expect(codes(await verify(buildDcp({ versionOf: dcp }).dir, { ov: [dcp.dir] }))).toEqual([]);
  expect(codes(await verify(buildImf({ supplementalOf: imf }).dir, { ov: [imf.dir] }))).toEqual([]);
});

test.for([smpte, { ...everything, standard: 'interop' }])('encrypted frames are authentic (%#)', async (options) => {
  const dcp = buildDcp({ ...options, encrypted: true, picture: { plaintextOffset: 100 } });
  const report = await verify(dcp.dir, dcp.kdmFiles());
  expect(codes(report)).toEqual([]);
  expect(assetIn(report, 'picture_r1.mxf').framesAuthenticated).toBe(30);
});

test('the good sample has no finding, and the damage of the other is placed in its frame', async () => {
  expect(findings(await verify(join(samples, 'good')))).toEqual([]);
  const report = await verify(join(samples, 'damaged'));
  expect(codes(report, 'error')).toEqual(['file.hash', 'file.hash']);
  expect(finding(report, 'essence.zeroed')).toMatchObject({ file: 'picture_r1.mxf', editUnit: 7 });
});
