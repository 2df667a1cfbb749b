// Tells a decompression bomb from a package of silence and black. Both shrink a thousand times, so the ratio cannot
// decide. But in a package, all that is large and shrinks so well is essence.
import { labelByte, matchesLabel } from '../../../klv/label.js';
import { type KlvPacket, KlvParser } from '../../../klv/parser.js';
import { LimitError } from '../../base/errors.js';
import type { MemberData } from '../types.js';

const MIB = 2 ** 20;
/** Any member may grow this many times. */
const MAX_FREE_RATIO = 32;
/** The members of an archive may grow by this much more in all, which is room for repetitive XML. */
const MAX_FREE_BYTES = 64 * MIB;
const MAX_SUSPECTS = 1000;
/** What a suspect may hold beside its essence: before its first KLV packet, and after it. */
const [MAX_UNWRAPPED_BYTES, MAX_WRAPPING_BYTES] = [MIB, 8 * MIB];
/** All the suspects of an archive share this, or a thousand small ones would make a bomb. */
const MAX_ALL_WRAPPING_BYTES = 64 * MIB;
/** Only sound is wrapped as one long clip. */
const MAX_FRAME_BYTES = 64 * MIB;
/** Byte 13 of an element's key. */
const SOUND_ITEMS = [0x06, 0x16];

const toBombError = (what: string): LimitError =>
  new LimitError(`${what}, as in a decompression bomb; if you trust the archive, unpack it and check the folder`);

/** Marks the members that grow too much to be read without a guard. */
export function markSuspects(files: { size: number; data: MemberData }[]): void {
  const excessOf = ({ size, data }: (typeof files)[number]): number => size - MAX_FREE_RATIO * data.length;
  let total = 0;
  const suspects = files
    .filter((file) => excessOf(file) > 0)
    .sort((a, b) => excessOf(a) - excessOf(b))
    .filter((file) => {
      total += excessOf(file);
      return total > MAX_FREE_BYTES;
    });
  if (suspects.length > MAX_SUSPECTS) throw toBombError('over 1,000 files in the archive grow more than 32 times');
  const wrappingBytes = Math.min(MAX_WRAPPING_BYTES, Math.floor(MAX_ALL_WRAPPING_BYTES / suspects.length));
  for (const { data } of suspects) data.wrappingBytes = wrappingBytes;
}

function isEssence({ key, length }: KlvPacket): boolean {
  return matchesLabel(key, '060e2b34.0102') && (length <= MAX_FRAME_BYTES || SOUND_ITEMS.includes(labelByte(key, 13)));
}

/** Takes a suspect's blocks in order, and throws a `LimitError` as soon as most of them are not essence. */
export function createBombGuard(wrappingBytes: number): (block: Buffer) => void {
  let [total, essence, allowed] = [0, 0, Math.min(MAX_UNWRAPPED_BYTES, wrappingBytes)];
  const parser = new KlvParser({
    packet(packet) {
      allowed = wrappingBytes;
      return isEssence(packet) ? 'stream' : 'skip';
    },
    data(_, start, end) {
      essence += end - start;
    },
  });
  return (block) => {
    parser.push(block);
    total += block.length;
    if (total - essence > allowed + essence) {
      throw toBombError('it grows more than 32 times when it is unpacked, and is not picture or sound');
    }
  };
}
