// What the composition rules share: how they are run, and how they word and place a finding.

import type { Standard } from '../../api/verify.js';
import { groupBy } from '../../base/group.js';
import { isInteger, type Rational, toNumber } from '../../base/rational.js';
import { counted, grouped } from '../../base/words.js';
import type { Composition } from '../../package/composition.js';
import { type Context, type Draft, finding, type Particulars, type Rule, type Subject } from '../rule.js';
import { structureCause } from '../schema-cause.js';

/** A finding in the playlist that is being checked. */
export type Fault = [rule: Rule, particulars: Omit<Particulars, 'file'> & { line: number }];

export type Check = (composition: Composition, context: Context) => Iterable<Fault>;

export const DCP: readonly Standard[] = ['smpte', 'interop'];
export const ALL: readonly Standard[] = [...DCP, 'imf'];

/** Findings of one code and severity that are shown for one playlist. */
const MOST_FINDINGS = 20;

/** A subject whose checks look at each composition of the given standards. */
export function subject(rules: Rule[], standards: readonly Standard[], ...checks: Check[]): Subject {
  return {
    rules,
    *check(context): Iterable<Draft> {
      for (const composition of context.package.compositions) {
        if (!standards.includes(composition.standard)) continue;
        const faults = checks.flatMap((check) => [...check(composition, context)]);
        yield* capped(faults.map(([rule, particulars]) => finding(rule, { file: composition.path, ...particulars })));
      }
    },
  };
}

/** The elements that say which tracks a playlist has, and which descriptors. */
const OUTLINE =
  /\/((Reel|Segment|EssenceDescriptor|ContentVersion)(List)?|(Asset|Sequence|Marker|Resource)List|TrackId|SourceEncoding)$|^(Asset|Sequence|Resource)List\/|^EssenceDescriptor\/Id$/;

/** For a check of what a playlist lacks or repeats. Where its outline is broken, that is the fault. */
export function givenOutline(check: Check): Check {
  return function* (composition, context) {
    for (const [rule, particulars] of check(composition, context)) {
      yield [rule, { ...particulars, behind: structureCause(composition.element, OUTLINE) ?? particulars.behind }];
    }
  };
}

function* capped(drafts: Draft[]): Iterable<Draft> {
  for (const alike of groupBy(drafts, ({ code, severity, behind }) => `${code} ${severity} ${behind}`).values()) {
    const [last, more] = [alike[MOST_FINDINGS - 1], alike.length - MOST_FINDINGS];
    if (last && more > 0) last.message += ` The playlist has ${grouped(more)} more like this.`;
    yield* alike.slice(0, MOST_FINDINGS);
  }
}

/** The first and second item of each key that more than one has. */
export function* repeats<T>(items: Iterable<T>, keyOf: (item: T) => string | undefined): Iterable<[T, T]> {
  for (const [first, second] of groupBy(items, (item) => keyOf(item) || undefined).values())
    if (second !== undefined) yield [first, second];
}

/** The clause for a composition's dialect; for IMF, if none is given, that of ST 429-7. */
export function clause({ standard }: Composition, smpte: string, interop: string, imf?: string): string {
  if (standard === 'imf' && imf) return `ST 2067-3 ${imf}`;
  return standard === 'interop' ? `Interop CPL ${interop}` : `ST 429-7 ${smpte}`;
}

/** `24`, `48,000`, `23.976` */
export function decimal(value: Rational, places = 3): string {
  const [whole = '', fraction] = toNumber(value)
    .toFixed(isInteger(value) ? 0 : places)
    .split('.');
  return `${grouped(Number(whole))}${fraction ? `.${fraction}` : ''}`;
}

/** `1,441 frames`, `6.5 frames` */
export function frames(count: Rational | number): string {
  if (typeof count === 'number') return counted(count, 'frame');
  return count === '1/1' ? '1 frame' : `${decimal(count, 4).replace(/(\.\d+?)0+$/, '$1')} frames`;
}
