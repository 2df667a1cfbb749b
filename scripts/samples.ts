// Makes samples/good and samples/damaged, or the same two in the folder that is given. The bytes are always the same.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildDcp } from '../test/support/builder/index.js';

const SECTOR = 4096;
const PICTURE = 'picture_r1.mxf';
const SOUND = 'sound_r1.mxf';

const root = process.argv[2] ?? join(import.meta.dirname, '..', 'samples');
for (const name of ['good', 'damaged']) rmSync(join(root, name), { recursive: true, force: true });

const good = buildDcp({
  dir: join(root, 'good'),
  seed: 'sample',
  picture: { frameSize: (frame) => 18_000 + ((frame * 1237) % 5000) },
  aux: true,
  markers: true,
  metadata: true,
})
  // ST 429-7 has a marker asset end at its last marker.
  .edit('cpl.xml', '<Offset>23<', '<Offset>24<')
  .reseal();

const damaged = good.copy(join(root, 'damaged'));
// A drive loses a sector in the middle of picture frame 7.
const { valueOffset, length } = good.frame(PICTURE, 7);
damaged.zero(PICTURE, Math.floor((valueOffset + length / 2) / SECTOR) * SECTOR, SECTOR);
// Bad memory flips one bit of sound frame 15.
damaged.flip(SOUND, good.frame(SOUND, 15).valueOffset + 12_345, 4);

console.log(`Wrote ${good.dir} and ${damaged.dir}`);
