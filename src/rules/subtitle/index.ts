import { findTrackFile } from '../asset-facts.js';
import type { Check, LazyCheck, RawFinding } from '../rule.js';
import * as CODE from './codes.js';
import { checkLoose } from './loose.js';
import { SUBTITLE_IDENTITY, SUBTITLE_RESOURCE } from './rules.js';
import { listTextTracks } from './tracks.js';
import { checkWrapped } from './wrapped.js';

/** Checks that subtitles and captions are complete.  */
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

/** Checks what a DCP's subtitles and captions say, and when. */
export const SUBTITLE_CONTENT_CHECK: LazyCheck = {
  rules: Object.values(CODE),
  load(context) {
    const isListed = [...context.uses.values()].some(
      ([use]) => use?.resource.kind === 'timed-text' && use.resource.standard !== 'imf',
    );
    if (!isListed && listTextTracks(context).length === 0) return undefined;
    return import('./content.js').then(({ loadContentCheck }) => loadContentCheck(context));
  },
};
