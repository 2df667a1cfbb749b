// The picture descriptors of Application 5 (ACES), and of the application for ProRes.
import { MXF_CONTAINER_CONSTRAINTS } from '../codes.js';
import type { NormalizedSet } from '../descriptor/normalize.js';
import { componentsIn, findCommonSize, integerIn, labelIn, partsIn } from '../descriptor/read.js';
import {
  type Deviation,
  describeWrongValue,
  expectAllOrNone,
  expectIfThere,
  expectItems,
  expectLabel,
  expectNoItems,
  expectOnePart,
  expectValue,
  type Fault,
  lineIn,
  type Outcome,
  showComponents,
  soften,
  toFaults,
} from '../faults.js';
import { checkSampledSize, checkStoredSize, MASTERING_DISPLAY } from './application-2.js';
import { ACES_DESCRIPTOR, PRORES_DESCRIPTOR } from './codes.js';
import { ACES_COLOR } from './colors.js';
import type { Image } from './read.js';

/** The size that stands for a half float. */
const HALF_FLOAT = 253;
const ACES_LAYOUTS = [
  ['Blue', 'Green', 'Red'],
  ['Alpha', 'Blue', 'Green', 'Red'],
];
const REQUIRED = [
  'VideoLineMap',
  'ImageAspectRatio',
  'DisplayWidth',
  'DisplayHeight',
  'DisplayXOffset',
  'DisplayYOffset',
];
const FORBIDDEN = [
  'CodingEquations',
  'FieldDominance',
  'Palette',
  'PaletteLayout',
  'StoredF2Offset',
  'DisplayF2Offset',
  'ComponentMinRef',
  'ComponentMaxRef',
  'AlphaMinRef',
  'AlphaMaxRef',
];
const TARGET_FRAME = [
  'MediaType',
  ...[
    'AncillaryResourceID',
    'Index',
    'TransferCharacteristic',
    'ColorPrimaries',
    'EssenceStreamID',
    'ComponentMinRef',
    'ComponentMaxRef',
  ].map((name) => `TargetFrame${name}`),
];

function checkPixelLayout(descriptor: NormalizedSet): Outcome {
  const layout = componentsIn(descriptor, 'PixelLayout');
  if (ACES_LAYOUTS.some((codes) => findCommonSize(layout, codes) === HALF_FLOAT)) return undefined;
  const says = `PixelLayout is ${layout ? showComponents(layout) : 'absent'}. It must be Blue, Green, Red, with or without Alpha first, each of size ${HALF_FLOAT}.`;
  return { says, line: lineIn(descriptor, 'PixelLayout') };
}

function checkTargetFrame(set: NormalizedSet): Deviation[] {
  const [least = -1, most = Number.POSITIVE_INFINITY] = ['Min', 'Max'].map((end) =>
    integerIn(set, `TargetFrameComponent${end}Ref`),
  );
  return [
    ...expectItems(set, 'A TargetFrameSubDescriptor', TARGET_FRAME),
    ...(most > least ? [] : [describeWrongValue(set, 'TargetFrameComponentMaxRef', `more than its minimum, ${least}`)]),
  ];
}

export function checkAces(image: Image): Fault[] {
  const { descriptor } = image;
  if (!image.isRgb)
    return toFaults(ACES_DESCRIPTOR, { says: 'The descriptor is CDCI, but ACES is RGBA.', line: descriptor.line });
  const display = MASTERING_DISPLAY.map((name) => `ACES${name}`);
  return [
    ...toFaults(
      ACES_DESCRIPTOR,
      expectLabel(descriptor, 'ContainerFormat', '0d010301.02190100', 'frame-wrapped ACES'),
      expectValue(descriptor, 'FrameLayout', 'FullFrame'),
      expectLabel(descriptor, 'ColorPrimaries', ACES_COLOR.primaries, 'ACES'),
      expectLabel(descriptor, 'TransferCharacteristic', ACES_COLOR.transfer, 'linear light'),
      checkPixelLayout(descriptor),
      checkStoredSize(image),
      checkSampledSize(image),
      ...['SampledXOffset', 'SampledYOffset'].map((name) => expectIfThere(descriptor, name, 0)),
      ...['DisplayWidth', 'DisplayHeight'].map(
        (name) => integerIn(descriptor, name) === 0 && describeWrongValue(descriptor, name, 'more than 0'),
      ),
      expectItems(descriptor, 'The descriptor', REQUIRED),
      expectNoItems(descriptor, 'The descriptor', FORBIDDEN),
      partsIn(descriptor, 'ACESPictureSubDescriptor').flatMap((set) => expectAllOrNone(set, `An ${set.name}`, display)),
      partsIn(descriptor, 'TargetFrameSubDescriptor').flatMap(checkTargetFrame),
    ),
    ...toFaults(MXF_CONTAINER_CONSTRAINTS, soften(expectOnePart(descriptor, 'ContainerConstraintsSubDescriptor'))),
  ];
}

export function checkProRes({ descriptor }: Image): Fault[] {
  const isProRes = /^04010202\.03060[1-6]00$/.test(labelIn(descriptor, 'PictureCompression') ?? '');
  return toFaults(
    PRORES_DESCRIPTOR,
    expectLabel(descriptor, 'ContainerFormat', '0d010301.021c0100', 'frame-wrapped ProRes'),
    !isProRes && describeWrongValue(descriptor, 'PictureCompression', 'that of a ProRes profile'),
  );
}
