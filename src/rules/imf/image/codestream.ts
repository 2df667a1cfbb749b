// Holds a JPEG 2000 main header against a profile. The header is a frame's own, or the sub-descriptor's copy of it.
import { formatList, formatNumber, pluralize } from '../../../base/words.js';
import { type MainHeader, readSiz } from '../../../essence/picture/main-headers.js';
import { describeSizing, ORDERS } from '../../../essence/picture/profile.js';
import type { Siz } from '../../../mxf/track.js';
import type { ImageEdition } from '../applications.js';
import type { NormalizedSet } from '../descriptor/normalize.js';
import { integerIn, numbersIn, textIn } from '../descriptor/read.js';
import type { Deviation, Outcome } from '../faults.js';
import type { CodingLimits, DeclaredProfile } from './profiles.js';

export interface CodestreamHeader {
  siz: Partial<Siz>;
  /** Pcap, then each Ccap. Empty if there is no CAP segment. */
  capabilities: number[];
  /** The parameters of COD. */
  cod: Buffer;
  /** Those of the segments that override it. A sub-descriptor has no copy of them. */
  cocs?: Buffer[];
  poc?: Buffer;
}

const SIZ_ITEMS = ['Rsiz', 'Xsiz', 'Ysiz', 'XOsiz', 'YOsiz', 'XTsiz', 'YTsiz', 'XTOsiz', 'YTOsiz', 'Csiz'] as const;

export function readCopiedHeader(coding: NormalizedSet): CodestreamHeader {
  const sizing = numbersIn(coding, 'PictureComponentSizing');
  const components = Array.from({ length: sizing.length / 3 }, (_, i) => sizing.slice(3 * i, 3 * i + 3));
  return {
    siz: { ...Object.fromEntries(SIZ_ITEMS.map((name) => [name, integerIn(coding, name)])), components },
    capabilities: numbersIn(coding, 'J2KExtendedCapabilities'),
    cod: Buffer.from(textIn(coding, 'CodingStyleDefault') ?? '', 'hex'),
  };
}

export function readFrameHeader({ siz, cap, cod, cocs, poc }: MainHeader): CodestreamHeader {
  const words = cap.length < 8 ? [] : [cap.slice(0, 8), ...(cap.slice(8).match(/.{4}/g) ?? [])];
  return {
    siz: readSiz(Buffer.from(siz, 'hex')),
    capabilities: words.map((word) => Number.parseInt(word, 16)),
    cod: Buffer.from(cod, 'hex'),
    cocs: cocs.map((coc) => Buffer.from(coc, 'hex')),
    poc: Buffer.from(poc, 'hex'),
  };
}

const toDeviations = (...outcomes: Outcome[]): Deviation[] => outcomes.flat().flatMap((each) => each || []);
const formatHex = (value: number): string => `0x${value.toString(16)}`;

/** This bit of Rsiz says that there is a CAP segment. */
const HAS_CAPABILITIES = 0x4000;

export function checkRsiz({ siz: { Rsiz: actual } }: CodestreamHeader, { level, title }: DeclaredProfile): Deviation[] {
  const { Rsiz: expected } = level;
  if (actual === undefined || (expected === undefined ? actual & HAS_CAPABILITIES : actual === expected)) return [];
  const wanted = expected ?? `its bit 14 set, as in ${HAS_CAPABILITIES}`;
  return [{ says: `Rsiz is ${actual}, but the label declares ${title}, which has ${wanted}.`, expected, actual }];
}

function checkGrid(siz: Partial<Siz>, { maxTiles = 1, tileSizes = [] }: CodingLimits): Deviation[] {
  const { Xsiz, Ysiz, XTsiz, YTsiz } = siz;
  if (!Xsiz || !Ysiz || !XTsiz || !YTsiz) return [{ says: 'The size of the image or of its tiles is not given.' }];
  const areTilesRight =
    Math.ceil(Xsiz / XTsiz) * Math.ceil(Ysiz / YTsiz) <= maxTiles || (XTsiz === YTsiz && tileSizes.includes(XTsiz));
  const choices = [
    maxTiles > 1 ? `at most ${maxTiles}` : 'only one',
    ...tileSizes.map((size) => `tiles of ${size}x${size}`),
  ];
  return toDeviations(
    [siz.XOsiz, siz.YOsiz, siz.XTOsiz, siz.YTOsiz].some(Boolean) && { says: 'An image or tile origin is not 0.' },
    !areTilesRight && {
      says: `The tiles are ${XTsiz}x${YTsiz}, but there must be ${formatList(choices, choices.length, 'or')}.`,
    },
  );
}

