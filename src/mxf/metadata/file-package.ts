// Finds the file package, its essence track and its descriptor, and says what they hold.
import { matchesLabel } from '../../../klv/label.js';
import type { TimecodeBase } from '../../base/timecode.js';
import { formatUuid } from '../bytes.js';
import type { Encryption, HeaderFault, HeaderStructure, Track } from '../track.js';
import { readEssence } from './essence.js';
import { findSubDescriptors } from './formats.js';
import type { HeaderSet } from './set.js';

const ESSENCE_DEFINITION = '060e2b34.04010101.01030202';
const METADATA_DEFINITION = '060e2b34.04010101.01030201';

export interface FilePackage {
  track?: Track;
  descriptor?: HeaderSet;
  sets?: TrackSets;
  fault?: HeaderFault;
}

/** The sets that a track was read from. */
export interface TrackSets {
  source: HeaderSet;
  /** The EssenceData set that links to the file package. */
  link?: HeaderSet;
  timeline: HeaderSet;
  /** The track's own, if the file has several. */
  descriptor: HeaderSet;
  context?: HeaderSet;
}

export function dataDefinitionOf(track: HeaderSet): string {
  return track.child('TrackSegment')?.text('ComponentDataDefinition') ?? '';
}

/** The source package that an essence container links to, or else the first that describes a file. */
function findPackage(storage: HeaderSet | undefined): { source: HeaderSet; link?: HeaderSet } | undefined {
  const sources = storage?.children('Packages').filter(({ name }) => name === 'SourcePackage') ?? [];
  const byId = new Map(sources.toReversed().map((source) => [source.text('PackageID'), source]));
  const containers = storage?.children('EssenceDataObjects') ?? [];
  for (const container of containers) {
    const source = byId.get(container.text('LinkedPackageID') ?? '');
    if (source) return { source, link: container };
  }
  const source = sources.find((each) => each.child('EssenceDescription')?.has('ContainerFormat')) ?? sources[0];
  return source && { source };
}

/** Picture first, then sound, then data: the order of their data definitions. */
export function findEssenceTracks(tracks: HeaderSet[]): HeaderSet[] {
  const timeline = tracks.filter((track) => track.name === 'TimelineTrack' && track.child('TrackSegment'));
  const essence = timeline.filter((track) => matchesLabel(dataDefinitionOf(track), ESSENCE_DEFINITION));
  if (essence.length === 0)
    return timeline.filter((track) => !matchesLabel(dataDefinitionOf(track), METADATA_DEFINITION));
  const rank = (track: HeaderSet): number => Number.parseInt(dataDefinitionOf(track).slice(-8), 16);
  return essence.sort((a, b) => rank(a) - rank(b));
}

/** The track that the file is about, with its own descriptor if there are several. */
function findMainTrack(tracks: HeaderSet[], outer: HeaderSet): { track?: HeaderSet; descriptor: HeaderSet } {
  const links = (descriptor: HeaderSet, track: HeaderSet | undefined): boolean =>
    descriptor.has('LinkedTrackID') && descriptor.count('LinkedTrackID') === track?.count('TrackID');
  const inner = outer.children('FileDescriptors');
  if (inner[0]) return { track: tracks[0], descriptor: inner.find((each) => links(each, tracks[0])) ?? inner[0] };
  return { track: tracks.find((track) => links(outer, track)) ?? tracks[0], descriptor: outer };
}

export function readDuration(track: HeaderSet): number | null {
  const segment = track.child('TrackSegment');
  if (segment?.has('ComponentLength')) return segment.count('ComponentLength') ?? null;
  const lengths =
    segment?.children('ComponentObjects').map((each) => each.count('ComponentLength') ?? Number.NaN) ?? [];
  const sum = lengths.reduce((total, length) => total + length, 0);
  return lengths.length > 0 && Number.isSafeInteger(sum) ? sum : null;
}

function readTimecode(tracks: HeaderSet[]): TimecodeBase | undefined {
  for (const segment of new Set(tracks.map((track) => track.child('TrackSegment')))) {
    const component = segment?.name === 'Sequence' ? segment.children('ComponentObjects')[0] : segment;
    const rate = component?.count('FramesPerSecond');
    if (component && rate) {
      return { rate, dropFrame: component.value('DropFrame') === true, start: component.count('StartTimecode') ?? 0 };
    }
  }
  return undefined;
}

