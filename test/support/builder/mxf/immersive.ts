// Immersive audio: Atmos in frames for cinema, IAB and MGA in one clip for IMF. The framing is real, and holds noise.
import { uint } from '../bytes.js';
import { seededId, seededNoise } from '../random.js';
import type { Essence } from './essence.js';
import { frameSize, type TrackPlan } from './options.js';

export const ATMOS_CODING = 'urn:smpte:ul:060e2b34.04010105.0e090604.00000000';
const PREAMBLE = 16;

/** A preamble and a frame, each after a tag and a length. */
function iaFrames(plan: TrackPlan): Essence['packets'] {
  const noise = seededNoise(`${plan.seed}`);
  return (frame) => {
    const body = noise(frame, frameSize(plan, frame, 500) - PREAMBLE - 10);
    return [[Buffer.of(1), uint(PREAMBLE, 4), Buffer.alloc(PREAMBLE), Buffer.of(2), uint(body.length, 4), body]];
  };
}

export function atmosEssence(plan: TrackPlan): Essence {
  const limits = { FirstFrame: 0, MaxChannelCount: 10, MaxObjectCount: 118, AtmosVersion: 1 };
  return {
    key: '060e2b34.01020105.0e090601.00000001',
    container: '060e2b34.04010105.0e090605.00000000',
    definition: '060e2b34.04010101.01030202.03000000',
    editRate: plan.editRate,
    duration: plan.frames,
    describe: (set) =>
      set('PrivateDCDataDescriptor', {
        DataEssenceCoding: ATMOS_CODING,
        SubDescriptors: [set('DolbyAtmosSubDescriptor', { AtmosID: seededId(`${plan.seed}/atmos`), ...limits })],
      }),
    packets: iaFrames(plan),
  };
}

const SOUND = {
  AudioSampleRate: [48_000, 1],
  QuantizationBits: 24,
  ReferenceImageEditRate: [24, 1],
  ReferenceAudioAlignmentLevel: 0,
};
const CONTENT = { MCATitle: 'Test Card', MCATitleVersion: '1', MCAContent: 'PRM', MCAUseClass: 'FCMP' };

export function iabEssence(plan: TrackPlan): Essence {
  return {
    key: '060e2b34.01020101.0d010301.16010d01',
    container: '060e2b34.0401010d.0d010301.021d0101',
    definition: '060e2b34.04010101.01030202.02000000',
    editRate: plan.editRate,
    duration: plan.frames,
    clip: {},
    describe: (set) =>
      set('IABEssenceDescriptor', {
        ...SOUND,
        ChannelCount: 0,
        SoundCompression: ATMOS_CODING,
        SubDescriptors: [
          set('IABSoundfieldLabelSubDescriptor', {
            MCALabelDictionaryID: '060e2b34.0401010d.03020221.00000000',
            MCALinkID: seededId(`${plan.id}/label`),
            MCATagSymbol: 'IAB',
            MCATagName: 'IAB',
            ...CONTENT,
          }),
        ],
      }),
    packets: iaFrames(plan),
  };
}

/** Each frame has one section: its index, its identifier, its length and its bytes. */
export function mgaEssence(plan: TrackPlan): Essence {
  const noise = seededNoise(`${plan.seed}`);
  return {
    ...iabEssence(plan),
    key: '060e2b34.01020101.0d010301.16010f01',
    container: '060e2b34.0401010d.0d010301.02250200',
    describe: (set) =>
      set('MGASoundEssenceDescriptor', {
        ...SOUND,
        ChannelCount: 2,
        SoundCompression: '060e2b34.0401010d.04020201.02010000',
        SubDescriptors: [
          set('MGASoundfieldGroupLabelSubDescriptor', {
            MCALabelDictionaryID: '060e2b34.0401010d.03020222.00000000',
            MCALinkID: seededId(`${plan.id}/label`),
            MCATagSymbol: 'MGASf',
            MCATagName: 'MGA Soundfield',
            ADMAudioProgrammeID: 'APR_1001',
            ...CONTENT,
          }),
          set('MGAAudioMetadataSubDescriptor', {
            MGAAudioMetadataIndex: 1,
            MGAAudioMetadataPayloadULArray: ['060e2b34.0401010d.04040212.00000000'],
          }),
          set('SADMAudioMetadataSubDescriptor', { SADMMetadataSectionLinkID: seededId(`${plan.id}/section`) }),
          set('ContainerConstraintsSubDescriptor'),
        ],
      }),
    packets: (frame) => {
      const body = noise(frame, frameSize(plan, frame, 500));
      return [[Buffer.of(1, 0, 0), uint(body.length, 4), body]];
    },
  };
}
