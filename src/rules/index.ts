// Every check and every rule.

import type { RuleDescription } from '../api/command.js';
import { ASPECT_RATIO_CHECK } from './composition/aspect-ratio.js';
import { CONTENT_CHECK } from './composition/content.js';
import { CROSS_CHECK } from './composition/cross-check.js';
import { DIALECTS_CHECK } from './composition/dialects.js';
import { DURATIONS_CHECK } from './composition/durations.js';
import { EXTENSIONS_CHECK } from './composition/extensions.js';
import { FORMATS_CHECK } from './composition/formats.js';
import { IDS_CHECK } from './composition/ids.js';
import { LANGUAGES_CHECK } from './composition/languages.js';
import { MARKERS_CHECK } from './composition/markers.js';
import { METADATA_CHECK } from './composition/metadata.js';
import { METADATA_ESSENCE_CHECK } from './composition/metadata-essence.js';
import { FILES_CHECK } from './delivery/file.js';
import { HASHES_CHECK } from './delivery/hash.js';
import { LISTED_PLAYLISTS_CHECK, LISTS_CHECK } from './delivery/lists.js';
import { EXTERNAL_ASSETS_CHECK, ORIGINALS_CHECK } from './delivery/originals.js';
import { PATHS_CHECK } from './delivery/path.js';
import { PACKAGE_VANISHED } from './delivery/vanished.js';
import { XML_CHECK } from './delivery/xml.js';
import { IMF_DESCRIPTOR_CHECK } from './imf/descriptor/index.js';
import { IMF_RESOURCES_CHECK } from './imf/resources.js';
import { IMF_TIMELINE_CHECK } from './imf/timeline.js';
import type { Check, Rule } from './rule.js';
import { INTERNAL_ERROR } from './runner.js';
import { KDM_CHECK } from './security/kdm.js';
import { SIGNATURE_CHECK } from './security/signature.js';
import { SUBTITLE_CHECK } from './subtitle/index.js';
import { TRACK_FILES_CHECK } from './track-file/index.js';

/** The rules of the playlist standards, beyond structure and the cross-check with track files. */
export const COMPOSITION_CHECKS: Check[] = [
  IDS_CHECK,
  CONTENT_CHECK,
  DIALECTS_CHECK,
  EXTENSIONS_CHECK,
  DURATIONS_CHECK,
  FORMATS_CHECK,
  ASPECT_RATIO_CHECK,
  MARKERS_CHECK,
  METADATA_CHECK,
  METADATA_ESSENCE_CHECK,
  LANGUAGES_CHECK,
  IMF_TIMELINE_CHECK,
  IMF_RESOURCES_CHECK,
];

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

export const RULES: Rule[] = [...new Set(CHECKS.flatMap(({ rules }) => rules)), INTERNAL_ERROR, PACKAGE_VANISHED].sort(
  (a, b) => (a.code < b.code ? -1 : 1),
);

/** What `analysers` is in the job that scans a track file. */
export const NEEDED_ANALYSERS = [...new Set(CHECKS.flatMap(({ needs = [] }) => needs.map(({ id }) => id)))];

/** The rules as `reelcheck rules` and the page of codes show them. */
export function describeRules(): RuleDescription[] {
  return RULES.map(({ code, severity, action, meaning, reference, remedy, incomplete }) => {
    return { code, severity, action, meaning, reference: reference ?? null, remedy, incomplete: incomplete === true };
  });
}
