import type { Playback } from '../api/verify.js';
import { add, divide, floor, multiply, type Rational } from '../base/rational.js';
import { formatTimecode } from '../base/timecode.js';
import type { Composition, Resource } from './composition.js';

export function resourcesOf({ reels }: Composition): Resource[] {
  return reels.flatMap(({ resources }) => resources);
}

/** Seconds as edit units of the composition, rounded down. */
export function toPosition({ editRate }: Composition, seconds: Rational): number {
  return editRate ? floor(multiply(seconds, editRate)) : 0;
}

export function toTimecode(composition: Composition, position: number): string | null {
  const base = composition.timecode;
  return base && Number.isSafeInteger(position) && position >= 0 ? formatTimecode(position, base) : null;
}

/** For each composition that uses an asset: where it first plays any of these edit units. */
export function locatePlayback(compositions: Composition[], assetId: string, first: number, last = first): Playback[] {
  return compositions.flatMap((composition): Playback[] => {
    const compositionId = composition.id ?? null;
    let unplayed: Playback | undefined;
    for (const [i, { resources }] of composition.reels.entries()) {
      for (const { trackFileId, entryPoint, duration, editRate, start } of resources) {
        if (trackFileId !== assetId) continue;
        unplayed ??= { compositionId, reel: i + 1, timecode: null, position: null };
        const met = Math.max(first, entryPoint);
        if (!editRate || met > last || met >= entryPoint + (duration ?? Number.POSITIVE_INFINITY)) continue;
        const position = toPosition(composition, add(start, divide(met - entryPoint, editRate)));
        return [{ compositionId, reel: i + 1, timecode: toTimecode(composition, position), position }];
      }
    }
    return unplayed ? [unplayed] : [];
  });
}
