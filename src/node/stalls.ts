// Reads that do not return keep Node from exiting. The command must know of them before it loads anything else.
export { countStuck, isWaiting, onLongWait, whenStuck } from '../storage/disk/stalls.js';