/** The last Identification is that of the last program to change the file. */
function readWriter(preface: HeaderSet): string | undefined {
  const last = preface.children('IdentificationList').at(-1);
  const [supplier, name = '', version] = ['ApplicationSupplierName', 'ApplicationName', 'ApplicationVersionString'].map(
    (item) => last?.text(item)?.trim(),
  );
  return [supplier && !name.startsWith(supplier) && supplier, name, version].filter(Boolean).join(' ') || undefined;
}

function encryptionOf(context: HeaderSet): Encryption {
  return {
    contextId: context.text('CryptographicContextID'),
    integrityCodes: context.label('MICAlgorithm') !== undefined,
  };
}

function createFault(set: HeaderSet, message: string): HeaderFault {
  return { message, offset: set.offset };
}

/** Checks the values without which no player can play the track. */
function checkTrack(
  track: Track,
  timeline: HeaderSet,
  descriptor: HeaderSet,
  context?: HeaderSet,
): HeaderFault | undefined {
  if (!track.editRate) return createFault(timeline, 'The essence track has no usable EditRate.');
  if (context && !track.keyId)
    return createFault(context, 'The CryptographicContext set has no usable CryptographicKeyID.');
  if (track.essence.endsWith('picture') && !track.picture) {
    return createFault(descriptor, 'The picture descriptor has no usable StoredWidth and StoredHeight.');
  }
  return undefined;
}

/** `context` is the CryptographicContext set of an encrypted file. */
export function readFilePackage(preface: HeaderSet, context: HeaderSet | undefined): FilePackage {
  const { source, link } = findPackage(preface.child('ContentStorageObject')) ?? {};
  if (!source) return { fault: createFault(preface, 'The header metadata has no file package.') };
  const umid = source.text('PackageID');
  if (!umid) return { fault: createFault(source, 'The file package has no usable PackageID.') };
  const outer = source.child('EssenceDescription');
  if (!outer) return { fault: createFault(source, 'The file package has no essence descriptor.') };

  const tracks = source.children('PackageTracks');
  const essenceTracks = findEssenceTracks(tracks);
  const { track: timeline, descriptor } = findMainTrack(essenceTracks, outer);
  if (!timeline) return { descriptor: outer, fault: createFault(source, 'The file package has no essence track.') };

  // PHDR's metadata has a track of its own, but is part of the picture.
  const phdrTrack = findSubDescriptors(descriptor, 'PHDRMetadataTrackSubDescriptor')[0]?.count('SourceTrackID') ?? -1;
  const editRate = timeline.rate('EditRate');
  const container = context?.label('SourceContainerFormat') ?? descriptor.label('ContainerFormat');
  const track: Track = {
    id: formatUuid(umid.slice(-35).replaceAll('.', '')),
    ...readEssence(descriptor, container, editRate),
    editRate: editRate ?? null,
    duration: readDuration(timeline),
    keyId: context?.text('CryptographicKeyID') ?? null,
    dataEssenceCoding: descriptor.label('DataEssenceCoding') ?? null,
    container: container ?? null,
    essenceTracks: essenceTracks.filter((each) => each === timeline || each.count('TrackID') !== phdrTrack).length,
    bodySid: link?.count('EssenceStreamID'),
    indexSid: link?.count('IndexStreamID'),
    trackNumber: timeline.count('EssenceTrackNumber'),
    timecode: readTimecode(tracks),
    writer: readWriter(preface),
    encryption: context && encryptionOf(context),
  };
  const sets = { source, link, timeline, descriptor, context };
  return { track, descriptor: outer, sets, fault: checkTrack(track, timeline, descriptor, context) };
}

export function readStructure(preface: HeaderSet, source: HeaderSet): HeaderStructure {
  const storage = preface.child('ContentStorageObject');
  const origins = source.children('PackageTracks').map((track) => track.value('Origin'));
  return {
    materialPackages: storage?.children('Packages').filter(({ name }) => name === 'MaterialPackage').length ?? 0,
    essenceContainers: storage?.children('EssenceDataObjects').length ?? 0,
    umid: source.text('PackageID') ?? '',
    isPrimary: preface.child('PrimaryPackage') === source,
    origin: origins.filter((each) => typeof each === 'number' || typeof each === 'string').find(Boolean),
    specifications: preface.texts('ConformsToSpecifications'),
  };
}
