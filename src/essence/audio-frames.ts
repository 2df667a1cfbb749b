// The outer structure of immersive audio frames: IAB and Atmos (ST 2098-2), and MGA (ST 2127-1). Nothing is decoded.
import { tooMany } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { NumberList } from '../mxf/number-list.js';
import type { FrameFault, FrameParser, ValueParser, ValueView } from './value-parser.js';

/** Returns where the frame that starts at `at` ends; undefined if no frame starts there. */
type FrameReader = (view: ValueView, at: number, length: number) => ValueParser<number | undefined>;

const PREAMBLE_TAG = 1;
const IA_FRAME_TAG = 2;

/** A preamble, then the frame: each a tag, a length and a value. */
function* readIaFrame(view: ValueView, start: number, length: number): ValueParser<number | undefined> {
  let at = start;
  for (const tag of [PREAMBLE_TAG, IA_FRAME_TAG]) {
    if (at + 5 > length) return undefined;
    if (view.lacks(at, 5)) yield [at, 5];
    if (view.uint8(at) !== tag) return undefined;
    at += 5 + view.uint(at + 1, 4);
  }
  return at <= length ? at : undefined;
}

/** A count of sections, each with an index, an identifier, a length and a value. */
function* readMgaFrame(view: ValueView, start: number, length: number): ValueParser<number | undefined> {
  if (view.lacks(start, 1)) yield [start, 1];
  const sections = view.uint8(start);
  let at = start + 1;
  for (let i = 0; i < sections; i++) {
    if (at + 6 > length) return undefined;
    if (view.lacks(at, 6)) yield [at, 6];
    at += 6 + view.uint(at + 2, 4);
  }
  return sections > 0 && at <= length ? at : undefined;
}

/** One frame of a frame-wrapped Atmos file. */
export function* checkIaFrame(view: ValueView, length: number): FrameParser {
  if ((yield* readIaFrame(view, 0, length)) === length) return undefined;
  return { kind: 'form', message: 'The immersive audio frame is not a preamble and a frame that together fill it.' };
}

/** Finds the frames in a clip, which no KLV header marks, so that the index can be compared with them. */
export class ClipFrames {
  /** Where each starts in the clip's value; undefined unless the file has one clip, which its frames fill. */
  starts: NumberList | undefined;
  readonly #title: string;
  readonly #read: FrameReader;
  #clips = 0;

  constructor(mapping: 'iab' | 'mga') {
    this.#title = mapping.toUpperCase();
    this.#read = mapping === 'iab' ? readIaFrame : readMgaFrame;
  }

  *check(view: ValueView, length: number): FrameParser {
    const starts = new NumberList();
    const isFirst = this.#clips++ === 0;
    this.starts = undefined;
    for (let at = 0; at < length; ) {
      const end = yield* this.#read(view, at, length);
      if (end === undefined) return this.#fault(at, isFirst ? starts.length : undefined);
      if (starts.length >= LIMITS.editUnits) throw tooMany(LIMITS.editUnits, 'edit units');
      starts.push(at);
      at = end;
    }
    if (isFirst) this.starts = starts;
    return undefined;
  }

  #fault(at: number, editUnit: number | undefined): FrameFault {
    if (at === 0) {
      const message = `The clip does not start with a frame of ${this.#title}, so its frames were not checked.`;
      return { kind: 'form', message };
    }
    // Some MGA files miscount a metadata section, and play by their index.
    const kind = this.#title === 'IAB' ? 'malformed' : 'form';
    return { kind, message: `The chain of ${this.#title} frames in the clip breaks.`, at, editUnit };
  }
}
