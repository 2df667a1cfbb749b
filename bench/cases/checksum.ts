// A full verify beside a bare checksum.
import { type BuiltPackage, buildDcp } from '../../test/support/builder/index.js';
import { asLongAs, type Case, type Row, scaled } from '../case.js';
import { openssl, reelcheck } from '../commands.js';
import { pathsOf, sizeOf } from '../fixtures.js';
import { measure } from '../measure.js';
import { evict, flush } from '../page-cache.js';
import { bytes, counted } from '../table.js';

async function besideOpenssl(built: BuiltPackage, shape: string, repeats: number, cold = false): Promise<Row> {
  const paths = pathsOf(built);
  const { verify, checksum } = await measure(
    { verify: reelcheck(['verify', built.dir]), checksum: openssl(paths) },
    cold ? { repeats, warmUp: false, before: () => evict(paths) } : { repeats },
  );
  return {
    work: `Full verify, ${bytes(sizeOf(built))} in ${shape}, signed${cold ? ', not in the page cache' : ''}`,
    timing: verify,
    comparison: asLongAs('`openssl dgst -sha1` on all cores', checksum, verify, 1),
    memoryLimit: 250e6,
  };
}

export const fourReels: Case = {
  name: 'four-reels',
  summary: 'a full verify of 4 GB in four reels, beside openssl',
  run: async ({ fixtures, repeats }) => [await besideOpenssl(fixtures.fourReels(), 'four reels', repeats)],
};

export const oneReel: Case = {
  name: 'one-reel',
  summary: 'a full verify of 2.4 GB in one reel, beside openssl',
  run: async ({ fixtures, repeats }) => [await besideOpenssl(fixtures.film('one-reel', 2.4e9, 1), 'one reel', repeats)],
};

export const cold: Case = {
  name: 'cold',
  summary: 'both of those, with the files not in the page cache',
  run: async ({ fixtures, repeats }) => [
    await besideOpenssl(fixtures.fourReels(), 'four reels', repeats, true),
    await besideOpenssl(fixtures.film('one-reel', 2.4e9, 1), 'one reel', repeats, true),
  ],
};

export const aux: Case = {
  name: 'aux',
  summary: 'an Aux Data file of a million small frames, beside openssl',
  async run({ fixtures, repeats, scale }) {
    const frames = scaled(1e6, scale, 25);
    const empty = buildDcp({ dir: fixtures.folder('short'), aux: true });
    // Only the first second plays, so that the reel's picture and sound can stay small.
    const built = buildDcp({ dir: fixtures.folder('long'), aux: { frames, frameSize: 500 } })
      .edit('cpl.xml', `<Duration>${frames}<`, '<Duration>24<')
      .reseal();
    flush(pathsOf(built));
    const { whole, startUp, checksum } = await measure(
      {
        whole: reelcheck(['verify', built.dir]),
        startUp: reelcheck(['verify', empty.dir]),
        checksum: openssl([built.path('aux_r1.mxf')]),
      },
      { repeats },
    );
    const net = (seconds: number): number => seconds - startUp.seconds;
    const timing = { ...whole, seconds: net(whole.seconds), runs: whole.runs.map(net) };
    const work = `Aux Data, ${counted(frames)} frames of 500 bytes, less ${startUp.seconds.toFixed(2)} s of start-up`;
    return [{ work, timing, comparison: asLongAs('`openssl dgst -sha1` on that file', checksum, timing, 2) }];
  },
};
