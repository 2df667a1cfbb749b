// How a composition is to be shown. The track files are asked first, and the playlist only for what they leave open.

import type { Aspect, CompositionSummary, Screening } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { toLanguageTag, UNDETERMINED } from '../../base/languages.js';
import { toNumber } from '../../base/rational.js';
import { findContainer, is4K, listContainers, type PictureSize } from '../../base/resolution.js';
import { soundfieldOf } from '../../base/soundfields.js';
import type { Track } from '../../mxf/track.js';
import type { Composition, Resource } from '../../package/composition.js';
import { isPicture } from '../../package/cpl/dcp.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { resourcesOf } from '../../package/playback.js';
import { child, descendants, integerOf, rationalOf, textOf, XML_LANG, type XmlElement } from '../../xml/element.js';
import { hasUsableLists, listPlayedIds } from '../asset-facts.js';
import type { Context } from '../rule.js';
import { CONFIGURATIONS, readAssignment } from '../sound/assignment.js';
import { findResourceFile } from './resource-facts.js';

const RATIO_TOLERANCE = 0.015;

/** Of more than six channels, the rest may be surrounds, HI and VI, or silence, so their count says nothing. */
const USUAL_SOUNDFIELDS: Record<number, string> = { 1: '10', 2: '20', 6: '51' };

const SUBTITLES = new Set(['MainSubtitle', 'SubtitlesSequence', 'ForcedNarrativeSequence']);
const CAPTIONS = new Set([
  'MainCaption',
  'ClosedCaption',
  'MainClosedCaption',
  'ClosedSubtitle',
  'HearingImpairedCaptionsSequence',
  'CDPSequence',
]);

/** The longest comes first, so that a logo or a rating card does not describe the whole film. */
function listTracks(context: Context, resources: Resource[]): Track[] {
  const lengthOf = ({ duration = 0, repeatCount }: Resource): number => duration * repeatCount;
  return resources
    .toSorted((a, b) => lengthOf(b) - lengthOf(a))
    .flatMap((resource) => findResourceFile(context, resource)?.track ?? []);
}

/** The element that has this item, in the copy of a track file's descriptor that an IMF playlist holds. */
function findInDescriptor(resource: Resource | undefined, item: string): XmlElement | undefined {
  return resource?.descriptor && [...descendants(resource.descriptor)].find((element) => child(element, item));
}

function readSize(element: XmlElement | undefined, prefix = ''): PictureSize | undefined {
  const [width, height] = [integerOf(element, `${prefix}Width`, 1), integerOf(element, `${prefix}Height`, 1)];
  return width && height ? { width, height } : undefined;
}

function findStoredSize(
  context: Context,
  pictures: Resource[],
  metadata: XmlElement | undefined,
): PictureSize | undefined {
  if (pictures.length === 0) return undefined;
  const picture = listTracks(context, pictures).find((track) => track.picture?.width && track.picture.height)?.picture;
  if (picture) return { width: picture.width, height: picture.height * (picture.fields ? 2 : 1) };
  const descriptor = findInDescriptor(pictures[0], 'StoredWidth');
  const size = readSize(descriptor, 'Stored') ?? readSize(child(metadata, 'MainPictureStoredArea'));
  const isField = /^(SeparateFields|SegmentedFrame)$/.test(textOf(descriptor, 'FrameLayout') ?? '');
  return size && isField ? { ...size, height: 2 * size.height } : size;
}

function classifyRatio(ratio: number): Aspect {
  return (
    listContainers().find(({ width, height }) => Math.abs(width / height - ratio) < RATIO_TOLERANCE)?.aspect ?? 'other'
  );
}

function classifySize(size: PictureSize, isCinema: boolean): Aspect {
  return (isCinema && findContainer(size)?.aspect) || classifyRatio(size.width / size.height);
}

/** SMPTE writes the ratio as two integers, which are nearly always the size. Interop writes a decimal. */
function readDeclaredAspect(picture: Resource | undefined): Aspect | null {
  const pair = rationalOf(picture?.element, 'ScreenAspectRatio');
  const ratio = pair ? toNumber(pair) : Number(textOf(picture?.element, 'ScreenAspectRatio'));
  if (!(ratio > 0)) return null;
  const aspect = classifyRatio(ratio);
  // A narrower picture fills the height of Flat.
  return aspect === 'other' && ratio < 1.85 ? 'flat' : aspect;
}

