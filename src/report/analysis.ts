// What `--analyze` found in a composition, in words.
import type { Analysis, SoundLevels } from '../api/analysis.js';
import type { CompositionSummary } from '../api/verify.js';
import { toNumber } from '../base/rational.js';
import { formatList } from '../base/words.js';
import { groupByTrack } from './composition.js';
import { type Fact, joinPhrases, toFacts } from './wording.js';

const MAX_RUNS = 6;
export const MAX_SOUND_TRACKS = 8;

export function formatLevel(level: number | null): string {
  return level === null ? 'silent' : level.toFixed(1);
}

function formatLevels({ loudness, leqm, channels }: SoundLevels): string {
  const peaks = channels.flatMap(({ programme, peak }) => (programme && peak !== null ? peak : []));
  const stray = channels.flatMap(({ label, peak }, i) => (label === null && peak !== null ? String(i + 1) : []));
  const note =
    stray.length > 0 ? ` Not counted, as it has no label: the sound in channel ${formatList(stray, 16)}.` : '';
  if (peaks.length === 0) return `Silent.${note}`;
  return `${joinPhrases(
    typeof loudness === 'number' && `${formatLevel(loudness)} LUFS`,
    typeof leqm === 'number' && `Leq(m) ${formatLevel(leqm)} dB`,
    `peak ${formatLevel(Math.max(...peaks))} dBFS`,
  )}.${note}`;
}

/** What the timeline calls a track. */
export function nameTrack(composition: CompositionSummary, track: string): string {
  return groupByTrack(composition).find((each) => each.track === track)?.label ?? track;
}

export function formatRun({ editRate }: CompositionSummary, { length, timecode }: Analysis['runs'][number]): string {
  return `${(length / toNumber(editRate ?? '24/1')).toFixed(1)} s from ${timecode}`;
}

export function describeAnalysis(composition: CompositionSummary): Fact[] {
  const { soundTracks = [], runs = [], gaps = [] } = composition.analysis ?? {};
  const listRuns = (wanted: string): string =>
    formatList(
      runs.filter(({ kind }) => kind === wanted).map((run) => formatRun(composition, run)),
      MAX_RUNS,
    );
  return [
    ...soundTracks.slice(0, MAX_SOUND_TRACKS).map(({ track, levels, gap = '' }): Fact => {
      const label = nameTrack(composition, track);
      return levels ? { label, value: formatLevels(levels) } : { label, value: gap, tone: 'caution' };
    }),
    ...toFacts(['Blank', listRuns('blank')], ['Frozen', listRuns('frozen')]),
    ...(gaps.length > 0 ? [{ label: 'Not seen', value: gaps.join(' '), tone: 'caution' } as const] : []),
  ];
}
