import type { CompositionSummary, ResourceSummary } from '../api/verify.js';
import { groupBy } from '../base/collections.js';
import { nameLanguage } from '../base/languages.js';
import { pluralize } from '../base/words.js';
import { KIND_NAMES } from './track-file.js';
import { type Fact, formatRate, joinPhrases, STANDARD_NAMES, toFacts } from './wording.js';

/** A resource, with the number of the reel or segment that holds it. */
export interface ReelResource extends ResourceSummary {
  reel: number;
}

/** The resources that play one after another. */
interface Track {
  /** `Picture`, `Sound 2` */
  label: string;
  track: string;
  resources: ReelResource[];
}

export const NOT_HERE = '(not in this package)';

export function listResources({ reels }: CompositionSummary): ReelResource[] {
  return reels.flatMap(({ resources }, i) => resources.map((resource) => ({ ...resource, reel: i + 1 })));
}

/** `MainStereoscopicPicture` → `StereoscopicPicture`, `MainAudioSequence` → `Audio` */
export function nameResource({ name, kind }: ResourceSummary): string {
  const short = name.replace(/^Main(?=[A-Z])|(?<=.)Sequence$/g, '').replace('StereoscopicPicture', '3D picture');
  return short || KIND_NAMES[kind];
}

export function groupByTrack(composition: CompositionSummary): Track[] {
  const seen = new Map<string, number>();
  return [...groupBy(listResources(composition), ({ track }) => track)].map(([track, resources]) => {
    const name = resources[0] ? nameResource(resources[0]) : track;
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return { label: count > 1 ? `${name} ${count}` : name, track, resources };
  });
}

/** `en, xx` → `English (en), xx` */
function nameLanguages(tags: string): string {
  return tags.replace(/(?<=^|, )([a-z]{2,3})(-[\w-]+)?(?=$|, )/gi, (tag, language: string) =>
    nameLanguage(language) === language ? tag : `${nameLanguage(language)} (${tag})`,
  );
}

export function describeComposition({
  id,
  file,
  standard,
  editRate,
  duration,
  runningTime,
  details,
}: CompositionSummary): Fact[] {
  const absent = details.filter(({ value }) => value === null).map(({ label }) => label);
  // A DCP's namespace says no more than its standard does. IMF has several editions.
  const shown = details.filter(({ label }) => label !== 'Structure version' || standard === 'imf');
  return toFacts(
    ['Id', id],
    ['File', file],
    ['Standard', STANDARD_NAMES[standard]],
    ['Edit rate', editRate && formatRate(editRate)],
    ['Duration', joinPhrases(runningTime, pluralize(duration, 'edit unit'))],
    ...shown.map(({ label, value }): [string, string | null] => [
      label,
      value && /languages?$/i.test(label) ? nameLanguages(value) : value,
    ]),
    ['Not in the CPL', absent.join('; ')],
  );
}
