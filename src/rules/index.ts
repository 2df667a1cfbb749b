import type { RuleDescription } from '../api/command.js';
import { CROSS_CHECK } from './composition/cross-check.js';
import { COMPOSITION_CHECKS } from './composition/index.js';
import { FILES_CHECK } from './delivery/file.js';
import { HASHES_CHECK } from './delivery/hash.js';
import { LISTED_PLAYLISTS_CHECK, LISTS_CHECK } from './delivery/lists.js';
import { EXTERNAL_ASSETS_CHECK, ORIGINALS_CHECK } from './delivery/originals.js';
import { PATHS_CHECK } from './delivery/path.js';
import { XML_CHECK } from './delivery/xml.js';
import { IMF_DESCRIPTOR_CHECK } from './imf/descriptor/index.js';
import type { Check, Rule } from './rule.js';
import { INTERNAL_ERROR } from './runner.js';
import { KDM_CHECK } from './security/kdm.js';
import { SIGNATURE_CHECK } from './security/signature.js';
import { SUBTITLE_CHECK } from './subtitle/index.js';
import { TRACK_FILES_CHECK } from './track-file/index.js';

/** In the order in which their findings are reported. */
export const CHECKS: Check[] = [
  FILES_CHECK,
  HASHES_CHECK,
  PATHS_CHECK,
  LISTS_CHECK,
  LISTED_PLAYLISTS_CHECK,
  XML_CHECK,
  TRACK_FILES_CHECK,
  CROSS_CHECK,
  EXTERNAL_ASSETS_CHECK,
  ORIGINALS_CHECK,
  ...COMPOSITION_CHECKS,
  IMF_DESCRIPTOR_CHECK,
  SUBTITLE_CHECK,
  SIGNATURE_CHECK,
  KDM_CHECK,
];

export const RULES: Rule[] = [...new Set(CHECKS.flatMap(({ rules }) => rules)), INTERNAL_ERROR].sort((a, b) =>
  a.code < b.code ? -1 : 1,
);

/** What `analysers` is in the job that scans a track file. */
export const NEEDED_ANALYSERS = [...new Set(CHECKS.flatMap(({ needs = [] }) => needs.map(({ id }) => id)))];

/** The rules as `reelcheck rules` and the page of codes show them. */
export function describeRules(): RuleDescription[] {
  return RULES.map(({ code, severity, action, meaning, reference, remedy, incomplete }) => {
    return { code, severity, action, meaning, reference: reference ?? null, remedy, incomplete: incomplete === true };
  });
}
