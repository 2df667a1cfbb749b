// What a font or an image is, from the few bytes of it that matter. Both may be large, so neither is kept.
import { LIMITS } from '../../base/limits.js';
import { count, fields, flag, oneOf, optional, text } from '../../base/shape.js';
import type { ValueParser, ValueView } from '../value-parser.js';

export interface ResourceFacts {
  /** `font` is TrueType or OpenType. */
  format: 'png' | 'font' | 'other';
  /** Why it cannot be used, to follow its name in a sentence. */
  fault?: string;
  width?: number;
  height?: number;
  /** A font's table of characters, in base64. */
  cmap?: string;
  /** That table is over the limit, and was not kept. */
  isOverLimit?: boolean;
}

export const RESOURCE_SHAPE = fields({
  format: oneOf('png', 'font', 'other'),
  fault: optional(text),
  width: optional(count),
  height: optional(count),
  cmap: optional(text),
  isOverLimit: optional(flag),
});

const START_BYTES = 12;
const TABLE_RECORD_BYTES = 16;
const FONT_TAGS = ['\0\x01\0\0', 'true', 'OTTO'];
const PNG_SIGNATURE = '\x89PNG\r\n\x1a\n';
/** The length, the type and the check sum around a chunk's data. */
const CHUNK_FRAME_BYTES = 12;
const IHDR_BYTES = 13;
const IHDR = 0x49484452;
const IDAT = 0x49444154;
const IEND = 0x49454e44;

/** What people put in the place of a font or an image, by how it starts. */
const OTHER_FORMATS: [start: string, name: string][] = [
  ['ttcf', 'a collection of fonts (TTC)'],
  ['wOF', 'a web font (WOFF)'],
  ['\xff\xd8\xff', 'a JPEG image'],
  ['GIF8', 'a GIF image'],
  ['II*\0', 'a TIFF image'],
  ['MM\0*', 'a TIFF image'],
];

function* readFont(view: ValueView, length: number, tables: number, room: number): ValueParser<ResourceFacts> {
  const broken = (fault: string): ResourceFacts => ({ format: 'font', fault });
  const end = START_BYTES + tables * TABLE_RECORD_BYTES;
  if (end > length) return broken('is cut short');
  const directory = yield* view.take(START_BYTES, end - START_BYTES);
  let cmap: { offset: number; size: number } | undefined;
  for (let at = 0; at < directory.length; at += TABLE_RECORD_BYTES) {
    const [offset, size] = [directory.readUInt32BE(at + 8), directory.readUInt32BE(at + 12)];
    if (size > 0 && offset + size > length) return broken('is cut short, or its table directory is damaged');
    if (directory.toString('latin1', at, at + 4) === 'cmap') cmap ??= { offset, size };
  }
  if (!cmap || cmap.size === 0 || cmap.offset < end) return broken('has no table of characters (cmap)');
  if (cmap.size > room) return { format: 'font', isOverLimit: true };
  return { format: 'font', cmap: (yield* view.take(cmap.offset, cmap.size)).toString('base64') };
}

/** Follows the chain of chunks to its end. The pixels are not inflated. */
function* readPng(view: ValueView, length: number, firstSize: number): ValueParser<ResourceFacts> {
  const broken = (fault: string): ResourceFacts => ({ format: 'png', fault });
  let at = PNG_SIGNATURE.length + CHUNK_FRAME_BYTES + IHDR_BYTES;
  const header = at <= length && firstSize === IHDR_BYTES ? yield* view.take(START_BYTES, 12) : undefined;
  if (header?.readUInt32BE(0) !== IHDR) return broken('has no IHDR chunk');
  const [width, height] = [header.readUInt32BE(4), header.readUInt32BE(8)];
  if (width === 0 || height === 0) return broken('has no width or no height');
  for (let hasPixels = false; at + CHUNK_FRAME_BYTES <= length; ) {
    if (view.lacks(at, 8)) yield [at, 8];
    const type = view.uint(at + 4, 4);
    if (type === IEND) return hasPixels ? { format: 'png', width, height } : broken('has no pixels');
    hasPixels ||= type === IDAT;
    at += CHUNK_FRAME_BYTES + view.uint(at, 4);
  }
  return broken('is cut short, or its chain of chunks is damaged');
}

/** Undefined for anything that is no known kind of font or image. `room` is the most of a cmap that may be kept. */
export function* readResource(
  view: ValueView,
  length: number,
  room: number = LIMITS.cmapBytes,
): ValueParser<ResourceFacts | undefined> {
  if (length < START_BYTES) return undefined;
  const bytes = yield* view.take(0, START_BYTES);
  const start = bytes.toString('latin1');
  if (FONT_TAGS.includes(start.slice(0, 4))) return yield* readFont(view, length, bytes.readUInt16BE(4), room);
  if (start.startsWith(PNG_SIGNATURE)) return yield* readPng(view, length, bytes.readUInt32BE(8));
  const name = OTHER_FORMATS.find(([known]) => start.startsWith(known))?.[1];
  return name ? { format: 'other', fault: `is ${name}` } : undefined;
}
