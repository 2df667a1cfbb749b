// What the composition rules share: how they are run, and how they word and place a finding.

import type { Standard } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { isInteger, type Rational, toNumber } from '../../base/rational.js';
import { formatNumber, pluralize } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { findStructureCauses } from '../causes.js';
import { type Check, type Context, createFinding, type DocumentFinding, type RawFinding, type Rule } from '../rule.js';

/** A finding in the playlist that is being checked. */
export type CompositionFinding = DocumentFinding & { line: number };

export type CompositionCheck = (composition: Composition, context: Context) => Iterable<CompositionFinding>;

export const DCP_STANDARDS: readonly Standard[] = ['smpte', 'interop'];
export const ALL_STANDARDS: readonly Standard[] = [...DCP_STANDARDS, 'imf'];

const FLOOD_CAP: Check['floodCap'] = {
  max: 20,
  describeRest: (count) => ` The playlist has ${formatNumber(count)} more like this.`,
};

/** A check whose parts look at each composition of the given standards. */
export function createCompositionCheck(
  rules: Rule[],
  standards: readonly Standard[],
  ...checks: CompositionCheck[]
): Check {
  return {
    rules,
    floodCap: FLOOD_CAP,
    *run(context): Iterable<RawFinding> {
      for (const composition of context.package.compositions) {
        if (!standards.includes(composition.standard)) continue;
        const faults = checks.flatMap((check) => [...check(composition, context)]);
        for (const { rule, ...details } of faults) yield createFinding(rule, { file: composition.path, ...details });
      }
    },
  };
}

/** The elements that say which tracks a playlist has, and which descriptors. */
const OUTLINE_PLACES =
  /\/((Reel|Segment|EssenceDescriptor|ContentVersion)(List)?|(Asset|Sequence|Marker|Resource)List|TrackId|SourceEncoding)$|^(Asset|Sequence|Resource)List\/|^EssenceDescriptor\/Id$/;

/** For a check of what a playlist lacks or repeats. Where its outline is broken, that is the fault. */
export function causedByOutline(check: CompositionCheck): CompositionCheck {
  return function* (composition, context) {
    for (const found of check(composition, context)) {
      const causedBy = findStructureCauses(composition.element, OUTLINE_PLACES);
      yield causedBy.length > 0 ? { ...found, causedBy } : found;
    }
  };
}

/** The first and second item of each key that more than one has. */
export function* findRepeats<T>(items: Iterable<T>, keyOf: (item: T) => string | undefined): Iterable<[T, T]> {
  for (const [first, second] of groupBy(items, (item) => keyOf(item) || undefined).values())
    if (second !== undefined) yield [first, second];
}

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
