import type { CueSummary, SubtitleSummary } from '../api/verify.js';
import { formatList, formatNumber, pluralize } from '../base/words.js';
import { type Fact, joinParts, joinPhrases, toFacts } from './wording.js';

const FORMS = { smpte: 'SMPTE (ST 428-7)', interop: 'Interop', imf: 'IMSC' };

export function describeSubtitle(subtitle: SubtitleSummary): Fact[] {
  const { standard, id, title, reel, language, cueCount, fonts, imageCount } = subtitle;
  return toFacts(
    ['Standard', FORMS[standard]],
    ['Id', id],
    ['Title', title],
    ['Reel', reel],
    ['Language', language],
    ['Cues', formatNumber(cueCount)],
    ['Fonts', formatList(fonts) || 'None'],
    ['Images', formatNumber(imageCount)],
  );
}

export const CUE_HEADINGS = ['Cue', 'In', 'Out', 'Text'];

export function toCueRow({ number, timeIn, timeOut, text, images }: CueSummary): string[] {
  const shown = joinParts(' ', text.replaceAll('\n', ' / '), ...images.map((name) => `[image ${name}]`));
  return [number, timeIn ?? '', timeOut ?? '', shown];
}

/** `1,204 cues, fr` */
export function formatSubtitleBriefly({ cueCount, language }: SubtitleSummary): string {
  return joinPhrases(pluralize(cueCount, 'cue'), language);
}
