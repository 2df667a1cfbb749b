import { type Label, labelByte, matchesLabel } from '../../../klv/label.js';
import type { Track } from '../track.js';

/** Patterns for `matchesLabel`. */
const CONTAINERS = {
  generic: '060e2b34.04010101.0d010301.02',
  d10: '060e2b34.04010101.0d010301.0201',
  mpegVideo: '060e2b34.04010101.0d010301.02046',
  pcm: '060e2b34.04010101.0d010301.0206',
  jpeg2000: '060e2b34.04010101.0d010301.020c',
  timedText: '060e2b34.04010101.0d010301.02130101',
  auxData: '060e2b34.04010101.0d010301.02130201',
  aces: '060e2b34.04010101.0d010301.0219',
  prores: '060e2b34.04010101.0d010301.021c',
  iab: '060e2b34.04010101.0d010301.021d',
  mga: '060e2b34.04010101.0d010301.0225',
  atmos: '060e2b34.04010101.0e090605',
  phdrOrIsxd: '060e2b34.04010101.0e090607.010101',
} as const;

export type ContainerName = keyof typeof CONTAINERS;

export function isContainer(label: Label | undefined, kind: ContainerName): boolean {
  return label !== undefined && matchesLabel(label, CONTAINERS[kind]);
}

/** Whether a mapping of the generic container (ST 379) is clip-wrapped, from bytes 14 to 16 of its label. */
function isClip(mapping: number, byte15: number, byte16: number): boolean | undefined {
  switch (mapping) {
    case 0x01: // D-10
    case 0x03: // D-11
    case 0x0d: // VBI
    case 0x0e: // ANC
    case 0x1a: // DMCVT
    case 0x22: // ARRIRAW
    case 0x26: // supplemental data
      return false;
    case 0x02: // DV
    case 0x04: // MPEG elementary, packetised, program and transport streams
    case 0x07:
    case 0x08:
    case 0x09:
    case 0x0f: // AVC
    case 0x10:
    case 0x1f: // HEVC
    case 0x20:
      return byte16 === 2;
    case 0x05: // uncompressed pictures
      return byte16 % 4 === 2;
    case 0x06: // Broadcast Wave, then AES3; past these, custom wrapping
      return byte15 > 4 ? undefined : byte15 === 2 || byte15 === 4;
    case 0x13: // timed text, then Aux Data
      return byte15 > 2 ? undefined : byte15 === 1;
    case 0x1d: // IAB
      return true;
    case 0x21: // JPEG XS
      return byte15 === 3;
    default:
      // The rest, JPEG 2000, ACES, ProRes and MGA among them, count 1 for frame and 2 for clip.
      return mapping >= 0x0a && mapping <= 0x25 ? byte15 === 2 : undefined;
  }
}

/** How a container label says that the essence is wrapped; undefined if it is not known or does not say. */
export function wrappingOf(label: Label | undefined): Track['wrapping'] | undefined {
  if (isContainer(label, 'atmos') || isContainer(label, 'phdrOrIsxd')) return 'frame';
  if (label === undefined || !isContainer(label, 'generic')) return undefined;
  const clip = isClip(labelByte(label, 14), labelByte(label, 15), labelByte(label, 16));
  if (clip === undefined) return undefined;
  return clip ? 'clip' : 'frame';
}
