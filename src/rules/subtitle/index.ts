import { findTrackFile } from '../asset-facts.js';
import type { Check, RawFinding } from '../rule.js';
import { checkLoose } from './loose.js';
import { SUBTITLE_IDENTITY, SUBTITLE_RESOURCE } from './rules.js';
import { checkWrapped } from './wrapped.js';

/** Checks that subtitles and captions are complete. It does not look at their text or timing. */
export const SUBTITLE_CHECK: Check = {
  rules: [SUBTITLE_RESOURCE, SUBTITLE_IDENTITY],
  *run(context): Iterable<RawFinding> {
    for (const asset of context.assets.values()) {
      const file = findTrackFile(context, asset.id);
      if (file?.facts.fromFingerprint) continue;
      yield* file ? checkWrapped(context, file) : checkLoose(context, asset);
    }
  },
};
