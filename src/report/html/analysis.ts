// The drawings of `--analyze`: stills, and lanes of levels, cues and runs that line up with the timeline.
import type { ChannelLevels, Still } from '../../api/analysis.js';
import type { CompositionSummary } from '../../api/verify.js';
import { formatLevel, formatRun, MAX_SOUND_TRACKS, nameTrack } from '../analysis.js';
import { type Fragment, type Markup, markup } from '../markup.js';
import { joinParts } from '../wording.js';
import { type LaneSpan, renderAxis, renderLane, renderLegend } from './charts.js';
import { noteOmitted, pick, renderNote } from './parts.js';

/** The bottom of a plot is this many decibels below full scale. */
const PLOT_RANGE = 60;
const MAX_CHANNELS = 24;
const MAX_TEXT_TRACKS = 8;
/** Of the images of one strip, in base64. */
const MAX_STRIP_CHARACTERS = 450_000;

const MEANINGS = { cue: 'text is shown', blank: 'blank picture', frozen: 'frozen picture' };

export function renderStill({ jpeg, fault }: Still, caption: string, isDamaged = false): Markup {
  const image = jpeg
    ? markup`<img alt="Still: ${caption}" src="data:image/jpeg;base64,${jpeg}">`
    : markup`<div class="no-still">This frame ${fault}</div>`;
  return markup`<figure class="${isDamaged ? 'still faulty' : 'still'}">${image}<figcaption>${caption}</figcaption></figure>\n`;
}

export function renderStrip({ analysis }: CompositionSummary): Fragment {
  const { stills = [] } = analysis ?? {};
  const size = stills.reduce((sum, { jpeg = '' }) => sum + jpeg.length, 1);
  const shown = pick(
    stills,
    Math.floor((stills.length * MAX_STRIP_CHARACTERS) / size),
    (each) => each.damaged || each.markers.length > 0,
  );
  const tiles = shown.map((still) => {
    const { timecode, position, markers, damaged } = still;
    return renderStill(
      still,
      joinParts(' ', timecode ?? String(position), ...markers.slice(0, 3), damaged && '✕ damaged'),
      damaged,
    );
  });
  return (
    tiles.length > 0 && [
      markup`<div class="strip">\n${tiles}</div>\n`,
      noteOmitted(stills.length - shown.length, 'stills'),
    ]
  );
}

function renderChannel({ label, peak, rms, programme, plot }: ChannelLevels, index: number): Markup {
  const name = joinParts(' ', String(index + 1), label);
  const levels = `peak ${formatLevel(peak)}, RMS ${formatLevel(rms)}${programme ? '' : ', not counted'}`;
  const depths = plot.map((level) => Math.min(PLOT_RANGE, level === null ? PLOT_RANGE : -level));
  const steps = depths.map((depth, i) => (depth === depths[i + 1] ? '' : `V${depth}H${i + 1}`)).join('');
  return markup`<b>${name}</b><div class="level"><svg viewBox="0 0 ${plot.length} ${PLOT_RANGE}" preserveAspectRatio="none" role="img" aria-label="Channel ${name}: ${levels}"><path class="area" d="M0 ${PLOT_RANGE}${steps}V${PLOT_RANGE}z"/></svg><small>${levels}</small></div>\n`;
}

function renderLevels(composition: CompositionSummary, track: string, channels: ChannelLevels[]): Fragment {
  const all = [...channels.entries()];
  const silent = all.flatMap(([i, { label, peak }]) => (peak === null ? joinParts(' ', String(i + 1), label) : []));
  const heard = all.filter(([, { peak }]) => peak !== null);
  const shown = heard.slice(0, MAX_CHANNELS);
  return markup`<figure class="levels"><div class="chart">
${shown.map(([i, channel]) => renderChannel(channel, i))}${shown.length > 0 && renderAxis('start', composition.runningTime ?? '')}</div>
<figcaption>${nameTrack(composition, track)}: the peaks of each channel, from -${PLOT_RANGE} to 0 dBFS.${silent.length > 0 && ` Silent throughout: ${silent.join(', ')}.`}</figcaption></figure>
${noteOmitted(heard.length - shown.length, 'channels')}`;
}

export function renderAnalysis(composition: CompositionSummary): Fragment {
  const { analysis, duration } = composition;
  if (!analysis) return undefined;
  const { soundTracks, textTracks, runs } = analysis;
  const toSpan = (
    { position, length }: { position: number; length: number },
    kind: string,
    title?: string,
  ): LaneSpan => ({ start: position, end: position + length, kind, title });
  const lanes = [
    {
      label: 'Blank, frozen',
      spans: runs.map((run) => toSpan(run, run.kind, `${run.kind} for ${formatRun(composition, run)}`)),
    },
    ...textTracks.slice(0, MAX_TEXT_TRACKS).map(({ track, cues }) => ({
      label: nameTrack(composition, track),
      spans: cues.map((cue) => toSpan(cue, 'cue')),
    })),
  ].filter(({ spans }) => spans.length > 0);
  const empty = textTracks.filter(({ cues }) => cues.length === 0).map(({ track }) => nameTrack(composition, track));
  return [
    lanes.length > 0 &&
      markup`<figure class="cues"><div class="chart">
${lanes.map(({ label, spans }) => markup`<b>${label}</b>${renderLane(spans, duration)}`)}</div>
<figcaption>${renderLegend(MEANINGS, lanes)}</figcaption></figure>\n`,
    empty.length > 0 && renderNote(`No cue was found in: ${empty.slice(0, MAX_TEXT_TRACKS).join(', ')}.`),
    noteOmitted(textTracks.length - MAX_TEXT_TRACKS, 'tracks of text'),
    soundTracks
      .slice(0, MAX_SOUND_TRACKS)
      .map(({ track, levels }) => levels && renderLevels(composition, track, levels.channels)),
    noteOmitted(soundTracks.length - MAX_SOUND_TRACKS, 'sound tracks'),
  ];
}
