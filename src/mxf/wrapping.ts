// Whether essence is in frames or in one clip. Writers get the label wrong, so the first element is looked at too.
import type { KlvPacket } from '../../klv/parser.js';
import { berWidthOf, type PacketKind } from './keys.js';
import type { Layout } from './layout.js';
import { wrappingOfKey } from './mappings.js';
import { isCinemaPattern, isOpAtom } from './pattern.js';
import type { Track } from './track.js';

/** A fill packet with the longest length field. */
const MAX_FILL_HEADER = 25;

/** Whether only the fill up to the next KAG boundary can lie between the element and the footer. */
function reachesFooter({ valueOffset, length }: KlvPacket, { header, current, runIn }: Layout): boolean {
  const gap = (header?.footerPartition ?? 0) + runIn - valueOffset - length;
  const kagSize = current?.pack.kagSize ?? 1;
  return gap === 0 || (gap > 0 && kagSize > 1 && gap < kagSize + MAX_FILL_HEADER);
}

/** The wrapping that the file really has, from its first element. */
export function measureWrapping(track: Track, first: KlvPacket, kind: PacketKind, layout: Layout): Track['wrapping'] {
  if (kind === 'system-item' || track.essenceTracks > 1 || track.essence === 'timed-text') return track.wrapping;
  // A writer cannot know how long a clip will be, so it leaves room for a long length.
  const hasRoom = berWidthOf(first) > 4;
  // ffmpeg's OP-Atom files are one clip under the label and the key of frames.
  const label = layout.header?.operationalPattern ?? '';
  const mayBeClip = (track.duration ?? 0) > 1 || (isOpAtom(label) && !isCinemaPattern(label));
  if (hasRoom && mayBeClip && reachesFooter(first, layout)) return 'clip';
  const byKey = kind === 'triplet' ? 'frame' : track.mapping && wrappingOfKey(first.key, track.mapping);
  if (!byKey || byKey === track.wrapping) return track.wrapping;
  return hasRoom ? 'clip' : 'frame';
}
