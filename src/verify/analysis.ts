// What `--analyze` saw in each file, placed on the timeline of a composition.
import type { Analysis, PlacedStill, Stretch } from '../api/analysis.js';
import type { CompositionSummary } from '../api/verify.js';
import { groupBy, omitUndefined } from '../base/collections.js';
import { toNumber } from '../base/rational.js';
import { findStillColor, PICTURE_ANALYSER, type PictureFacts } from '../essence/picture/analyser.js';
import { type FrameRun, NOTABLE_SECONDS } from '../essence/picture/runs.js';
import { analysisOf } from '../mxf/analyser.js';
import type { Composition, Resource } from '../package/composition.js';
import { resourcesOf, toTimecode } from '../package/playback.js';
import { dialectOf, readCues } from '../package/subtitle/cues.js';
import { isTtml } from '../package/subtitle/references.js';
import { listTtmlSpans } from '../package/subtitle/ttml-time.js';
import { findTrackFile, isIntact } from '../rules/asset-facts.js';
import type { Context } from '../rules/rule.js';
import { measureSoundTracks } from '../rules/sound/levels.js';
import type { CinemaText } from '../rules/subtitle/document.js';
import { checkTimes } from '../rules/subtitle/timing.js';
import { listTextTracks } from '../rules/subtitle/tracks.js';
import { chooseStills, listMainPictures } from './plan.js';

const MAX_DAMAGED_STILLS = 12;
const MAX_REPEATS = 100;

/** Where the edit units from `from` up to `to` of a resource's file play. */
function place({ editRate: rate }: Composition, resource: Resource, from: number, to: number): Stretch[] {
  const { entryPoint, duration = 0, repeatCount, editRate, start } = resource;
  const [first, end] = [Math.max(0, from - entryPoint), Math.min(duration, to - entryPoint)];
  if (!rate || !editRate || !(first < end)) return [];
  const toPosition = (units: number): number => (toNumber(start) + units / toNumber(editRate)) * toNumber(rate);
  const toStretch = (a: number, b: number): Stretch => {
    const position = Math.floor(toPosition(a) + 1e-6);
    return { position, length: Math.max(1, Math.round(toPosition(b)) - position) };
  };
  if (end - first === duration) return [toStretch(0, duration * repeatCount)];
  return Array.from({ length: Math.min(repeatCount, MAX_REPEATS) }, (_, i) =>
    toStretch(i * duration + first, i * duration + end),
  );
}

function findPictureFacts(context: Context, { trackFileId }: Resource): PictureFacts | undefined {
  return analysisOf(PICTURE_ANALYSER, findTrackFile(context, trackFileId)?.mxf);
}

function describePictureGap(context: Context, resource: Resource): string | undefined {
  const track = findTrackFile(context, resource.trackFileId)?.mxf.header?.track;
  const facts = findPictureFacts(context, resource);
  if (!track) return 'A picture file was not read, so it has no stills.';
  if (!facts) return 'The frames of a picture file were not looked at. That needs the file itself, in JPEG 2000.';
  if (track.keyId)
    return `No still is taken of encrypted picture.${facts.isSealed ? ' Without its key, frozen picture is not seen.' : ''}`;
  return findStillColor(track) ? undefined : 'Stills are taken only of JPEG 2000.';
}

function listStills(context: Context, composition: Composition): PlacedStill[] {
  const isDamage = ({ trackFileId }: Resource, reason: string | undefined): boolean => {
    const asset = context.assets.get(trackFileId ?? '');
    // A good frame may have long runs of zeroes.
    return reason === 'fault' || (reason === 'zeroes' && !!asset && isIntact(context, asset) === false);
  };
  const wanted = chooseStills(composition).flatMap(({ resource, editUnit, position, markers }) => {
    const track = findTrackFile(context, resource.trackFileId)?.mxf.header?.track;
    const stills = track && findStillColor(track) ? findPictureFacts(context, resource)?.stills : undefined;
    const still = stills?.find((each) => each.editUnit === editUnit);
    const { jpeg, fault = jpeg ? undefined : 'was not found', reason } = still ?? {};
    return stills ? { position, markers, jpeg, fault, damaged: !still || isDamage(resource, reason) } : [];
  });
  const damaged = listMainPictures(composition).flatMap((resource) =>
    (findPictureFacts(context, resource)?.stills ?? []).flatMap(({ editUnit, reason, jpeg, fault }) => {
      const [first] = isDamage(resource, reason) ? place(composition, resource, editUnit, editUnit + 1) : [];
      return first ? { position: first.position, markers: [], jpeg, fault, damaged: true } : [];
    }),
  );
  return [...groupBy([...wanted, ...damaged.slice(0, MAX_DAMAGED_STILLS)], ({ position }) => position).values()]
    .map(([still]) => omitUndefined({ ...still, timecode: toTimecode(composition, still.position) }))
    .sort((a, b) => a.position - b.position);
}

