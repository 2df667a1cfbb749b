// Runs the checks of what subtitles and captions say, and when.

import { groupBy } from '../../base/collections.js';
import { quote } from '../../base/words.js';
import { resourcesOf } from '../../package/playback.js';
import { dialectOf, readCues } from '../../package/subtitle/cues.js';
import { frameFactsOf } from '../../scan/job.js';
import { isDamaged } from '../asset-facts.js';
import type { Check, Context, RawFinding } from '../rule.js';
import { SUBTITLE_SCHEMA } from './codes.js';
import { type CinemaText, reportInText } from './document.js';
import type { CmapReader } from './glyphs.js';
import { checkLayout } from './layout.js';
import { checkEntryPoints, checkLanguage, checkLanguageChanges, checkReelNumber, checkWrapping } from './listing.js';
import { checkFonts, checkImages, listResources } from './resources.js';
import { checkRequired, checkStructure } from './structure.js';
import { checkReelRanges, checkTimes, checkTrackPace } from './timing.js';
import { listTextTracks, type TextTrack } from './tracks.js';

/** Returns the document if it is whole enough for the rules that span reels. */
function* checkDocument(
  context: Context,
  track: TextTrack,
  readCmap?: CmapReader,
): Generator<RawFinding, CinemaText | undefined> {
  const { root } = track;
  const dialect = root && dialectOf(root);
  if (!root) return undefined;
  if (!dialect) {
    const message = `The document is a ${quote(root.name, 40)}, but a server reads a SubtitleReel (SMPTE) or a DCSubtitle (Interop).`;
    yield reportInText(track, SUBTITLE_SCHEMA, message, { causedBy: [{ code: 'cpl.essence-kind' }] });
    return undefined;
  }
  const text: CinemaText = { ...track, root, dialect, cues: readCues(root), spans: new Map() };
  const lacking = [...checkRequired(text)];
  yield* lacking;
  if (lacking.length > 0) return undefined;
  yield* checkTimes(text);
  yield* checkStructure(text);
  yield* checkReelRanges(context, text);
  yield* checkLayout(text);
  const resources = listResources(context, text);
  yield* checkFonts(text, resources, readCmap);
  yield* checkImages(context, text, resources);
  yield* checkLanguage(text);
  yield* checkReelNumber(text);
  return text;
}

function* checkContent(context: Context, readCmap?: CmapReader): Iterable<RawFinding> {
  const texts = new Map<string | undefined, CinemaText | undefined>();
  for (const track of listTextTracks(context)) {
    yield* checkWrapping(track);
    const text = yield* checkDocument(context, track, readCmap);
    // A damaged reel must not get a good one blamed.
    if (!isDamaged(context, track.asset)) texts.set(track.asset.id, text);
  }
  for (const composition of context.package.compositions.filter(({ standard }) => standard !== 'imf')) {
    yield* checkEntryPoints(context, composition);
    const played = resourcesOf(composition).flatMap((resource) => {
      const text = resource.kind === 'timed-text' && texts.get(resource.trackFileId);
      return text ? { resource, text } : [];
    });
    for (const [track, parts] of groupBy(played, ({ resource }) => resource.track)) {
      yield* checkTrackPace(context, composition, parts);
      if (track === 'MainSubtitle') yield* checkLanguageChanges(parts);
    }
  }
}

function hasFont({ results }: Context): boolean {
  return [...results.values()].some(
    ({ facts }) =>
      facts?.resource?.cmap || frameFactsOf(facts?.mxf).timedText?.resources.some((each) => each.facts?.cmap),
  );
}

export async function loadContentCheck(context: Context): Promise<Check['run']> {
  const readCmap = hasFont(context) ? (await import('./glyphs.js')).createCmapReader() : undefined;
  return () => checkContent(context, readCmap);
}
