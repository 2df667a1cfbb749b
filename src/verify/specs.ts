// What a caller needs to make the `specs` of `verifyPackages`.
export { RULE_SET_NAMES, type Spec, toBuiltInSpec } from '../rules/specs/spec.js';
export { parseVenueRules } from '../rules/specs/venue.js';
