import { grouped } from '../../base/words.js';
import type { Draft, Rule } from '../rule.js';

export const RESOURCE: Rule = {
  code: 'subtitle.resource',
  severity: 'error',
  action: 'remaster',
  meaning:
    'A font or image that the subtitles or captions name is not there, or is in no packing list and so will not be ingested. One that only some servers will find, or that a loose document gives no name for, is a warning.',
  remedy: 'Have the subtitles packaged again with all their fonts and images.',
};

export const IDENTITY: Rule = {
  code: 'subtitle.identity',
  severity: 'error',
  action: 'remaster',
  meaning:
    "The Id in a subtitle or caption document is not the one that it is listed under: the package's for a loose file, the descriptor's ResourceID for one in an MXF file.",
  remedy: 'Have the subtitles packaged again. The document may be that of another reel or version.',
};

const MOST_FINDINGS = 10;
const MOST_COUNTED = 10_000;

/** Image subtitles name thousands of files, and losing their folder is one fault. Errors come first. */
export function capped(drafts: Iterable<Draft>): Draft[] {
  const [errors, others]: [Draft[], Draft[]] = [[], []];
  let count = 0;
  for (const draft of drafts) {
    const kept = draft.severity === 'error' ? errors : others;
    if (kept.length < MOST_FINDINGS) kept.push(draft);
    if (++count > MOST_COUNTED && errors.length > 0) break;
  }
  const shown = [...errors, ...others].slice(0, MOST_FINDINGS);
  const [last, more] = [shown.at(-1), count - shown.length];
  if (last && more > 0)
    last.message += ` There are ${count > MOST_COUNTED ? 'at least ' : ''}${grouped(more)} more like this.`;
  return shown;
}
