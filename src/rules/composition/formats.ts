import { groupBy } from '../../base/collections.js';
import { formatList, formatNumber, pluralize } from '../../base/words.js';
import { profileOf } from '../../essence/picture/profile.js';
import type { Track } from '../../mxf/track.js';
import type { Composition, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { resourcesOf } from '../../package/playback.js';
import { findTrackFile, isIntact } from '../asset-facts.js';
import { findLevels } from '../picture/profile.js';
import { type Check, type Context, type Rule, WARNING } from '../rule.js';
import { readAssignment } from '../sound/assignment.js';
import { describeLabelFaults } from '../sound/format.js';
import { INFO_OR_BV21_ERROR, UNPLAYABLE } from '../specs/grades.js';
import { type CompositionFinding, createDcpCheck, withOutlineCause } from './check.js';
import { findResourceFile, findTrustedRate } from './resource-facts.js';
import { formatDecimal } from './wording.js';

const CPL_FORMAT_CHANGE: Rule = {
  code: 'cpl.format-change',
  ...UNPLAYABLE,
  meaning:
    'The picture or the sound changes format between reels: rate, size, coding, decomposition levels, 2D or 3D, channels, their format and order, or sampling. A server sets itself up once for a composition. A mix of encrypted and plain reels is info.',
  reference: 'ST 429-2',
  remedy: 'Play through the change of reel on the server that will show it, or ask for reels of one format.',
};

const CPL_MISSING_TRACK: Rule = {
  code: 'cpl.missing-track',
  specs: { 'bv2.1': 'error' },
  ...WARNING,
  meaning:
    'A reel has no picture or no sound, or lacks immersive audio that other reels have. It is info for subtitles, captions and Aux Data, and where reels differ in their number of closed captions. RDD 52 demands the same subtitles and closed captions in every reel.',
  reference: 'ST 429-2',
  remedy: 'Ask whether the gap is intended. Some servers need the same tracks in every reel, even if they are empty.',
};

const CPL_EXTRA_PICTURE: Rule = {
  code: 'cpl.extra-picture',
  ...WARNING,
  meaning: 'A reel has more than one picture, 2D or 3D. Servers differ in which they show, or refuse the playlist.',
  reference: 'ST 429-2 9.6',
  remedy: 'Have the playlist remade with one picture in each reel.',
};

/** One aspect of an asset's format, in words; undefined if it is not known. */
type FormatProperty = (resource: Resource, track: Track | undefined, context: Context) => string | undefined;

const describeRate: FormatProperty = (resource, _, context) => {
  const rate = findTrustedRate(context, resource);
  return rate && `${formatDecimal(rate)} frames a second`;
};

/** Only Interop leaves a choice. Any other number of levels is `picture.profile`. */
const describeLevels: FormatProperty = ({ standard, trackFileId }, track, context) => {
  const mxf = standard === 'interop' && findTrackFile(context, trackFileId)?.mxf;
  const levels = mxf ? findLevels(mxf) : undefined;
  if (levels === undefined || !track?.picture || levels > profileOf(track.picture).levels) return undefined;
  return `coded in ${pluralize(levels, 'decomposition level')}`;
};

const PICTURE_PROPERTIES: FormatProperty[] = [
  describeRate,
  ({ kind }, track) => ((track?.essence ?? kind) !== kind ? undefined : kind === 'picture' ? '2D' : '3D'),
  (_, track) => track?.picture && `${track.picture.width}x${track.picture.height}`,
  (_, track) => track?.picture && (track.picture.coding === 'mpeg2' ? 'MPEG-2' : 'JPEG 2000'),
  describeLevels,
];

function nameChannelFormat(label: string | undefined): string {
  if (label === undefined) return 'without a channel format';
  const number = readAssignment(label);
  return number === 'mca'
    ? 'in the channel format of its MCA labels'
    : `in channel format ${number ?? label.slice(-17)}`;
}

function nameChannelOrder(labels: (string | null)[]): string {
  const symbols = labels.slice(0, labels.findLastIndex(Boolean) + 1).map((label) => label?.replace(/^ch/, '') ?? '-');
  return symbols.length > 0 ? `labelled ${symbols.join(' ')}` : 'without channel labels';
}

const SOUND_PROPERTIES: FormatProperty[] = [
  (_, track) => (track?.sound?.channels ? pluralize(track.sound.channels, 'channel') : undefined),
  (_, track) => track?.sound?.sampleRate && `${formatDecimal(track.sound.sampleRate)} Hz`,
  (_, track) => (track?.sound?.bits ? `${track.sound.bits} bits` : undefined),
  (_, track) =>
    track?.sound && (track.sound.soundfield ? `soundfield ${track.sound.soundfield}` : 'without a soundfield'),
  (_, track) => track?.sound && nameChannelFormat(track.sound.channelAssignment),
  // Labels that contradict themselves have their own finding.
  (_, track) =>
    track?.sound && [...describeLabelFaults(track.sound)].length === 0
      ? nameChannelOrder(track.sound.channelLabels)
      : undefined,
];

const describeEncryption: FormatProperty = ({ keyId }, track) => {
  if (track && Boolean(track.keyId) !== Boolean(keyId)) return undefined;
  return keyId ? 'encrypted' : 'not encrypted';
};

/** One finding for each format that differs from the first, at the first reel that has it. */
function* findChanges(
  context: Context,
  assets: Resource[],
  properties: FormatProperty[],
  harmless = false,
): Iterable<CompositionFinding> {
  const firsts = new Map<FormatProperty, { value: string; label: string }>();
  const reported = new Set<string>();
  for (const asset of assets) {
    const file = findResourceFile(context, asset);
    const changed = properties.flatMap((property) => {
      const value = property(asset, file?.track, context);
      if (value === undefined) return [];
      const first = firsts.get(property) ?? { value, label: asset.label };
      firsts.set(property, first);
      return value === first.value ? [] : { value, first };
    });
    const now = formatList(changed.map(({ value }) => value));
    if (!changed[0] || reported.has(now)) continue;
    reported.add(now);
    const before = `${changed[0].first.label.toLowerCase()} is ${formatList(changed.map(({ first }) => first.value))}`;
    yield {
      rule: CPL_FORMAT_CHANGE,
      message: `${asset.label} is ${now}, but ${before}.${harmless ? '' : ' A server may stop, or play it wrongly, at the change.'}`,
      line: asset.element.line,
      assetId: asset.trackFileId,
      causedBy: file?.causedBy,
      ...(harmless && { severity: 'info' }),
    };
  }
}

function* checkFormats(composition: Composition, context: Context): Iterable<CompositionFinding> {
  // A damaged file may give a wrong format, so it is not compared with the other reels.
  const damaged = new Set<string | undefined>();
  for (const id of groupBy(resourcesOf(composition), ({ trackFileId }) => trackFileId).keys()) {
    const asset = context.assets.get(id);
    if (asset && isIntact(context, asset) === false) damaged.add(id);
  }
  const resources = resourcesOf(composition).filter(({ trackFileId }) => !damaged.has(trackFileId));
  const pictures = resources.filter(isPicture);
  const sounds = resources.filter(({ kind }) => kind === 'sound');
  yield* findChanges(context, pictures, PICTURE_PROPERTIES);
  yield* findChanges(context, sounds, SOUND_PROPERTIES);
  yield* findChanges(context, pictures, [describeEncryption], true);
  yield* findChanges(context, sounds, [describeEncryption], true);
}

function* checkTracks({ reels }: Composition): Iterable<CompositionFinding> {
  const held = reels.flatMap(({ resources }, index) => resources.map((resource) => ({ resource, index })));
  const tracks = groupBy(held, ({ resource }) => {
    if (isPicture(resource)) return 'picture';
    return ['markers', 'metadata', 'unknown', 'data'].includes(resource.kind) ? undefined : resource.name;
  });
  for (const name of new Set(['picture', 'MainSound', ...tracks.keys()])) {
    const members = tracks.get(name) ?? [];
    const having = new Set(members.map(({ index }) => index));
    const lacking = [...reels.entries()].filter(([index]) => !having.has(index));
    if (!lacking[0]) continue;
    const matters = name === 'picture' || name === 'MainSound' || members[0]?.resource.kind === 'immersive-audio';
    const which = formatList(lacking.map(([index]) => formatNumber(index + 1)));
    const message =
      members.length === 0
        ? `No reel has a ${name} asset.`
        : `${lacking.length > 1 ? `Reels ${which} have` : `Reel ${which} has`} no ${name} asset, although the rest of the composition does.`;
    yield {
      rule: CPL_MISSING_TRACK,
      message,
      line: lacking[0][1].element.line,
      severity: matters ? 'warning' : 'info',
      specs: name === 'MainSubtitle' || name === 'ClosedCaption' ? CPL_MISSING_TRACK.specs : {},
    };
  }
}

/** A reel with none at all is found by `checkTracks`. */
function* checkCaptionCount({ reels }: Composition): Iterable<CompositionFinding> {
  const counts = reels.map(({ resources }) => resources.filter(({ name }) => name.endsWith('ClosedCaption')).length);
  const odd = counts.findIndex((count) => count !== counts[0]);
  const reel = reels[odd];
  if (!reel || counts.includes(0)) return;
  const message = `Reel ${odd + 1} has ${pluralize(counts[odd] ?? 0, 'closed caption track')}, but reel 1 has ${counts[0]}.`;
  yield { rule: CPL_MISSING_TRACK, message, line: reel.element.line, ...INFO_OR_BV21_ERROR, reference: 'RDD 52 8.3.1' };
}

function* checkPictureCount({ reels }: Composition): Iterable<CompositionFinding> {
  for (const [index, { resources }] of reels.entries()) {
    const pictures = resources.filter(isPicture);
    if (!pictures[1]) continue;
    const message = `Reel ${index + 1} has ${pluralize(pictures.length, 'picture')}. Only the first was compared with the other tracks.`;
    yield { rule: CPL_EXTRA_PICTURE, message, line: pictures[1].element.line };
  }
}

export const FORMATS_CHECK: Check = createDcpCheck(
  [CPL_FORMAT_CHANGE, CPL_MISSING_TRACK, CPL_EXTRA_PICTURE],
  checkFormats,
  withOutlineCause(checkTracks),
  withOutlineCause(checkCaptionCount),
  withOutlineCause(checkPictureCount),
);
