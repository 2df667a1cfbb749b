// The words that the text, HTML and JUnit reports share, so that all three say the same.

import type { BitRate } from '../api/track.js';
import type { CompositionSummary, Playback, Standard, Verdict } from '../api/verify.js';

import { isInteger, type Rational, toNumber } from '../base/rational.js';
import type { ReportStamp } from '../base/stamp.js';
import { formatList, formatNumber } from '../base/words.js';

type OptionalText = string | null | undefined | false;

export type Tone = 'good' | 'bad' | 'caution' | 'quiet';

/** The answer that a report gives: a word that cannot be missed, and a sentence or two. */
export interface Conclusion {
  word: string;
  tone: Tone;
  text: string;
  /** Stands in for the text, in a line that has no room for its first sentence. */
  brief?: string;
  /** What else a cinema must have to play it: a KDM, or the original. */
  needs?: string;
  /** Sentences of `text` that limit a pass or explain a verdict, each with a short form for the last line. */
  caveats?: [sentence: string, short: string][];
}

/** A label and what there is to say under it. */
export interface Fact {
  label: string;
  value: string;
  tone?: Tone;
}

export const VERDICT_TONES: Record<Verdict, Tone> = { pass: 'good', fail: 'bad', incomplete: 'caution' };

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

export function decapitalize(text: string): string {
  return text.charAt(0).toLowerCase() + text.slice(1);
}

/** Orders names as people do: `reel_2` before `reel_10`. */
export function compareNames(a: string, b: string): number {
  const pad = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  const [x, y] = [pad(a), pad(b)];
  return x < y ? -1 : Number(x > y);
}

export function formatStamp({ createdAt, reelcheckVersion }: ReportStamp): string {
  return `reelcheck ${reelcheckVersion}, ${createdAt.slice(0, 16).replace('T', ' ')} UTC`;
}

export function sum<T>(items: readonly T[], amount: (item: T) => number): number {
  return items.reduce((total, item) => total + amount(item), 0);
}

/** `24`, or `24000/1001 (23.976)` */
export function formatRate(rate: Rational): string {
  return isInteger(rate) ? formatNumber(toNumber(rate)) : `${rate} (${toNumber(rate).toFixed(3)})`;
}

/** Has two decimals, so that a peak just over a limit does not look like the limit. */
export function formatMegabits(bitsPerSecond: number): string {
  return `${(bitsPerSecond / 1e6).toFixed(2)} Mbit/s`;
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
