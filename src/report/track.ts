// A track file and its place in a composition, in words.

import type { PartitionSummary, TrackSummary } from '../api/track.js';
import type { ResourceKind, TrackFileInspection } from '../api/verify.js';
import { toNumber } from '../base/rational.js';
import { formatBytes, formatList, formatNumber, pluralize } from '../base/words.js';
import { bitRateText, type Fact, facts, joined, rateText } from './wording.js';

export const KIND_NAMES: Record<ResourceKind, string> = {
  picture: 'picture',
  'stereo-picture': 'stereoscopic picture',
  sound: 'sound',
  'timed-text': 'timed text',
  'aux-data': 'Aux Data',
  'immersive-audio': 'immersive audio',
  data: 'data',
  markers: 'markers',
  metadata: 'metadata',
  unknown: 'unknown',
};

const CODINGS = { jpeg2000: 'JPEG 2000', mpeg2: 'MPEG-2', aces: 'ACES', prores: 'ProRes', other: '' };

export function pictureText({ picture }: TrackSummary): string | undefined {
  if (!picture) return undefined;
  const { coding, width, height, aspectRatio } = picture;
  return joined(', ', CODINGS[coding], `${width} x ${height}`, aspectRatio && `${toNumber(aspectRatio).toFixed(2)}:1`);
}

export function soundText({ sound }: TrackSummary): string | undefined {
  if (!sound) return undefined;
  const { channels, bits, sampleRate, soundfield, language } = sound;
  return joined(
    ', ',
    !!channels && pluralize(channels, 'channel'),
    !!bits && `${bits}-bit`,
    sampleRate && `${rateText(sampleRate)} Hz`,
    soundfield,
    language,
  );
}

function durationText({ duration, runningTime, countedDuration, indexDuration }: TrackSummary): string {
  const others = joined(
    ', ',
    countedDuration === null ? 'not counted' : `${formatNumber(countedDuration)} counted`,
    indexDuration !== null && `${formatNumber(indexDuration)} in the index`,
  );
  const declared = duration === null ? 'not in the header' : pluralize(duration, 'edit unit');
  return `${joined(', ', declared, runningTime)} (${others})`;
}

function trackFacts(track: TrackSummary): Fact[] {
  const { timedText, bitRate } = track;
  return facts(
    ['Id', track.id],
    ['Essence', `${KIND_NAMES[track.essence]}, ${track.wrapping}-wrapped`],
    ['Edit rate', track.editRate && rateText(track.editRate)],
    ['Duration', durationText(track)],
    ['Starts at', track.startTimecode],
    ['Picture', pictureText(track)],
    ['Bit rate', bitRate && bitRateText(bitRate)],
    ['Sound', soundText(track)],
    ['Channels', track.sound?.channelLabels.map((label) => label ?? '-').join(' ')],
    ['Document', timedText && joined(' in ', timedText.resourceId, timedText.namespace)],
    ['Resources', timedText && formatList(timedText.resources.map(({ id, mimeType }) => joined(' ', id, mimeType)))],
    ['Encryption', track.keyId ? `key ${track.keyId}` : 'none'],
    ['Writer', track.writer],
    ['Pattern', track.operationalPatternName],
    ['Container', track.container],
    ['Data coding', track.dataEssenceCoding],
    ['Essence keys', formatList(track.essenceKeys, 8)],
  );
}

export function trackFileFacts({ track, size, hash }: TrackFileInspection): Fact[] {
  return [
    ...(track ? trackFacts(track) : facts(['Track', 'unknown: the header metadata cannot be read'])),
    ...facts(['Size', `${pluralize(size, 'byte')} (${formatBytes(size)})`], ['SHA-1', hash ?? 'not computed']),
  ];
}

export function partitionStatus({ kind, closed, complete }: PartitionSummary): string {
  // A generic stream partition has no status of its own (ST 410).
  if (kind === 'generic-stream') return '';
  return `${closed ? 'closed' : 'open'}, ${complete ? 'complete' : 'incomplete'}`;
}
