// From the code values of a decoded frame to sRGB, which is what a browser shows.
import type { ColorCoding } from '../base/still.js';

export type Triple = [number, number, number];
type Matrix = [Triple, Triple, Triple];

const XYZ_TO_SRGB: Matrix = [
  [3.2406, -1.5372, -0.4986],
  [-0.9689, 1.8758, 0.0415],
  [0.0557, -0.204, 1.057],
];

/** From BT.2020 and from P3-D65. The primaries of BT.601 are near enough to those of sRGB. */
const GAMUTS: Record<number, Matrix> = {
  4: [
    [1.6605, -0.5876, -0.0728],
    [-0.1246, 1.1329, -0.0083],
    [-0.0182, -0.1006, 1.1187],
  ],
  6: [
    [1.2249, -0.2249, 0],
    [-0.042, 1.042, 0],
    [-0.0196, -0.0786, 1.0982],
  ],
};

/** The shares of red and of blue in luma. */
type LumaWeights = [red: number, blue: number];
const BT_601: LumaWeights = [0.299, 0.114];
const BT_709: LumaWeights = [0.2126, 0.0722];
const EQUATIONS: Record<number, LumaWeights> = { 1: BT_601, 2: BT_709, 6: [0.2627, 0.0593] };

const [PQ, HLG] = [0x0a, 0x0b];
/** The light of white paper in a picture of high dynamic range (BT.2408), in cd/m². */
const REFERENCE_WHITE = 203;

function multiply([red, green, blue]: Matrix, [a, b, c]: Triple): Triple {
  return [
    red[0] * a + red[1] * b + red[2] * c,
    green[0] * a + green[1] * b + green[2] * c,
    blue[0] * a + blue[1] * b + blue[2] * c,
  ];
}

const clamp = (value: number): number => Math.min(1, Math.max(0, value));
const mapEach = ([a, b, c]: Triple, change: (value: number) => number): Triple => [change(a), change(b), change(c)];

/** A curve as a table, since a still has a hundred thousand values. It takes 0 to 1. */
function tabulate(curve: (value: number) => number): (value: number) => number {
  const steps = 4095;
  const table = Float32Array.from({ length: steps + 1 }, (_, i) => curve(i / steps));
  return (value) => table[Math.round(clamp(value) * steps)] ?? 0;
}

const encodeSrgb = tabulate((light) => (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055));
const decodeSrgb = tabulate((code) => (code <= 0.04045 ? code / 12.92 : ((code + 0.055) / 1.055) ** 2.4));
/** ST 428-1. The white of a screen is 48 cd/m², and the highest code is 52.37. */
const decodeCinema = tabulate((code) => (code ** 2.6 * 52.37) / 48);

const HDR_CURVES: Record<number, (code: number) => number> = {
  [PQ]: tabulate((code) => {
    const power = code ** (32 / 2523);
    const light = (Math.max(power - 107 / 128, 0) / (2413 / 128 - (2392 / 128) * power)) ** (8192 / 1305);
    return (10_000 * light) / REFERENCE_WHITE;
  }),
  [HLG]: tabulate((code) => {
    const scene = code <= 0.5 ? (code * code) / 3 : (Math.exp((code - 0.55991073) / 0.17883277) + 0.28466892) / 12;
    return (1000 * scene ** 1.2) / REFERENCE_WHITE;
  }),
};

/** Leaves the lower half of the light as it is, and squeezes all the highlights into the upper half. */
function compressHighlights(light: number): number {
  return light <= 0.5 ? light : 1 - 0.25 / light;
}

function toRgb([luma, blue, red]: Triple, [kr, kb]: LumaWeights): Triple {
  const [r, b] = [luma + 2 * (1 - kr) * red, luma + 2 * (1 - kb) * blue];
  return [r, (luma - kr * r - kb * b) / (1 - kr - kb), b];
}

/** The decoder turns subsampled colour into RGB as if it were BT.601 at full range. This gives the codes back. */
export function restoreYcc([r, g, b]: Triple, depth: number): Triple {
  const [kr, kb] = BT_601;
  const [luma, middle] = [kr * r + (1 - kr - kb) * g + kb * b, 2 ** (depth - 1)];
  return [luma, middle + (b - luma) / (2 * (1 - kb)), middle + (r - luma) / (2 * (1 - kr))];
}

/** Gives a function from three code values to red, green and blue from 0 to 1. */
export function createConverter(color: ColorCoding, depth: number): (codes: Triple) => Triple {
  const { model, primaries = 0, transfer = 0, equations = 0, isFullRange } = color;
  const [most, step] = [2 ** depth - 1, 2 ** (depth - 8)];
  if (model === 'xyz')
    return (codes) =>
      mapEach(
        multiply(
          XYZ_TO_SRGB,
          mapEach(codes, (code) => decodeCinema(code / most)),
        ),
        encodeSrgb,
      );
  const toLevel = (code: number): number => (isFullRange ? code / most : (code - 16 * step) / (219 * step));
  const toDifference = (code: number): number => (code - 128 * step) / (isFullRange ? most : 224 * step);
  const [weights = BT_709, gamut, hdr] = [EQUATIONS[equations], GAMUTS[primaries], HDR_CURVES[transfer]];
  return (codes) => {
    const [a, b, c] = codes;
    const signal =
      model === 'rgb' ? mapEach(codes, toLevel) : toRgb([toLevel(a), toDifference(b), toDifference(c)], weights);
    if (!gamut && !hdr) return mapEach(signal, clamp);
    const light = mapEach(signal, hdr ?? decodeSrgb);
    const seen = gamut ? multiply(gamut, light) : light;
    return mapEach(hdr ? mapEach(seen, compressHighlights) : seen, encodeSrgb);
  };
}
