// The plug-in for the Immersive Audio Bitstream (ST 2067-201).
import { IAB_DESCRIPTOR, IAB_LABELS } from '../codes.js';
import type { NormalizedSet } from '../descriptor/normalize.js';
import { integerIn, partsIn } from '../descriptor/read.js';
import {
  type Deviation,
  expectItems,
  expectLabel,
  expectNoItems,
  expectOnePart,
  expectValue,
  type Fault,
  toFaults,
} from '../faults.js';
import { checkDescriptions, checkFormulation, expectNoPcmLabels } from './labels.js';

export const IAB_CONTAINER = '0d010301.021d0101';
/** This bit of IABAudioDescription says that a text follows. */
const HAS_TEXT = 0x80;

function checkLabel(label: NormalizedSet): Deviation[] {
  return [
    ...expectLabel(label, 'MCALabelDictionaryID', '03020221.00000000', 'an IAB soundfield'),
    ...expectValue(label, 'MCATagSymbol', 'IAB'),
    ...expectValue(label, 'MCATagName', 'IAB'),
  ];
}

function checkChannel(channel: NormalizedSet): Deviation[] {
  const noun = `An ${channel.name}`;
  const expectText = (integerIn(channel, 'IABAudioDescription') ?? 0) & HAS_TEXT ? expectItems : expectNoItems;
  return [
    ...expectItems(channel, noun, ['IABBedMetaID', 'IABChannelID', 'IABAudioDescription']),
    ...expectText(channel, noun, ['IABAudioDescriptionText']),
  ];
}

export function checkIab(descriptor: NormalizedSet): Fault[] {
  const labels = partsIn(descriptor, 'IABSoundfieldLabelSubDescriptor');
  return [
    ...toFaults(
      IAB_DESCRIPTOR,
      expectLabel(descriptor, 'ContainerFormat', IAB_CONTAINER, 'clip-wrapped IAB'),
      expectLabel(descriptor, 'SoundCompression', '0e090604.00000000', 'IAB'),
      expectValue(descriptor, 'QuantizationBits', 24),
      expectItems(descriptor, 'The descriptor', ['AudioSampleRate']),
      expectNoItems(descriptor, 'The descriptor', ['Codec']),
      checkFormulation(descriptor),
    ),
    ...toFaults(
      IAB_LABELS,
      expectOnePart(descriptor, 'IABSoundfieldLabelSubDescriptor'),
      labels.flatMap(checkLabel),
      expectNoPcmLabels(descriptor),
      partsIn(descriptor, 'IABChannelSubDescriptor').flatMap(checkChannel),
    ),
    ...checkDescriptions(descriptor, labels, false),
  ];
}
