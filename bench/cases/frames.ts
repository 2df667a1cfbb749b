// What the frame checks cost.
import { scan } from '../../src/scan/scan.js';
import { createStorage, withSource } from '../../src/storage/index.js';
import type { BuiltPackage } from '../../test/builder/index.js';
import { asLongAs, type Case, type Row } from '../case.js';
import { reelcheck } from '../commands.js';
import { pathsOf, sizeOf } from '../fixtures.js';
import { type Contender, measure } from '../measure.js';
import { bytes } from '../table.js';

/** The command cannot leave the checks out, so this runs its scan here, on one file after another. */
function scanning(built: BuiltPackage, frameChecks: boolean): Contender {
  return async () => {
    const storage = createStorage();
    for (const path of pathsOf(built).filter((name) => name.endsWith('.mxf'))) {
      const entry = await storage.stat(path);
      if (entry?.type !== 'file') throw new Error(`${path} is not a file`);
      const { file } = entry;
      await withSource(storage, file, (source) =>
        scan({ file, depth: 'full', algorithms: ['sha1'], mxf: true }, source, { frameChecks }),
      );
    }
    return undefined;
  };
}

async function keylessChecks(built: BuiltPackage, kind: string, repeats: number): Promise<Row> {
  const { checked, bare } = await measure(
    { checked: scanning(built, true), bare: scanning(built, false) },
    { repeats },
  );
  return {
    work: `One thread's scan of ${bytes(sizeOf(built))}, ${kind}, with frame checks`,
    timing: checked,
    comparison: asLongAs('without them', bare, checked, 1.05),
  };
}

export const frameChecks: Case = {
  name: 'frame-checks',
  summary: 'the frame checks that need no key, beside a scan without them',
  run: async ({ fixtures, repeats }) => [
    await keylessChecks(fixtures.fourReels(), 'not encrypted', repeats),
    await keylessChecks(fixtures.film('encrypted', 2e9, 4, { encrypted: true }), 'encrypted, no keys', repeats),
  ],
};

export const keys: Case = {
  name: 'keys',
  summary: 'a full verify with content keys, beside one without',
  async run({ fixtures, repeats }) {
    const built = fixtures.film('encrypted', 4e9, 4, { encrypted: true });
    const { keyed, keyless } = await measure(
      {
        keyed: reelcheck(['verify', built.dir, '--format', 'json', '--keys', built.keysFile()], {
          says: /"framesAuthenticated": ?[1-9]/,
        }),
        keyless: reelcheck(['verify', built.dir, '--format', 'json']),
      },
      { repeats },
    );
    const comparison = asLongAs('without keys', keyless, keyed, 2.2);
    return [{ work: `Full verify with keys, ${bytes(sizeOf(built))} in four reels`, timing: keyed, comparison }];
  },
};
