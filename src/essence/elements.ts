import { type Label, matchesLabel } from '../../klv/label.js';
import type { Frame } from '../mxf/analyser.js';
import type { Track } from '../mxf/track.js';

/** Whether an element is the track's own essence, in a file whose edit units have others beside it. */
export function isMain(key: Label, { picture, sound }: Track): boolean {
  return matchesLabel(key, `060e2b34.010201xx.0d010301.${picture ? '15' : sound ? '16' : '17'}`);
}

/** The same of a packet. What a triplet holds is not known yet, so it is taken at its word. */
export function isOwnEssence({ role, packet }: Frame, track: Track): boolean {
  return role === 'main' || (role === 'other' && isMain(packet.key, track));
}
