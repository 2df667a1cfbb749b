import { formatNumber } from '../../base/words.js';
import { ERROR, type RawFinding, type Rule } from '../rule.js';

export const SUBTITLE_RESOURCE: Rule = {
  code: 'subtitle.resource',
  ...ERROR,
  meaning:
    'A font or image that the subtitles or captions name is not there, or is in no packing list and so will not be ingested. One that only some servers will find, or that a loose document gives no name for, is a warning.',
  remedy: 'Have the subtitles packaged again with all their fonts and images.',
};

export const SUBTITLE_IDENTITY: Rule = {
  code: 'subtitle.identity',
  ...ERROR,
  meaning:
    "The Id in a subtitle or caption document is not the one that it is listed under: the package's for a loose file, the descriptor's ResourceID for one in an MXF file.",
  remedy: 'Have the subtitles packaged again. The document may be that of another reel or version.',
};

const MAX_FINDINGS = 10;
const MAX_COUNTED_FINDINGS = 10_000;

/** Keeps a few findings, errors first. Image subtitles name thousands of files, and a lost folder is one fault. */
export function capFindings(rawFindings: Iterable<RawFinding>): RawFinding[] {
  const [errors, others]: [RawFinding[], RawFinding[]] = [[], []];
  let count = 0;
  for (const raw of rawFindings) {
    const kept = raw.severity === 'error' ? errors : others;
    if (kept.length < MAX_FINDINGS) kept.push(raw);
    if (++count > MAX_COUNTED_FINDINGS && errors.length > 0) break;
  }
  const shown = [...errors, ...others].slice(0, MAX_FINDINGS);
  const [last, more] = [shown.at(-1), count - shown.length];
  if (last && more > 0)
    last.message += ` There are ${count > MAX_COUNTED_FINDINGS ? 'at least ' : ''}${formatNumber(more)} more like this.`;
  return shown;
}
