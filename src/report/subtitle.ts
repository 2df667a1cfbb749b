import type { SubtitleSummary } from '../api/verify.js';
import { formatList, formatNumber } from '../base/words.js';
import { type Fact, toFacts } from './wording.js';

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
