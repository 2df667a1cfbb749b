// The marker structure of a JPEG 2000 codestream (ISO/IEC 15444-1 Annex A), which HTJ2K shares. Nothing is decoded,
// but the coded data is scanned for markers that cannot be there.

import { formatNumber, pluralize } from '../../base/words.js';
import { fitsStoredSize } from '../../mxf/metadata/formats.js';
import type { PictureFormat, Siz } from '../../mxf/track.js';
import type { FrameFault, FrameParser } from '../value-parser.js';
import { DecodeCache, type ValueParser, type ValueView } from '../value-parser.js';
import { MainHeaderTally, readSiz } from './main-headers.js';
import { MARKER } from './markers.js';
import { compareSizWithProfile, describeSizing, type ProfileDeparture } from './profile.js';
import { ProfileMeter } from './profile-meter.js';
import { StuffingScanner } from './stuffing.js';

const { SOC, SIZ, COD, QCD, SOT, SOD, EOC } = MARKER;
const SIZ_FIXED_LENGTH = 38;
/** SOT with its parameters, and the marker that follows. */
const MIN_TILE_PART_BYTES = 14;
const MAX_HEADER_SEGMENTS = 4096;

/** `says` ends the sentence; `at` is in the frame. */
function createFault(says: string, at: number): FrameFault {
  return { kind: 'codestream', message: `The JPEG 2000 frame ${says}.`, at };
}

function compareSiz(siz: Required<Siz>, picture: PictureFormat): string | undefined {
  const { width, height, siz: declared } = picture;
  const { Xsiz, Ysiz, XOsiz, YOsiz, Csiz, components } = siz;
  if (!fitsStoredSize(picture, siz)) {
    return `is ${Xsiz - XOsiz}×${Ysiz - YOsiz}, but the descriptor says ${width}×${height}`;
  }
  if (!declared) return undefined;
  if (Xsiz !== declared.Xsiz || Ysiz !== declared.Ysiz) {
    return `is ${Xsiz}×${Ysiz}, but the JPEG 2000 sub-descriptor says ${declared.Xsiz}×${declared.Ysiz}`;
  }
  if (Csiz !== declared.Csiz) return `has ${pluralize(Csiz, 'component')}, but the descriptor says ${declared.Csiz}`;
  for (const [i, actual] of components.entries()) {
    const expected = declared.components?.[i];
    if (expected?.some((value, j) => value !== actual[j])) {
      return `has component ${i} in ${describeSizing(actual)}, but the descriptor says ${describeSizing(expected)}`;
    }
  }
  return undefined;
}

/** Rsiz is left out, because asdcplib writes 3 whatever the frames have. */
const MINOR_PARAMETERS = ['XOsiz', 'YOsiz', 'XTsiz', 'YTsiz', 'XTOsiz', 'YTOsiz'] as const;

function compareMinorParameters(siz: Required<Siz>, { siz: declared }: PictureFormat): FrameFault | undefined {
  for (const name of MINOR_PARAMETERS) {
    const [own, copy] = [siz[name], declared?.[name]];
    if (copy === undefined || own === copy) continue;
    const says = `gives ${name} ${formatNumber(own)}, but the sub-descriptor says ${formatNumber(copy)}`;
    return { ...createFault(says, 2), kind: 'form' };
  }
  return undefined;
}

function countTiles({ Xsiz, Ysiz, XTsiz, YTsiz, XTOsiz, YTOsiz }: Required<Siz>): number {
  return Math.ceil((Xsiz - XTOsiz) / XTsiz) * Math.ceil((Ysiz - YTOsiz) / YTsiz);
}

/** Checks the frames of one picture track. */
export class CodestreamChecker {
  readonly meter: ProfileMeter;
  readonly tally = new MainHeaderTally();
  readonly #stuffing = new StuffingScanner();
  readonly #fields: boolean;
  /** From the parameters of SIZ: the number of tiles, and how they disagree with the descriptor and the profile. */
  readonly #siz: DecodeCache<{ tiles: number; wrong?: string; minor?: FrameFault; departures: ProfileDeparture[] }>;
  /** Of the frame that is passing. */
  #hasCod = false;
  #hasQcd = false;

