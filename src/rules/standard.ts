import type { Standard } from '../api/verify.js';
import { labelSetOf } from '../mxf/pattern.js';
import type { Context } from './rule.js';

/** A track file that belongs to no package has only its own label to say what it was made for. */
export function decideStandard({ package: model, results }: Context): Standard {
  if (!model.isTrackFile || model.assetMap) return model.standard;
  const label = [...results.values()].map(({ facts }) => facts?.mxf?.operationalPattern).find(Boolean);
  return label === undefined ? model.standard : (labelSetOf(label) ?? 'imf');
}
