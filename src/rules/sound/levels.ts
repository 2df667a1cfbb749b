// The levels of each sound track of a composition, over what the playlist plays.
import type { Analysis, ChannelLevels, SoundLevels } from '../../api/analysis.js';
import { groupBy, memoize, omitUndefined } from '../../base/collections.js';
import { toNumber, ZERO } from '../../base/rational.js';
import { CLIPPED, decodePeak, decodePower, toDecibels } from '../../essence/sound/facts.js';
import type { Composition, Resource } from '../../package/composition.js';
import { advance } from '../../package/cpl/resource.js';
import { resourcesOf } from '../../package/playback.js';
import type { Context } from '../rule.js';
import { LoudnessGate } from './loudness.js';
import { findPlayedSound, type PlayedSound, sumChannel } from './played.js';

/** A sine of 2 kHz that peaks at -20 dBFS reads 85 dB. */
const LEQM_OFFSET = 108.0103;
const PLOT_POINTS = 240;
/** With repeats. It is over two days at 24 frames a second. */
const MAX_PLAYED_CELLS = 5_000_000;

type Part = PlayedSound & { resource: Resource };

const round = (value: number): number => Math.round(100 * value) / 100 + 0;
const toLevel = (power: number, offset = 0): number | null => (power > 0 ? round(toDecibels(power) + offset) : null);
const sumOver = (parts: Part[], value: (part: Part) => number): number =>
  parts.reduce((sum, part) => sum + part.resource.repeatCount * value(part), 0);

/** Calls `visit` for each cell, as often as it plays. `start` is in seconds of the composition. */
function visitCells(part: Part, visit: (cell: number, start: number, seconds: number) => void): void {
  const { sound, cells, rate, resource } = part;
  let start = toNumber(resource.start);
  for (let repeat = 0; repeat < resource.repeatCount && cells[0] < cells[1]; repeat++) {
    for (let cell = cells[0]; cell < cells[1]; cell++) {
      const seconds = ((sound.starts[cell + 1] ?? 0) - (sound.starts[cell] ?? 0)) / rate;
      visit(cell, start, seconds);
      start += seconds;
    }
  }
}

function measureLoudness(parts: Part[]): number | null | undefined {
  const gate = new LoudnessGate();
  for (const part of parts) {
    const counted = part.roles.flatMap(({ loudnessWeight: weight }, i) => {
      const powers = part.sound.channels[i]?.powers;
      return weight > 0 && powers ? { weight, powers } : [];
    });
    visitCells(part, (cell, _, seconds) => {
      let power = 0;
      for (const { weight, powers } of counted) power += weight * decodePower(powers.readUInt16LE(2 * cell));
      gate.add(power, seconds);
    });
  }
  const loudness = gate.finish();
  return loudness && round(loudness);
}

function plotChannel(parts: Part[], channel: number, length: number): ChannelLevels['plot'] {
  const points = new Uint8Array(PLOT_POINTS);
  const scale = PLOT_POINTS / length;
  for (const part of parts) {
    const peaks = part.sound.channels[channel]?.peaks;
    if (!peaks) continue;
    visitCells(part, (cell, start, seconds) => {
      const end = Math.min(PLOT_POINTS, (start + seconds) * scale - 1e-6);
      for (let i = Math.floor(start * scale + 1e-6); i < end; i++)
        points[i] = Math.max(points[i] ?? 0, (peaks[cell] ?? 0) & ~CLIPPED);
    });
  }
  return Array.from(points, decodePeak);
}

/** `length` is that of the composition, in seconds. */
function measureLevels(parts: Part[], length: number): SoundLevels {
  // Reels may differ in their sample rate, so each counts by its length.
  const secondsOf = ({ resource, rate }: Part): number => (resource.duration ?? 0) / rate;
  const seconds = sumOver(parts, secondsOf);
  const average = (energyOf: (part: Part) => number): number =>
    sumOver(parts, (part) => {
      const samples = part.sound.samples.slice(...part.sections).reduce((sum, each) => sum + each, 0);
      return samples && (energyOf(part) * secondsOf(part)) / samples;
    }) / seconds;
  const count = parts.reduce((max, { roles }) => Math.max(max, roles.length), 0);
  const channels = Array.from({ length: count }, (_, i): ChannelLevels => {
    const roles = parts.flatMap(({ roles }) => roles[i] ?? []);
    return {
      label: roles.find(({ label }) => label)?.label ?? null,
      peak: toLevel(parts.reduce((max, part) => Math.max(max, sumChannel(part, i).peak), 0) ** 2),
      rms: toLevel(average((part) => sumChannel(part, i).energy)),
      programme: roles.some(({ use }) => use === 'programme'),
      plot: plotChannel(parts, i, length),
    };
  });
  const weighted = average((part) =>
    part.roles.reduce((sum, { leqmWeight }, i) => sum + leqmWeight * sumChannel(part, i).mEnergy, 0),
  );
  const leqm = parts.every(({ sound }) => sound.hasMWeighting) ? toLevel(weighted, LEQM_OFFSET) : undefined;
  return omitUndefined({ loudness: measureLoudness(parts), leqm, channels });
}

function measureTrack(
  context: Context,
  composition: Composition,
  resources: Resource[],
): { levels?: SoundLevels; gap?: string } {
  const parts: Part[] = [];
  for (const resource of resources) {
    const played = findPlayedSound(context, resource.trackFileId, { composition, resource });
    if (typeof played === 'string') return { gap: played };
    parts.push({ ...played, resource });
  }
  if (sumOver(parts, ({ cells }) => cells[1] - cells[0]) > MAX_PLAYED_CELLS)
    return { gap: 'Not measured, because it plays for too long.' };
  const last = composition.reels.at(-1);
  return { levels: measureLevels(parts, toNumber(last ? advance(last.start, last.duration) : ZERO)) };
}

const measureInContext = memoize((context: Context) =>
  memoize((composition: Composition): Analysis['soundTracks'] => {
    const sounds = resourcesOf(composition).filter(({ kind }) => kind === 'sound');
    return [...groupBy(sounds, ({ track }) => track)].map(([track, resources]) => ({
      track,
      ...measureTrack(context, composition, resources),
    }));
  }),
);

/** The first is the main one. */
export function measureSoundTracks(context: Context, composition: Composition): Analysis['soundTracks'] {
  return measureInContext(context)(composition);
}
