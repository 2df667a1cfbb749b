// The PCM sound of the core constraints.
import { groupBy } from '../../../base/collections.js';
import { formatList, formatNumber, pluralize } from '../../../base/words.js';
import { AUDIO_DESCRIPTION, AUDIO_FORMAT, AUDIO_LABELS, AUDIO_RECOMMENDED } from '../codes.js';
import type { NormalizedSet } from '../descriptor/normalize.js';
import { has, integerIn, partsIn, textIn } from '../descriptor/read.js';
import { expectItems, expectLabel, expectOnePart, type Fault, type Outcome, toFaults } from '../faults.js';
import { checkSampleFormat } from './labels.js';

const DESCRIPTION = ['MCATitle', 'MCATitleVersion', 'MCAAudioContentKind', 'MCAAudioElementKind'];

/** The label of the first channel may leave out its number. */
const channelOf = (label: NormalizedSet): number =>
  has(label, 'MCAChannelID') ? (integerIn(label, 'MCAChannelID') ?? 0) : 1;

function checkNumbers(labels: NormalizedSet[], count: number | undefined): Outcome {
  if (!count) return undefined;
  const byChannel = groupBy(labels, channelOf);
  const isEachOnce = byChannel.size === count && labels.length === count;
  if (isEachOnce && [...byChannel.keys()].every((number) => number >= 1 && number <= count)) return undefined;
  const numbers = formatList(
    labels.map((label) => String(channelOf(label))),
    16,
  );
  const has = labels.length === 0 ? 'no channel labels' : `its labels are for ${numbers}`;
  return { says: `The sound has ${pluralize(count, 'channel')}, but ${has}.`, expected: count, actual: labels.length };
}

function checkLinks(labels: NormalizedSet[], group: NormalizedSet): Outcome {
  const link = textIn(group, 'MCALinkID');
  const stray = labels.filter((label) => !link || textIn(label, 'SoundfieldGroupLinkID') !== link);
  const numbers = formatList(
    stray.map((label) => formatNumber(channelOf(label))),
    16,
  );
  const noun = stray.length > 1 ? 'channels' : 'channel';
  return (
    stray.length > 0 && {
      says: `The SoundfieldGroupLinkID of ${noun} ${numbers} is not the soundfield label's MCALinkID.`,
    }
  );
}

export function checkPcmFormat(descriptor: NormalizedSet): Fault[] {
  const wrapping = expectLabel(descriptor, 'ContainerFormat', '0d010301.02060200', 'clip-wrapped PCM');
  return toFaults(AUDIO_FORMAT, checkSampleFormat(descriptor), wrapping);
}

export function checkPcmLabels(descriptor: NormalizedSet): Fault[] {
  const channels = partsIn(descriptor, 'AudioChannelLabelSubDescriptor');
  const groups = partsIn(descriptor, 'SoundfieldGroupLabelSubDescriptor');
  const group = groups.length === 1 ? groups[0] : undefined;
  const isSpoken = descriptor.parts.some((label) => has(label, 'RFC5646SpokenLanguage'));
  return [
    ...toFaults(
      AUDIO_LABELS,
      expectLabel(descriptor, 'ChannelAssignment', '04020210.04010000', "IMF's labels"),
      checkNumbers(channels, integerIn(descriptor, 'ChannelCount')),
      expectOnePart(descriptor, 'SoundfieldGroupLabelSubDescriptor'),
      group && checkLinks(channels, group),
    ),
    ...toFaults(AUDIO_DESCRIPTION, group && expectItems(group, 'The soundfield label', DESCRIPTION)),
    ...toFaults(
      AUDIO_RECOMMENDED,
      group && !isSpoken && { says: 'The labels name no spoken language (RFC5646SpokenLanguage).' },
    ),
  ];
}