/** Only the two colour differences may be subsampled, and only together and across. */
function checkComponents({ Csiz, components = [] }: Partial<Siz>, { maxComponents }: CodingLimits): Deviation[] {
  const [[Ssiz] = [], [, across] = [], third] = components;
  const count = Math.max(Csiz ?? 0, components.length);
  if (Ssiz === undefined) return [{ says: 'The components are not given.' }];
  if (count > maxComponents)
    return [{ says: `There are ${formatNumber(count)} components, but the limit is ${maxComponents}.` }];
  if (Ssiz < 7 || Ssiz > 15)
    return [
      {
        says: `Component 0 is in ${describeSizing([Ssiz, 1, 1]).replace(/, sampled.*/, '')}, but must have 8 to 16, unsigned.`,
      },
    ];
  return components.flatMap((sizing, i) => {
    const wanted = [Ssiz, third && across === 2 && (i === 1 || i === 2) ? 2 : 1, 1];
    if (String(sizing) === String(wanted)) return [];
    return { says: `Component ${i} is in ${describeSizing(sizing)}, but must be in ${describeSizing(wanted)}.` };
  });
}

/** Five levels serve up to 2048 samples, and each further level twice as many. */
function computeMaxLevels({ Xsiz = 0, Ysiz = 0 }: Partial<Siz>): number {
  return Math.max(5, Math.ceil(Math.log2(Math.max(Xsiz, Ysiz))) - 6);
}

const COD_FIXED_BYTES = 10;
const [MIN_BLOCK, MAX_BLOCK] = [3, 8];
const WAVELETS = ['the irreversible 9/7', 'the reversible 5/3'];

function checkCodingStyle({ siz, cod }: CodestreamHeader, limits: CodingLimits, isOrderMinor: boolean): Deviation[] {
  if (cod.length < COD_FIXED_BYTES) return [{ says: 'The coding style (COD) is absent, or cannot be read.' }];
  const [style = 0, order = 0, , , , levels = 0, width = 0, height = 0, blockStyle = 0, wavelet = 0, ...precincts] =
    cod;
  const { maxLevels = computeMaxLevels(siz), maxBlockWidth, maxBlockHeight } = limits;
  const layers = cod.readUInt16BE(2);
  const isBlockRight = Math.min(width, height) >= MIN_BLOCK && width <= maxBlockWidth && height <= maxBlockHeight;
  const blocks = maxBlockWidth === MIN_BLOCK ? '' : ` to ${4 << maxBlockWidth}x${4 << maxBlockHeight}`;
  const blockSize = Math.max(width, height) > MAX_BLOCK ? 'of no valid size' : `${4 << width}x${4 << height}`;
  // A copy may be padded after its last precinct.
  const used = style & 1 ? precincts.slice(0, levels + 1) : [];
  const arePrecinctsRight = used.length > levels && used.every((size, i) => size === (i === 0 ? 0x77 : 0x88));
  return toDeviations(
    order !== limits.order && {
      says: `The progression order is ${ORDERS[order] ?? order}, not ${ORDERS[limits.order]}.`,
      isMinor: isOrderMinor,
    },
    layers !== 1 && { says: `There are ${formatNumber(layers)} quality layers, not 1.`, expected: 1, actual: layers },
    (levels < 1 || levels > maxLevels) && {
      says: `The wavelet has ${pluralize(levels, 'decomposition level')}, not 1 to ${maxLevels}.`,
      actual: levels,
    },
    !isBlockRight && { says: `The code-blocks are ${blockSize}, not 32x32${blocks}.` },
    blockStyle !== limits.blockStyle && {
      says: `The code-block style is ${formatHex(blockStyle)}, not ${formatHex(limits.blockStyle)}.`,
    },
    wavelet !== (limits.wavelet ?? Math.min(wavelet, 1)) && {
      says: `The wavelet is ${WAVELETS[wavelet] ?? wavelet}, not ${WAVELETS[limits.wavelet ?? -1] ?? '9/7 or 5/3'}.`,
    },
    !arePrecinctsRight && { says: 'The precincts are not 128x128 at the lowest resolution and 256x256 above it.' },
  );
}

