// What the frame checks cost.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import type { BuiltPackage } from '../../test/support/builder/index.js';
import { asLongAs, type Case, type Row } from '../case.js';
import { ROOT, reelcheck } from '../commands.js';
import { sizeOf } from '../fixtures.js';
import { measure } from '../measure.js';
import { bytes } from '../table.js';

/** A difference of a few per cent takes more runs to see. */
const FINE_REPEATS = 3;

/** Makes `root` a copy of the command whose threads check no frame. */
async function buildWithoutChecks(root: string): Promise<void> {
  for (const part of ['package.json', 'bin', 'dist']) cpSync(join(ROOT, part), join(root, part), { recursive: true });
  await build({
    entryPoints: [join(ROOT, 'bench/unchecked-scan.ts')],
    outfile: join(root, 'dist/workers/scan.cjs'),
    bundle: true,
    platform: 'node',
    minifyWhitespace: true,
    minifySyntax: true,
  });
}

async function keylessChecks(built: BuiltPackage, kind: string, root: string, repeats: number): Promise<Row> {
  const args = ['verify', built.dir];
  const { checked, bare } = await measure(
    {
      checked: reelcheck(args, { says: /checked\s+for\s+structure/ }),
      bare: reelcheck(args, { root, says: /Frames +None checked/ }),
    },
    { repeats: repeats * FINE_REPEATS },
  );
  return {
    work: `Full verify, ${bytes(sizeOf(built))} in four reels, ${kind}`,
    timing: checked,
    comparison: asLongAs('without frame checks', bare, checked, 1.05),
  };
}

export const frameChecks: Case = {
  name: 'frame-checks',
  summary: 'a full verify, beside one without the frame checks that need no key',
  async run({ fixtures, repeats }) {
    const root = fixtures.folder('unchecked');
    await buildWithoutChecks(root);
    const encrypted = fixtures.film('encrypted', 4e9, 4, { encrypted: true });
    return [
      await keylessChecks(fixtures.fourReels(), 'not encrypted', root, repeats),
      await keylessChecks(encrypted, 'encrypted, no keys', root, repeats),
    ];
  },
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

export const analysis: Case = {
  name: 'analyze',
  summary: 'a full verify with --analyze, beside one without',
  async run({ fixtures, repeats }) {
    const built = fixtures.fourReels();
    const { analyzed, plain } = await measure(
      {
        analyzed: reelcheck(['verify', built.dir, '--analyze'], { says: /LUFS.*stills\s+were\s+decoded/s }),
        plain: reelcheck(['verify', built.dir]),
      },
      { repeats },
    );
    const work = `Full verify with \`--analyze\`, ${bytes(sizeOf(built))} in four reels with 5.1 sound`;
    return [{ work, timing: analyzed, comparison: asLongAs('without it', plain, analyzed, 1.4), memoryLimit: 300e6 }];
  },
};
