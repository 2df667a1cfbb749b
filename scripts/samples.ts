// Makes the packages of samples/, or the same in the folder that is given. It needs opj_compress, and with
// one version of that the bytes are always the same.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildDcp } from '../test/support/builder/index.js';
import { playSamples } from '../test/support/builder/mxf/sound.js';
import { paintFrame } from '../test/support/builder/picture.js';
import { paintSunrise, playChord } from './sample-film.js';

const SECTOR = 4096;
const PICTURE = 'picture_r1.mxf';
const SOUND = 'sound_r1.mxf';

const root = process.argv[2] ?? join(import.meta.dirname, '..', 'samples');
for (const name of ['good', 'damaged', 'subtitled']) rmSync(join(root, name), { recursive: true, force: true });

const good = buildDcp({
  dir: join(root, 'good'),
  seed: 'sample',
  picture: {
    frameSize: (frame) => 18_000 + ((frame * 1237) % 5000),
    editFrame: (frame, i) => paintFrame(frame, paintSunrise(i / 23)),
  },
  sound: { editFrame: playSamples(playChord) },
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

const cue = (number: number, from: string, to: string, ...lines: string[]): string =>
  [
    `<Subtitle SpotNumber="${number}" TimeIn="00:00:${from}" TimeOut="00:00:${to}">`,
    ...lines.map((text, i) => `  <Text Valign="bottom" Vposition="${7 * (lines.length - i) + 1}">${text}</Text>`),
    '</Subtitle>',
  ].join('\n        ');
const cues = [
  cue(1, '00:06', '01:06', 'Is the café still open?'),
  cue(2, '01:12', '02:20', 'Until the film starts.', 'Hurry!'),
];

const subtitled = buildDcp({
  dir: join(root, 'subtitled'),
  seed: 'subtitled sample',
  title: 'Cafe_TST-1_F_FR-EN_GB_20_2K_RCK_20260302_RCK_SMPTE_OV',
  frames: 72,
  picture: { frameSize: 2000 },
  sound: { channels: 2, mca: false, descriptor: { ChannelAssignment: '060e2b34.0401010b.04020210.03010400' } },
  subtitles: {
    editDocument: (xml) =>
      xml.replace(/<Font>.*<\/Font>/s, ['<Font ID="text">', ...cues, '</Font>'].join('\n        ')),
    editResources: (resources) => resources.slice(0, 1),
  },
  markers: true,
});

console.log(`Wrote ${good.dir}, ${damaged.dir} and ${subtitled.dir}`);
