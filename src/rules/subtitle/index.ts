import { type Draft, type Subject, trackFile } from '../rule.js';
import { checkLoose } from './loose.js';
import { IDENTITY, RESOURCE } from './rules.js';
import { checkWrapped } from './wrapped.js';

/** Subtitles and captions, as far as their integrity goes. */
export const subtitle: Subject = {
  rules: [RESOURCE, IDENTITY],
  *check(context): Iterable<Draft> {
    for (const asset of context.assets.values()) {
      const file = trackFile(context, asset.id);
      yield* file ? checkWrapped(context, file) : checkLoose(context, asset);
    }
  },
};
