// The marker structure of a JPEG 2000 codestream (ISO/IEC 15444-1 Annex A), which HTJ2K shares. Nothing is decoded.
import { counted, grouped } from '../../words.js';
import type { PictureFormat } from '../track.js';
import type { Pull } from './puller.js';

const SOC = 0xff4f;
const SIZ = 0xff51;
const COD = 0xff52;
const QCD = 0xff5c;
const SOT = 0xff90;
const EOC = 0xffd9;
const SIZ_FIXED_LENGTH = 38;
/** SOT with its parameters, and the marker that follows. */
const SHORTEST_TILE_PART = 14;
const MOST_MAIN_HEADER_SEGMENTS = 4096;

export interface CodestreamFault {
  /** Ends the sentence "The JPEG 2000 frame …". */
  says: string;
  /** In the frame. */
  at: number;
  harmless?: boolean;
}

function disagreement(siz: Buffer, { width, height, fields, siz: declared }: PictureFormat): string | undefined {
  const [Xsiz, Ysiz, XOsiz, YOsiz] = [
    siz.readUInt32BE(2),
    siz.readUInt32BE(6),
    siz.readUInt32BE(10),
    siz.readUInt32BE(14),
  ];
  const Csiz = siz.readUInt16BE(34);
  // Writers differ on whether the stored rectangle takes in the image offset, and is a field's or a frame's.
  const heights = fields ? [height, height * 2, height / 2] : [height];
  if (![Xsiz, Xsiz - XOsiz].includes(width) || !heights.some((each) => each === Ysiz || each === Ysiz - YOsiz)) {
    return `is ${Xsiz - XOsiz}×${Ysiz - YOsiz}, but the descriptor says ${width}×${height}`;
  }
  if (!declared) return undefined;
  if (Xsiz !== declared.Xsiz || Ysiz !== declared.Ysiz) {
    return `is ${Xsiz}×${Ysiz}, but the JPEG 2000 sub-descriptor says ${declared.Xsiz}×${declared.Ysiz}`;
  }
  if (Csiz !== declared.Csiz) return `has ${counted(Csiz, 'component')}, but the descriptor says ${declared.Csiz}`;
  const describe = ([Ssiz = 0, x, y]: Iterable<number>): string =>
    `${(Ssiz & 0x7f) + 1} bits${Ssiz & 0x80 ? ', signed' : ''}, sampled ${x}×${y}`;
  for (const [i, expected] of (declared.components ?? []).slice(0, Csiz).entries()) {
    if (expected.some((value, j) => value !== siz[36 + 3 * i + j])) {
      return `has component ${i} in ${describe(siz.subarray(36 + 3 * i))}, but the descriptor says ${describe(expected)}`;
    }
  }
  return undefined;
}

function tileCount(siz: Buffer): number {
  const across = (size: number, tile: number, origin: number): number =>
    Math.ceil((siz.readUInt32BE(size) - siz.readUInt32BE(origin)) / siz.readUInt32BE(tile));
  return across(2, 18, 26) * across(6, 22, 30);
}

/** The last SIZ that agreed with each descriptor, and its count of tiles. Nearly every frame repeats it. */
const agreed = new WeakMap<PictureFormat, { siz: Buffer; tiles: number }>();

/** The number of tiles, or how SIZ disagrees with the descriptor. */
function tilesOf(siz: Buffer, picture: PictureFormat): number | string {
  const last = agreed.get(picture);
  if (last?.siz.equals(siz)) return last.tiles;
  const says = disagreement(siz, picture);
  if (says) return says;
  const tiles = tileCount(siz);
  agreed.set(picture, { siz: Buffer.from(siz), tiles });
  return tiles;
}

/** One codestream from `start`. Returns a fault, or the offset after its EOC. */
function* codestream(start: number, length: number, picture: PictureFormat): Pull<CodestreamFault | number> {
  const head = length - start < 6 ? undefined : yield [start, 6];
  if (head?.readUInt16BE(0) !== SOC || head.readUInt16BE(2) !== SIZ) {
    return { says: 'does not start with the SOC and SIZ markers', at: start };
  }
  const Lsiz = head.readUInt16BE(4);
  let at = start + 4 + Lsiz;
  const siz = Lsiz < SIZ_FIXED_LENGTH || at > length ? undefined : yield [start + 6, Lsiz - 2];
  if (!siz || Lsiz !== SIZ_FIXED_LENGTH + 3 * siz.readUInt16BE(34)) {
    return { says: 'has a SIZ segment of the wrong length', at: start + 4 };
  }
  const tiles = tilesOf(siz, picture);
  if (typeof tiles === 'string') return { says: tiles, at: start + 2 };

  const markers = new Set<number>();
  for (let segments = 0; ; segments++) {
    const segment = at + 4 > length ? undefined : yield [at, 2];
    const marker = segment?.readUInt16BE(0) ?? 0;
    if (marker === SOT) break;
    const size = marker < 0xff30 ? 0 : (yield [at + 2, 2]).readUInt16BE(0);
    if (size < 2 || segments > MOST_MAIN_HEADER_SEGMENTS) return { says: 'has a broken main header', at };
    markers.add(marker);
    at += 2 + size;
  }
  if (!markers.has(COD) || !markers.has(QCD)) return { says: 'lacks the COD or QCD segment of its main header', at };

  for (let part = 1; ; part++) {
    const sot = at + SHORTEST_TILE_PART + 2 > length ? undefined : yield [at + 2, SHORTEST_TILE_PART - 2];
    if (sot?.readUInt16BE(0) !== 10 || !(sot.readUInt16BE(2) < tiles) || sot[10] !== 0xff) {
      return { says: `has a broken header in tile-part ${part}`, at };
    }
    // 0 means "up to EOC".
    const Psot = sot.readUInt32BE(4) || length - 2 - at;
    if (Psot < SHORTEST_TILE_PART || at + Psot + 2 > length) {
      return {
        says: `gives tile-part ${part} a length of ${grouped(Psot)}, which does not fit its ${counted(length, 'byte')}`,
        at,
      };
    }
    at += Psot;
    const marker = (yield [at, 2]).readUInt16BE(0);
    if (marker === EOC) return at + 2;
    if (marker === SOT) continue;
    const lacks =
      at + 2 === length ? 'does not end with the EOC marker' : `has no marker where tile-part ${part} should end`;
    return { says: lacks, at };
  }
}

/** Checks the frame that is a packet's value of `length` bytes. */
export function* checkCodestream(length: number, picture: PictureFormat): Pull<CodestreamFault | undefined> {
  let end = yield* codestream(0, length, picture);
  // One element may hold both fields of an interlaced frame.
  if (picture.fields && typeof end === 'number' && end < length) end = yield* codestream(end, length, picture);
  if (typeof end !== 'number') return end;
  if (end === length) return undefined;
  // Some encoders pad small frames; a decoder stops at EOC.
  const tail = Math.min(length - end, 64);
  const harmless = (yield [length - tail, tail]).every((byte) => byte === 0);
  return {
    says: `has ${counted(length - end, 'byte')} ${harmless ? 'of padding ' : ''}after its EOC marker`,
    at: end,
    harmless,
  };
}
