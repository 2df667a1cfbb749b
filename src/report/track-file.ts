// A track file in words: its facts, its partitions and the tree of its header metadata.

import type { MetadataSet, MetadataValue, PartitionSummary, TrackSummary } from '../api/track.js';
import type { AssetSummary, ResourceKind, TrackFileInspection } from '../api/verify.js';
import { nameLanguage } from '../base/languages.js';
import { toNumber } from '../base/rational.js';
import { soundfieldOf } from '../base/soundfields.js';
import { formatBytes, formatList, formatNumber, pluralize } from '../base/words.js';
import { type Fact, formatBitRate, formatRate, joinParts, joinPhrases, toFacts } from './wording.js';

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

export function formatAssetKind({ track }: AssetSummary): string {
  return track ? joinPhrases(KIND_NAMES[track.essence], track.keyId && 'encrypted') : '';
}

export function formatPicture({ picture }: TrackSummary): string | undefined {
  if (!picture) return undefined;
  const { coding, width, height, aspectRatio } = picture;
  return joinPhrases(CODINGS[coding], `${width} x ${height}`, aspectRatio && `${toNumber(aspectRatio).toFixed(2)}:1`);
}

export function formatSound({ sound }: TrackSummary): string | undefined {
  if (!sound) return undefined;
  const { channels, bits, sampleRate, soundfield, language } = sound;
  return joinPhrases(
    !!channels && pluralize(channels, 'channel'),
    !!bits && `${bits}-bit`,
    sampleRate && `${formatRate(sampleRate)} Hz`,
    soundfieldOf(soundfield)?.name ?? soundfield,
    language && nameLanguage(language),
  );
}

function formatDuration({ duration, runningTime, countedDuration, indexDuration }: TrackSummary): string {
  const others = joinPhrases(
    countedDuration === null ? 'not counted' : `${formatNumber(countedDuration)} counted`,
    indexDuration !== null && `${formatNumber(indexDuration)} in the index`,
  );
  const declared = duration === null ? 'not in the header' : pluralize(duration, 'edit unit');
  return `${joinPhrases(declared, runningTime)} (${others})`;
}

function describeTrack(track: TrackSummary): Fact[] {
  const { timedText, bitRate } = track;
  return toFacts(
    ['Id', track.id],
    ['Essence', `${KIND_NAMES[track.essence]}, ${track.wrapping}-wrapped`],
    ['Edit rate', track.editRate && formatRate(track.editRate)],
    ['Duration', formatDuration(track)],
    ['Starts at', track.startTimecode],
    ['Picture', formatPicture(track)],
    ['Bit rate', bitRate && formatBitRate(bitRate)],
    ['Sound', formatSound(track)],
    ['Channels', track.sound?.channelLabels.map((label) => label ?? '-').join(' ')],
    ['Document', timedText && joinParts(' in ', timedText.resourceId, timedText.namespace)],
    ['Resources', timedText && formatList(timedText.resources.map(({ id, mimeType }) => joinParts(' ', id, mimeType)))],
    ['Encryption', track.keyId ? `key ${track.keyId}` : 'none'],
    ['Writer', track.writer],
    ['Pattern', track.operationalPatternName],
    ['Container', track.container],
    ['Data coding', track.dataEssenceCoding],
    ['Essence keys', formatList(track.essenceKeys, 8)],
  );
}

export function describeTrackFile({ track, size, hash }: TrackFileInspection): Fact[] {
  return [
    ...(track ? describeTrack(track) : toFacts(['Track', 'unknown: the header metadata cannot be read'])),
    ...toFacts(['Size', `${pluralize(size, 'byte')} (${formatBytes(size)})`], ['SHA-1', hash ?? 'not computed']),
  ];
}

/** The kind, offset and status of a partition. A generic stream partition has no status (ST 410). */
export function toPartitionRow({ kind, offset, closed, complete }: PartitionSummary): string[] {
  const status = `${closed ? 'closed' : 'open'}, ${complete ? 'complete' : 'incomplete'}`;
  return [kind, formatNumber(offset), kind === 'generic-stream' ? '' : status];
}

/** A line of the header metadata's tree. A set, or a property that holds others, has no value. */
interface TreeLine {
  depth: number;
  name: string;
  value?: string;
  isSet?: boolean;
}

/** A value that fits in a line; undefined for one that holds sets, records or long items. */
function formatInline(value: MetadataValue): string | undefined {
  if (typeof value !== 'object') return value === '' ? '""' : String(value);
  if ('hex' in value) return value.hex === '' ? '(no bytes)' : `0x${value.hex}`;
  if ('set' in value) return undefined;
  const items = Array.isArray(value) ? value : Object.values(value.fields);
  if (items.some((item) => typeof item === 'object' || String(item).length > 24)) return undefined;
  if (Array.isArray(value)) return value.length === 0 ? '(empty)' : value.join(', ');
  return Object.entries(value.fields)
    .map(([name, field]) => `${name} ${field}`)
    .join(', ');
}

function* walkSet({ name, key, properties }: MetadataSet, depth: number): Generator<TreeLine> {
  yield { depth, name: name ?? `Unknown set ${key}`, isSet: true };
  for (const property of properties) yield* walkValue(property.name ?? property.key, property.value, depth + 1);
}

function* walkValue(name: string, value: MetadataValue, depth: number): Generator<TreeLine> {
  const text = formatInline(value);
  yield { depth, name, value: text };
  if (text !== undefined || typeof value !== 'object' || 'hex' in value) return;
  if ('fields' in value) {
    for (const [field, item] of Object.entries(value.fields)) yield* walkValue(field, item, depth + 1);
    return;
  }
  for (const item of Array.isArray(value) ? value : [value]) {
    if (typeof item === 'object' && 'set' in item) yield* walkSet(item.set, depth + 1);
    else yield* walkValue('-', item, depth + 1);
  }
}

export function* walkMetadata(sets: MetadataSet[]): Generator<TreeLine> {
  for (const set of sets) yield* walkSet(set, 0);
}
