// The colour systems of Applications 2 and 2E, and that of ACES.

export interface ColorSystem {
  name: string;
  /** The last eight bytes of each label. A system without equations is for RGB alone. */
  primaries: string;
  transfer: string;
  equations?: string;
}

function define(name: string, primaries: string, transfer: string, equations?: string): ColorSystem {
  return {
    name,
    primaries: `04010101.03${primaries}0000`,
    transfer: `04010101.01${transfer}0000`,
    equations: equations && `04010101.02${equations}0000`,
  };
}

/** By their numbers in ST 2067-21. */
export const COLORS = {
  1: define('BT.601 (625 lines)', '02', '02', '01'),
  2: define('BT.601 (525 lines)', '01', '02', '01'),
  3: define('BT.709', '03', '02', '02'),
  4: define('xvYCC', '03', '08', '02'),
  5: define('BT.2020', '04', '09', '06'),
  6: define('P3-D65 PQ', '06', '0a'),
  7: define('BT.2020 PQ', '04', '0a', '06'),
  8: define('BT.2020 HLG', '04', '0b', '06'),
} as const;

export const ACES_COLOR = define('ACES', '07', '06');