/** COC has a component and a style, and then what COD has from this byte on. */
const COD_SHARED_AT = 5;
/** POC is a list of progressions. The last byte of each is its order. */
const PROGRESSION_BYTES = 7;

/** COD, and each segment that overrides it, written as the COD that it stands for. */
function checkCodingStyles(header: CodestreamHeader, limits: CodingLimits, isOrderMinor: boolean): Deviation[] {
  const { cod, cocs = [], poc = Buffer.alloc(0) } = header;
  const own = checkCodingStyle(header, limits, isOrderMinor);
  if (cod.length < COD_FIXED_BYTES) return own;
  const orders = new Set(poc.filter((_, i) => (i + 1) % PROGRESSION_BYTES === 0));
  const overrides: [place: string, parts: Uint8Array[]][] = [
    ...cocs.map((coc): [string, Uint8Array[]] => [
      `the COC segment of component ${coc[0]}`,
      [coc.subarray(1, 2), cod.subarray(1, COD_SHARED_AT), coc.subarray(2)],
    ]),
    ...[...orders].map((order): [string, Uint8Array[]] => [
      'the POC segment',
      [cod.subarray(0, 1), Uint8Array.of(order), cod.subarray(2)],
    ]),
  ];
  const further = overrides.flatMap(([place, parts]) =>
    checkCodingStyle({ ...header, cod: Buffer.concat(parts) }, limits, isOrderMinor)
      .filter(({ says }) => !own.some((each) => each.says === says))
      .map((each) => ({ ...each, says: `${each.says.slice(0, -1)}, in ${place}.` })),
  );
  return [...own, ...further];
}

/** The bit of Pcap for Part 15, and the parts of its Ccap (ISO/IEC 15444-15 A.3). */
const HT = { Pcap: 0x20000, mixed: 0xf000, irreversible: 0x20, magnitude: 0x1f };

function computeMaxB({ siz, cod }: CodestreamHeader, { hasStrictHt }: ImageEdition): number {
  const [Ssiz] = siz.components?.[0] ?? [];
  if (!hasStrictHt) return 21;
  return cod[9] === 1 && Ssiz !== undefined ? Ssiz + 4 + (cod[4] ?? 0) + Number((cod[5] ?? 0) > 5) : 31;
}

function checkCapabilities(header: CodestreamHeader, edition: ImageEdition): Deviation[] {
  const [Pcap, Ccap, ...others] = header.capabilities;
  if (Pcap !== HT.Pcap || Ccap === undefined || others.length > 0) {
    const what = Pcap === undefined ? 'are absent' : 'are not those of HTJ2K alone: Pcap 0x20000, and one Ccap';
    return [{ says: `The extended capabilities (CAP) ${what}.` }];
  }
  const [actual, expected] = [(Ccap & HT.magnitude) + 8, computeMaxB(header, edition)];
  return toDeviations(
    (Ccap & HT.mixed) !== 0 && { says: `Ccap is ${formatHex(Ccap)}, but its bits 12 to 15 must be clear.` },
    (Ccap & HT.irreversible) === 0 &&
      header.cod[9] === 0 && { says: 'Ccap says that the wavelet is reversible, but it is the irreversible 9/7.' },
    actual > expected && {
      says: `The magnitude bound B is ${actual}, but the limit is ${expected}.`,
      expected,
      actual,
    },
  );
}

export function checkCoding(
  header: CodestreamHeader,
  { profile }: DeclaredProfile,
  edition: ImageEdition,
): Deviation[] {
  const { coding, isHt = false } = profile;
  return [
    ...checkGrid(header.siz, coding),
    ...checkComponents(header.siz, coding),
    ...(isHt ? checkCapabilities(header, edition) : []),
    ...checkCodingStyles(header, coding, isHt && !edition.hasStrictHt),
  ];
}
