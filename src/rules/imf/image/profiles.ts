// The JPEG 2000 profiles and levels of Applications 2 and 2E, by the label in PictureCompression.
import type { FrameSize } from '../applications.js';

/** What a profile demands of a codestream's main header. Sizes of code-blocks are as COD gives them. */
export interface CodingLimits {
  /** 1 if absent. */
  maxTiles?: number;
  /** There may be any number of square tiles of one of these sizes. */
  tileSizes?: number[];
  maxComponents: number;
  order: number;
  /** Absent where the size of the frame decides. */
  maxLevels?: number;
  maxBlockWidth: number;
  maxBlockHeight: number;
  blockStyle: number;
  /** 0 is 9/7, and 1 is the reversible 5/3. Absent if both are allowed. */
  wavelet?: number;
}

export interface Level {
  name: string;
  /** In millions a second. */
  samples?: number;
  bitRate?: number;
  Rsiz?: number;
}

export interface Profile {
  name: string;
  /** The first edition that has it, by its `year`. */
  from: number;
  minWidth: number;
  largest?: FrameSize;
  coding: CodingLimits;
  isHt?: boolean;
  /** By the last two bytes of the label. */
  levels: Map<number, Level>;
}

const [RPCL, CPRL] = [2, 4];

/** The last byte of the label for sublevel 0, the highest sublevel, and the million samples a second, from level 1. */
const MAIN_LEVELS: [base: number, sublevels: number, samples: number][] = [
  [0x02, 1, 65],
  [0x04, 1, 130],
  [0x06, 1, 195],
  [0x08, 2, 260],
  [0x0b, 3, 520],
  [0x0f, 4, 1200],
  [0x14, 5, 2400],
  [0x1a, 6, 4800],
  [0x21, 7, 9600],
  [0x29, 8, 19_200],
];

/** The level, its million samples a second, and its Mbit/s. */
type BroadcastLevel = [level: number, samples: number, bitRate?: number];

function defineBroadcast(name: string, wavelet: number, rows: BroadcastLevel[]): Profile {
  const levels = rows.map(([level, samples, bitRate]): [number, Level] => [
    0x0110 + level,
    { name: `level ${level}`, samples, bitRate, Rsiz: (wavelet ? 768 : 256) + level },
  ]);
  const blocks = { maxBlockWidth: 5, maxBlockHeight: 4, blockStyle: 0 };
  const coding = { ...blocks, maxTiles: wavelet ? 4 : 1, maxComponents: 4, order: CPRL, maxLevels: 5, wavelet };
  return { name, from: 2013, minWidth: 1, largest: [3840, 2160], coding, levels: new Map(levels) };
}

interface SizeClass extends Pick<Profile, 'name' | 'from' | 'minWidth' | 'largest'> {
  /** The last byte but one of the label of the lossy profile. That of the reversible one is three more. */
  byte: number;
  mainLevels: number;
  maxLevels: number;
}

const SIZE_CLASSES: SizeClass[] = [
  { name: '2K', from: 2016, minWidth: 1, largest: [2048, 1556], byte: 2, mainLevels: 6, maxLevels: 5 },
  { name: '4K', from: 2016, minWidth: 2049, largest: [4096, 3112], byte: 3, mainLevels: 8, maxLevels: 6 },
  { name: '8K', from: 2025, minWidth: 4097, largest: [8192, 6224], byte: 4, mainLevels: 10, maxLevels: 7 },
];

/** A reversible profile has sublevel 0 alone, which sets no bit rate. A lossy one has all the others. */
function defineImf({ name, byte: lossy, mainLevels, maxLevels, ...size }: SizeClass, wavelet: number): Profile {
  const byte = lossy + 3 * wavelet;
  const levels = MAIN_LEVELS.slice(0, mainLevels).flatMap(([base, highest, samples], i) =>
    (wavelet ? [0] : Array.from({ length: highest }, (_, each) => each + 1)).map((sublevel): [number, Level] => [
      256 * byte + base + sublevel,
      {
        name: `main level ${i + 1}, sublevel ${sublevel}`,
        samples,
        bitRate: sublevel === 0 ? undefined : 100 * 2 ** sublevel,
        Rsiz: 256 * (byte + 2) + 16 * sublevel + i + 1,
      },
    ]),
  );
  const blocks = { maxBlockWidth: 3, maxBlockHeight: 3, blockStyle: 0 };
  const tileSizes = wavelet ? [1024, 2048, 4096].filter((each) => 2 * each <= (size.largest?.[0] ?? 0)) : [];
  const coding = { ...blocks, tileSizes, maxComponents: 3, order: CPRL, maxLevels, wavelet };
  return { ...size, name: `${name} ${wavelet ? 'reversible' : 'lossy'}`, coding, levels: new Map(levels) };
}

const PROFILES: readonly Profile[] = [
  defineBroadcast('broadcast', 0, [
    [1, 65, 200],
    [2, 130, 200],
    [3, 195, 200],
    [4, 260, 400],
    [5, 520, 800],
  ]),
  defineBroadcast('reversible broadcast', 1, [
    [6, 520, 1600],
    [7, 520],
  ]),
  ...SIZE_CLASSES.flatMap((each) => [defineImf(each, 0), defineImf(each, 1)]),
  {
    name: 'HTJ2K',
    from: 2021,
    minWidth: 1,
    isHt: true,
    coding: { maxComponents: 4, order: RPCL, maxBlockWidth: 5, maxBlockHeight: 4, blockStyle: 0x40 },
    levels: new Map([[0x0801, { name: '' }]]),
  },
];

export const JPEG_2000 = '04010202.0301';

export interface DeclaredProfile {
  profile: Profile;
  level: Level;
  /** `the 4K lossy profile, main level 6, sublevel 3` */
  title: string;
}

/** Takes the last eight bytes of a label. */
export function findProfile(label: string | undefined): DeclaredProfile | undefined {
  const ending = label?.startsWith(JPEG_2000) ? Number.parseInt(label.slice(-4), 16) : -1;
  const profile = PROFILES.find(({ levels }) => levels.has(ending));
  const level = profile?.levels.get(ending);
  return profile && level && { profile, level, title: `the ${profile.name} profile${level.name && `, ${level.name}`}` };
}
