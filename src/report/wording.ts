// The words that the text, HTML and JUnit reports share, so that all three say the same.

import type { BitRate } from '../api/track.js';
import type { CompositionSummary, Playback, Standard } from '../api/verify.js';

import { isInteger, type Rational, toNumber } from '../base/rational.js';
import { formatList, formatNumber, pluralize } from '../base/words.js';

type OptionalText = string | null | undefined | false;

export type Tone = 'good' | 'bad' | 'caution' | 'quiet';

/** The answer that a report gives: a word that cannot be missed, and a sentence or two. */
export interface Conclusion {
  word: string;
  tone: Tone;
  text: string;
}

/** A label and what there is to say under it. */
export interface Fact {
  label: string;
  value: string;
  tone?: Tone;
}

export const STANDARD_NAMES: Record<Standard, string> = { smpte: 'SMPTE DCP', interop: 'Interop DCP', imf: 'IMF' };

/** Makes a fact of each pair that has a value. */
export function toFacts(...pairs: [string, OptionalText][]): Fact[] {
  return pairs.flatMap(([label, value]) => (value ? [{ label, value }] : []));
}

export function joinParts(separator: string, ...parts: OptionalText[]): string {
  return parts.filter(Boolean).join(separator);
}

export const joinPhrases = (...parts: OptionalText[]): string => joinParts(', ', ...parts);
export const joinSentences = (...parts: OptionalText[]): string => joinParts(' ', ...parts);

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function sum<T>(items: readonly T[], amount: (item: T) => number): number {
  return items.reduce((total, item) => total + amount(item), 0);
}

/** `24`, or `24000/1001 (23.976)` */
export function formatRate(rate: Rational): string {
  return isInteger(rate) ? formatNumber(toNumber(rate)) : `${rate} (${toNumber(rate).toFixed(3)})`;
}

export function formatMegabits(bitsPerSecond: number): string {
  const value = bitsPerSecond / 1e6;
  return `${value.toFixed(value < 10 ? 2 : 1)} Mbit/s`;
}

export function formatBitRate({ mean, peak, peakEditUnit }: BitRate): string {
  return `mean ${formatMegabits(mean)}, peak ${formatMegabits(peak)} at frame ${formatNumber(peakEditUnit)}`;
}

export function nameReel(standard: Standard | undefined): string {
  return standard === 'imf' ? 'segment' : 'reel';
}

export function titleOf({ title }: Pick<CompositionSummary, 'title'>): string {
  return title || '(no title)';
}

export function outlineComposition({ reels, standard, runningTime, editRate, keyIds }: CompositionSummary): string {
  return joinPhrases(
    pluralize(reels.length, nameReel(standard)),
    runningTime,
    editRate && `${formatRate(editRate)} fps`,
    keyIds.length > 0 && 'encrypted',
  );
}

/** Where a frame plays. The composition is named only if there are several. */
export function formatPlayback(playback: Playback[], compositions: CompositionSummary[] = []): string {
  const places = playback.map(({ compositionId, reel, timecode }) => {
    const composition = compositions.find(({ id }) => id === compositionId);
    const place = `${nameReel(composition?.standard)} ${reel}`;
    const of = composition && compositions.length > 1 ? ` of ${titleOf(composition)}` : '';
    return timecode ? `${place} at ${timecode}${of}` : `${place}${of}, outside the part that plays`;
  });
  return formatList([...new Set(places)], 3);
}
