// What each channel of a sound file is for, and how much it counts in a level.
import type { SoundFormat } from '../../mxf/track.js';
import type { Composition } from '../../package/composition.js';
import { findMetadataAsset } from '../../package/cpl/details.js';
import { textOf } from '../../xml/element.js';
import { CONFIGURATIONS, readAssignment } from './assignment.js';

export interface ChannelRole {
  /** Null for a channel that is not in use. */
  label: string | null;
  /** `access` is for people who hear or see badly. `data` is no sound at all: sync, motion or sign language. */
  use: 'programme' | 'access' | 'data';
  /** The factors of its mean square in BS.1770 and in Leq(m). */
  loudnessWeight: number;
  leqmWeight: number;
}

const split = (labels: string): string[] => labels.split(' ');

/** The order that the ISDCF recommends, which a DCP without labels is taken to have. */
const CINEMA_ORDER = split('L R C LFE Ls Rs HI VIN Lc Rc Lrs Rrs Motion Sync Sign -');
const IMF_ORDER = split('L R C LFE Ls Rs Lrs Rrs');
/** By the number of the configuration (ST 429-2 A.1.2). The first is the start of the usual order. */
const CONFIGURED_ORDERS: Record<number, string[]> = {
  2: split('L R C LFE Ls Rs Cs - HI VIN'),
  3: split('L R C LFE Ls Rs Lc Rc HI VIN'),
  5: split('L R C LFE Lss Rss Lrs Rrs HI VIN'),
};

const ACCESS = /^(HI|VI-?N?|AD)$/i;
const DATA = /^(D-?BOX|Motion|MD|FSK|Sync|SLVS?$|Sign)/i;
const SURROUND = /^([LR](s|ss|rs|st)|Bs[LR]|Cs|S)$/i;
/** Cinemas play the surrounds 3 dB lower. */
const LOWERED = 10 ** -0.3;
const SURROUND_GAIN = 1.41;

function toRole(symbol: string | null | undefined): ChannelRole {
  const label = symbol && symbol !== '-' ? symbol.replace(/^ch(?=.)/, '') : null;
  if (!label || DATA.test(label)) return { label, use: 'data', loudnessWeight: 0, leqmWeight: 0 };
  if (ACCESS.test(label)) return { label, use: 'access', loudnessWeight: 0, leqmWeight: 0 };
  const isSurround = SURROUND.test(label);
  return {
    label,
    use: 'programme',
    loudnessWeight: /^LFE/i.test(label) ? 0 : isSurround ? SURROUND_GAIN : 1,
    leqmWeight: isSurround || /^[LR]c$/i.test(label) ? LOWERED : 1,
  };
}

/** For a channel without a label: what the playlist says, or the order that the file names, or else the usual one. */
function guessSymbols(sound: SoundFormat, composition: Composition | undefined): (string | undefined)[] {
  const { channels = 0 } = sound;
  if (composition?.standard === 'imf') return Array.from({ length: channels }, (_, i) => IMF_ORDER[i] ?? String(i + 1));
  const metadata = composition && findMetadataAsset(composition)?.element;
  const listed = textOf(metadata, 'MainSoundConfiguration')
    ?.split('/')[1]
    ?.split(',')
    .map((each) => each.trim());
  const isUsable = listed?.every((each) => /^[\w-]+$/.test(each));
  const number = readAssignment(sound.channelAssignment);
  const fits = typeof number === 'number' && channels <= (CONFIGURATIONS[number]?.channels[1] ?? 0);
  const order = (fits && CONFIGURED_ORDERS[number]) || CINEMA_ORDER;
  return Array.from({ length: channels }, (_, i) => (isUsable && listed?.[i]) || order[i]);
}

export function listChannelRoles(sound: SoundFormat, composition: Composition | undefined): ChannelRole[] {
  const roles = guessSymbols(sound, composition).map((guess, i) => toRole(sound.channelLabels[i] ?? guess));
  if (roles.some(({ use }) => use === 'programme')) return roles;
  // IMF gives audio description a track of its own, which is then what there is to measure.
  return roles.map((role) => (role.use === 'access' ? { ...toRole('C'), label: role.label } : role));
}
