// The measured sound of a file, and the part of it that a resource plays.
import { memoize } from '../../base/collections.js';
import { toNumber } from '../../base/rational.js';
import { SOUND_ANALYSER } from '../../essence/sound/analyser.js';
import type { SoundLevelFacts } from '../../essence/sound/facts.js';
import { analysisOf } from '../../mxf/analyser.js';
import type { Composition, Resource } from '../../package/composition.js';
import { findTrackFile, type TrackFile } from '../asset-facts.js';
import type { Context } from '../rule.js';
import { type ChannelRole, listChannelRoles } from './channels.js';

/** `SoundLevelFacts` with its lists as bytes. */
export interface MeasuredSound extends Omit<SoundLevelFacts, 'channels'> {
  channels: (Record<'totals' | 'peaks' | 'powers', Buffer> | null)[];
  /** The first cell of each section, and then the number of cells. */
  firstCells: number[];
  /** The edit unit at which each cell starts, and then where the last ends. */
  starts: Float64Array;
  /** The section that starts at each bound. */
  sections: Map<number, number>;
}

const unpack = memoize((levels: SoundLevelFacts): MeasuredSound => {
  const { bounds, step } = levels;
  const toBytes = (text: string): Buffer => Buffer.from(text, 'base64');
  const starts = new Float64Array(levels.cells + 1);
  let cell = 0;
  const firstCells = bounds.map((bound, i) => {
    const first = cell;
    for (let at = bound; at < (bounds[i + 1] ?? bound + 1) && cell < starts.length; at += step) starts[cell++] = at;
    return first;
  });
  const channels = levels.channels.map(
    (each) => each && { totals: toBytes(each.totals), peaks: toBytes(each.peaks), powers: toBytes(each.powers) },
  );
  return { ...levels, channels, firstCells, starts, sections: new Map(bounds.map((bound, i) => [bound, i])) };
});

export interface PlayedSound {
  file: TrackFile;
  sound: MeasuredSound;
  roles: ChannelRole[];
  /** Edit units a second. */
  rate: number;
  /** From the first, up to and not including the second. */
  sections: [number, number];
  cells: [number, number];
}

/** Why a part was not measured, in a sentence. */
export type Obstacle = string;

/** Without a resource, it is the whole file. */
export function findPlayedSound(
  context: Context,
  id: string | undefined,
  use?: { composition: Composition; resource: Resource },
): PlayedSound | Obstacle {
  const file = findTrackFile(context, id);
  if (!file) return 'Not measured, because a file of it was not read.';
  const { levels, obstacle = 'its frames were not read' } = analysisOf(SOUND_ANALYSER, file.mxf) ?? {};
  const { sound: format, editRate } = file.mxf.header?.track ?? {};
  if (!levels || !format || !editRate) return `${file.path} was not measured, because ${obstacle}.`;
  const sound = unpack(levels);
  const {
    entryPoint = 0,
    duration = use ? -1 : (levels.bounds.at(-1) ?? 0),
    editRate: rate = editRate,
  } = use?.resource ?? {};
  const [from, to] = [sound.sections.get(entryPoint), sound.sections.get(entryPoint + duration)];
  if (from === undefined || to === undefined || to < from || rate !== editRate)
    return `${file.path} was not measured, because the playlist asks for a part that it does not have.`;
  const cells: [number, number] = [sound.firstCells[from] ?? 0, sound.firstCells[to] ?? 0];
  const roles = listChannelRoles(format, use?.composition);
  return { file, sound, roles, rate: toNumber(editRate), sections: [from, to], cells };
}

export interface ChannelTotals {
  peak: number;
  energy: number;
  mEnergy: number;
}

export function sumChannel({ sound, sections: [from, to] }: PlayedSound, channel: number): ChannelTotals {
  const sum = { peak: 0, energy: 0, mEnergy: 0 };
  const totals = sound.channels[channel]?.totals;
  for (let at = 12 * from; totals && at < 12 * to; at += 12) {
    sum.peak = Math.max(sum.peak, totals.readFloatLE(at));
    sum.energy += totals.readFloatLE(at + 4);
    sum.mEnergy += totals.readFloatLE(at + 8);
  }
  return sum;
}
