import type { Composition } from '../../package/composition.js';
import { resourcesOf } from '../../package/playback.js';
import { lineOf } from '../../xml/element.js';
import { origin } from '../asset-facts.js';
import { toBadCopyCauses, toCauses } from '../causes.js';
import { type Check, type Context, fileOf, finding, type RawFinding, type Rule, trackFile } from '../rule.js';
import { formatMismatch, mismatches, rangeMismatch } from './claims.js';
import {
  CLAUSES,
  coding,
  editRate,
  essenceKind,
  frameRate,
  intrinsicDuration,
  keyId,
  playRange,
} from './cross-check-rules.js';

/** An IMF playlist may make one wrong claim ten thousand times. */
const MAX_PER_KIND = 50;

function* checkComposition(context: Context, composition: Composition): Generator<RawFinding> {
  const { standard, path } = composition;
  const seen = new Set<string>();
  const counts = new Map<Rule, number>();
  // An IMF playlist may play one file ten thousand times, with the same claims.
  const agreed = new Set<string>();
  for (const resource of resourcesOf(composition)) {
    const assetId = resource.trackFileId;
    if (resource.kind === 'metadata') continue;
    const asset = context.assets.get(assetId ?? '');
    const file = trackFile(context, assetId);
    const track = file?.mxf.header?.track;
    const claims = [
      assetId,
      resource.kind,
      resource.editRate,
      resource.intrinsicDuration,
      resource.keyId,
      resource.dataEssenceCoding,
      resource.frameRate,
    ].join();
    // Of the wrong file, only that it is the wrong file is worth saying.
    const isComparable = file && track && track.id === assetId;
    const found = isComparable && !agreed.has(claims) ? [...mismatches(resource, track, file)] : [];
    if (found.length === 0) agreed.add(claims);
    const range = rangeMismatch(context, resource);
    if (
      range &&
      found.some(({ rule, causedBy, isGentle }) => rule === intrinsicDuration && !causedBy?.length && !isGentle)
    )
      range.causedBy = toCauses(intrinsicDuration.code);
    for (const mismatch of [
      ...found,
      formatMismatch(context, resource, standard),
      range,
      resource.pair && rangeMismatch(context, resource.pair),
    ]) {
      if (!mismatch) continue;
      const { rule, element, says, expected, actual, causedBy = [], isGentle } = mismatch;
      const key = [rule.code, assetId, expected, actual].join();
      if (seen.has(key) || (counts.get(rule) ?? 0) >= MAX_PER_KIND) continue;
      seen.add(key);
      counts.set(rule, (counts.get(rule) ?? 0) + 1);
      const restsOnFile = asset && rule !== playRange;
      const clause = CLAUSES[standard]?.get(rule);
      yield finding(rule, {
        file: path,
        line: lineOf(resource.element, element),
        assetId,
        message: `${resource.label}: ${says}${restsOnFile ? origin(context, asset) : ''}`,
        expected,
        actual,
        reference: clause ? `${standard === 'imf' ? 'ST 2067-3' : 'Interop CPL'} ${clause}` : rule.reference,
        ...(isGentle && { severity: 'warning', action: 'review' }),
        causedBy: restsOnFile ? [...causedBy, ...toBadCopyCauses(fileOf(context, asset))] : causedBy,
      });
    }
  }
}

export const CROSS_CHECK: Check = {
  rules: [editRate, intrinsicDuration, keyId, essenceKind, coding, frameRate, playRange],
  *run(context) {
    for (const composition of context.package.compositions) yield* checkComposition(context, composition);
  },
};
