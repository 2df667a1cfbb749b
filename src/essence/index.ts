import type { Analyser } from '../mxf/analyser.js';
import { FRAME_ANALYSER } from './frame-analyser.js';
import { PICTURE_ANALYSER } from './picture/analyser.js';
import { SOUND_ANALYSER } from './sound/analyser.js';

/** Every analyser. A scan job names those that it wants by their `id`. The first decrypts frames for the others. */
export const ANALYSERS: Analyser[] = [FRAME_ANALYSER, PICTURE_ANALYSER, SOUND_ANALYSER];
