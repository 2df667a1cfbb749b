// The marker structure of a JPEG 2000 codestream (ISO/IEC 15444-1 Annex A), which HTJ2K shares. Nothing is decoded.
import { formatNumber, pluralize } from '../../base/words.js';
import { fitsStoredSize } from '../../mxf/metadata/formats.js';
import type { PictureFormat } from '../../mxf/track.js';
import type { FrameFault, FrameParser } from '../value-parser.js';
import { DecodeCache, type ValueParser, type ValueView } from '../value-parser.js';

const SOC = 0xff4f;
const SIZ = 0xff51;
const COD = 0xff52;
const QCD = 0xff5c;
const SOT = 0xff90;
const EOC = 0xffd9;
const SIZ_FIXED_LENGTH = 38;
/** SOT with its parameters, and the marker that follows. */
const MIN_TILE_PART_BYTES = 14;
const MAX_MAIN_HEADER_SEGMENTS = 4096;

/** `says` ends the sentence; `at` is in the frame. */
function createFault(says: string, at: number): FrameFault {
  return { kind: 'codestream', message: `The JPEG 2000 frame ${says}.`, at };
}

function compareSiz(siz: Buffer, picture: PictureFormat): string | undefined {
  const { width, height, siz: declared } = picture;
  const [Xsiz = 0, Ysiz = 0, XOsiz = 0, YOsiz = 0] = [2, 6, 10, 14].map((at) => siz.readUInt32BE(at));
  const Csiz = siz.readUInt16BE(34);
  if (!fitsStoredSize(picture, { Xsiz, Ysiz, XOsiz, YOsiz })) {
    return `is ${Xsiz - XOsiz}×${Ysiz - YOsiz}, but the descriptor says ${width}×${height}`;
  }
  if (!declared) return undefined;
  if (Xsiz !== declared.Xsiz || Ysiz !== declared.Ysiz) {
    return `is ${Xsiz}×${Ysiz}, but the JPEG 2000 sub-descriptor says ${declared.Xsiz}×${declared.Ysiz}`;
  }
  if (Csiz !== declared.Csiz) return `has ${pluralize(Csiz, 'component')}, but the descriptor says ${declared.Csiz}`;
  const describe = ([Ssiz = 0, x, y]: Iterable<number>): string =>
    `${(Ssiz & 0x7f) + 1} bits${Ssiz & 0x80 ? ', signed' : ''}, sampled ${x}×${y}`;
  for (const [i, expected] of (declared.components ?? []).slice(0, Csiz).entries()) {
    if (expected.some((value, j) => value !== siz[36 + 3 * i + j])) {
      return `has component ${i} in ${describe(siz.subarray(36 + 3 * i))}, but the descriptor says ${describe(expected)}`;
    }
  }
  return undefined;
}

/** Each with its offset in SIZ. Rsiz is left out, because asdcplib writes 3 whatever the frames have. */
const MINOR_PARAMETERS = { XOsiz: 10, YOsiz: 14, XTsiz: 18, YTsiz: 22, XTOsiz: 26, YTOsiz: 30 } as const;

function compareMinorParameters(siz: Buffer, { siz: declared }: PictureFormat): FrameFault | undefined {
  for (const [name, at] of Object.entries(MINOR_PARAMETERS)) {
    const [own, copy] = [siz.readUInt32BE(at), declared?.[name as keyof typeof MINOR_PARAMETERS]];
    if (copy === undefined || own === copy) continue;
    const says = `gives ${name} ${formatNumber(own)}, but the sub-descriptor says ${formatNumber(copy)}`;
    return { ...createFault(says, 2), kind: 'form' };
  }
  return undefined;
}

function countTiles(siz: Buffer): number {
  const across = (size: number, tile: number, origin: number): number =>
    Math.ceil((siz.readUInt32BE(size) - siz.readUInt32BE(origin)) / siz.readUInt32BE(tile));
  return across(2, 18, 26) * across(6, 22, 30);
}

/** Checks the frames of one picture track. */
export class CodestreamChecker {
  readonly #fields: boolean;
  /** From the parameters of SIZ: the number of tiles, or how they disagree with the descriptor. */
  readonly #siz: DecodeCache<{ tiles: number; wrong?: string; minor?: FrameFault }>;

