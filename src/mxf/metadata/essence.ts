import type { Label } from '../../../klv/label.js';
import type { EssenceKind } from '../../api/track.js';
import { multiply, type Rational } from '../../base/rational.js';
import { MAPPINGS, type MappingName } from '../mappings.js';
import type { Track } from '../track.js';
import { isContainer, wrappingOf } from './containers.js';
import {
  detectCoding,
  findSubDescriptors,
  readImmersiveFormat,
  readPictureFormat,
  readSoundFormat,
  readTimedTextFormat,
} from './formats.js';
import type { HeaderSet } from './set.js';

type Essence = Pick<Track, 'essence' | 'mapping' | 'wrapping' | 'picture' | 'sound' | 'timedText' | 'immersive'>;

/** Interop has no stereoscopic sub-descriptor: its only sign is two progressive pictures to each edit unit. */
function isStereoscopic(
  descriptor: HeaderSet,
  mapping: MappingName | undefined,
  editRate: Rational | undefined,
): boolean {
  if (findSubDescriptors(descriptor, 'StereoscopicPictureSubDescriptor').length > 0) return true;
  return (
    editRate !== undefined &&
    mapping === 'jpeg2000' &&
    (descriptor.text('FrameLayout') ?? 'FullFrame') === 'FullFrame' &&
    descriptor.rate('SampleRate') === multiply(editRate, 2)
  );
}

/** In the order in which they are tried. Pictures share their descriptors, and are told apart by their coding. */
const KINDS: [MappingName, EssenceKind][] = [
  ['aux-data', 'aux-data'],
  ['timed-text', 'timed-text'],
  ['atmos', 'immersive-audio'],
  ['iab', 'immersive-audio'],
  ['mga', 'sound'],
  ['pcm', 'sound'],
  ['isxd', 'data'],
];

/** The descriptor's key or the container label is enough, so that a file with one of them wrong is still checked. */
function classify(descriptor: HeaderSet, container: Label | undefined): [MappingName | undefined, EssenceKind] {
  const { name } = descriptor;
  const byDescriptor = KINDS.find(([mapping]) => name && MAPPINGS[mapping].descriptors.includes(name));
  if (byDescriptor) return byDescriptor;
  const coding = detectCoding(descriptor, container);
  if (coding !== 'other') return [coding, 'picture'];
  // A descriptor that is in no table is known by its items.
  if (descriptor.has('StoredWidth') || descriptor.has('StoredHeight')) return [undefined, 'picture'];
  const byContainer = KINDS.find(([mapping]) => isContainer(container, MAPPINGS[mapping].containers[0]));
  return (
    byContainer ?? [undefined, descriptor.has('AudioSampleRate') || descriptor.has('ChannelCount') ? 'sound' : 'data']
  );
}

/** The kind, wrapping and format of the essence that a descriptor describes. */
export function readEssence(
  descriptor: HeaderSet,
  container: Label | undefined,
  editRate: Rational | undefined,
): Essence {
  const [mapping, essence] = classify(descriptor, container);
  if (essence === 'timed-text')
    return { essence, mapping, wrapping: 'clip', timedText: readTimedTextFormat(descriptor) };
  if (essence === 'aux-data') return { essence, mapping, wrapping: 'frame' };
  if (essence === 'picture') {
    return {
      essence: isStereoscopic(descriptor, mapping, editRate) ? 'stereo-picture' : essence,
      mapping,
      wrapping: wrappingOf(container) ?? 'frame',
      picture: readPictureFormat(descriptor, container),
    };
  }
  const sound =
    essence === 'sound' || descriptor.has('AudioSampleRate')
      ? readSoundFormat(descriptor, mapping === 'pcm')
      : undefined;
  // Where the label does not say: IAB and sound that counts in samples are one clip, and all else is in frames.
  const clip = mapping === 'iab' || (editRate !== undefined && sound?.sampleRate === editRate);
  return {
    essence,
    mapping,
    wrapping: wrappingOf(container) ?? (clip ? 'clip' : 'frame'),
    sound,
    immersive: readImmersiveFormat(descriptor),
  };
}
