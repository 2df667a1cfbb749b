import type { Analyser } from '../mxf/analyser.js';
import { FRAME_ANALYSER } from './frame-analyser.js';

/** Every analyser. A scan job names those that it wants by their `id`. */
export const ANALYSERS: Analyser[] = [FRAME_ANALYSER];