  constructor(picture: PictureFormat) {
    this.#fields = picture.fields === true;
    this.#siz = new DecodeCache((siz) => ({
      tiles: countTiles(siz),
      wrong: compareSiz(siz, picture),
      minor: compareMinorParameters(siz, picture),
    }));
  }

  /** The codestream from `start` of a frame of `length` bytes, and whatever follows it. */
  *check(view: ValueView, length: number, start = 0): FrameParser {
    if (start + 6 <= length && view.lacks(start, 6)) yield [start, 6];
    if (start + 6 > length || view.uint16(start) !== SOC || view.uint16(start + 2) !== SIZ) {
      return createFault('does not start with the SOC and SIZ markers', start);
    }
    const Lsiz = view.uint16(start + 4);
    let at = start + 4 + Lsiz;
    const fits = Lsiz >= SIZ_FIXED_LENGTH && at <= length;
    if (fits && view.lacks(start + 6, Lsiz - 2)) yield [start + 6, Lsiz - 2];
    if (!fits || Lsiz !== SIZ_FIXED_LENGTH + 3 * view.uint16(start + 40)) {
      return createFault('has a SIZ segment of the wrong length', start + 4);
    }
    const { tiles, wrong, minor } = this.#siz.read(view, start + 6, Lsiz - 2);
    if (wrong) return createFault(wrong, start + 2);

    let hasCod = false;
    let hasQcd = false;
    for (let segments = 0; ; segments++) {
      if (at + 4 > length) return createFault('has a broken main header', at);
      if (view.lacks(at, 2)) yield [at, 2];
      const marker = view.uint16(at);
      if (marker === SOT) break;
      if (view.lacks(at + 2, 2)) yield [at + 2, 2];
      const size = marker < 0xff30 ? 0 : view.uint16(at + 2);
      if (size < 2 || segments > MAX_MAIN_HEADER_SEGMENTS) return createFault('has a broken main header', at);
      hasCod ||= marker === COD;
      hasQcd ||= marker === QCD;
      at += 2 + size;
    }
    if (!hasCod || !hasQcd) return createFault('lacks the COD or QCD segment of its main header', at);

    for (let part = 1, marker = SOT; marker !== EOC; part++) {
      const whole = at + MIN_TILE_PART_BYTES + 2 <= length;
      if (whole && view.lacks(at, MIN_TILE_PART_BYTES)) yield [at + 2, MIN_TILE_PART_BYTES - 2];
      if (!whole || view.uint16(at + 2) !== 10 || !(view.uint16(at + 4) < tiles) || view.uint8(at + 12) !== 0xff) {
        return createFault(`has a broken header in tile-part ${part}`, at);
      }
      // 0 means "up to EOC".
      const Psot = view.uint(at + 6, 4) || length - 2 - at;
      if (Psot < MIN_TILE_PART_BYTES || at + Psot + 2 > length) {
        const room = pluralize(length, 'byte');
        return createFault(
          `gives tile-part ${part} a length of ${formatNumber(Psot)}, which does not fit its ${room}`,
          at,
        );
      }
      at += Psot;
      if (view.lacks(at, 2)) yield [at, 2];
      marker = view.uint16(at);
      if (marker === SOT || marker === EOC) continue;
      const last = at + 2 === length;
      return createFault(
        last ? 'does not end with the EOC marker' : `has no marker where tile-part ${part} should end`,
        at,
      );
    }
    if (at + 2 === length) return minor;
    // One element may hold both fields of an interlaced frame.
    return yield* this.#fields && start === 0 ? this.check(view, length, at + 2) : checkAfterEoc(view, length, at + 2);
  }
}

/** Some encoders pad small frames; a decoder stops at EOC. */
function* checkAfterEoc(view: ValueView, length: number, end: number): ValueParser<FrameFault> {
  const tail = Math.min(length - end, 64);
  const harmless = (yield* view.take(length - tail, tail)).every((byte) => byte === 0);
  const says = `has ${pluralize(length - end, 'byte')} ${harmless ? 'of padding ' : ''}after its EOC marker`;
  return { ...createFault(says, end), harmless: harmless || undefined };
}
