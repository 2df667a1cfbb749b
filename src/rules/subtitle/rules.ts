import { grouped } from '../../words.js';
import type { Draft, Rule } from '../rule.js';

export const RESOURCE: Rule = {
  code: 'subtitle.resource',
  severity: 'error',
  action: 'remaster',
  meaning:
    'A font or image that the subtitles or captions name is not there, or is in no packing list and so will not be ingested. One that only some servers will find is a warning.',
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

/** Image subtitles name thousands of files, and losing their folder is one fault. Errors come first. */
export function capped(drafts: Iterable<Draft>): Draft[] {
  const all = [...drafts].sort((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
  const [last, more] = [all[MOST_FINDINGS - 1], all.length - MOST_FINDINGS];
  if (last && more > 0) last.message += ` The document has ${grouped(more)} more like this.`;
  return all.slice(0, MOST_FINDINGS);
}
