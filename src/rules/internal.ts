// A fault of reelcheck itself. No check looks for it: it is what is left of a check that threw.
import { formatList } from '../base/words.js';
import { quoted } from '../xml/quote.js';
import { finding, type RawFinding, type Rule } from './rule.js';

export const INTERNAL_ERROR: Rule = {
  code: 'internal.error',
  severity: 'warning',
  action: 'recheck',
  incomplete: true,
  meaning: 'An error in reelcheck itself stopped one of its checks, or a part of its report. The other checks ran.',
  remedy: 'Check again with the newest reelcheck. If the error stays, send the message to its authors.',
};

/** `parts` name what was not finished, as in "the summary of cpl.xml". */
export function internalError(parts: string[], cause: string): RawFinding {
  const message = `An error in reelcheck stopped ${formatList(parts, 3)}: ${quoted(cause, 200)}. This is not damage.`;
  return finding(INTERNAL_ERROR, { message, file: '.' });
}
