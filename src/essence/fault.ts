import type { MxfFault } from '../mxf/facts.js';

/** A fault of one frame; `at` is where in its value. Only a clip, which holds many frames, gives an `editUnit`. */
export type FrameFault = Pick<MxfFault, 'kind' | 'message' | 'harmless' | 'outsideDcp' | 'editUnit'> & { at?: number };
