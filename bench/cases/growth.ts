// What a run costs at the least, and how the cost grows.
import { join } from 'node:path';
import { buildDcp, buildImf } from '../../test/support/builder/index.js';
import { asLongAs, type Case, scaled } from '../case.js';
import { command, reelcheck } from '../commands.js';
import { sizeOf } from '../fixtures.js';
import { measure } from '../measure.js';
import { bytes, counted } from '../table.js';

/** Runs of a fraction of a second vary more, and cost little to repeat. */
const SHORT_RUN_REPEATS = 4;

export const startUp: Case = {
  name: 'start-up',
  summary: 'a 3 MB package, beside Node doing nothing',
  async run({ fixtures, repeats }) {
    const options = { reels: 2, frames: 36, aux: true, markers: true, metadata: true };
    const plain = buildDcp({ ...options, dir: fixtures.folder('plain') });
    const { unsigned, signed, node } = await measure(
      {
        unsigned: reelcheck(['verify', plain.dir]),
        signed: reelcheck(['verify', buildDcp({ ...options, dir: fixtures.folder('signed'), signed: true }).dir]),
        node: command(process.execPath, ['-e', '0']),
      },
      { repeats: repeats * SHORT_RUN_REPEATS },
    );
    return Object.entries({ unsigned, signed }).map(([kind, timing]) => ({
      work: `A ${bytes(sizeOf(plain))} package, ${kind}, whole process`,
      timing,
      comparison: asLongAs('`node -e 0`', node, timing, 4),
    }));
  },
};

export const packages: Case = {
  name: 'packages',
  summary: '500 small packages, beside 50',
  async run({ fixtures, repeats, scale }) {
    const tenth = scaled(50, scale);
    const all = fixtures.folder('all');
    for (let seed = 0; seed < tenth * 10; seed++) {
      buildDcp({ dir: join(all, `shelf${seed % 10}`, `film${seed}`), seed, sound: { channels: 2 } });
    }
    const { many, few } = await measure(
      { many: reelcheck(['verify', all]), few: reelcheck(['verify', join(all, 'shelf0')]) },
      { repeats },
    );
    const comparison = asLongAs(`${tenth} of them`, few, many, 11);
    return [{ work: `${tenth * 10} small packages`, timing: many, comparison, memoryLimit: 250e6 }];
  },
};

export const huge: Case = {
  name: 'huge',
  summary: '--quick on 40 GB (sparse) beside 4 GB, and the memory of a full verify of it',
  async run({ fixtures, repeats }) {
    const usual = fixtures.fourReels();
    const sparse = fixtures.film('sparse', 40e9, 4, { sparse: true });
    const size = `${bytes(sizeOf(sparse))} (sparse)`;
    const { large, small } = await measure(
      { large: reelcheck(['verify', '--quick', sparse.dir]), small: reelcheck(['verify', '--quick', usual.dir]) },
      { repeats: repeats * SHORT_RUN_REPEATS },
    );
    const { full } = await measure({ full: reelcheck(['verify', sparse.dir]) }, { repeats: 1, warmUp: false });
    const comparison = asLongAs(`\`--quick\`, ${bytes(sizeOf(usual))}`, small, large, 1.5);
    return [
      { work: `\`--quick\`, ${size}`, timing: large, comparison, memoryLimit: 250e6 },
      { work: `Full verify, ${size}`, timing: full, memoryLimit: 250e6 },
    ];
  },
};

export const imf: Case = {
  name: 'imf',
  summary: 'an IMF playlist of 10,000 resources, beside one of 1,000, and under its rule set',
  async run({ fixtures, repeats, scale }) {
    // Half are in the picture's sequence, and half in the sound's.
    const half = scaled(500, scale);
    const build = (resources: number): string => buildImf({ dir: fixtures.folder(`imf${resources}`), resources }).dir;
    const [longDir, shortDir] = [build(half * 10), build(half)];
    const { long, short, held } = await measure(
      {
        long: reelcheck(['verify', longDir]),
        short: reelcheck(['verify', shortDir]),
        held: reelcheck(['verify', longDir, '--spec', 'imf', '--strict']),
      },
      { repeats },
    );
    const work = `An IMF playlist of ${counted(half * 20)} resources`;
    return [
      { work, timing: long, comparison: asLongAs(`one of ${counted(half * 2)}`, short, long, 12) },
      { work: `${work}, with \`--spec imf\``, timing: held, comparison: asLongAs('without it', long, held, 1.1) },
    ];
  },
};
