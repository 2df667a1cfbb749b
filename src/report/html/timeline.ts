import type { AssetSummary, CompositionSummary, Finding, MarkerSummary } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { toNumber } from '../../base/rational.js';
import { formatList, formatNumber } from '../../base/words.js';
import { groupByTrack, NOT_HERE, type ReelResource } from '../composition.js';
import { type Fragment, type Markup, markup } from '../markup.js';
import { elideStem, findSharedStem } from '../short-names.js';
import { capitalize, joinParts, nameReel } from '../wording.js';
import { type LaneSpan, renderAxis, renderLane, renderLegend, toPercent } from './charts.js';
import { noteOmitted, pick } from './parts.js';

const MAX_LANES = 16;
const MAX_MARKERS = 40;
const MAX_DAMAGE_SPANS = 2000;
/** The share of the timeline that a marker's label needs on a phone. */
const LABEL_ROOM = 0.15;

const MEANINGS = {
  damage: 'damaged frames',
  'clip faulty': '✕ has an error',
  'clip absent': 'not in this package, or not read',
};

/** Where a finding's edit units fall in the composition, each time that they play. */
function findDamage(resource: ReelResource, finding: Finding, composition: CompositionSummary): LaneSpan[] {
  const { editUnit, lastEditUnit, code } = finding;
  const { entryPoint, duration, position, length, repeatCount, editRate } = resource;
  if (editUnit === undefined || !duration || !editRate || !composition.editRate) return [];
  // A file that is cut short has lost all that follows.
  const last = lastEditUnit ?? (code === 'mxf.truncated' ? Number.POSITIVE_INFINITY : editUnit);
  const [from, to] = [Math.max(0, editUnit - entryPoint), Math.min(duration, last + 1 - entryPoint)];
  if (from >= to) return [];
  const scale = toNumber(composition.editRate) / toNumber(editRate);
  const title = `${code}: frame ${formatNumber(editUnit)} of ${finding.file}`;
  if (repeatCount > MAX_MARKERS) return [{ start: position, end: position + length, kind: 'damage', title }];
  return Array.from({ length: repeatCount }, (_, repeat) => {
    const origin = position + repeat * duration * scale;
    return { start: origin + from * scale, end: origin + to * scale, kind: 'damage', title };
  });
}

function toResourceSpans(
  resource: ReelResource,
  findings: Finding[],
  composition: CompositionSummary,
  stem: string | undefined,
  isRead: boolean,
): LaneSpan[] {
  const { position, length, path, timecode } = resource;
  const isFaulty = findings.some(({ severity }) => severity === 'error');
  const name = path ?? NOT_HERE;
  const kind = isFaulty ? 'clip faulty' : isRead ? 'clip' : 'clip absent';
  const text = joinParts(' ', isFaulty && '✕', elideStem(name, stem));
  const clip = { start: position, end: position + length, kind, text, title: joinParts(', from ', name, timecode) };
  const damage = findings.slice(0, MAX_DAMAGE_SPANS).flatMap((finding) => findDamage(resource, finding, composition));
  return [clip, ...damage];
}

function renderMarkers(markers: MarkerSummary[], duration: number): Markup {
  let free = 0;
  const items = markers.map(({ label, position, timecode }) => {
    const at = (position ?? 0) / Math.max(1, duration);
    const isLate = at > 1 - LABEL_ROOM;
    const hasRoom = (isLate ? at - LABEL_ROOM : at) >= free && label.length <= 6;
    if (hasRoom) free = isLate ? at : at + LABEL_ROOM;
    const place = isLate ? `right:${toPercent(1 - at)}` : `left:${toPercent(at)}`;
    return markup`<i class="marker${isLate && ' late'}" style="${place}" title="${label} ${timecode}">${hasRoom && label}</i>`;
  });
  return markup`<b>Markers</b><div class="lane bare">${items}</div>\n`;
}

/** The reels and tracks of a composition, with its markers and the frames that `findings` blame. */
export function renderTimeline(
  composition: CompositionSummary,
  assets: Map<string, AssetSummary>,
  findings: Finding[],
): Fragment {
  const { duration, reels, standard, markers, runningTime } = composition;
  if (duration <= 0) return undefined;
  const faults = findings.filter(({ severity }) => severity !== 'info');
  const byAsset = groupBy(faults, ({ assetId }) => assetId);
  const tracks = groupByTrack(composition);
  const stem = findSharedStem(tracks.flatMap(({ resources }) => resources.map(({ path }) => path)));
  const all = tracks.map(({ label, resources }) => ({
    label,
    spans: resources.flatMap((item) => {
      const id = item.assetId ?? '';
      return toResourceSpans(item, byAsset.get(id) ?? [], composition, stem, typeof assets.get(id)?.size === 'number');
    }),
  }));
  const shown = pick(all, MAX_LANES, ({ spans }) => spans.some(({ kind }) => kind !== 'clip'));
  const word = capitalize(nameReel(standard));
  const reelSpans = reels.map(({ position, length, timecode }, i): LaneSpan => {
    const text = joinParts(' · ', String(i + 1), timecode);
    return { start: position, end: position + length, kind: 'reel', text, title: `${word} ${text}` };
  });
  const played = markers
    .filter(({ position }) => position !== null)
    .sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
  const markerTimes = markers.map(({ label, timecode }) => `${label} ${timecode ?? '(not played)'}`);
  const markerText = formatList(markerTimes, MAX_MARKERS);
  return markup`<figure class="timeline"><div class="chart">
<b>${word}</b>${renderLane(reelSpans, duration, true)}${shown.map(({ label, spans }) => markup`<b>${label}</b>${renderLane(spans, duration)}`)}
${played.length > 0 && renderMarkers(played.slice(0, MAX_MARKERS), duration)}${renderAxis('start', `running time ${runningTime ?? formatNumber(duration)}`)}</div>
<figcaption>${renderLegend(MEANINGS, shown)}${markerText && markup`<div>Markers: ${markerText}.</div>`}</figcaption>
</figure>
${noteOmitted(all.length - shown.length, 'tracks')}`;
}