function describeSound(
  context: Context,
  sounds: Resource[],
  metadata: XmlElement | undefined,
): { name?: string; channels?: number } {
  const [first] = sounds;
  if (!first) return {};
  const main = sounds.filter(({ track }) => track === first.track);
  const format = listTracks(context, main).find(({ sound }) => sound)?.sound;
  const channels = format?.channels || integerOf(findInDescriptor(first, 'ChannelCount'), 'ChannelCount', 1);
  const described = first.descriptor ? [...descendants(first.descriptor)] : [];
  const group = described.find(({ name }) => name.endsWith('SoundfieldGroupLabelSubDescriptor'));
  const label = format ? format.soundfield : textOf(group, 'MCATagSymbol');
  const number = readAssignment(format?.channelAssignment);
  const configuration = typeof number === 'number' ? CONFIGURATIONS[number] : undefined;
  const isLabelUnknown = label !== undefined && !soundfieldOf(label);
  const symbols = [
    label,
    // Labs put configuration 1 on twelve channels, whether they hold 5.1 or 7.1.
    configuration && (channels ?? 0) <= configuration.channels[1] ? configuration.symbol : undefined,
    textOf(metadata, 'MainSoundConfiguration')?.split('/')[0],
    isLabelUnknown ? undefined : USUAL_SOUNDFIELDS[channels ?? 0],
  ];
  // Some writers label all sound as 5.1, even in a file of two channels.
  const soundfield = symbols.map(soundfieldOf).find((each) => each && each.channels <= (channels ?? each.channels));
  return { name: soundfield?.name, channels };
}

export function findLanguage({ embedded, assets }: Context, resource: Resource): string | undefined {
  const id = resource.trackFileId ?? '';
  const root = (embedded.get(id) ?? assets.get(id)?.document?.xml)?.root;
  const listed = textOf(findInDescriptor(resource, 'RFC5646LanguageTagList'), 'RFC5646LanguageTagList');
  const written = [textOf(root, 'Language'), root?.attributes[XML_LANG], textOf(resource.element, 'Language')];
  return [...written, listed?.split(',')[0]].map(toLanguageTag).find(Boolean);
}

/** Whether its cinema subtitle document was read, and has no cue. */
function isEmpty({ embedded, assets }: Context, { trackFileId: id = '', standard }: Resource): boolean {
  const root = (embedded.get(id) ?? assets.get(id)?.document?.xml)?.root;
  return standard !== 'imf' && !!root && ![...descendants(root)].some(({ name }) => name === 'Subtitle');
}

/** `listed` is the metadata's list for these tracks: their own language, then any that they show beside it. */
function listLanguages(context: Context, resources: Resource[], listed: string[] = []): string[] {
  const [primary = UNDETERMINED, ...others] = listed.flatMap((text) => toLanguageTag(text) ?? []);
  const tags = [...groupBy(resources, ({ track }) => track).values()].flatMap((track) => {
    if (track.every((resource) => isEmpty(context, resource))) return [];
    const found = track.flatMap((resource) => findLanguage(context, resource) ?? []);
    return [...(found.length > 0 ? found : [primary]), ...others];
  });
  return [...new Set(tags)];
}

function isVersionFile(context: Context, composition: Composition): boolean | null {
  const homes = listPlayedIds(context, composition).map((id) => context.assets.get(id)?.packageLocation);
  if (homes.some((home) => home !== undefined && home !== context.package.location)) return true;
  if (!homes.includes(undefined)) return false;
  // A list that could not be read may have the assets.
  return hasUsableLists(context.package) ? true : null;
}

export function summarizeScreening(
  context: Context,
  composition: Composition,
): Pick<CompositionSummary, 'screening' | 'storedSize' | 'soundChannels'> {
  const resources = resourcesOf(composition).filter(({ kind }) => kind !== 'unknown');
  const metadata = findMetadataAsset(composition)?.element;
  const named = (names: Set<string>): Resource[] => resources.filter(({ name }) => names.has(name));
  const pictures = resources.filter(isPicture);
  const size = findStoredSize(context, pictures, metadata);
  const sounds = resources.filter(({ kind }) => kind === 'sound');
  const sound = describeSound(context, sounds, metadata);
  const isStereoscopic = (resource: Resource): boolean =>
    !!resource.pair || (findResourceFile(context, resource)?.track.essence ?? resource.kind) === 'stereo-picture';
  const screening: Screening = {
    aspect: size ? classifySize(size, composition.standard !== 'imf') : readDeclaredAspect(pictures[0]),
    resolution: size ? (is4K(size) ? '4K' : '2K') : null,
    stereoscopic: pictures.length > 0 ? pictures.some(isStereoscopic) : null,
    sound: sound.name ?? null,
    subtitles: listLanguages(context, named(SUBTITLES), textOf(metadata, 'MainSubtitleLanguageList')?.split(/\s+/)),
    captions: listLanguages(context, named(CAPTIONS)),
    encrypted: resourcesOf(composition).some((each) => each.keyId || findResourceFile(context, each)?.track.keyId),
    versionFile: isVersionFile(context, composition),
  };
  return { screening, storedSize: size ?? null, soundChannels: sound.channels ?? null };
}
