import type { CompositionSummary, Finding, MarkerSummary } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { toNumber } from '../../base/rational.js';
import { formatList, formatNumber } from '../../base/words.js';
import { lanes, NOT_HERE, type Placed } from '../composition.js';
import { type Content, type Markup, markup } from '../markup.js';
import { sharedStem, withoutStem } from '../names.js';
import { capitalised, joined, reelWord } from '../wording.js';
import { axis, lane, legend, percent, type Span } from './lane.js';
import { leftOut, pick } from './parts.js';

const MAX_LANES = 16;
const MAX_MARKERS = 40;
const MAX_DAMAGE = 2000;
/** The share of the timeline that a marker's label needs on a phone. */
const LABEL_ROOM = 0.15;

const MEANINGS = {
  damage: 'damaged frames',
  'clip faulty': '✕ has an error',
  'clip absent': 'not in this package',
};

/** Where a finding's edit units fall in the composition, from their first playing to their last. */
function damageIn(resource: Placed, finding: Finding, composition: CompositionSummary): Span[] {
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

function resourceSpans(
  resource: Placed,
  findings: Finding[],
  composition: CompositionSummary,
  stem: string | undefined,
): Span[] {
  const { position, length, path, timecode } = resource;
  const isFaulty = findings.some(({ severity }) => severity === 'error');
  const name = path ?? NOT_HERE;
  const kind = isFaulty ? 'clip faulty' : path === null ? 'clip absent' : 'clip';
  const clip = {
    start: position,
    end: position + length,
    kind,
    text: joined(' ', isFaulty && '✕', withoutStem(name, stem)),
  };
  const damage = findings.slice(0, MAX_DAMAGE).flatMap((finding) => damageIn(resource, finding, composition));
  return [{ ...clip, title: joined(', from ', name, timecode) }, ...damage];
}

function markerLane(markers: MarkerSummary[], duration: number): Markup {
  let free = 0;
  const items = markers.map(({ label, position, timecode }) => {
    const at = (position ?? 0) / Math.max(1, duration);
    const isLate = at > 1 - LABEL_ROOM;
    const hasRoom = (isLate ? at - LABEL_ROOM : at) >= free && label.length <= 6;
    if (hasRoom) free = isLate ? at : at + LABEL_ROOM;
    const place = isLate ? `right:${percent(1 - at)}` : `left:${percent(at)}`;
    return markup`<i class="marker${isLate && ' late'}" style="${place}" title="${label} ${timecode}">${hasRoom && label}</i>`;
  });
  return markup`<b>Markers</b><div class="lane bare">${items}</div>\n`;
}

/** The reels and tracks of a composition, with its markers and the frames that `findings` blame. */
export function timeline(composition: CompositionSummary, findings: Finding[]): Content {
  const { duration, reels, standard, markers, runningTime } = composition;
  if (duration <= 0) return undefined;
  const byAsset = groupBy(
    findings.filter(({ severity }) => severity !== 'info'),
    ({ assetId }) => assetId,
  );
  const tracks = lanes(composition);
  const stem = sharedStem(tracks.flatMap(({ resources }) => resources.map(({ path }) => path)));
  const all = tracks.map(({ label, resources }) => ({
    label,
    spans: resources.flatMap((item) => resourceSpans(item, byAsset.get(item.assetId ?? '') ?? [], composition, stem)),
  }));
  const shown = pick(all, MAX_LANES, ({ spans }) => spans.some(({ kind }) => kind !== 'clip'));
  const word = capitalised(reelWord(standard));
  const reelSpans = reels.map(({ position, length, timecode }, i): Span => {
    const text = joined(' · ', String(i + 1), timecode);
    return { start: position, end: position + length, kind: 'reel', text, title: `${word} ${text}` };
  });
  const played = markers
    .filter(({ position }) => position !== null)
    .sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
  const markerText = formatList(
    markers.map(({ label, timecode }) => `${label} ${timecode ?? '(not played)'}`),
    MAX_MARKERS,
  );
  return markup`<figure class="timeline"><div class="chart">
<b>${word}</b>${lane(reelSpans, duration, true)}${shown.map(({ label, spans }) => markup`<b>${label}</b>${lane(spans, duration)}`)}
${played.length > 0 && markerLane(played.slice(0, MAX_MARKERS), duration)}${axis('start', `running time ${runningTime ?? formatNumber(duration)}`)}</div>
<figcaption>${legend(
    MEANINGS,
    shown.flatMap(({ spans }) => spans),
  )}${markerText && markup`<div>Markers: ${markerText}.</div>`}</figcaption>
</figure>
${leftOut(all.length - shown.length, 'tracks')}`;
}
