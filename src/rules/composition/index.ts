import { imfResources } from '../imf/resources.js';
import { imfTimeline } from '../imf/timeline.js';
import type { Subject } from '../rule.js';
import { aspectRatio } from './aspect-ratio.js';
import { content } from './content.js';
import { dialects } from './dialects.js';
import { durations } from './durations.js';
import { extensions } from './extensions.js';
import { formats } from './formats.js';
import { ids } from './ids.js';
import { languages } from './languages.js';
import { markers } from './markers.js';
import { metadata } from './metadata.js';
import { metadataEssence } from './metadata-essence.js';

/** The rules of the playlist standards, beyond structure and the cross-check with track files. */
export const compositionSubjects: Subject[] = [
  ids,
  content,
  dialects,
  extensions,
  durations,
  formats,
  aspectRatio,
  markers,
  metadata,
  metadataEssence,
  languages,
  imfTimeline,
  imfResources,
];
