export { berWidth, decodeBer } from './ber.js';
export { type Label, matchesLabel, readLabel, sameLabel } from './label.js';
export { type LocalItem, type LocalSet, readLocalSet } from './local-set.js';
export { type KlvAction, type KlvFault, type KlvHandler, type KlvPacket, KlvParser } from './parser.js';
