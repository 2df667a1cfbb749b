// The JPEG 2000 profiles of digital cinema (ISO/IEC 15444-1 Table A.45), as the bytes that their segments must have.
import { is4K } from '../../base/resolution.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { PictureFormat, Siz } from '../../mxf/track.js';

/** `few-levels` is a departure from the profile that Interop allows. */
export type DepartureKind = 'profile' | 'few-levels' | 'tile-parts' | 'guard-bits' | 'component-size';

/** One way in which a frame is not as the profile says. `says` follows "The frame". */
export interface ProfileDeparture {
  kind: DepartureKind;
  says: string;
  expected?: number;
  actual?: number;
}

export interface CinemaProfile {
  name: '2K' | '4K';
  Rsiz: number;
  levels: number;
  guardBits: number;
  tileParts: number;
  /** The parameters of the one POC segment, in hex. They put the 2K picture first. */
  poc?: string;
}

const PROFILE_2K: CinemaProfile = { name: '2K', Rsiz: 3, levels: 5, guardBits: 1, tileParts: 3 };
const PROFILE_4K: CinemaProfile = {
  name: '4K',
  Rsiz: 4,
  levels: 6,
  guardBits: 2,
  tileParts: 6,
  poc: '0000000106030406000001070304',
};

export const COMPONENTS = 3;
/** 12 bits, unsigned, not subsampled. */
const COMPONENT_SIZING = [0x0b, 1, 1];
export const ORDERS = ['LRCP', 'RLCP', 'RPCL', 'PCRL', 'CPRL'];
/** Where the parameters that COD and COC share begin in each. */
const SHARED_AT = { COD: 5, COC: 2 };

export function profileOf(picture: PictureFormat): CinemaProfile {
  return is4K(picture) ? PROFILE_4K : PROFILE_2K;
}

const depart = (says: string | undefined): ProfileDeparture[] => (says ? [{ kind: 'profile', says }] : []);

function describeSiz(siz: Siz, profile: CinemaProfile): string | undefined {
  const { Rsiz = profile.Rsiz, Xsiz, Ysiz, XTsiz = Xsiz, YTsiz = Ysiz, Csiz, components = [] } = siz;
  if (Rsiz !== profile.Rsiz) return `names profile ${Rsiz} (Rsiz), not ${profile.Rsiz}`;
  if (siz.XOsiz || siz.YOsiz || siz.XTOsiz || siz.YTOsiz) return 'has an image or a tile origin that is not 0';
  if (XTsiz < Xsiz || YTsiz < Ysiz) return `is cut into tiles of ${XTsiz}x${YTsiz}, and not one tile`;
  if (Csiz !== COMPONENTS) return `has ${pluralize(Csiz, 'component')}, not ${COMPONENTS}`;
  const odd = components.find((sizing) => sizing.some((value, i) => value !== COMPONENT_SIZING[i]));
  return odd && `has a component in ${describeSizing(odd)}, not ${describeSizing(COMPONENT_SIZING)}`;
}

export function describeSizing([Ssiz = 0, x, y]: Iterable<number>): string {
  return `${pluralize((Ssiz & 0x7f) + 1, 'bit')}${Ssiz & 0x80 ? ', signed' : ''}, sampled ${x}×${y}`;
}

export function compareSizWithProfile(siz: Siz, profile: CinemaProfile): ProfileDeparture[] {
  return depart(describeSiz(siz, profile));
}

function describeWholeStyle(cod: Buffer): string | undefined {
  const [order, layers] = [cod.readUInt8(1), cod.readUInt16BE(2)];
  if (order !== 4) return `has the progression order ${ORDERS[order] ?? order}, not CPRL`;
  if (layers !== 1) return `has ${formatNumber(layers)} quality layers, not 1`;
  return cod[4] === 1 ? undefined : 'does not use the colour transform';
}

function describeComponentStyle(style: number, parameters: Buffer): string | undefined {
  const [levels = 0, width = 0, height = 0, blockStyle, wavelet, ...precincts] = parameters;
  if (width !== 3 || height !== 3) return `has code-blocks of ${4 << width}x${4 << height}, not 32x32`;
  if (blockStyle !== 0) return `has the code-block style ${blockStyle}, not 0`;
  if (wavelet !== 0) return 'uses the reversible 5/3 wavelet, not 9/7';
  if (style !== 1)
    return style & 1 ? `has the coding style ${style}, not 1` : 'does not give the sizes of its precincts';
  const isRight = precincts.length === levels + 1 && precincts.every((size, i) => size === (i === 0 ? 0x77 : 0x88));
  return isRight ? undefined : 'has precincts that are not 128x128 at the lowest resolution and 256x256 above it';
}

export function levelsOf(cod: Buffer): number | undefined {
  return cod[SHARED_AT.COD];
}

/** Takes the parameters of a COD or a COC segment: all that follows its length. */
export function compareCodingStyle(bytes: Buffer, segment: 'COD' | 'COC', profile: CinemaProfile): ProfileDeparture[] {
  const shared = bytes.subarray(SHARED_AT[segment]);
  if (shared.length < 5) return depart(`has a ${segment} segment that is too short`);
  const levels = shared.readUInt8();
  const other =
    segment === 'COD'
      ? (describeWholeStyle(bytes) ?? describeComponentStyle(bytes.readUInt8(), shared))
      : describeComponentStyle(bytes.readUInt8(1), shared);
  const found = depart(other && segment === 'COC' ? `${other}, in the COC segment of component ${bytes[0]}` : other);
  if (levels === profile.levels) return found;
  const says = `has ${pluralize(levels, 'decomposition level')}, not ${profile.levels}`;
  const kind = levels < profile.levels ? 'few-levels' : 'profile';
  return [...found, { kind, says, expected: profile.levels, actual: levels }];
}

/** Takes the first parameter of a QCD segment. */
export function compareGuardBits(Sqcd: number, { guardBits: expected }: CinemaProfile): ProfileDeparture[] {
  const actual = Sqcd >> 5;
  if (actual === expected) return [];
  return [{ kind: 'guard-bits', says: `has ${pluralize(actual, 'guard bit')}, not ${expected}`, expected, actual }];
}

/** A copy may be padded to the length that the most levels need. */
function trimCodingStyle(cod: Buffer): Buffer {
  return cod.subarray(0, SHARED_AT.COD + 5 + (levelsOf(cod) ?? 0) + 1);
}

/** For a file whose frames were not read: what the copies of SIZ, COD and QCD in its sub-descriptor show. */
export function compareCopiesWithProfile(picture: PictureFormat): ProfileDeparture[] {
  const { siz, codingStyle, quantization } = picture;
  const profile = profileOf(picture);
  return [
    ...(siz ? compareSizWithProfile(siz, profile) : []),
    ...(codingStyle ? compareCodingStyle(trimCodingStyle(Buffer.from(codingStyle, 'hex')), 'COD', profile) : []),
    ...(quantization ? compareGuardBits(Number.parseInt(quantization.slice(0, 2), 16), profile) : []),
  ];
}
