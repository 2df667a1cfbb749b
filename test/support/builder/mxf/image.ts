// The pictures of IMF: JPEG 2000 as Applications 2 and 2E describe it, and ACES and ProRes, whose frames are noise.
import { seededNoise } from '../random.js';
import type { Essence } from './essence.js';
import { frameSize, type TrackPlan } from './options.js';
import type { Properties } from './sets.js';

const SUBSAMPLING = { RGB: [1, 1], '4:4:4': [1, 1], '4:2:2': [2, 1], '4:2:0': [2, 2] };

const byte = (value: number): string => value.toString(16).padStart(2, '0');

/** `codes` has a letter for each component. */
export function layoutOf(codes: string, size: number): string {
  return [...codes]
    .map((code) => byte(code.charCodeAt(0)) + byte(size))
    .join('')
    .padEnd(32, '0');
}

function colorOf(color: string): Properties {
  const [primaries, transfer, equations] = color.split(' ');
  return {
    ColorPrimaries: `060e2b34.0401010d.04010101.03${primaries}0000`,
    TransferCharacteristic: `060e2b34.0401010d.04010101.01${transfer}0000`,
    CodingEquations: equations && `060e2b34.0401010d.04010101.02${equations}0000`,
  };
}

export function imageOf({ image = {} }: TrackPlan) {
  const { components = 'RGB', depth = 10, color = '03 02 02', interlaced, codingStyle, capabilities } = image;
  const { range = components === 'RGB' ? 'full' : 'narrow', profile = ['0115', 261] } = image;
  const isRgb = components === 'RGB';
  const [across = 1, down = 1] = SUBSAMPLING[components];
  const step = 2 ** (depth - 8);
  const [black, white] = range === 'full' ? [0, 256 * step - 1] : [16 * step, 235 * step];
  const J2CLayout = layoutOf(isRgb ? 'RGB' : 'YUV', depth);
  const own = isRgb
    ? { ComponentMaxRef: white, ComponentMinRef: black, PixelLayout: J2CLayout, ScanningDirection: 0 }
    : {
        ComponentDepth: depth,
        HorizontalSubsampling: across,
        VerticalSubsampling: down,
        ColorSiting: 0,
        BlackRefLevel: black,
        WhiteRefLevel: white,
        ColorRange: 224 * step + 1,
      };
  const sizing = ['0101', ...Array(2).fill(byte(across) + byte(down))].map((each) => byte(depth - 1) + each);
  return {
    name: isRgb ? ('RGBADescriptor' as const) : ('CDCIDescriptor' as const),
    container: `060e2b34.0401010d.0d010301.020c0${interlaced ? 3 : 6}00`,
    format: { profile: profile[1], sizing, codingStyle, capabilities },
    coding: { J2CLayout, J2KExtendedCapabilities: capabilities },
    properties: {
      ...(interlaced && { FrameLayout: 1, FieldDominance: 1 }),
      VideoLineMap: [42, 0],
      PictureCompression: `060e2b34.0401010d.04010202.0301${profile[0]}`,
      ...colorOf(color),
      ...own,
    },
  };
}

function noiseEssence(plan: TrackPlan, element: string, mapping: string): Omit<Essence, 'describe'> {
  const noise = seededNoise(`${plan.seed}`);
  return {
    key: `060e2b34.01020101.0d010301.1501${element}01`,
    container: `060e2b34.0401010d.0d010301.02${mapping}0100`,
    definition: '060e2b34.04010101.01030202.01000000',
    editRate: plan.editRate,
    duration: plan.frames,
    packets: (frame) => [[noise(frame, frameSize(plan, frame, 3000))]],
  };
}

const HD = { FrameLayout: 0, StoredWidth: 1920, StoredHeight: 1080, ImageAspectRatio: [16, 9], VideoLineMap: [42, 0] };

export function acesEssence(plan: TrackPlan): Essence {
  return {
    ...noiseEssence(plan, '12', '19'),
    describe: (set) =>
      set('RGBADescriptor', {
        ...HD,
        DisplayWidth: 1920,
        DisplayHeight: 1080,
        DisplayXOffset: 0,
        DisplayYOffset: 0,
        PictureCompression: '060e2b34.0401010d.04010202.03040100',
        ...colorOf('07 06'),
        PixelLayout: layoutOf('BGR', 253),
        SubDescriptors: [
          set('ContainerConstraintsSubDescriptor'),
          set('ACESPictureSubDescriptor', { ACESAuthoringInformation: 'Output transform 1' }),
        ],
      }),
  };
}

export function proResEssence(plan: TrackPlan): Essence {
  const { properties } = imageOf({ ...plan, image: { components: '4:2:2' } });
  const PictureCompression = '060e2b34.0401010d.04010202.03060400';
  return {
    ...noiseEssence(plan, '17', '1c'),
    describe: (set) => set('CDCIDescriptor', { ...HD, ...properties, PictureCompression }),
  };
}
