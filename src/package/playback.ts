import { add, divide, floor, multiply, type Rational } from '../base/rational.js';
import { timecode } from '../base/timecode.js';
import type { Composition, Resource } from './composition.js';

/** Where an audience would meet an edit unit. */
export interface Playback {
  compositionId: string | null;
  /** The reel or segment, from 1. */
  reel: number;
  /** From the start of the composition; null if the edit unit is outside the part that plays. */
  timecode: string | null;
  /** The same moment, in edit units of the composition. */
  position: number | null;
}

export function resourcesOf({ reels }: Composition): Resource[] {
  return reels.flatMap(({ resources }) => resources);
}

/** Seconds as edit units of the composition, rounded down. */
export function positionOf({ editRate }: Composition, seconds: Rational): number {
  return editRate ? floor(multiply(seconds, editRate)) : 0;
}

export function timecodeOf(composition: Composition, position: number): string | null {
  const usable = composition.timecode && Number.isSafeInteger(position) && position >= 0;
  return usable && composition.timecode ? timecode(position, composition.timecode) : null;
}

/** For each composition that uses an asset: where it first plays any of these edit units. */
export function playbackOf(compositions: Composition[], assetId: string, first: number, last = first): Playback[] {
  return compositions.flatMap((composition): Playback[] => {
    const compositionId = composition.id ?? null;
    let unplayed: Playback | undefined;
    for (const [i, { resources }] of composition.reels.entries()) {
      for (const { trackFileId, entryPoint, duration, editRate, start } of resources) {
        if (trackFileId !== assetId) continue;
        unplayed ??= { compositionId, reel: i + 1, timecode: null, position: null };
        const met = Math.max(first, entryPoint);
        if (!editRate || met > last || met >= entryPoint + (duration ?? Number.POSITIVE_INFINITY)) continue;
        const position = positionOf(composition, add(start, divide(met - entryPoint, editRate)));
        return [{ compositionId, reel: i + 1, timecode: timecodeOf(composition, position), position }];
      }
    }
    return unplayed ? [unplayed] : [];
  });
}
