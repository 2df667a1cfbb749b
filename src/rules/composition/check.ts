// Makes a `Check` from functions that each look at one composition.

import type { Standard } from '../../api/verify.js';
import { groupBy } from '../../base/collections.js';
import { formatNumber } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { findStructureCauses } from '../causes.js';
import { type Check, type Context, createFinding, type DocumentFinding, type Rule } from '../rule.js';

/** A finding in the playlist that is being checked. */
export type CompositionFinding = DocumentFinding & { line: number };

type CompositionCheck = (composition: Composition, context: Context) => Iterable<CompositionFinding>;

export const FLOOD_CAP: Check['floodCap'] = {
  max: 20,
  describeRest: (count) => ` The playlist has ${formatNumber(count)} more like this.`,
};

function createCheckFactory(...standards: Standard[]): (rules: Rule[], ...checks: CompositionCheck[]) => Check {
  return (rules, ...checks) => ({
    rules,
    floodCap: FLOOD_CAP,
    *run(context) {
      for (const composition of context.package.compositions) {
        if (!standards.includes(composition.standard)) continue;
        const faults = checks.flatMap((check) => [...check(composition, context)]);
        for (const { rule, ...details } of faults) yield createFinding(rule, { file: composition.path, ...details });
      }
    },
  });
}

export const createCompositionCheck = createCheckFactory('smpte', 'interop', 'imf');
export const createDcpCheck = createCheckFactory('smpte', 'interop');
export const createImfCheck = createCheckFactory('imf');

/** The elements that say which tracks a playlist has, and which descriptors. */
const OUTLINE_PLACES =
  /\/((Reel|Segment|EssenceDescriptor|ContentVersion)(List)?|(Asset|Sequence|Marker|Resource)List|TrackId|SourceEncoding)$|^(Asset|Sequence|Resource)List\/|^EssenceDescriptor\/Id$/;

/** Wraps a check of what a playlist lacks or repeats. If the outline is invalid, the schema's finding is the cause. */
export function withOutlineCause(check: CompositionCheck): CompositionCheck {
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
