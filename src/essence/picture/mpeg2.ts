// The headers at the start of an MPEG-2 frame (ISO/IEC 13818-2 6.2). Nothing is decoded.
import type { CodedPicture, CodedPictures } from '../../mxf/analyser.js';
import { NumberList } from '../../mxf/number-list.js';
import type { PictureFormat } from '../../mxf/track.js';
import type { FrameFault, FrameParser, ValueView } from '../value-parser.js';

const START_CODE_PREFIX = 0x000001;
const PICTURE = 0x00;
const LAST_SLICE = 0xaf;
const SEQUENCE_HEADER = 0xb3;
const GROUP = 0xb8;
const MACROBLOCK = 16;
/** The sequence header has the low twelve bits of each size. */
const SIZE_VALUES = 4096;
/** Far more than the headers, matrices and user data before any real picture. */
const MAX_HEADER_BYTES = 64 * 1024;

/** The pictures of a file by edit unit, as one number each. */
class PictureList implements CodedPictures {
  readonly #packed = new NumberList();

  get length(): number {
    return this.#packed.length;
  }

  set(editUnit: number, { intra, startsGop, temporalReference, displayPosition }: CodedPicture): void {
    while (this.#packed.length < editUnit) this.#packed.push(Number.NaN);
    if (this.#packed.length > editUnit) return;
    this.#packed.push((displayPosition * 1024 + temporalReference) * 4 + (startsGop ? 2 : 0) + (intra ? 1 : 0));
  }

  at(editUnit: number): CodedPicture | undefined {
    const packed = editUnit >= 0 && editUnit < this.length ? this.#packed.at(editUnit) : Number.NaN;
    if (Number.isNaN(packed)) return undefined;
    return {
      intra: packed % 2 === 1,
      startsGop: packed % 4 >= 2,
      temporalReference: Math.floor(packed / 4) % 1024,
      displayPosition: Math.floor(packed / 4096),
    };
  }
}

function createFault(says: string, at: number): FrameFault {
  return { kind: 'codestream', message: `The MPEG-2 frame ${says}.`, at };
}

/** Checks the frames of one picture track, and keeps what its index should say of them. */
export class Mpeg2Checker {
  readonly pictures = new PictureList();
  readonly #picture: PictureFormat;
  #groupStart = 0;
  /** Each group repeats the size, which is one fault however often it comes. */
  #size: number | undefined;

  constructor(picture: PictureFormat) {
    this.#picture = picture;
  }

  *check(view: ValueView, length: number, editUnit: number): FrameParser {
    let [hasSequence, hasGroup] = [false, false];
    let last = 0xffffff;
    for (let at = 0; at + 4 <= Math.min(length, MAX_HEADER_BYTES); ) {
      if (view.lacks(at, 1)) yield [at, 1];
      const code = view.uint8(at++);
      const isStartCode = last === START_CODE_PREFIX;
      last = ((last << 8) | code) & 0xffffff;
      if (!isStartCode) continue;
      if (code > PICTURE && code <= LAST_SLICE) break;
      if (code === GROUP) [hasGroup, this.#groupStart] = [true, editUnit];
      if (code !== PICTURE && code !== SEQUENCE_HEADER) continue;
      if (view.lacks(at, 3)) yield [at, 3];
      const fields = view.uint(at, 3);
      if (code === SEQUENCE_HEADER) {
        const wrong = fields === this.#size ? undefined : this.#compareSize(fields >> 12, fields & 0xfff);
        this.#size = fields;
        if (wrong) return createFault(wrong, at);
        [hasSequence, last, at] = [true, fields, at + 3];
        continue;
      }
      const [temporalReference, type] = [fields >> 14, (fields >> 11) & 7];
      if (type < 1 || type > 3) return createFault(`has the picture type ${type}, which is not I, P or B`, at);
      const displayPosition = this.#groupStart + temporalReference;
      const startsGop = hasSequence && hasGroup;
      this.pictures.set(editUnit, { intra: type === 1, startsGop, temporalReference, displayPosition });
      return editUnit === 0 && !hasSequence ? createFault('is the first, but has no sequence header', 0) : undefined;
    }
    return createFault('has no picture header', 0);
  }

  /** The stored size may be rounded up to whole macroblocks, and may be a field's. */
  #compareSize(codedWidth: number, codedHeight: number): string | undefined {
    const { width, height, fields } = this.#picture;
    const fits = (stored: number, coded: number, block: number): boolean =>
      [coded, Math.ceil(coded / block) * block].some((each) => each % SIZE_VALUES === stored % SIZE_VALUES);
    const heights = fields ? [height, 2 * height] : [height];
    const tall = heights.some((each) => fits(each, codedHeight, MACROBLOCK) || fits(each, codedHeight, 2 * MACROBLOCK));
    return tall && fits(width, codedWidth, MACROBLOCK)
      ? undefined
      : `is ${codedWidth}×${codedHeight}, but the descriptor says ${width}×${height}`;
  }
}
