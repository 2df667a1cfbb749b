// What subtitles add to a run, and how that grows with their number.
import { buildDcp, makeFont } from '../../test/support/builder/index.js';
import { asLongAs, type Case, scaled } from '../case.js';
import { reelcheck } from '../commands.js';
import { measure } from '../measure.js';
import { counted } from '../table.js';

const REELS = 6;
/** Twenty minutes. Picture and sound are left out, so that the subtitles are all that differs. */
const FRAMES = 28_800;
const FIRST_CHARACTER = 0x4e00;
const CHARACTERS = 20_000;

function formatTime(frames: number): string {
  const fields = [frames / 86_400, (frames / 1440) % 60, (frames / 24) % 60, frames % 24];
  return fields.map((field) => String(Math.floor(field)).padStart(2, '0')).join(':');
}

/** Two lines of twenty Chinese characters each. */
function writeCues(count: number): string {
  const step = Math.floor(FRAMES / count);
  const line = (start: number, position: number): string => {
    const codes = Array.from({ length: 20 }, (_, i) => FIRST_CHARACTER + (((start + i) * 7919) % CHARACTERS));
    return `<Text Valign="bottom" Vposition="${position}">${String.fromCodePoint(...codes)}</Text>`;
  };
  const cues = Array.from({ length: count }, (_, i) => {
    const times = `TimeIn="${formatTime(i * step)}" TimeOut="${formatTime((i + 1) * step - 2)}"`;
    return `<Subtitle SpotNumber="${i + 1}" ${times}>${line(40 * i, 15)}${line(40 * i + 20, 8)}</Subtitle>`;
  });
  return `<Font ID="text">${cues.join('\n')}</Font>`;
}

export const subtitles: Case = {
  name: 'subtitles',
  summary: 'a feature with 3,000 cues and a font of 10 MB in each reel, beside none, and beside ten times the cues',
  async run({ fixtures, repeats, scale }) {
    // A real font of this size has some thousands of ranges.
    const ranges = Array.from({ length: CHARACTERS / 5 }, (_, i): [number, number] => [
      FIRST_CHARACTER + 5 * i,
      FIRST_CHARACTER + 5 * i + 4,
    ]);
    const data = makeFont({ ranges, format: 12, size: 10e6 });
    const verify = (cues: number) => {
      const text = {
        editDocument: (xml: string) => xml.replace(/<Font>.*<\/Font>/s, writeCues(cues / REELS)),
        editResources: ([font]) => [{ ...font, data }],
      };
      const options = { reels: REELS, frames: FRAMES, picture: false, sound: false, aux: { frameSize: 1 } };
      const { dir } = buildDcp({ ...options, dir: fixtures.folder(`cues${cues}`), subtitles: cues > 0 && text });
      return reelcheck(['verify', dir, '--strict', '--ignore', 'cpl.missing-track']);
    };
    const cues = REELS * scaled(500, scale);
    const { none, usual, many } = await measure(
      { none: verify(0), usual: verify(cues), many: verify(10 * cues) },
      { repeats },
    );
    const added = {
      ...usual,
      seconds: usual.seconds - none.seconds,
      runs: usual.runs.map((run) => run - none.seconds),
    };
    return [
      {
        work: `What ${counted(cues)} cues add, with a font of 10 MB in each of ${REELS} reels`,
        timing: added,
        timeLimit: 0.5,
      },
      {
        work: `A package with ${counted(10 * cues)} cues`,
        timing: many,
        comparison: asLongAs(`with ${counted(cues)}`, usual, many, 11),
      },
    ];
  },
};
