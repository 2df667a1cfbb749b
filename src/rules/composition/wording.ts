// How the findings of a playlist cite clauses and write numbers.
import { isInteger, type Rational, toNumber } from '../../base/rational.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';

/** The clause for a composition's dialect; for IMF, if none is given, that of ST 429-7. */
export function citeClause({ standard }: Composition, smpte: string, interop: string, imf?: string): string {
  if (standard === 'imf' && imf) return `ST 2067-3 ${imf}`;
  return standard === 'interop' ? `Interop CPL ${interop}` : `ST 429-7 ${smpte}`;
}

/** `24`, `48,000`, `23.976` */
export function formatDecimal(value: Rational, places = 3): string {
  const [whole = '', fraction] = toNumber(value)
    .toFixed(isInteger(value) ? 0 : places)
    .split('.');
  return `${formatNumber(Number(whole))}${fraction ? `.${fraction}` : ''}`;
}

/** `1,441 frames`, `6.5 frames` */
export function formatFrames(count: Rational | number): string {
  if (typeof count === 'number') return pluralize(count, 'frame');
  return count === '1/1' ? '1 frame' : `${formatDecimal(count, 4).replace(/(\.\d+?)0+$/, '$1')} frames`;
}
