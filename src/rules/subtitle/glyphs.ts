// Which characters a font has. This file and its library are loaded only when there is a font to check.
import { create, type Font, registerFormat } from 'fontkit/core';
import { TTFFont } from 'fontkit/formats/TTFFont';

/** Undefined for a font whose cmap is in no encoding that says anything of Unicode. */
export type GlyphTest = ((codePoint: number) => boolean) | undefined;

/** The table directory of one table, and the header of a cmap of one subtable. */
const HEADER_BYTES = 28 + 12;
/** A real font has one to three. */
const MAX_SUBTABLES = 8;

registerFormat(TTFFont);

/** fontkit reads one subtable of a whole font, so each is made into a font of its own. */
function wrapSubtable(subtable: Buffer): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('000100000001', 'hex');
  header.write('cmap', 12, 'latin1');
  header.writeUInt32BE(28, 20);
  header.writeUInt32BE(12 + subtable.length, 24);
  header.write('000000010003000a0000000c', 28, 'hex');
  return Buffer.concat([header, subtable]);
}

/** Where the subtables for Unicode start, of the formats 4 and 12. */
function listSubtables(cmap: Buffer): number[] {
  const count = cmap.readUInt16BE(2);
  if (count === 0) throw new RangeError('The cmap has no subtable');
  const offsets = Array.from({ length: count }, (_, i) => 4 + 8 * i).flatMap((at) => {
    const [platform, encoding, offset] = [cmap.readUInt16BE(at), cmap.readUInt16BE(at + 2), cmap.readUInt32BE(at + 4)];
    const isUnicode = platform === 0 || (platform === 3 && (encoding === 1 || encoding === 10));
    return isUnicode && [4, 12].includes(cmap.readUInt16BE(offset)) ? offset : [];
  });
  return [...new Set(offsets)].slice(0, MAX_SUBTABLES);
}

function readCmap(cmap: Buffer): GlyphTest {
  const fonts = listSubtables(cmap).map((offset) => create(wrapSubtable(cmap.subarray(offset))) as Font);
  // The search for these reaches both ends of a subtable, and so fails if it is cut short.
  for (const font of fonts) for (const codePoint of [0, 0x10ffff]) font.hasGlyphForCodePoint(codePoint);
  if (fonts.length === 0) return undefined;
  const known = new Map<number, boolean>();
  return (codePoint) => {
    const hasGlyph = known.get(codePoint) ?? fonts.some((font) => font.hasGlyphForCodePoint(codePoint));
    known.set(codePoint, hasGlyph);
    return hasGlyph;
  };
}

/** Takes a cmap in base64. It, and the test that it gives, throw if the table is damaged. */
export type CmapReader = (cmap: string) => GlyphTest;

/** Each reel nearly always has the font of the reel before, so the last one is kept. */
export function createCmapReader(): CmapReader {
  let last: { cmap: string; test: GlyphTest } | undefined;
  return (cmap) => {
    if (last?.cmap !== cmap) last = { cmap, test: readCmap(Buffer.from(cmap, 'base64')) };
    return last.test;
  };
}
