import { FLOOD_CAP } from '../composition/check.js';
import type { LazyCheck } from '../rule.js';
import { listStandards } from '../standard.js';
import * as CODE from './codes.js';
import * as IMAGE_CODE from './image/codes.js';

/** The core constraints, the applications and the plug-ins. A DCP has no use for their code. */
export const IMF_CONSTRAINTS_CHECK: LazyCheck = {
  rules: [...Object.values(CODE), ...Object.values(IMAGE_CODE)],
  floodCap: FLOOD_CAP,
  load(context) {
    if (!listStandards(context).includes('imf')) return undefined;
    return import('./constraints.js').then(({ loadConstraintsCheck }) => loadConstraintsCheck(context));
  },
};
