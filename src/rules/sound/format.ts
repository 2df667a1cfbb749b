// The sampling, channels and labels of a DCP's sound, and the limits of Atmos.
import { formatNumber, pluralize } from '../../base/words.js';
import type { SoundFormat, Track } from '../../mxf/track.js';
import { findRepeats } from '../composition/check.js';
import { formatDecimal } from '../composition/wording.js';
import type { Rule } from '../rule.js';
import { ALWAYS_WARNING, BV21_ERROR, BV21_WARNING, INFO_OR_BV21_ERROR, UNPLAYABLE } from '../specs/grades.js';
import type { FormatCheck } from '../track-file/playable.js';
import { CONFIGURATIONS, readAssignment, WILD_TRACK } from './assignment.js';

const SOUND_SAMPLE_RATE: Rule = {
  code: 'sound.sample-rate',
  ...UNPLAYABLE,
  meaning: 'The sound is not sampled at 48,000 or 96,000 Hz. RDD 52 allows only 48,000.',
  reference: 'ST 428-2 3.2',
  remedy: 'Have the sound converted to 48,000 Hz, and wrapped again.',
};

const SOUND_BIT_DEPTH: Rule = {
  code: 'sound.bit-depth',
  ...UNPLAYABLE,
  meaning: 'The sound does not have samples of 24 bits, in three bytes each.',
  reference: 'ST 428-2 3.1',
  remedy: 'A server may refuse it, or play noise. Have the sound converted to 24 bits, and wrapped again.',
};

const SOUND_CHANNELS: Rule = {
  code: 'sound.channels',
  ...UNPLAYABLE,
  meaning: 'The sound has an odd number of channels, or more than 16. Servers send channels out in pairs.',
  reference: 'ST 428-2 3.3',
  remedy: 'Have the sound wrapped again with an even number of channels, of which the spare ones are silent.',
};

const SOUND_ASSIGNMENT: Rule = {
  code: 'sound.assignment',
  ...INFO_OR_BV21_ERROR,
  meaning:
    'A SMPTE sound file names no known channel configuration, or has too few or too many channels for the one that it names. RDD 52 allows only configuration 4.',
  reference: 'ST 429-2 A.1.2',
  remedy:
    'Most servers play the channels in their order. For RDD 52, have the sound wrapped again with configuration 4.',
};

export const SOUND_LABELS: Rule = {
  code: 'sound.labels',
  ...UNPLAYABLE,
  isOncePerFile: true,
  meaning:
    "The channel labels (MCA) of a sound file contradict themselves: two are for one channel, or one is for a channel or a soundfield that is not there. RDD 52 also warns if the file or the playlist's metadata has no labels.",
  reference: 'ST 377-4',
  remedy:
    'A server that routes channels by their labels may send them to the wrong speakers. Have the sound wrapped again.',
};

const SOUND_IMMERSIVE: Rule = {
  code: 'sound.immersive',
  ...ALWAYS_WARNING,
  meaning: 'An Atmos file says that it has more than 64 channels, or more than 118 objects.',
  reference: 'ST 429-18 12',
  remedy: 'Try it on the sound processor that will play it, or have it made again within the limits.',
};

type Findings = ReturnType<FormatCheck['run']>;

const MAX_CHANNELS = 16;
const IMMERSIVE_LIMITS = { channels: 64, objects: 118 };

function* checkSampling({ sampleRate: actual, bits, channels, blockAlign }: SoundFormat): Findings {
  const sameAs = ['essence.frame-size'];
  if (actual && actual !== '48000/1') {
    const start = `The sound is sampled at ${formatDecimal(actual)} Hz`;
    const shared = { rule: SOUND_SAMPLE_RATE, expected: '48000/1', actual, sameAs };
    yield actual === '96000/1'
      ? { ...shared, message: `${start}, but RDD 52 allows only 48,000.`, ...BV21_ERROR, reference: 'RDD 52 7.3' }
      : { ...shared, message: `${start}, but servers play 48,000 or 96,000.` };
  }
  if (bits !== undefined && bits !== 24) {
    const message = `The sound has samples of ${pluralize(bits, 'bit')}, but servers play 24.`;
    yield { rule: SOUND_BIT_DEPTH, message, expected: 24, actual: bits, sameAs };
  } else if (channels && blockAlign !== undefined && blockAlign !== 3 * channels) {
    const message = `BlockAlign is ${formatNumber(blockAlign)}, but ${pluralize(channels, 'channel')} of 24 bits take ${3 * channels} bytes.`;
    yield { rule: SOUND_BIT_DEPTH, message, expected: 3 * channels, actual: blockAlign, sameAs };
  }
  if (channels !== undefined && (channels % 2 !== 0 || channels > MAX_CHANNELS)) {
    const message = `The sound has ${pluralize(channels, 'channel')}, but servers play an even number, up to ${MAX_CHANNELS}.`;
    yield { rule: SOUND_CHANNELS, message, actual: channels, sameAs };
  }
}

