import type { Label } from '../../../klv/label.js';
import { multiply, type Rational } from '../../rational.js';
import type { EssenceKind, Track } from '../track.js';
import { isContainer, wrappingOf } from './containers.js';
import { pictureFormat, soundFormat, subDescriptors, timedTextFormat } from './formats.js';
import type { HeaderSet } from './set.js';

type Essence = Pick<Track, 'essence' | 'wrapping' | 'picture' | 'sound' | 'timedText'>;

/** Interop has no stereoscopic sub-descriptor: its only sign is two progressive pictures to each edit unit. */
function isStereoscopic(descriptor: HeaderSet, container: Label | undefined, editRate: Rational | undefined): boolean {
  if (subDescriptors(descriptor, 'StereoscopicPictureSubDescriptor').length > 0) return true;
  return (
    editRate !== undefined &&
    isContainer(container, 'jpeg2000') &&
    (descriptor.text('FrameLayout') ?? 'FullFrame') === 'FullFrame' &&
    descriptor.rate('SampleRate') === multiply(editRate, 2)
  );
}

/** Either the key or the container is enough, so that a file with one of them wrong is judged as what it is. */
function kindOf(descriptor: HeaderSet, container: Label | undefined, editRate: Rational | undefined): EssenceKind {
  const { name } = descriptor;
  if (name === 'AuxDataEssenceDescriptor' || isContainer(container, 'auxData')) return 'aux-data';
  if (name === 'DCTimedTextDescriptor' || isContainer(container, 'timedText')) return 'timed-text';
  if (name === 'IADataEssenceDescriptor' || isContainer(container, 'atmos')) return 'immersive-audio';
  if (name === 'IABEssenceDescriptor' || isContainer(container, 'iab')) return 'immersive-audio';
  // By their items, so that subclasses which are not in the tables are known too.
  if (descriptor.has('StoredWidth') || descriptor.has('StoredHeight')) {
    return isStereoscopic(descriptor, container, editRate) ? 'stereo-picture' : 'picture';
  }
  return descriptor.has('AudioSampleRate') || descriptor.has('ChannelCount') ? 'sound' : 'data';
}

/** The kind, wrapping and format of the essence that a descriptor describes. */
export function essenceOf(
  descriptor: HeaderSet,
  container: Label | undefined,
  editRate: Rational | undefined,
): Essence {
  const essence = kindOf(descriptor, container, editRate);
  if (essence === 'timed-text') return { essence, wrapping: 'clip', timedText: timedTextFormat(descriptor) };
  if (essence === 'aux-data') return { essence, wrapping: 'frame' };
  if (essence === 'picture' || essence === 'stereo-picture') {
    return { essence, wrapping: wrappingOf(container) ?? 'frame', picture: pictureFormat(descriptor, container) };
  }
  const sound =
    essence === 'sound' || descriptor.has('AudioSampleRate') ? soundFormat(descriptor, container) : undefined;
  // Where the label does not say: IAB and sound that counts in samples are one clip, and all else is in frames.
  const clip = descriptor.name === 'IABEssenceDescriptor' || (editRate !== undefined && sound?.sampleRate === editRate);
  return { essence, wrapping: wrappingOf(container) ?? (clip ? 'clip' : 'frame'), sound };
}
