// MPEG-2 picture as early Interop packages have it. The headers are real, and the slices hold noise.
import { hex, uint } from '../bytes.js';
import { seededNoise } from '../random.js';
import type { Essence } from './essence.js';
import { frameSize, type TrackPlan } from './options.js';

const [I, P, B] = [1, 2, 3];
/** A closed group in the order in which it is stored: the picture type, and the place in which it is shown. */
const GROUP = [
  [I, 0],
  [P, 3],
  [B, 1],
  [B, 2],
];
const FLAGS = { [I]: 0xc0, [P]: 0x22, [B]: 0x33 };

export function mpeg2Essence(plan: TrackPlan): Essence {
  const { width = 1998, height = 1080 } = plan;
  const noise = seededNoise(`${plan.seed}`);
  const sequence = [hex('000001b3'), uint(width * 4096 + height, 3), hex('32ffffe018 000001b5144a00010000')];
  const groupStart = [...sequence, hex('000001b800080040')];
  return {
    key: '060e2b34.01020101.0d010301.15010501',
    container: '060e2b34.04010102.0d010301.02046001',
    definition: '060e2b34.04010101.01030202.01000000',
    editRate: plan.editRate,
    duration: plan.frames,
    describe: (set) =>
      set('MPEGVideoDescriptor', {
        FrameLayout: 0,
        StoredWidth: width,
        StoredHeight: height,
        ImageAspectRatio: [width, height],
        PictureCompression: '00'.repeat(16),
        ComponentDepth: 8,
        HorizontalSubsampling: 2,
        VerticalSubsampling: 2,
      }),
    packets: (frame) => {
      const [type, shown] = GROUP[frame % GROUP.length];
      const picture = [hex('00000100'), uint((shown << 6) | (type << 3) | 7, 2), hex('fff8 000001b58ffff34180')];
      // Without a zero byte, the noise cannot hold a start code.
      const slice = noise(frame, frameSize(plan, frame, 2000)).map((byte) => byte || 1);
      return [[...(type === I ? groupStart : []), ...picture, hex('00000101'), Buffer.from(slice)]];
    },
    // As the reference library writes them: the first is not the offset that ST 377-1 means.
    indexEntry: (editUnit) => {
      const [type, shown] = GROUP[editUnit % GROUP.length];
      return [-shown, -(editUnit % GROUP.length), FLAGS[type]];
    },
  };
}