/** IMF holds a picture by repeating one frame. */
function listFrameRuns(context: Context, resource: Resource): FrameRun[] {
  const { runs = [] } = findPictureFacts(context, resource) ?? {};
  const { entryPoint, duration } = resource;
  if (duration !== 1 || runs.some(({ editUnit, frames }) => editUnit <= entryPoint && entryPoint < editUnit + frames))
    return runs;
  return [{ kind: 'frozen', editUnit: entryPoint, frames: 1 }];
}

function listRuns(context: Context, composition: Composition): Analysis['runs'] {
  const placed = listMainPictures(composition).flatMap((resource) =>
    listFrameRuns(context, resource).flatMap(({ kind, editUnit, frames, digest }) => {
      const picture = kind === 'blank' ? kind : (digest ?? `${resource.trackFileId} ${editUnit}`);
      return place(composition, resource, editUnit, editUnit + frames).map((stretch) => ({
        kind,
        picture,
        ...stretch,
      }));
    }),
  );
  const joined: typeof placed = [];
  for (const run of placed.sort((a, b) => a.position - b.position)) {
    const last = joined.at(-1);
    if (last?.picture === run.picture && last.position + last.length >= run.position) last.length += run.length;
    else joined.push(run);
  }
  return joined
    .filter(({ length }) => length > NOTABLE_SECONDS * toNumber(composition.editRate ?? '24/1'))
    .map(({ kind, position, length }) => ({ kind, position, length, timecode: toTimecode(composition, position) }));
}

/** In edit units of the resource. Undefined if the document was not read. */
function listCueSpans(context: Context, { trackFileId = '', editRate }: Resource): [number, number][] | undefined {
  const root = (context.embedded.get(trackFileId) ?? context.assets.get(trackFileId)?.document?.xml)?.root;
  if (!root || !editRate) return undefined;
  if (isTtml(root))
    return listTtmlSpans(root).map(([from, to]) => [from * toNumber(editRate), to * toNumber(editRate)]);
  const [track, dialect] = [listTextTracks(context).find(({ asset }) => asset.id === trackFileId), dialectOf(root)];
  if (!track || !dialect) return undefined;
  const text: CinemaText = { ...track, root, dialect, cues: readCues(root), spans: new Map() };
  // The findings have been reported. Only the spans that the check fills in are wanted.
  Array.from(checkTimes(text));
  return [...text.spans.values()].map((span) => [span.in, span.out]);
}

export function summarizeAnalysis(
  context: Context,
  composition: Composition,
): Pick<CompositionSummary, 'sound' | 'analysis'> {
  const gaps = new Set(
    listMainPictures(composition).flatMap((resource) => describePictureGap(context, resource) ?? []),
  );
  if (
    resourcesOf(composition).some(
      ({ kind, repeatCount, duration }) => kind !== 'sound' && repeatCount > MAX_REPEATS && duration !== 1,
    )
  )
    gaps.add(`Cues and runs are shown for the first ${MAX_REPEATS} repeats of a resource only.`);
  const texts = resourcesOf(composition).filter(({ kind }) => kind === 'timed-text');
  const textTracks = [...groupBy(texts, ({ track }) => track)].map(([track, resources]) => ({
    track,
    cues: [...groupBy(resources, ({ trackFileId }) => trackFileId).values()].flatMap((uses) => {
      const spans = listCueSpans(context, uses[0]);
      if (!spans) gaps.add('A document of subtitles or captions was not read, so its cues are not shown.');
      return uses.flatMap((resource) => spans?.flatMap((span) => place(composition, resource, ...span)) ?? []);
    }),
  }));
  const soundTracks = measureSoundTracks(context, composition);
  const [stills, runs] = [listStills(context, composition), listRuns(context, composition)];
  return omitUndefined({
    sound: soundTracks[0]?.levels,
    analysis: { soundTracks, stills, runs, textTracks, gaps: [...gaps] },
  });
}
