// 24-bit PCM: frame-wrapped for cinema, one clip for IMF.
import { seededId, seededNoise } from '../random.js';
import type { Essence } from './essence.js';
import type { TrackPlan } from './options.js';
import type { MetadataSet, SetMaker } from './sets.js';

type Label = [symbol: string, name: string, item: string];

const FRONT: Label[] = [
  ['L', 'Left', '0101.00'],
  ['R', 'Right', '0102.00'],
  ['C', 'Center', '0103.00'],
  ['LFE', 'LFE', '0104.00'],
];
const STEREO: Label[] = [['ST', 'Standard Stereo', '0220.01'], ...FRONT.slice(0, 2)];
const FIVE_ONE: Label[] = [
  ['51', '5.1', '0201.00'],
  ...FRONT,
  ['Ls', 'Left Surround', '0105.00'],
  ['Rs', 'Right Surround', '0106.00'],
];
const SEVEN_ONE: Label[] = [
  ['71', '7.1DS', '0202.00'],
  ...FRONT,
  ['Lss', 'Left Side Surround', '0107.00'],
  ['Rss', 'Right Side Surround', '0108.00'],
  ['Lrs', 'Left Rear Surround', '0109.00'],
  ['Rrs', 'Right Rear Surround', '010a.00'],
];

const DESCRIPTION = {
  MCATitle: 'Test Card',
  MCATitleVersion: '1',
  MCAAudioContentKind: 'PRM',
  MCAAudioElementKind: 'FCMP',
};

/** The soundfield group, then the channels that have a label. */
function labelsOf(channels: number, imf: boolean): Label[] {
  if (imf && channels === 2) return STEREO;
  return (channels >= 8 ? SEVEN_ONE : FIVE_ONE).slice(0, channels + 1);
}

/** ST 429-16's MainSoundConfiguration. */
export function soundConfiguration(channels = 6): string {
  const [group, ...symbols] = labelsOf(channels, false).map(([symbol]) => symbol);
  return `${group}/${Array.from({ length: channels }, (_, channel) => symbols[channel] ?? '-').join(',')}`;
}

function labelSets(set: SetMaker, plan: TrackPlan, channels: number): MetadataSet[] {
  const linkId = (index: number): string => seededId(`${plan.id}/label/${index}`);
  return labelsOf(channels, plan.standard === 'imf').map(([symbol, name, item], index) =>
    set(index === 0 ? 'SoundfieldGroupLabelSubDescriptor' : 'AudioChannelLabelSubDescriptor', {
      MCALabelDictionaryID: `060e2b34.0401010d.0302${item}000000`,
      MCALinkID: linkId(index),
      MCATagSymbol: `${index === 0 ? 'sg' : 'ch'}${symbol}`,
      MCATagName: name,
      RFC5646SpokenLanguage: 'en',
      ...(index === 0 && plan.standard === 'imf' && DESCRIPTION),
      ...(index > 0 && { MCAChannelID: index, SoundfieldGroupLinkID: linkId(0) }),
    }),
  );
}

export function soundEssence(plan: TrackPlan): Essence {
  const { channels = 6, sampleRate = 48_000, mca = plan.standard !== 'interop' } = plan;
  const imf = plan.standard === 'imf';
  const blockAlign = channels * 3;
  const samplesIn = (frames: number): number => Math.ceil((frames * sampleRate * plan.editRate[1]) / plan.editRate[0]);
  const noise = seededNoise(`${plan.seed}`);
  const assignment = `060e2b34.0401010d.04020210.${imf ? '0401' : '0302'}0000`;
  return {
    key: `060e2b34.01020101.0d010301.1601${imf ? '02' : '01'}01`,
    container: `060e2b34.04010101.0d010301.0206${imf ? '02' : '01'}00`,
    definition: '060e2b34.04010101.01030202.02000000',
    editRate: imf ? [sampleRate, 1] : plan.editRate,
    duration: imf ? samplesIn(plan.frames) : plan.frames,
    clip: imf ? { bytesPerEditUnit: blockAlign } : undefined,
    describe: (set) =>
      set('WAVEPCMDescriptor', {
        AudioSampleRate: [sampleRate, 1],
        Locked: 1,
        ChannelCount: channels,
        QuantizationBits: 24,
        BlockAlign: blockAlign,
        AverageBytesPerSecond: blockAlign * sampleRate,
        ChannelAssignment: mca ? assignment : null,
        SubDescriptors: mca ? labelSets(set, plan, channels) : null,
      }),
    packets: (frame, position) => {
      // Where a frame is not a whole number of samples, a clip still keeps time with the picture.
      const samples = imf ? samplesIn(position + 1) - samplesIn(position) : samplesIn(1);
      // A quiet hiss: each sample's top byte only repeats the sign of the one below.
      const bytes = noise(frame, samples * blockAlign);
      for (let top = 2; top < bytes.length; top += 3) bytes[top] = (bytes[top - 1] ?? 0) < 0x80 ? 0 : 0xff;
      return [[bytes]];
    },
  };
}

/** An `editFrame` that gives 24-bit sound the samples `sample(channel, n)`, between -1 and 1. */
export function playSamples(sample: (channel: number, n: number) => number, channels = 6): (frame: Buffer) => Buffer {
  let n = 0;
  return ({ length }) => {
    const frame = Buffer.alloc(length);
    for (let at = 0; at < length; n++)
      for (let channel = 0; channel < channels; channel++)
        at = frame.writeIntLE(Math.round(Math.max(-1, Math.min(1, sample(channel, n))) * 0x7fffff), at, 3);
    return frame;
  };
}
