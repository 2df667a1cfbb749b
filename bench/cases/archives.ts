// A package in a zip file, beside the same package in a folder.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { asLongAs, type Case, Unavailable } from '../case.js';
import { reelcheck } from '../commands.js';
import { sizeOf } from '../fixtures.js';
import { measure } from '../measure.js';
import { flush } from '../page-cache.js';
import { bytes } from '../table.js';

export const zip: Case = {
  name: 'zip',
  summary: 'a full verify of 4 GB in a stored zip file, beside its folder',
  async run({ fixtures, repeats }) {
    const built = fixtures.fourReels();
    mkdirSync(fixtures.folder('zip'), { recursive: true });
    const archive = join(fixtures.folder('zip'), 'film.zip');
    const { error, status, stderr } = spawnSync('zip', ['-qr0', archive, '.'], { cwd: built.dir });
    if (error) throw new Unavailable('zip is not installed');
    if (status !== 0) throw new Error(`zip ended with ${status}: ${stderr}`);
    flush([archive]);
    const { zipped, plain } = await measure(
      { zipped: reelcheck(['verify', archive]), plain: reelcheck(['verify', built.dir]) },
      { repeats },
    );
    const work = `Full verify, ${bytes(sizeOf(built))} in a stored zip file`;
    return [{ work, timing: zipped, comparison: asLongAs('its folder', plain, zipped, 1.1), memoryLimit: 250e6 }];
  },
};
