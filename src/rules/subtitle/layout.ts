// What is on the screen, or on a caption device, at one time.
import { formatList, pluralize } from '../../base/words.js';
import { type Cue, type CuePart, MAX_POSITION, VERTICAL_ALIGNMENTS } from '../../package/subtitle/cues.js';
import type { RawFinding } from '../rule.js';
import { BV21_INFO } from '../specs/grades.js';
import * as CODE from './codes.js';
import { type CinemaText, reportCues, reportEachCue } from './document.js';

const MAX_CUES = 2;
const MAX_TEXTS = 6;
const MAX_IMAGES = 3;
const MAX_LINES = 3;
const MAX_OPEN_LENGTH = 79;
const MAX_ADVISED_LENGTH = 52;
const MAX_CLOSED_LENGTH = 32;
const MAX_LISTED_CHARACTERS = 20;

/** What shows once a cue has started. `length` is that of the longest line that the cue has a part in. */
interface Moment {
  cue: Cue;
  cues: number;
  lines: number;
  length: number;
}

/** A Text whose place is not valid has its own finding. */
const listWritten = ({ texts }: Cue): CuePart[] =>
  texts.filter(
    ({ text, valign, vposition }) =>
      text !== '' && VERTICAL_ALIGNMENTS.includes(valign) && Math.abs(vposition) <= MAX_POSITION,
  );
const lineOf = ({ valign, vposition }: CuePart): string => `${valign} ${vposition}`;

/** Adds each cue's characters to their lines when it starts, and takes them off when it ends. */
function measureMoments(events: { cue: Cue; isStart: boolean }[]): Moment[] {
  const lengths = new Map<string, number>();
  let cues = 0;
  return events.flatMap(({ cue, isStart }) => {
    const sign = isStart ? 1 : -1;
    const parts = listWritten(cue);
    cues += sign;
    for (const part of parts) {
      const length = (lengths.get(lineOf(part)) ?? 0) + sign * [...part.text].length;
      if (length > 0) lengths.set(lineOf(part), length);
      else lengths.delete(lineOf(part));
    }
    if (!isStart) return [];
    const length = parts.reduce((max, part) => Math.max(max, lengths.get(lineOf(part)) ?? 0), 0);
    return { cue, cues, lines: lengths.size, length };
  });
}

/** A cue whose times are not known is taken to be alone. */
function listMoments({ cues, spans }: CinemaText): Moment[] {
  const events = cues.flatMap((cue, index) => {
    const span = spans.get(cue);
    const [from, to] = span
      ? [span.in, span.out]
      : [0, 1].map((end) => Number.MAX_SAFE_INTEGER - cues.length + index + end);
    return [
      { cue, isStart: true, at: from ?? 0 },
      { cue, isStart: false, at: to ?? 0 },
    ];
  });
  return measureMoments(events.sort((a, b) => a.at - b.at || Number(a.isStart) - Number(b.isStart)));
}

function describeLines({ lines, length }: Moment, maxLength: number): string {
  return lines > MAX_LINES
    ? `makes ${lines} lines show at once, but the limit is ${MAX_LINES}`
    : `has a line of ${pluralize(length, 'character')}, but the limit is ${maxLength}`;
}

function* checkCrowding(text: CinemaText, moments: Moment[]): Iterable<RawFinding> {
  const crowded = moments.filter(({ cues }) => cues > MAX_CUES);
  yield* reportCues(
    text,
    CODE.SUBTITLE_CROWDED,
    crowded,
    ({ cues }) => `makes ${cues} cues show at once, but the limit is ${MAX_CUES}`,
  );
  yield* reportEachCue(text, CODE.SUBTITLE_CROWDED, ({ texts, images }) => {
    if (texts.length > MAX_TEXTS) return `has ${texts.length} Text elements, but the limit is ${MAX_TEXTS}`;
    return images.length > MAX_IMAGES && `has ${images.length} Image elements, but the limit is ${MAX_IMAGES}`;
  });
}

function* checkOpen(text: CinemaText, moments: Moment[]): Iterable<RawFinding> {
  if (text.dialect === 'smpte') yield* checkCrowding(text, moments);
  yield* reportEachCue(text, CODE.SUBTITLE_POSITION, (cue) => {
    const part = listWritten(cue).find(({ valign, vposition }) => /^(top|bottom)$/.test(valign) && vposition <= 0);
    return part && `is at position ${part.vposition} from the ${part.valign} of the screen, so it is cut off`;
  });
  const over = moments.filter(({ lines, length }) => lines > MAX_LINES || length > MAX_OPEN_LENGTH);
  yield* reportCues(text, CODE.SUBTITLE_LINES, over, (first) => describeLines(first, MAX_OPEN_LENGTH));
  const long = moments.filter(({ length }) => length > MAX_ADVISED_LENGTH && length <= MAX_OPEN_LENGTH);
  const describe = ({ length }: Moment): string =>
    `has a line of ${length} characters, but ${MAX_ADVISED_LENGTH} are advised`;
  yield* reportCues(text, CODE.SUBTITLE_LINES, long, describe, BV21_INFO);
}

function describeOrder(cue: Cue): string | undefined {
  const parts = listWritten(cue);
  if (parts.some(({ valign }) => valign !== parts[0]?.valign)) return 'has lines of different vertical alignments';
  // Positions count down the screen, except from the bottom.
  const depths = parts.map(({ valign, vposition }) => (valign === 'bottom' ? -vposition : vposition));
  return depths.some((depth, i) => depth < (depths[i - 1] ?? depth))
    ? 'does not list its lines from top to bottom'
    : undefined;
}

/** `"œ" (U+0153) and "—" (U+2014)` */
export function formatCharacters(characters: Iterable<string>): string {
  const names = [...characters].map(
    (each) => `"${each}" (U+${each.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')})`,
  );
  return formatList(names, MAX_LISTED_CHARACTERS);
}

function* checkClosed(text: CinemaText, moments: Moment[]): Iterable<RawFinding> {
  const over = moments.filter(({ lines, length }) => lines > MAX_LINES || length > MAX_CLOSED_LENGTH);
  yield* reportCues(text, CODE.CAPTION_LINES, over, (first) => describeLines(first, MAX_CLOSED_LENGTH));
  yield* reportEachCue(text, CODE.CAPTION_LAYOUT, describeOrder);
  const items = text.cues
    .map((cue) => ({ cue, odd: cue.texts.flatMap((part) => part.text.match(/[^\0-\xff\u266a]/gu) ?? []) }))
    .filter(({ odd }) => odd.length > 0);
  const describe = (): string =>
    `has a character outside ISO 8859-1. The document has ${formatCharacters(new Set(items.flatMap(({ odd }) => odd)))}`;
  yield* reportCues(text, CODE.CAPTION_CHARSET, items, describe);
}

export function* checkLayout(text: CinemaText): Iterable<RawFinding> {
  const moments = listMoments(text);
  if (text.isOpen) yield* checkOpen(text, moments);
  if (text.isClosed) yield* checkClosed(text, moments);
}
