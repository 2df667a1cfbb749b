// What differs between the kinds of track file: labels, descriptor and frames.
import type { Piece } from '../bytes.js';
import { seededNoise } from '../random.js';
import { timedTextOf } from '../xml/timed-text.js';
import { codestreamMaker, codingStyle, quantization, sizingOf } from './codestream.js';
import { acesEssence, imageOf, proResEssence } from './image.js';
import { atmosEssence, iabEssence, mgaEssence } from './immersive.js';
import { mpeg2Essence } from './mpeg2.js';
import { frameSize, type Rate, type TextResource, type TrackPlan } from './options.js';
import type { MetadataSet, SetMaker } from './sets.js';
import { soundEssence } from './sound.js';

export { ATMOS_CODING } from './immersive.js';
export const AUX_CODING = 'urn:smpte:ul:060e2b34.04010105.0e0b0101.01000000';
const DATA = '060e2b34.04010101.01030202.03000000';

export interface Essence {
  key: string;
  container: string;
  /** The track's data definition. */
  definition: string;
  editRate: Rate;
  duration: number;
  describe: (set: SetMaker) => MetadataSet;
  /** The values of the packets of one of the seed's frames, at this position in the file. */
  packets: (frame: number, position: number) => Piece[][];
  /** Set if all the frames are in one packet. Without a byte count, the index has an entry for each. */
  clip?: { bytesPerEditUnit?: number };
  /** The TemporalOffset, KeyFrameOffset and Flags of an edit unit, where they say more than "random access". */
  indexEntry?: (editUnit: number) => number[];
  /** Set for timed text, which has one packet whatever its duration. */
  resources?: TextResource[];
}

export function pictureSize({ width, height, standard }: Partial<TrackPlan>): [width: number, height: number] {
  return [width ?? (standard === 'imf' ? 1920 : 1998), height ?? 1080];
}

function pictureEssence(plan: TrackPlan): Essence {
  const imf = plan.standard === 'imf';
  const eyes = plan.kind === 'stereo' ? [0, 1] : [0];
  const [width, height] = pictureSize(plan);
  const cinemaProfile = width > 2048 || height > 1080 ? 4 : 3;
  const image = imf ? imageOf(plan) : undefined;
  const format = { width, height, profile: cinemaProfile, guardBits: plan.guardBits ?? 2, ...image?.format };
  const codestream = codestreamMaker(format, seededNoise(`${plan.seed}`), plan.sparse ?? false);
  const coding = (set: SetMaker): MetadataSet =>
    set('JPEG2000SubDescriptor', {
      Rsiz: format.profile,
      Xsiz: width,
      Ysiz: height,
      XOsiz: 0,
      YOsiz: 0,
      XTsiz: width,
      YTsiz: height,
      XTOsiz: 0,
      YTOsiz: 0,
      Csiz: 3,
      PictureComponentSizing: sizingOf(format),
      CodingStyleDefault: codingStyle(format),
      QuantizationDefault: quantization(format),
      ...image?.coding,
    });
  return {
    key: '060e2b34.01020101.0d010301.15010801',
    container: image?.container ?? '060e2b34.04010107.0d010301.020c0100',
    definition: '060e2b34.04010101.01030202.01000000',
    editRate: plan.editRate,
    duration: plan.frames,
    describe: (set) =>
      set(image?.name ?? 'RGBADescriptor', {
        SampleRate: [plan.editRate[0] * eyes.length, plan.editRate[1]],
        FrameLayout: 0,
        StoredWidth: width,
        StoredHeight: height,
        ImageAspectRatio: [width, height],
        ...(image?.properties ?? {
          PictureCompression: `060e2b34.04010109.04010202.0301010${cinemaProfile}`,
          ComponentMaxRef: 4095,
          ComponentMinRef: 0,
          PixelLayout: '0'.repeat(32),
        }),
        SubDescriptors: [coding(set), ...(eyes.length > 1 ? [set('StereoscopicPictureSubDescriptor')] : [])],
      }),
    packets: (frame) => eyes.map((eye) => codestream(frame * eyes.length + eye, frameSize(plan, frame, 3000))),
  };
}

function auxEssence(plan: TrackPlan): Essence {
  const noise = seededNoise(`${plan.seed}`);
  return {
    key: '060e2b34.0102010d.0d010301.17010d01',
    container: '060e2b34.0401010d.0d010301.02130201',
    definition: DATA,
    editRate: plan.editRate,
    duration: plan.frames,
    describe: (set) => set('AuxDataEssenceDescriptor', { DataEssenceCoding: AUX_CODING }),
    packets: (frame) => [[noise(frame, frameSize(plan, frame, 500))]],
  };
}

function isxdEssence(plan: TrackPlan): Essence {
  return {
    ...auxEssence(plan),
    key: '060e2b34.01020105.0e090502.01000101',
    container: '060e2b34.04010105.0e090607.01010103',
    describe: (set) =>
      set('ISXDDataEssenceDescriptor', {
        DataEssenceCoding: '060e2b34.04010105.0e090606.00000000',
        ISXDNamespaceURI: 'urn:example:frames',
        SubDescriptors: [set('ContainerConstraintsSubDescriptor')],
      }),
    packets: (frame) => [[Buffer.from(`<Frame xmlns="urn:example:frames" number="${frame}"/>`)]],
  };
}

export function resourceStreamId(index: number): number {
  return 10 + index;
}

function timedTextEssence(plan: TrackPlan): Essence {
  const text = timedTextOf(plan);
  const resources = plan.editResources?.(text.resources) ?? text.resources;
  const resourceSets = (set: SetMaker): MetadataSet[] =>
    resources.map(({ id, mimeType }, index) =>
      set('DCTimedTextResourceSubDescriptor', {
        AncillaryResourceID: id,
        MIMEType: mimeType,
        EssenceStreamID: resourceStreamId(index),
      }),
    );
  return {
    key: '060e2b34.01020101.0d010301.17010b01',
    container: '060e2b34.0401010a.0d010301.02130101',
    definition: DATA,
    editRate: plan.editRate,
    duration: plan.frames,
    describe: (set) =>
      set('DCTimedTextDescriptor', {
        ResourceID: text.id,
        UCSEncoding: 'UTF-8',
        NamespaceURI: text.namespace,
        SubDescriptors: resources.length > 0 ? resourceSets(set) : null,
      }),
    packets: () => [[Buffer.from(plan.editDocument?.(text.xml) ?? text.xml)]],
    resources,
  };
}

export function essenceOf(plan: TrackPlan): Essence {
  const makers = {
    picture: pictureEssence,
    stereo: pictureEssence,
    sound: soundEssence,
    aux: auxEssence,
    atmos: atmosEssence,
    'timed-text': timedTextEssence,
    mpeg2: mpeg2Essence,
    iab: iabEssence,
    mga: mgaEssence,
    isxd: isxdEssence,
    aces: acesEssence,
    prores: proResEssence,
  };
  const essence = makers[plan.kind](plan);
  return { ...essence, key: plan.essenceKey ?? essence.key, container: plan.container ?? essence.container };
}
