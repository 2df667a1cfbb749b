import { IMF_RESOURCES_CHECK } from '../imf/resources.js';
import { IMF_TIMELINE_CHECK } from '../imf/timeline.js';
import type { Check } from '../rule.js';
import { ASPECT_RATIO_CHECK } from './aspect-ratio.js';
import { CONTENT_CHECK } from './content.js';
import { DIALECTS_CHECK } from './dialects.js';
import { DURATIONS_CHECK } from './durations.js';
import { EXTENSIONS_CHECK } from './extensions.js';
import { FORMATS_CHECK } from './formats.js';
import { IDS_CHECK } from './ids.js';
import { LANGUAGES_CHECK } from './languages.js';
import { MARKERS_CHECK } from './markers.js';
import { METADATA_CHECK } from './metadata.js';
import { METADATA_ESSENCE_CHECK } from './metadata-essence.js';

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
