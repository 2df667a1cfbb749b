// The format of a picture, in the terms of the applications' tables.
import type { NormalizedSet } from '../descriptor/normalize.js';
import { componentsIn, findCommonSize, has, integerIn, labelIn, partsIn, textIn } from '../descriptor/read.js';
import { ACES_COLOR, COLORS, type ColorSystem } from './colors.js';

export type SignalRange = 'narrow' | 'full';

/** What the descriptor does not give, or gives wrongly, is absent. */
export interface Image {
  descriptor: NormalizedSet;
  /** The JPEG 2000 sub-descriptor. */
  coding?: NormalizedSet;
  isRgb: boolean;
  width?: number;
  /** Of a frame, also if it is stored as two fields. */
  height?: number;
  /** `progressive`, `interlaced`, or the name of another FrameLayout. */
  scan?: string;
  /** `RGB`, or the sampling, such as `4:2:2`. */
  components?: string;
  color?: ColorSystem;
  depth?: number;
  range?: SignalRange;
}

const SCANS: Record<string, string> = { FullFrame: 'progressive', SeparateFields: 'interlaced' };
/** By the horizontal and the vertical subsampling. */
const SAMPLINGS: Record<string, string> = { '1 1': '4:4:4', '2 1': '4:2:2', '2 2': '4:2:0', '4 1': '4:1:1' };

export function listComponentCodes(isRgb: boolean): string[] {
  return isRgb ? ['Red', 'Green', 'Blue'] : ['Luma', 'ColorDifferenceU', 'ColorDifferenceV'];
}

export function nameLevelItems(isRgb: boolean): [black: string, white: string] {
  return isRgb ? ['ComponentMinRef', 'ComponentMaxRef'] : ['BlackRefLevel', 'WhiteRefLevel'];
}

export function computeLevels(depth: number): Record<SignalRange, [black: number, white: number]> {
  return { narrow: [16 * 2 ** (depth - 8), 235 * 2 ** (depth - 8)], full: [0, 2 ** depth - 1] };
}

function findColor(descriptor: NormalizedSet, isRgb: boolean): ColorSystem | undefined {
  const [primaries, transfer, equations] = ['ColorPrimaries', 'TransferCharacteristic', 'CodingEquations'].map((name) =>
    labelIn(descriptor, name),
  );
  return [...Object.values(COLORS), ACES_COLOR].find(
    (each) =>
      each.primaries === primaries &&
      each.transfer === transfer &&
      (isRgb || (equations !== undefined && each.equations === equations)),
  );
}

function findRange(descriptor: NormalizedSet, isRgb: boolean, depth: number): SignalRange | undefined {
  const own = String(nameLevelItems(isRgb).map((name) => integerIn(descriptor, name)));
  return (['narrow', 'full'] as const).find((range) => String(computeLevels(depth)[range]) === own);
}

function findSampling(descriptor: NormalizedSet): string | undefined {
  const vertical = has(descriptor, 'VerticalSubsampling') ? integerIn(descriptor, 'VerticalSubsampling') : 1;
  return SAMPLINGS[`${integerIn(descriptor, 'HorizontalSubsampling')} ${vertical}`];
}

/** Undefined for a descriptor that is neither RGBA nor CDCI. */
export function readImage(descriptor: NormalizedSet | undefined): Image | undefined {
  const isRgb = descriptor?.name === 'RGBADescriptor';
  if (!descriptor || (!isRgb && descriptor.name !== 'CDCIDescriptor')) return undefined;
  const [coding] = partsIn(descriptor, 'JPEG2000SubDescriptor');
  const layout = textIn(descriptor, 'FrameLayout');
  const [width, height] = ['StoredWidth', 'StoredHeight'].map((name) => Math.max(0, integerIn(descriptor, name) ?? 0));
  const size = findCommonSize(componentsIn(coding, 'J2CLayout'), listComponentCodes(isRgb));
  const depth = isRgb || size === integerIn(descriptor, 'ComponentDepth') ? size : undefined;
  return {
    descriptor,
    coding,
    isRgb,
    width: width || undefined,
    height: height ? height * (layout === 'SeparateFields' ? 2 : 1) : undefined,
    scan: layout && (SCANS[layout] ?? layout),
    components: isRgb ? 'RGB' : findSampling(descriptor),
    color: findColor(descriptor, isRgb),
    depth,
    range: depth === undefined ? undefined : findRange(descriptor, isRgb, depth),
  };
}
