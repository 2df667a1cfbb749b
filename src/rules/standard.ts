import type { Standard } from '../api/verify.js';
import { memoize } from '../base/collections.js';
import { labelSetOf } from '../mxf/pattern.js';
import type { Context } from './rule.js';

/** A track file that belongs to no package has only its own label to say what it was made for. */
export function decideStandard({ package: model, results }: Context): Standard {
  if (!model.isTrackFile || model.assetMap) return model.standard;
  const label = [...results.values()].map(({ facts }) => facts?.mxf?.operationalPattern).find(Boolean);
  return label === undefined ? model.standard : (labelSetOf(label) ?? 'imf');
}

/** The standards of a package's compositions. Without any, SMPTE's lists may be an IMF package's too. */
export const listStandards = memoize((context: Context): Standard[] => {
  const { compositions } = context.package;
  if (compositions.length > 0) return [...new Set(compositions.map(({ standard }) => standard))];
  const standard = decideStandard(context);
  const isCinema = [...context.results.values()].some(({ facts }) => labelSetOf(facts?.mxf?.operationalPattern));
  return standard === 'smpte' && !isCinema ? [standard, 'imf'] : [standard];
});
