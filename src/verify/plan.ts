// What `--analyze` asks of the scan of each file.
import { groupBy, memoize } from '../base/collections.js';
import { toNumber } from '../base/rational.js';
import { PICTURE_ANALYSER } from '../essence/picture/analyser.js';
import { SOUND_ANALYSER } from '../essence/sound/analyser.js';
import type { AnalysisPlan } from '../mxf/analyser.js';
import type { Composition, Resource } from '../package/composition.js';
import { isPicture } from '../package/cpl/dcp.js';
import { secondsOf } from '../package/cpl/resource.js';
import { resourcesOf, toPosition } from '../package/playback.js';
import type { AssetUse } from '../package/resolve-assets.js';
import type { ScanJob } from '../scan/job.js';

const STRIP_LENGTH = 24;
/** In one file, which many compositions may play. */
const MAX_STILLS = 200;

/** A frame that the strip is to show. */
export interface WantedStill {
  resource: Resource;
  editUnit: number;
  position: number;
  markers: string[];
}

/** The resources of the first picture track that play for some time. */
export function listMainPictures(composition: Composition): Resource[] {
  const pictures = resourcesOf(composition).filter(isPicture);
  return pictures.filter(
    ({ track, editRate, duration = 0 }) => track === pictures[0]?.track && editRate && duration > 0,
  );
}

/** Frames at even distances. A marked frame takes the place of the one that is nearest to it. */
export const chooseStills = memoize((composition: Composition): WantedStill[] => {
  const { editRate } = composition;
  const pictures = listMainPictures(composition);
  const last = pictures.at(-1);
  if (!last || !editRate) return [];
  const rate = toNumber(editRate);
  const length = Math.round((toNumber(last.start) + toNumber(secondsOf(last) ?? '0/1')) * rate);
  const marks = resourcesOf(composition)
    .flatMap(({ markers }) => markers)
    // A marker for the end may stand just after the last frame.
    .flatMap(({ label, time }) =>
      time ? { label, position: Math.min(toPosition(composition, time), length - 1) } : [],
    );
  const marked = new Map([...groupBy(marks, ({ position }) => position)].slice(0, STRIP_LENGTH));
  const slots = Math.min(STRIP_LENGTH, length);
  const taken = new Set([...marked.keys()].map((position) => Math.floor((position * slots) / length)));
  const even = Array.from({ length: slots }, (_, i) => Math.floor(((i + 0.5) * length) / slots));
  const positions = new Set([...marked.keys(), ...even.filter((_, i) => !taken.has(i))]);
  return [...positions].flatMap((position) => {
    const seconds = (position + 0.5) / rate;
    const resource = pictures.findLast(({ start }) => toNumber(start) <= seconds);
    if (!resource?.editRate || !resource.duration) return [];
    const into = Math.floor((seconds - toNumber(resource.start)) * toNumber(resource.editRate));
    const editUnit = resource.entryPoint + (into % resource.duration);
    if (into >= resource.duration * resource.repeatCount || !isPlace(editUnit)) return [];
    return { resource, editUnit, position, markers: marked.get(position)?.map(({ label }) => label) ?? [] };
  });
});

const isPlace = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
const toPlaces = (values: number[]): number[] => [...new Set(values.filter(isPlace))].sort((a, b) => a - b);

/** A file that no playlist uses may be a track file that is checked by itself, whose sound is measured whole. */
export function addAnalysis(job: ScanJob, uses: AssetUse[]): ScanJob {
  const add = ({ id }: { id: string }, plan: AnalysisPlan): ScanJob => ({
    ...job,
    analysers: [...(job.analysers ?? []), id],
    plan,
  });
  const [first] = uses;
  if (!first) return add(SOUND_ANALYSER, {});
  const { composition, resource } = first;
  if (resource.kind === 'sound') {
    const cuts = uses.flatMap(({ resource: { entryPoint, duration = 0 } }) => [entryPoint, entryPoint + duration]);
    const frameRate = composition.editRate && toNumber(composition.editRate);
    return add(SOUND_ANALYSER, { cuts: toPlaces(cuts), ...(frameRate && { frameRate }) });
  }
  if (!isPicture(resource)) return job;
  const wanted = [...new Set(uses.map((use) => use.composition))].flatMap((each) => chooseStills(each));
  const own = wanted
    .filter((each) => each.resource.trackFileId === resource.trackFileId)
    .map(({ editUnit }) => editUnit);
  return add(PICTURE_ANALYSER, { stills: toPlaces([...new Set(own)].slice(0, MAX_STILLS)) });
}
