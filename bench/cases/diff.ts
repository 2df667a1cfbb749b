import { asLongAs, type Case } from '../case.js';
import { reelcheck } from '../commands.js';
import { pathsOf, sizeOf } from '../fixtures.js';
import { measure } from '../measure.js';
import { flush } from '../page-cache.js';
import { bytes } from '../table.js';

export const diff: Case = {
  name: 'diff',
  summary: 'a diff of two 4 GB copies with one flipped bit, beside verifying both',
  async run({ fixtures, repeats }) {
    const good = fixtures.fourReels();
    const bad = good.copy(fixtures.folder('copy'));
    bad.flip('picture_r3.mxf', bad.frame('picture_r3.mxf', 20).valueOffset + 10_000);
    flush(pathsOf(bad));
    const { compare, verify } = await measure(
      {
        compare: reelcheck(['diff', good.dir, bad.dir], { exit: 1, says: /bit-flip/ }),
        verify: reelcheck(['verify', good.dir, bad.dir], { exit: 1, says: /file\.hash/ }),
      },
      { repeats },
    );
    const work = `Diff of two copies of ${bytes(sizeOf(good))}, one bit flipped`;
    return [
      { work, timing: compare, comparison: asLongAs('verifying both', verify, compare, 1.2), memoryLimit: 300e6 },
    ];
  },
};
