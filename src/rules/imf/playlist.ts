// What the checks of a playlist's resources share.
import { groupBy, memoize } from '../../base/collections.js';
import type { Composition, Resource } from '../../package/composition.js';
import type { XmlElement } from '../../xml/element.js';
import type { DocumentFinding } from '../rule.js';
import { type Fault, mergeFaults } from './faults.js';

/** The first resource of each track, file, rate and descriptor. A playlist may play one file ten thousand times. */
export const listDistinctResources = memoize(({ reels }: Composition): Resource[] => {
  const seen = new Map<XmlElement | undefined, Set<string>>();
  const found: Resource[] = [];
  for (const { resources } of reels) {
    for (const resource of resources) {
      const { kind, descriptor, track, trackFileId, editRate } = resource;
      const last = found.at(-1);
      const isRepeat = last?.track === track && last.trackFileId === trackFileId && last.editRate === editRate;
      if (kind === 'unknown' || (isRepeat && last.descriptor === descriptor)) continue;
      const [keys, key] = [seen.get(descriptor) ?? new Set<string>(), `${track} ${trackFileId} ${editRate}`];
      if (!keys.has(key)) found.push(resource);
      seen.set(descriptor, keys.add(key));
    }
  }
  return found;
});

/** The same, by virtual track. The two eyes of a picture are one track, and two kinds of sequence never are. */
export function listTracks(composition: Composition): [Resource, ...Resource[]][] {
  return [
    ...groupBy(
      listDistinctResources(composition),
      ({ name, pair, track }) => `${name} ${pair?.track ?? track}`,
    ).values(),
  ];
}

/** Takes the faults of a resource's descriptor. */
export function reportInPlaylist(
  { label, descriptor, element, trackFileId }: Resource,
  faults: Fault[],
): DocumentFinding[] {
  return mergeFaults(faults, label).map((each) => ({
    ...each,
    line: each.line ?? (descriptor ?? element).line,
    assetId: trackFileId,
  }));
}
