export interface Soundfield {
  /** As people say it: `5.1`. */
  name: string;
  channels: number;
}

/** By the symbols of ST 428-12 and ST 2067-8, and of ISDCF's names, which writers of metadata use too. */
const SOUNDFIELDS = new Map<string, Soundfield>(
  (
    [
      ['1.0', 1, 'M', '10'],
      ['2.0', 2, 'ST', 'DM', 'LTRT', '20'],
      ['2.1', 3, '21'],
      ['3.0', 3, '30'],
      ['4.0', 4, '40'],
      ['5.0', 5, '50'],
      ['5.1', 6, '51', '51EX'],
      ['6.0', 6, '60'],
      ['6.1', 7, '61'],
      ['7.0', 7, '70'],
      ['7.1', 8, '71', '71DS'],
      ['7.1 SDDS', 8, 'SDS'],
    ] as const
  ).flatMap(([name, channels, ...symbols]) => symbols.map((symbol) => [symbol, { name, channels }] as const)),
);

/** Takes an MCA symbol such as `sg51`, or the start of a MainSoundConfiguration, such as `51` or `5.1`. */
export function soundfieldOf(symbol: string | undefined): Soundfield | undefined {
  return SOUNDFIELDS.get((symbol ?? '').toUpperCase().replace(/^SG|[.\s]/g, ''));
}

export const SOUNDFIELD_NAMES = [...new Set([...SOUNDFIELDS.values()].map(({ name }) => name))];
