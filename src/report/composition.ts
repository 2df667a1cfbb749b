import type { AssetSummary, CompositionSummary, ResourceSummary } from '../api/verify.js';
import { groupBy } from '../base/group.js';
import { pluralize } from '../base/words.js';
import { KIND_NAMES } from './track.js';
import { type Fact, facts, joined, rateText } from './wording.js';

/** A resource, with the number of the reel or segment that holds it. */
export interface Placed extends ResourceSummary {
  reel: number;
}

/** The resources that play one after another. */
export interface Lane {
  /** `Picture`, `Sound 2` */
  label: string;
  track: string;
  resources: Placed[];
}

export const NOT_HERE = '(not in this package)';

export function placed({ reels }: CompositionSummary): Placed[] {
  return reels.flatMap(({ resources }, i) => resources.map((resource) => ({ ...resource, reel: i + 1 })));
}

/** `MainStereoscopicPicture` → `StereoscopicPicture`, `MainAudioSequence` → `Audio` */
export function resourceName({ name, kind }: ResourceSummary): string {
  return (
    name.replace(/^Main(?=[A-Z])|(?<=.)Sequence$/g, '').replace('StereoscopicPicture', '3D picture') || KIND_NAMES[kind]
  );
}

export function lanes(composition: CompositionSummary): Lane[] {
  const seen = new Map<string, number>();
  return [...groupBy(placed(composition), ({ track }) => track)].map(([track, resources]) => {
    const name = resources[0] ? resourceName(resources[0]) : track;
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return { label: count > 1 ? `${name} ${count}` : name, track, resources };
  });
}

export function compositionFacts({ id, file, editRate, duration, runningTime, details }: CompositionSummary): Fact[] {
  const absent = details.filter(({ value }) => value === null).map(({ label }) => label);
  return facts(
    ['Id', id],
    ['File', file],
    ['Edit rate', editRate && rateText(editRate)],
    ['Duration', joined(', ', runningTime, pluralize(duration, 'edit unit'))],
    ...details.map(({ label, value }): [string, string | null] => [label, value]),
    ['Not given', absent.join('; ')],
  );
}

export function assetKind({ track }: AssetSummary): string {
  return track ? joined(', ', KIND_NAMES[track.essence], track.keyId && 'encrypted') : '';
}
