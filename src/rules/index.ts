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
import { LANGUAGES_CHECK, SPOKEN_LANGUAGE_CHECK } from './composition/languages.js';
import { MARKERS_CHECK } from './composition/markers.js';
import { METADATA_CHECK } from './composition/metadata.js';
import { METADATA_ESSENCE_CHECK } from './composition/metadata-essence.js';
import { RDD52_CHECK } from './composition/rdd52.js';
import { FILES_CHECK } from './delivery/file.js';
import { HASHES_CHECK } from './delivery/hash.js';
import { LISTED_PLAYLISTS_CHECK, LISTS_CHECK } from './delivery/lists.js';
import { EXTERNAL_ASSETS_CHECK, ORIGINALS_CHECK } from './delivery/originals.js';
import { PACKAGING_CHECK } from './delivery/packaging.js';
import { PATHS_CHECK } from './delivery/path.js';
import { PACKAGE_VANISHED } from './delivery/vanished.js';
import { XML_CHECK } from './delivery/xml.js';
import { IMF_DESCRIPTOR_CHECK } from './imf/descriptor/index.js';
import { IMF_CONSTRAINTS_CHECK } from './imf/index.js';
import { IMF_RESOURCES_CHECK } from './imf/resources.js';
import { IMF_TIMELINE_CHECK } from './imf/timeline.js';
import { NAMING_CHECK } from './naming/rules.js';
import type { Check, LazyCheck, Rule } from './rule.js';
import { INTERNAL_ERROR } from './runner.js';
import { KDM_CHECK } from './security/kdm.js';
import { SIGNATURE_CHECK } from './security/signature.js';
import { SOUND_CONTENT_CHECK } from './sound/content.js';
import { REQUIREMENTS_CHECK } from './specs/requirements.js';
import { gradeFinding, type Spec } from './specs/spec.js';
import { SPEC_UNCHECKED_CHECK } from './specs/unchecked.js';
import { SUBTITLE_CHECK, SUBTITLE_CONTENT_CHECK } from './subtitle/index.js';
import { TRACK_FILES_CHECK } from './track-file/index.js';

/** The rules of the playlist standards, beyond structure and the cross-check with track files. */
export const COMPOSITION_CHECKS: (Check | LazyCheck)[] = [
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
  SPOKEN_LANGUAGE_CHECK,
  RDD52_CHECK,
  NAMING_CHECK,
  IMF_TIMELINE_CHECK,
  IMF_RESOURCES_CHECK,
];

/** In the order in which their findings are reported. */
export const CHECKS: (Check | LazyCheck)[] = [
  FILES_CHECK,
  HASHES_CHECK,
  PATHS_CHECK,
  LISTS_CHECK,
  LISTED_PLAYLISTS_CHECK,
  PACKAGING_CHECK,
  XML_CHECK,
  TRACK_FILES_CHECK,
  CROSS_CHECK,
  SOUND_CONTENT_CHECK,
  EXTERNAL_ASSETS_CHECK,
  ORIGINALS_CHECK,
  ...COMPOSITION_CHECKS,
  IMF_DESCRIPTOR_CHECK,
  IMF_CONSTRAINTS_CHECK,
  SUBTITLE_CHECK,
  SUBTITLE_CONTENT_CHECK,
  SIGNATURE_CHECK,
  KDM_CHECK,
  REQUIREMENTS_CHECK,
  SPEC_UNCHECKED_CHECK,
];

export const RULES: Rule[] = [...new Set(CHECKS.flatMap(({ rules }) => rules)), INTERNAL_ERROR, PACKAGE_VANISHED].sort(
  (a, b) => (a.code < b.code ? -1 : 1),
);

/** What `analysers` is in the job that scans a track file. */
export const NEEDED_ANALYSERS = [...new Set(CHECKS.flatMap(({ needs = [] }) => needs.map(({ id }) => id)))];

function isOfSpec({ code, specs }: Rule, { sets, severities, requirements }: Spec): boolean {
  const isRequired = code.startsWith('spec.') && Object.keys(requirements).length > 0;
  return isRequired || severities.has(code) || sets.some((name) => specs?.[name]);
}

/** The rules as `reelcheck rules` and the page of codes show them: all, or those in which these specs have a say. */
export function describeRules(chosen: Spec[] = []): RuleDescription[] {
  return RULES.filter((rule) => chosen.length === 0 || chosen.some((spec) => isOfSpec(rule, spec))).flatMap((rule) => {
    const { code, meaning, reference = null, remedy, incomplete = false, specs = {}, isOptIn: optIn = false } = rule;
    const isOn = chosen.length === 0 || code.startsWith('spec.');
    const graded = gradeFinding({ ...rule, isOptIn: optIn && !isOn, file: '', message: '' }, chosen);
    if (!graded) return [];
    return {
      code,
      severity: graded.severity,
      specs,
      optIn,
      action: graded.action,
      meaning,
      reference,
      remedy,
      incomplete,
    };
  });
}
