// What an IMF composition is. The track files are asked first, and the playlist's descriptors where a file is absent.
import type { ImfSummary, SoundTrackSummary } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { toLanguageTag } from '../../base/languages.js';
import { soundfieldOf } from '../../base/soundfields.js';
import type { Composition, Resource } from '../../package/composition.js';
import { findTrackFile } from '../asset-facts.js';
import { findResourceFile } from '../composition/resource-facts.js';
import type { Context } from '../rule.js';
import { listApplications } from './applications.js';
import { type NormalizedSet, readDescriptor } from './descriptor/normalize.js';
import { integerIn, numbersIn, partsIn, readFileDescriptor, textIn } from './descriptor/read.js';
import { readImage } from './image/read.js';
import { listTracks } from './playlist.js';

const LAYOUTS = new Map([
  ['IABSequence', 'IAB'],
  ['MGASADMSignalSequence', 'S-ADM'],
  ['ADMAudioSequence', 'ADM'],
]);

/** The longest resource speaks for a track, so that a logo does not. */
function findDescriptor(context: Context, track: Resource[]): NormalizedSet | undefined {
  const lengthOf = ({ duration = 0, repeatCount }: Resource): number => duration * repeatCount;
  for (const resource of track.toSorted((a, b) => lengthOf(b) - lengthOf(a))) {
    const file = findResourceFile(context, resource) && findTrackFile(context, resource.trackFileId);
    const found =
      (file && readFileDescriptor(file.mxf)) ?? (resource.descriptor && readDescriptor(resource.descriptor));
    if (found) return found;
  }
  return undefined;
}

function summarizeSound(name: string, descriptor: NormalizedSet | undefined): SoundTrackSummary {
  const [group] = partsIn(descriptor, 'SoundfieldGroupLabelSubDescriptor');
  const labels = [...(group ? [group] : []), ...(descriptor?.parts ?? [])];
  return {
    layout: LAYOUTS.get(name) ?? soundfieldOf(textIn(group, 'MCATagSymbol'))?.name ?? null,
    channels: integerIn(descriptor, 'ChannelCount') || null,
    language: labels.map((label) => toLanguageTag(textIn(label, 'RFC5646SpokenLanguage'))).find(Boolean) ?? null,
  };
}

export function summarizeImf(context: Context, composition: Composition): ImfSummary {
  const tracks = groupBy(listTracks(composition), ([{ kind }]) => (kind === 'immersive-audio' ? 'sound' : kind));
  const image = readImage(findDescriptor(context, tracks.get('picture')?.[0] ?? []));
  const [Ssiz] = numbersIn(image?.coding, 'PictureComponentSizing');
  const depth = image?.depth ?? integerIn(image?.descriptor, 'ComponentDepth') ?? (Ssiz && (Ssiz & 0x7f) + 1);
  return {
    applications: listApplications(composition).map(({ id, application }) => ({ id, name: application?.name ?? null })),
    color: image?.color?.name ?? null,
    components: image?.components ?? null,
    bitDepth: depth || null,
    interlaced: image?.scan ? image.scan === 'interlaced' : null,
    soundTracks: (tracks.get('sound') ?? []).map((track) =>
      summarizeSound(track[0].name, findDescriptor(context, track)),
    ),
  };
}
