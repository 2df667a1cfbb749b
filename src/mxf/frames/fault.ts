import type { MxfFault } from '../facts.js';

/** A fault of one frame; `at` is where in its value. */
export type FrameFault = Pick<MxfFault, 'kind' | 'message' | 'harmless'> & { at?: number };
