// Real cinema frames, for the samples and for tests of stills. The picture is coded at an eighth of its size, and the
// three highest resolutions are empty, so a frame is some kilobytes. It needs OpenJPEG's opj_compress.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hex, uint } from './bytes.js';

/** From the place, 0 to 1 across and down, to linear light in the primaries of BT.709, 0 to 1. */
export type Painter = (x: number, y: number) => number[];

const [WIDTH, HEIGHT] = [250, 135];
/** Of a frame of 1998 by 1080, in each component. */
const EMPTY_PACKETS = 2 * 2 + 4 * 3 + 8 * 5;
const RGB_TO_XYZ = [
  [0.4124, 0.3576, 0.1805],
  [0.2126, 0.7152, 0.0722],
  [0.0193, 0.1192, 0.9505],
];
/** The irreversible colour transform of ISO/IEC 15444-1 G.3. */
const ICT = [
  [0.299, 0.587, 0.114],
  [-0.168_75, -0.331_26, 0.5],
  [0.5, -0.418_69, -0.081_31],
];

const multiply = (matrix: number[][], values: number[]): number[] =>
  matrix.map((row) => row.reduce((sum, each, i) => sum + each * (values[i] ?? 0), 0));

const segment = (marker: string, ...body: Buffer[]): Buffer => {
  const parameters = Buffer.concat(body);
  return Buffer.concat([hex(marker), uint(parameters.length + 2, 2), parameters]);
};

function encodePlane(plane: Uint16Array, bytes: number): Buffer {
  const dir = mkdtempSync(join(tmpdir(), 'reelcheck-plane-'));
  const [input, output] = [join(dir, 'plane.rawl'), join(dir, 'plane.j2c')];
  const ratio = ((1.5 * plane.length) / bytes).toFixed(2);
  try {
    writeFileSync(input, plane);
    const coding = ['-I', '-n', '3', '-b', '32,32', '-r', ratio];
    execFileSync('opj_compress', ['-i', input, '-F', `${WIDTH},${HEIGHT},1,12,u`, '-o', output, ...coding], {
      stdio: 'pipe',
    });
    return readFileSync(output);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** Gives a 2K Flat frame of the builder this picture. Its size stays the same, and must be 4,000 bytes or more. */
export function paintFrame(frame: Buffer, paint: Painter): Buffer {
  const planes = ICT.map(() => new Uint16Array(WIDTH * HEIGHT));
  for (let at = 0; at < WIDTH * HEIGHT; at++) {
    const light = multiply(RGB_TO_XYZ, paint(((at % WIDTH) + 0.5) / WIDTH, (Math.floor(at / WIDTH) + 0.5) / HEIGHT));
    // White is at 48 cd/m2, and the highest code at 52.37 (ST 428-1).
    const codes = light.map((each) => 4095 * Math.min(1, (Math.max(0, each) * 48) / 52.37) ** (1 / 2.6) - 2048);
    for (const [i, value] of multiply(ICT, codes).entries()) planes[i][at] = Math.round(value + 2048);
  }
  const coded = planes.map((plane, i) => encodePlane(plane, (frame.length - 1000) * (i === 0 ? 0.7 : 0.13)));
  const parts = coded.map((stream, i) => {
    const data = Buffer.concat([
      stream.subarray(stream.indexOf('ff93', 0, 'hex'), -2),
      Buffer.alloc(EMPTY_PACKETS, 0x80),
    ]);
    return Buffer.concat([segment('ff90', uint(0, 2), uint(12 + data.length, 4), Buffer.of(i, 3)), data]);
  });
  const qcd = coded[0].indexOf('ff5c', 0, 'hex') + 4;
  const header = Buffer.concat([
    frame.subarray(0, frame.indexOf('ff5c', 0, 'hex')),
    segment('ff5c', coded[0].subarray(qcd, qcd + 15), hex('7000'.repeat(9))),
    segment('ff55', hex('0050'), ...parts.map(({ length }) => uint(length, 5))),
  ]);
  const body = Buffer.concat([...parts, hex('ffd9')]);
  const comment = Buffer.alloc(frame.length - header.length - body.length - 6, ' ');
  return Buffer.concat([header, segment('ff64', uint(1, 2), comment), body]);
}