function* checkAssignment({ channelAssignment: actual, channels }: SoundFormat): Findings {
  const number = readAssignment(actual);
  const configuration = typeof number === 'number' ? CONFIGURATIONS[number] : undefined;
  const shared = { rule: SOUND_ASSIGNMENT, actual: actual ?? null };
  if (!configuration && number !== 'mca') {
    const what = actual ? `names the unknown channel configuration ${actual}` : 'names no channel configuration';
    yield { ...shared, message: `The sound file ${what}.` };
    return;
  }
  const named = configuration
    ? `channel configuration ${number} (${configuration.name})`
    : 'the configuration that its MCA labels give';
  const [least, most] = configuration?.channels ?? [1, MAX_CHANNELS];
  // More than any configuration allows is `sound.channels`.
  if (channels !== undefined && channels <= MAX_CHANNELS && (channels < least || channels > most)) {
    const message = `The sound file names ${named}, which has ${least} to ${most} channels, but it has ${channels}.`;
    yield { ...shared, message };
  } else if (number !== WILD_TRACK) {
    const message = `The sound file names ${named}, but RDD 52 allows only configuration ${WILD_TRACK}.`;
    yield { ...shared, message, ...BV21_ERROR, reference: 'RDD 52 10.3.1' };
  }
}

export function* describeLabelFaults({ mca, channels }: SoundFormat): Iterable<string> {
  const labels = mca?.channels ?? [];
  const [repeat] = findRepeats(labels, ({ id }) => id?.toString());
  if (repeat) yield `Two channel labels are for channel ${repeat[0].id}.`;
  const stray = labels.find(({ id }) => id !== undefined && (id < 1 || id > (channels ?? id)));
  if (stray) yield `A channel label is for channel ${stray.id}, but the channels are 1 to ${channels}.`;
  const groups = new Set(mca?.groups);
  const orphan = labels.find(({ group }) => group !== undefined && !groups.has(group));
  if (orphan) yield `A channel label belongs to the soundfield group ${orphan.group}, which the file does not have.`;
}

function* checkImmersive({ immersive }: Track): Findings {
  const over = (['channels', 'objects'] as const).find((each) => (immersive?.[each] ?? 0) > IMMERSIVE_LIMITS[each]);
  if (!over) return;
  const [expected, actual] = [IMMERSIVE_LIMITS[over], immersive?.[over]];
  yield {
    rule: SOUND_IMMERSIVE,
    message: `The file has up to ${actual} ${over}, but the limit is ${expected}.`,
    expected,
    actual,
  };
}

export const SOUND_FORMAT_CHECK: FormatCheck = {
  rules: [SOUND_SAMPLE_RATE, SOUND_BIT_DEPTH, SOUND_CHANNELS, SOUND_ASSIGNMENT, SOUND_LABELS, SOUND_IMMERSIVE],
  *run({ track, isInterop }) {
    const { sound } = track;
    yield* checkImmersive(track);
    if (!sound?.pcm) return;
    yield* checkSampling(sound);
    for (const message of describeLabelFaults(sound)) yield { rule: SOUND_LABELS, message };
    if (isInterop) return;
    yield* checkAssignment(sound);
    if (sound.mca?.channels.length) return;
    yield {
      rule: SOUND_LABELS,
      message: 'The sound file has no channel labels (MCA).',
      ...BV21_WARNING,
      reference: 'RDD 52',
    };
  },
};
