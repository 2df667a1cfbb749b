// The picture descriptor of Applications 2 and 2E. A test is skipped if what it needs has a finding already.
import { type Rational, toNumber } from '../../../base/rational.js';
import { formatList, formatNumber } from '../../../base/words.js';
import { type ImageEdition, suggestEdition } from '../applications.js';
import { componentsIn, findCommonSize, labelIn } from '../descriptor/read.js';
import {
  type Deviation,
  describeWrongValue,
  expectAllOrNone,
  expectIfThere,
  expectItems,
  expectLabel,
  expectNoItems,
  expectValue,
  type Fault,
  lineIn,
  type Outcome,
  showComponents,
  showValue,
  toFaults,
} from '../faults.js';
import * as CODE from './codes.js';
import { checkCoding, checkRsiz, readCopiedHeader } from './codestream.js';
import { ACES_COLOR, COLORS, type ColorSystem } from './colors.js';
import { checkFormat } from './formats.js';
import { type DeclaredProfile, findProfile, JPEG_2000 } from './profiles.js';
import { computeLevels, type Image, listComponentCodes, nameLevelItems } from './read.js';

export const MASTERING_DISPLAY = ['Primaries', 'WhitePointChromaticity', 'MaximumLuminance', 'MinimumLuminance'].map(
  (name) => `MasteringDisplay${name}`,
);

const WRAPPINGS: Record<string, string> = { progressive: '0d010301.020c0600', interlaced: '0d010301.020c0300' };

function checkColor({ descriptor, isRgb, color }: Image): Outcome {
  if (color) return undefined;
  const items = [
    ['ColorPrimaries', 'primaries'],
    ['TransferCharacteristic', 'transfer'],
    ['CodingEquations', 'equations'],
  ] as const;
  const read = items.slice(0, isRgb ? 2 : 3).map(([name, part]) => {
    const label = labelIn(descriptor, name);
    return { name, owners: Object.values<ColorSystem>(COLORS).filter((each) => label && each[part] === label) };
  });
  const unknown = read.filter(({ owners }) => owners.length === 0);
  if (unknown.length > 0)
    return unknown.map(({ name }) =>
      describeWrongValue(descriptor, name, 'that of a colour system of the application'),
    );
  // Of two that are as near, the one with the same primaries is taken.
  const measure = (each: ColorSystem): number =>
    read.reduce((sum, { owners }, i) => sum + (owners.includes(each) ? 0 : i ? 2 : 3), 0);
  const systems: ColorSystem[] = Object.values(COLORS).filter(({ equations }) => isRgb || equations);
  const nearest = systems.reduce((best, each) => (measure(each) < measure(best) ? each : best));
  const wrong = read.filter(({ owners }) => !owners.includes(nearest));
  const parts = wrong.map(
    ({ name, owners }) =>
      `${name} is that of ${formatList(
        owners.map((each) => each.name),
        owners.length,
        'or',
      )}`,
  );
  return {
    says: `The colour labels make no colour system of the application. The nearest is ${nearest.name}. Here ${parts.join(', and ')}.`,
    line: lineIn(descriptor, wrong[0]?.name ?? 'ColorPrimaries'),
  };
}

function checkComponents({ descriptor, coding, isRgb }: Image): Outcome {
  if (!coding) return { says: 'The descriptor has no JPEG2000SubDescriptor.', line: descriptor.line };
  const [layout, codes] = [componentsIn(coding, 'J2CLayout'), listComponentCodes(isRgb)];
  if (!layout) return expectItems(coding, 'The JPEG2000SubDescriptor', ['J2CLayout']);
  const depth = findCommonSize(layout, codes);
  if (depth) return !isRgb && expectValue(descriptor, 'ComponentDepth', depth);
  const says = `J2CLayout is ${showComponents(layout)}. For ${isRgb ? 'an RGBA' : 'a CDCI'} descriptor it must be ${codes.join(', ')} at one depth, and then only nulls of size 0.`;
  return { says, line: lineIn(coding, 'J2CLayout') };
}

function checkRange({ descriptor, isRgb, depth, range }: Image): Outcome {
  // No format has another depth, which is then the finding.
  if (depth === undefined || depth < 8 || depth > 16 || range) return undefined;
  const [black, white] = nameLevelItems(isRgb);
  const { narrow, full } = computeLevels(depth);
  const says = `${black} is ${showValue(descriptor, black)} and ${white} is ${showValue(descriptor, white)}. At ${depth} bits, narrow range is ${narrow.join(' to ')}, and full range is ${full.join(' to ')}.`;
  return { says, line: lineIn(descriptor, black) };
}

export function checkStoredSize({ descriptor, width, height }: Image): Deviation[] {
  return [...(width ? [] : ['StoredWidth']), ...(height ? [] : ['StoredHeight'])].map((name) =>
    describeWrongValue(descriptor, name, 'more than 0'),
  );
}

export function checkSampledSize({ descriptor, width, height, scan }: Image): Deviation[] {
  if (!width || !height) return [];
  return [
    ...expectIfThere(descriptor, 'SampledWidth', width),
    ...expectIfThere(descriptor, 'SampledHeight', scan === 'interlaced' ? height / 2 : height),
  ].map((each) => ({ ...each, says: `${each.says.slice(0, -1)}, as the stored one is.` }));
}

