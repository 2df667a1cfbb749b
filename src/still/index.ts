// Makes a still of a JPEG 2000 frame. The codecs are given, since each platform loads them in its own way.
import type { StillRequest, StillResult } from '../base/still.js';
import { createConverter, restoreYcc, type Triple } from './color.js';

export interface Pixels {
  /** Red, green, blue and alpha. */
  data: Uint8ClampedArray;
  width: number;
  height: number;
}

export interface Codecs {
  /** The samples, interleaved, at a size that is halved `reduction` times. Empty if the frame cannot be decoded. */
  decode(frame: Uint8Array, reduction: number): Uint8Array;
  encode(pixels: Pixels): Promise<ArrayBuffer>;
}

interface FrameHeader {
  /** On the reference grid: where the image starts and ends, across and down. */
  edges: [left: number, right: number, top: number, bottom: number];
  components: number;
  depth: number;
  isSubsampled: boolean;
  levels: number;
}

const [SOC_SIZ, COD, SOT] = [0xff4fff51, 0xff52, 0xff90];
/** Twice the largest frame of IMF. */
const MAX_SIDE = 16_384;

/** Throws a RangeError if the frame ends in its header. */
function readHeader(frame: Buffer): FrameHeader | undefined {
  if (frame.readUInt32BE(0) !== SOC_SIZ) return undefined;
  const [right = 0, bottom = 0, left = 0, top = 0] = [8, 12, 16, 20].map((at) => frame.readUInt32BE(at));
  const components = frame.readUInt16BE(40);
  let at = 2;
  for (; frame.readUInt16BE(at) !== COD; at += 2 + frame.readUInt16BE(at + 2))
    if (frame.readUInt16BE(at) === SOT) return undefined;
  return {
    edges: [left, right, top, bottom],
    components,
    depth: (frame.readUInt8(42) & 0x7f) + 1,
    isSubsampled: components > 1 && frame.readUInt8(46) > 1,
    levels: frame.readUInt8(at + 9),
  };
}

function toPixels(samples: Uint8Array, header: FrameHeader, size: [number, number], request: StillRequest): Pixels {
  const { components, depth, isSubsampled } = header;
  const codes = depth > 8 ? new Uint16Array(samples.buffer, samples.byteOffset, samples.length / 2) : samples;
  const convert = createConverter(components === 1 ? { ...request.color, model: 'rgb' } : request.color, depth);
  // A frame with few levels is still too large, and is thinned.
  const step = Math.max(1, Math.floor(size[0] / request.width), Math.floor(size[1] / (2 * request.width)));
  const [width = 1, height = 1] = size.map((side) => Math.ceil(side / step));
  const data = new Uint8ClampedArray(4 * width * height).fill(255);
  const next = components === 1 ? 0 : 1;
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += 4) {
      const at = components * step * (y * size[0] + x);
      const own: Triple = [codes[at] ?? 0, codes[at + next] ?? 0, codes[at + 2 * next] ?? 0];
      const rgb = convert(isSubsampled ? restoreYcc(own, depth) : own);
      data[to] = 255 * rgb[0];
      data[to + 1] = 255 * rgb[1];
      data[to + 2] = 255 * rgb[2];
    }
  }
  return { data, width, height };
}

export const UNDECODABLE: StillResult = { fault: 'cannot be decoded' };

/** It may throw whatever a codec does. */
export async function makeStill(request: StillRequest, { decode, encode }: Codecs): Promise<StillResult> {
  const header = readHeader(Buffer.from(request.frame.buffer, request.frame.byteOffset, request.frame.length));
  if (!header) return UNDECODABLE;
  const {
    edges: [left, right, top, bottom],
    components,
    depth,
    levels,
  } = header;
  if (right <= left || bottom <= top || Math.max(right, bottom) > MAX_SIDE || depth > 16) return UNDECODABLE;
  const reduction = Math.max(0, Math.min(levels, Math.floor(Math.log2((right - left) / request.width))));
  const reduce = (from: number, to: number): number =>
    Math.ceil(to / 2 ** reduction) - Math.ceil(from / 2 ** reduction);
  const size: [number, number] = [reduce(left, right), reduce(top, bottom)];
  const samples = decode(request.frame, reduction);
  if (samples.length === 0 || samples.length !== size[0] * size[1] * components * Math.ceil(depth / 8))
    return UNDECODABLE;
  return { jpeg: Buffer.from(await encode(toPixels(samples, header, size, request))).toString('base64') };
}
