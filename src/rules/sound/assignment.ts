// The ChannelAssignment label of a sound file (ST 429-2 A.1.2).
import { labelByte, matchesLabel } from '../../../klv/label.js';

interface Configuration {
  name: string;
  /** The MCA symbol of its soundfield. */
  symbol?: string;
  channels: [least: number, most: number];
}

/** The open configuration, which says nothing of what the channels hold. */
export const WILD_TRACK = 4;

export const CONFIGURATIONS: Record<number, Configuration> = {
  1: { name: '5.1', symbol: '51', channels: [6, 8] },
  2: { name: '6.1', symbol: '61', channels: [7, 10] },
  3: { name: '7.1 SDDS', symbol: 'SDS', channels: [8, 10] },
  [WILD_TRACK]: { name: 'open', channels: [1, 16] },
  5: { name: '7.1 DS', symbol: '71', channels: [8, 10] },
};

/** The number of the configuration, or `mca` for "see the MCA labels". Writers differ in the label's version byte. */
export function readAssignment(label: string | undefined): number | 'mca' | undefined {
  if (label === undefined) return undefined;
  if (matchesLabel(label, '060e2b34.04010101.04020210.03020000')) return 'mca';
  return matchesLabel(label, '060e2b34.04010101.04020210.0301xx00') ? labelByte(label, 15) : undefined;
}