  constructor(picture: PictureFormat, componentLimit: number) {
    this.meter = new ProfileMeter(picture, componentLimit);
    this.#fields = picture.fields === true;
    this.#siz = new DecodeCache((bytes) => {
      const siz = readSiz(bytes);
      const departures = compareSizWithProfile(siz, this.meter.profile);
      const minor = compareMinorParameters(siz, picture);
      return {
        tiles: countTiles(siz),
        wrong: compareSiz(siz, picture),
        minor: minor && departures.length > 0 ? { ...minor, isOutsideProfile: true } : minor,
        departures,
      };
    });
  }

  /** The codestream from `start` of a frame of `length` bytes, and whatever follows it. */
  *check(view: ValueView, length: number, editUnit: number, start = 0): FrameParser {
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
    const { tiles, wrong, minor, departures } = this.#siz.read(view, start + 6, Lsiz - 2);
    if (wrong) return createFault(wrong, start + 2);

    this.meter.begin(departures);
    this.tally.begin(view, start + 6, Lsiz - 2);
    this.#hasCod = this.#hasQcd = false;
    if (start === 0) this.#stuffing.beginFrame();
    at = yield* this.#walkSegments(view, at, length - 2, SOT);
    if (at < 0) return createFault('has a broken main header', -at);
    if (!this.#hasCod || !this.#hasQcd) return createFault('lacks the COD or QCD segment of its main header', at);

    for (let part = 1, marker: number = SOT; marker !== EOC; part++) {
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
      this.meter.addTilePart(Psot, view.uint8(at + 11));
      const isPlain = view.uint16(at + 12) === SOD;
      const data = 2 + (isPlain ? at + 12 : yield* this.#walkSegments(view, at + 12, at + Psot, SOD));
      if (data < 2) return createFault(`has a broken header in tile-part ${part}`, at);
      this.#stuffing.beginTilePart(data);
      if (!this.#stuffing.broken) yield* view.pass(data, at + Psot, this.#stuffing.scan);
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
    this.meter.end(editUnit);
    this.tally.end(editUnit);
    if (at + 2 === length) return this.#findCorruption() ?? minor;
    // One element may hold both fields of an interlaced frame.
    if (this.#fields && start === 0) return yield* this.check(view, length, editUnit, at + 2);
    const after = yield* checkAfterEoc(view, length, at + 2);
    return (after.harmless && this.#findCorruption()) || after;
  }

  #findCorruption(): FrameFault | undefined {
    const { broken } = this.#stuffing;
    if (!broken) return undefined;
    const says = `has the bytes ff ${broken.code.toString(16)} in its coded data, which no encoder writes there`;
    return { ...createFault(says, broken.at), kind: 'corrupt' };
  }

  /**
   * Walks a header up to the marker `last`, which must end by `end`. Returns where that
   * is; or if the chain breaks, minus where it does.
   */
  *#walkSegments(view: ValueView, start: number, end: number, last: number): ValueParser<number> {
    for (let at = start, segments = 0; ; segments++) {
      if (at + 2 > end) return -at;
      if (view.lacks(at, 2)) yield [at, 2];
      const marker = view.uint16(at);
      if (marker === last) return at;
      if (marker < 0xff30 || segments > MAX_HEADER_SEGMENTS) return -at;
      if (view.lacks(at + 2, 2)) yield [at + 2, 2];
      const size = view.uint16(at + 2);
      if (size < 2) return -at;
      const wanted =
        at + 2 + size <= end ? this.meter.wants(marker, size - 2) || this.tally.wants(marker, size - 2) : 0;
      if (view.lacks(at + 4, wanted)) yield [at + 4, wanted];
      this.meter.addSegment(marker, view, at + 4, wanted);
      this.tally.addSegment(marker, view, at + 4, wanted);
      if (marker === COD && wanted > 0) this.#stuffing.addStyle(view.uint8(at + 4));
      this.#hasCod ||= marker === COD;
      this.#hasQcd ||= marker === QCD;
      at += 2 + size;
    }
  }
}

/** Some encoders pad small frames; a decoder stops at EOC. */
function* checkAfterEoc(view: ValueView, length: number, end: number): ValueParser<FrameFault> {
  const tail = Math.min(length - end, 64);
  const harmless = (yield* view.take(length - tail, tail)).every((byte) => byte === 0);
  const says = `has ${pluralize(length - end, 'byte')} ${harmless ? 'of padding ' : ''}after its EOC marker`;
  return { ...createFault(says, end), harmless: harmless || undefined };
}