function checkProfile(image: Image, edition: ImageEdition, name: string): Deviation | undefined {
  const { descriptor, width, height } = image;
  const label = labelIn(descriptor, 'PictureCompression');
  const declared = findProfile(label);
  if (!declared) {
    const wanted = label?.startsWith(JPEG_2000) ? `a profile and level of ${name}` : 'a label of JPEG 2000';
    return describeWrongValue(descriptor, 'PictureCompression', wanted);
  }
  const { profile, title } = declared;
  const { from, minWidth, largest } = profile;
  const [start, line] = [`PictureCompression declares ${title}`, lineIn(descriptor, 'PictureCompression')];
  if (from > edition.year)
    return { says: `${start}, which ${name} does not have.${suggestEdition(({ year }) => year >= from)}`, line };
  if (!largest || !width || !height || (width >= minWidth && width <= largest[0] && height <= largest[1]))
    return undefined;
  const expected = `${minWidth > 1 ? `wider than ${minWidth - 1} and ` : ''}up to ${largest.join('x')}`;
  const actual = `${width}x${height}`;
  return { says: `${start}, which is for frames ${expected}. Here the frame is ${actual}.`, line, expected, actual };
}

/** The profile that the frames are to be held to; undefined if the label has a finding. */
export function findUsableProfile(image: Image, edition: ImageEdition): DeclaredProfile | undefined {
  return checkProfile(image, edition, '') ? undefined : findProfile(labelIn(image.descriptor, 'PictureCompression'));
}

const SAMPLES_PER_PIXEL: Record<string, number> = { '4:2:2': 2, '4:2:0': 1.5, '4:1:1': 1.5 };

function checkSampleRate(image: Image, rate: Rational | undefined, { level, title }: DeclaredProfile): Outcome {
  const { descriptor, width = 0, height = 0, components = '' } = image;
  const actual = Math.ceil(width * height * (SAMPLES_PER_PIXEL[components] ?? 3) * (rate ? toNumber(rate) : 0));
  const expected = (level.samples ?? Number.POSITIVE_INFINITY) * 1e6;
  if (actual <= expected) return undefined;
  const [own, limit] = [actual, expected].map((samples) => formatNumber(Math.ceil(samples / 1e6)));
  const says = `The picture has ${own} million samples a second, but the label declares ${title}, which allows ${limit} million.`;
  return { says, line: lineIn(descriptor, 'PictureCompression'), expected, actual };
}

/** Of the sub-descriptor's copy of the header, only HTJ2K needs more than Rsiz. Many writers fill in the rest badly. */
export function checkCopiedHeader({ coding }: Image, declared: DeclaredProfile, edition: ImageEdition): Fault[] {
  if (!coding) return [];
  const header = readCopiedHeader(coding);
  return [
    ...toFaults(CODE.IMAGE_LEVEL, checkRsiz(header, declared)).map((each) => ({
      ...each,
      line: lineIn(coding, 'Rsiz'),
    })),
    ...toFaults(CODE.IMAGE_HT, declared.profile.isHt && checkCoding(header, declared, edition)).map((each) => ({
      ...each,
      line: coding.line,
    })),
  ];
}

function checkColorRange({ descriptor, color, depth, range }: Image): Outcome {
  if (!color || !depth || range !== 'narrow') return undefined;
  // xvYCC uses all the codes but those that are kept for timing.
  const codes = (color === COLORS[4] ? 253 : 224) * 2 ** (depth - 8) + 1;
  return expectValue(descriptor, 'ColorRange', codes);
}

function listFormOutcomes(image: Image): Outcome[] {
  const { descriptor, isRgb, scan } = image;
  return [
    scan === 'progressive' && expectNoItems(descriptor, 'The progressive picture', ['FieldDominance']),
    scan === 'interlaced' && expectItems(descriptor, 'The interlaced picture', ['FieldDominance']),
    isRgb
      ? expectValue(descriptor, 'ScanningDirection', 'ScanningDirection_LeftToRightTopToBottom')
      : expectValue(descriptor, 'ColorSiting', 'CoSiting'),
    !isRgb && checkColorRange(image),
    expectAllOrNone(descriptor, 'The descriptor', MASTERING_DISPLAY),
  ];
}

/** `rate` is the resource's, and `name` is the application's. */
export function checkApplication2(
  read: Image,
  rate: Rational | undefined,
  edition: ImageEdition,
  name: string,
): Fault[] {
  const image = read.color === ACES_COLOR ? { ...read, color: undefined } : read;
  const { descriptor, scan = '' } = image;
  const wrapping = edition.hasFreeWrapping ? undefined : WRAPPINGS[scan];
  const declared = findUsableProfile(image, edition);
  const empty = checkStoredSize(image);
  return [
    ...toFaults(CODE.IMAGE_COLOR, checkColor(image)),
    ...toFaults(CODE.IMAGE_COMPONENTS, checkComponents(image)),
    ...toFaults(CODE.IMAGE_RANGE, checkRange(image)),
    ...toFaults(CODE.IMAGE_FORMAT, empty.length > 0 ? empty : checkFormat(image, rate, edition, name)),
    ...toFaults(CODE.IMAGE_PROFILE, checkProfile(image, edition, name)),
    ...toFaults(
      CODE.IMAGE_WRAPPING,
      !!wrapping && expectLabel(descriptor, 'ContainerFormat', wrapping, `${scan} JPEG 2000`),
    ),
    ...toFaults(
      CODE.IMAGE_DESCRIPTOR,
      checkSampledSize(image),
      expectNoItems(descriptor, 'The descriptor', ['StoredF2Offset']),
    ),
    ...toFaults(CODE.IMAGE_LEVEL, declared && checkSampleRate(image, rate, declared)),
    ...(declared ? checkCopiedHeader(image, declared, edition) : []),
    ...toFaults(CODE.IMAGE_FORM, ...listFormOutcomes(image)),
  ];
}
